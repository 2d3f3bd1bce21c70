// Choosing a format: by content when reading, by extension when writing.
import { existsSync } from 'node:fs';
import { extname } from 'node:path';
import { MillraceError } from '../support/index.js';
import { decodeJsonArray, encodeJsonArray } from './arrays/json-array.js';
import { decodeNpy, encodeNpy } from './arrays/npy.js';
import { badData, checkRaster, LIMITS, type Raster } from './arrays/raster.js';
import { aboutFile, readBytes, readStart, writeFileAtomically } from './disk/files.js';
import { decodeNetpbm, encodeNetpbm } from './images/netpbm.js';
import { decodePfm } from './images/pfm.js';
import { decodePng } from './images/png-read.js';
import { encodePng } from './images/png-write.js';
import { decodeWav, encodeWav } from './sound/wav.js';
import { chooseChannels } from './tables/channels.js';
import type { Need, Request } from './tables/columns.js';
import { Table } from './tables/read.js';
import { encodeCsv } from './tables/write.js';
import { checkValueCount } from './text/count.js';
import { decodeText } from './text/text.js';

/** What a file holds. Tables are arrays. */
export type DataKind = 'image' | 'array' | 'sound';

type Encoder = (raster: Raster) => string | Uint8Array | Promise<Uint8Array>;
type Decoder = (bytes: Buffer) => Raster | Promise<Raster>;

const ENCODERS: Readonly<Record<string, readonly [DataKind, Encoder]>> = {
  '.png': ['image', encodePng],
  '.pgm': ['image', (raster) => encodeNetpbm(raster, 'pgm')],
  '.ppm': ['image', (raster) => encodeNetpbm(raster, 'ppm')],
  '.pbm': ['image', (raster) => encodeNetpbm(raster, 'pbm')],
  '.pnm': ['image', (raster) => encodeNetpbm(raster, 'pnm')],
  '.npy': ['array', encodeNpy],
  '.csv': ['array', (raster) => encodeCsv(raster, ',')],
  '.tsv': ['array', (raster) => encodeCsv(raster, '\t')],
  '.json': ['array', encodeJsonArray],
  '.wav': ['sound', encodeWav],
};

