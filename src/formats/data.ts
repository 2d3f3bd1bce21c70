// Choosing a format: by content when reading, by extension when writing.
import { extname } from 'node:path';
import { MillraceError } from '../support/index.js';
import { decodeCsv, encodeCsv } from './csv.js';
import { aboutFile, readBytes, writeFileAtomically } from './files.js';
import { decodeJpeg } from './jpeg.js';
import { decodeJsonArray, encodeJsonArray } from './json-array.js';
import { decodeNetpbm, encodeNetpbm } from './netpbm.js';
import { decodeNpy, encodeNpy } from './npy.js';
import { decodePfm } from './pfm.js';
import { decodePng } from './png-read.js';
import { encodePng } from './png-write.js';
import { badData, checkRaster, type Raster } from './raster.js';
import { decodeText } from './text.js';

type Encoder = (raster: Raster) => string | Uint8Array | Promise<Uint8Array>;

const ENCODERS: Readonly<Record<string, Encoder>> = {
  '.png': encodePng,
  '.pgm': (raster) => encodeNetpbm(raster, 'pgm'),
  '.ppm': (raster) => encodeNetpbm(raster, 'ppm'),
  '.pbm': (raster) => encodeNetpbm(raster, 'pbm'),
  '.pnm': (raster) => encodeNetpbm(raster, 'pnm'),
  '.npy': encodeNpy,
  '.csv': (raster) => encodeCsv(raster, ','),
  '.tsv': (raster) => encodeCsv(raster, '\t'),
  '.json': encodeJsonArray,
};

/** Formats that people bring and that we do not read, by their first bytes in hexadecimal. */
const FOREIGN: readonly (readonly [RegExp, string])[] = [
  [/^474946383[79]61/, 'a GIF image'],
  [/^424d.{8}00000000/, 'a BMP image'],
  [/^(49492a00|4d4d002a)/, 'a TIFF image'],
  [/^52494646.{8}57454250/, 'a WebP image'],
  [/^000000..66747970/, 'a HEIF or AVIF image, or a video'],
  [/^50370a/, 'a PAM image'],
  [/^504b0304/, 'a ZIP archive, such as .xlsx or .npz'],
  [/^1f8b/, 'compressed with gzip'],
];

const NETPBM = /^P[1-6](\s*#|\s+\d)/;

function isJson(text: string): boolean {
  const start = text.slice(0, 4096).replace(/\/\/.*|\/\*[\s\S]*?\*\//g, '');
  return /^[[{]/.test(start.trimStart());
}

export async function decodeData(content: Uint8Array): Promise<Raster> {
  const bytes = Buffer.from(content.buffer, content.byteOffset, content.length);
  if (bytes.length === 0) throw badData('The file is empty.');
  const magic = bytes.toString('hex', 0, 12);
  if (magic.startsWith('89504e47')) return decodePng(bytes);
  if (magic.startsWith('ffd8ff')) return decodeJpeg(bytes);
  if (magic.startsWith('934e554d5059')) return decodeNpy(bytes);
  if (NETPBM.test(bytes.toString('latin1', 0, 256))) {
    return decodeNetpbm(bytes);
  }
  if (/^50(46|66)(0a|0d|20)/.test(magic)) return decodePfm(bytes);
  const foreign = FOREIGN.find(([pattern]) => pattern.test(magic));
  if (foreign) throw badData(`It is ${foreign[1]}. Convert it to PNG, JPEG, Netpbm, .npy, CSV or JSON.`);
  const text = decodeText(bytes);
  // A plain Netpbm image that an editor saved with a byte-order mark, or as UTF-16.
  if (NETPBM.test(text.trimStart())) return decodeNetpbm(Buffer.from(text.trimStart()));
  return isJson(text) ? decodeJsonArray(text) : decodeCsv(text);
}

/** Reads PNG, JPEG, Netpbm, `.npy`, CSV or a JSON array, whatever the file is called. */
export async function readData(path: string): Promise<Raster> {
  const bytes = await readBytes(path);
  return aboutFile(path, () => decodeData(bytes));
}

/** Throws unless `writeData` knows the extension. Lets a command refuse before it does its work. */
export function checkOutputPath(path: string): void {
  if (ENCODERS[extname(path).toLowerCase()]) return;
  const known = Object.keys(ENCODERS).join(', ');
  throw new MillraceError('unknown-format', `${path}: The extension chooses the format, and must be one of ${known}.`);
}

/** Writes atomically. No value is ever scaled or clipped: a format that cannot hold them is refused. */
export async function writeData(path: string, raster: Raster): Promise<void> {
  checkOutputPath(path);
  const content = await aboutFile(path, () => {
    checkRaster(raster);
    return ENCODERS[extname(path).toLowerCase()](raster);
  });
  await writeFileAtomically(path, content);
}
