// Reads JPEG to the very samples that OpenCV gives. jpeg-js is up to 38 levels off, and @jsquash/jpeg refuses CMYK.

import type { Raster } from '../../arrays/raster.js';
import { upright } from '../orientation.js';
import { Directory, TAG } from '../tiff/directory.js';
import { type Frame, readFrame } from './frame.js';
import { BitReader, damaged, nextMarker, readHuffmanTables, USUAL_TABLES } from './huffman.js';
import { pixelsOf } from './pixels.js';
import { readScan, type Tables } from './scan.js';

const MARKER = {
  huffman: 0xc4,
  end: 0xd9,
  scan: 0xda,
  quantisers: 0xdb,
  restart: 0xdd,
  jfif: 0xe0,
  exif: 0xe1,
  adobe: 0xee,
};

const startsFrame = (marker: number): boolean => marker >> 4 === 0xc && ![0xc4, 0xc8, 0xcc].includes(marker);
const hasNoSegment = (marker: number): boolean => marker === 1 || (marker >= 0xd0 && marker <= 0xd8);

interface Contents {
  frame?: Frame;
  isJfif?: boolean;
  /** Adobe's word on the colours: 0 if they are stored as they are. */
  transform?: number;
  orientation?: number;
}

/** Damaged metadata counts as none. */
function orientationIn(exif: Buffer): number | undefined {
  try {
    return new Directory(exif).value(TAG.orientation);
  } catch {
    return undefined;
  }
}

function readQuantisers(segment: Buffer, { quantisers }: Tables): void {
  for (let at = 0; at < segment.length; ) {
    const size = segment[at] >> 4 ? 2 : 1;
    if (at + 1 + 64 * size > segment.length) throw damaged('a quantisation table is incomplete');
    quantisers.set(
      segment[at] & 15,
      Array.from({ length: 64 }, (_, index) => segment.readUIntBE(at + 1 + index * size, size)),
    );
    at += 1 + 64 * size;
  }
}

function readSegment(marker: number, segment: Buffer, contents: Contents, tables: Tables): void {
  const label = segment.toString('latin1', 0, 5);
  if (marker === MARKER.huffman) readHuffmanTables(segment, tables.huffman);
  else if (marker === MARKER.quantisers) readQuantisers(segment, tables);
  else if (marker === MARKER.restart) tables.restartInterval = (segment[0] << 8) | segment[1];
  else if (marker === MARKER.jfif && label === 'JFIF\0') contents.isJfif = true;
  else if (marker === MARKER.adobe && label === 'Adobe') contents.transform = segment[11];
  else if (marker === MARKER.exif && label === 'Exif\0') contents.orientation ??= orientationIn(segment.subarray(6));
  else if (startsFrame(marker)) {
    if (contents.frame) throw damaged('it has two frames');
    contents.frame = readFrame(marker, segment);
  }
}

function readContents(bytes: Buffer): Contents & { frame: Frame } {
  const contents: Contents = {};
  const tables: Tables = { huffman: new Map(), quantisers: new Map(), restartInterval: 0 };
  readHuffmanTables(USUAL_TABLES, tables.huffman);
  let at = nextMarker(bytes, 0);
  for (; at < bytes.length && bytes[at + 1] !== MARKER.end; at = nextMarker(bytes, at)) {
    const marker = bytes[at + 1];
    at += 2;
    if (hasNoSegment(marker)) continue;
    const end = at + Math.max(2, (bytes[at] << 8) | bytes[at + 1]);
    if (end > bytes.length) throw damaged('it is cut short');
    const segment = bytes.subarray(at + 2, end);
    const reader = new BitReader(bytes, end);
    if (marker === MARKER.scan && contents.frame) readScan(contents.frame, segment, tables, reader);
    else readSegment(marker, segment, contents, tables);
    at = reader.at;
  }
  const { frame } = contents;
  if (!frame) throw damaged('it has no frame');
  // Only the end marker tells that no further scan was to come.
  if (frame.progressive && at >= bytes.length) throw damaged('it is cut short');
  return { ...contents, frame };
}

function holdsYcc({ frame, isJfif, transform }: Contents & { frame: Frame }): boolean {
  const ids = frame.components.map(({ id }) => id);
  if (ids.length !== 3) return ids.length === 4 && Boolean(transform);
  return isJfif || (transform === undefined ? String.fromCharCode(...ids) !== 'RGB' : transform !== 0);
}

/** OpenCV's rule, which takes 255 for no ink, as Adobe stores it. YCCK holds the three inks the other way round. */
function withoutInks(inks: Uint8Array, wasYcc: boolean): Uint8Array {
  return new Uint8Array((inks.length / 4) * 3).map((_, at) => {
    const pixel = 4 * Math.floor(at / 3);
    const ink = wasYcc ? inks[pixel + (at % 3)] : 255 - inks[pixel + (at % 3)];
    return inks[pixel + 3] - ((ink * inks[pixel + 3]) >> 8);
  });
}

/** The interleaved samples of a JPEG stream within a TIFF, whose tags say what the colours are. */
export function decodeJpegStream(bytes: Buffer, isYcc: boolean): Uint8Array {
  return pixelsOf(readContents(bytes).frame, isYcc);
}

/** Gives grey or RGB, turned upright by the Exif orientation. */
export function decodeJpeg(bytes: Buffer): Raster {
  const contents = readContents(bytes);
  const { height, width, components } = contents.frame;
  const isYcc = holdsYcc(contents);
  const pixels = pixelsOf(contents.frame, isYcc);
  const data = components.length === 4 ? withoutInks(pixels, isYcc) : pixels;
  return upright(
    { shape: [height, width], channels: Math.min(3, components.length), bits: 8, data },
    contents.orientation,
  );
}