const NETPBM = /^P[1-6](\s*#|\s+\d)/;
const SIGNATURE_BYTES = 256;

/** Each binary format, by a pattern for its first bytes read as Latin-1. */
const DECODERS: readonly (readonly [RegExp, DataKind, Decoder])[] = [
  [/^\x89PNG/, 'image', decodePng],
  [/^\xff\xd8\xff/, 'image', async (bytes) => (await import('./images/jpeg/index.js')).decodeJpeg(bytes)],
  [/^(II[*+]\0|MM\0[*+])/, 'image', async (bytes) => (await import('./images/tiff/index.js')).decodeTiff(bytes)],
  [/^BM.{13}\0{3}/s, 'image', async (bytes) => (await import('./images/bmp.js')).decodeBmp(bytes)],
  [NETPBM, 'image', decodeNetpbm],
  [/^P[Ff][\n\r ]/, 'array', decodePfm],
  [/^\x93NUMPY/, 'array', decodeNpy],
  [/^RIFF.{4}WAVE/s, 'sound', decodeWav],
];

/** Formats that people bring and that we do not read, by their first bytes in hexadecimal. */
const UNSUPPORTED: readonly (readonly [RegExp, string])[] = [
  [/^474946383[79]61/, 'a GIF image'],
  [/^52494646.{8}57454250/, 'a WebP image'],
  [/^000000..66747970/, 'a HEIF or AVIF image, or a video'],
  [/^50370a/, 'a PAM image'],
  [/^(664c614300|664c614380|4f67675300|4944330[2-4])/, 'FLAC, Ogg or MP3 sound'],
  [/^(464f524d.{8}414946|(52463634|52494658).{8}57415645)/, 'AIFF, RF64 or RIFX sound'],
  [/^504b0304/, 'a ZIP archive, such as .xlsx or .npz'],
  [/^1f8b/, 'compressed with gzip'],
];

const formatOf = (bytes: Buffer): (typeof DECODERS)[number] | undefined =>
  DECODERS.find(([signature]) => signature.test(bytes.toString('latin1', 0, SIGNATURE_BYTES)));

function isJson(text: string): boolean {
  const start = text.slice(0, 4096).replace(/\/\/.*|\/\*[\s\S]*?\*\//g, '');
  return /^[[{]/.test(start.trimStart());
}

async function decode(bytes: Buffer): Promise<Raster | Table> {
  if (bytes.length === 0) throw badData('The file is empty.');
  const format = formatOf(bytes);
  if (format) return format[2](bytes);
  const unsupported = UNSUPPORTED.find(([pattern]) => pattern.test(bytes.toString('hex', 0, 12)));
  if (unsupported)
    throw badData(`It is ${unsupported[1]}. Convert it to PNG, JPEG, TIFF, BMP, Netpbm, WAV, .npy, CSV or JSON.`);
  checkValueCount(bytes);
  const text = decodeText(bytes);
  // A plain Netpbm image that an editor saved with a byte-order mark, or as UTF-16.
  if (NETPBM.test(text.trimStart())) return decodeNetpbm(Buffer.from(text.trimStart()));
  return isJson(text) ? decodeJsonArray(text) : new Table(text);
}

const select = (content: Raster | Table, request: Request): Raster =>
  content instanceof Table ? content.read(request) : chooseChannels(content, request);

/** Like `readData`, for bytes that are in memory. */
export async function decodeData(content: Uint8Array): Promise<Raster> {
  return select(await decode(Buffer.from(content.buffer, content.byteOffset, content.length)), { path: 'FILE' });
}

/** The parts of `FILE#a,b`. A file whose own name has a `#` is taken as it is. */
export function splitColumns(argument: string): { path: string; chosen?: string[] } {
  if (existsSync(argument)) return { path: argument };
  const mark = [...argument.matchAll(/#/g)].findLast(({ index }) => existsSync(argument.slice(0, index)));
  if (!mark) return { path: argument };
  const chosen = argument
    .slice(mark.index + 1)
    .split(',')
    .map((name) => name.trim());
  return { path: argument.slice(0, mark.index), chosen };
}

/** A file that has been read, from which each port takes what it needs. */
export interface DataFile {
  /** Whether it is a table in which a port may find its own columns. */
  readonly hasHeadings: boolean;
  /** Whether its headings name all of the port's scalars. */
  names(need: Need): boolean;
  read(need?: Need): Promise<Raster>;
}

/** Opens `FILE` or `FILE#COLUMNS` in any format of `docs/reference/files.md`, whatever the file is called. */
export async function openData(argument: string): Promise<DataFile> {
  const { path, chosen } = splitColumns(argument);
  const start = await readStart(path, SIGNATURE_BYTES);
  const bytes = await readBytes(path, start && !formatOf(start) ? LIMITS.textBytes : LIMITS.fileBytes);
  const content = await aboutFile(path, () => decode(bytes));
  return {
    hasHeadings: !chosen && content instanceof Table && content.hasHeadings,
    names: (need) => !chosen && content instanceof Table && content.names(need),
    read: (need) => aboutFile(path, () => select(content, { path, chosen, need })),
  };
}

/** All of a file's data, less a table's index or times. */
export async function readData(path: string): Promise<Raster> {
  return (await openData(path)).read();
}

/** What a file holds, by its first bytes. Nothing for text. */
export async function kindInFile(path: string): Promise<DataKind | undefined> {
  const start = await readStart(path, SIGNATURE_BYTES);
  return start && formatOf(start)?.[1];
}

/** What `writeData` would write under this name. */
export const kindOfName = (path: string): DataKind | undefined => ENCODERS[extname(path).toLowerCase()]?.[0];

/** Throws unless `writeData` knows the extension. Lets a command refuse before it does its work. */
export function checkOutputPath(path: string): void {
  if (kindOfName(path)) return;
  const known = Object.keys(ENCODERS).join(', ');
  throw new MillraceError('unknown-format', `${path}: The extension chooses the format, and must be one of ${known}.`);
}

/** Writes atomically. No value is ever scaled or clipped: a format that cannot hold them is refused. */
export async function writeData(path: string, raster: Raster): Promise<void> {
  checkOutputPath(path);
  const [, encode] = ENCODERS[extname(path).toLowerCase()];
  const content = await aboutFile(path, () => {
    checkRaster(raster);
    return encode(raster);
  });
  await writeFileAtomically(path, content);
}
