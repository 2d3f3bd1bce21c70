// Reads Windows and OS/2 bitmaps. npm's fast-bmp 4 lacks 4 and 16 bits, and run lengths.

import { badData, checkedCount, type Raster } from '../arrays/raster.js';
import { upright } from './orientation.js';
import { packedSample } from './packed-rows.js';
import { applyPalette } from './palette.js';

const FILE_HEADER = 14;
const OS2_HEADER = 12;
const METHOD = { plain: 0, runs8: 1, runs4: 2, masks: 3, alphaMasks: 6 };
/** The depths that each method can have. */
const DEPTHS: Readonly<Record<number, readonly number[]>> = {
  [METHOD.plain]: [1, 2, 4, 8, 16, 24, 32],
  [METHOD.runs8]: [8],
  [METHOD.runs4]: [4],
  [METHOD.masks]: [16, 32],
  [METHOD.alphaMasks]: [16, 32],
};
const BOTTOM_UP = 4;

interface Header {
  readonly size: number;
  readonly width: number;
  readonly height: number;
  readonly topDown: boolean;
  readonly bits: number;
  readonly method: number;
}

const cutShort = (): Error => badData('The BMP is cut short.');

function readHeader(bytes: Buffer): Header {
  const size = bytes.length < FILE_HEADER + OS2_HEADER ? bytes.length : bytes.readUInt32LE(FILE_HEADER);
  if (bytes.length < FILE_HEADER + size) throw cutShort();
  if (size === OS2_HEADER) {
    const [width, height, bits] = [18, 20, 24].map((at) => bytes.readUInt16LE(at));
    return { size, width, height, topDown: false, bits, method: METHOD.plain };
  }
  if (size < 40) throw badData('The BMP is damaged: its header has an unknown size.');
  const [width, height, method] = [bytes.readUInt32LE(18), bytes.readInt32LE(22), bytes.readUInt32LE(30)];
  return { size, width, height: Math.abs(height), topDown: height < 0, bits: bytes.readUInt16LE(28), method };
}

function readRows(pixels: Buffer, { width, height, bits }: Header): Uint32Array {
  const rowBytes = 4 * Math.ceil((width * bits) / 32);
  if (pixels.length < (height - 1) * rowBytes + (width * bits) / 8) throw cutShort();
  return new Uint32Array(width * height).map((_, at) => {
    const start = Math.floor(at / width) * rowBytes;
    const x = at % width;
    return bits <= 8 ? packedSample(pixels, start, x, bits) : pixels.readUIntLE(start + (x * bits) / 8, bits / 8);
  });
}

/** Pixels that the runs skip have the first colour. */
function readRuns(pixels: Buffer, { width, height, bits }: Header): Uint8Array {
  const indexes = new Uint8Array(width * height);
  for (let at = 0, x = 0, y = 0; y < height; ) {
    if (at + 2 > pixels.length) throw cutShort();
    const count = pixels[at++];
    const code = pixels[at++];
    const put = (index: number): void => {
      if (x < width) indexes[y * width + x++] = index;
    };
    if (count > 0) for (let each = 0; each < count; each++) put(packedSample(pixels, at - 1, each % (8 / bits), bits));
    else if (code === 0) [x, y] = [0, y + 1];
    else if (code === 1) break;
    else if (code === 2) [x, y] = [x + (pixels[at++] ?? 0), y + (pixels[at++] ?? 0)];
    else {
      for (let each = 0; each < code; each++) put(packedSample(pixels, at, each, bits));
      at += 2 * Math.ceil((code * bits) / 16);
    }
  }
  return indexes;
}

function paletteOf(bytes: Buffer, { size, bits }: Header, pixelsAt: number): Uint8Array {
  const entry = size === OS2_HEADER ? 3 : 4;
  const table = bytes.subarray(FILE_HEADER + size, pixelsAt);
  const colours = Math.min(2 ** bits, Math.floor(table.length / entry));
  return new Uint8Array(3 * colours).map((_, at) => table[entry * Math.floor(at / 3) + 2 - (at % 3)]);
}

/** The bit masks of red, green, blue and any alpha. */
function masksOf(bytes: Buffer, { size, bits, method }: Header): number[] {
  if (method === METHOD.plain) return bits === 16 ? [0x7c00, 0x3e0, 0x1f] : [0xff0000, 0xff00, 0xff];
  const places = size >= 56 || method === METHOD.alphaMasks ? [54, 58, 62, 66] : [54, 58, 62];
  if (bytes.length < 54 + 4 * places.length) throw cutShort();
  return places.map((at) => bytes.readUInt32LE(at)).filter((mask, index) => index < 3 || mask !== 0);
}

/** A field goes to the top of its byte, so that five bits reach 248, as in OpenCV. */
function applyMasks(
  shape: number[],
  words: ArrayLike<number>,
  masks: readonly number[],
): Raster & { data: Uint8Array } {
  const channels = masks.length;
  const data = new Uint8Array(checkedCount([...shape, channels])).map((_, at) => {
    const mask = masks[at % channels];
    return ((words[Math.floor(at / channels)] & mask) << Math.clz32(mask)) >>> 24;
  });
  return { shape, channels, bits: 8, data };
}

/** Gives 8-bit grey, RGB, or RGB and alpha. */
export function decodeBmp(bytes: Buffer): Raster {
  const header = readHeader(bytes);
  const { width, height, bits, method } = header;
  if (!DEPTHS[method]?.includes(bits)) {
    throw badData(`There is no reader for a BMP of ${bits} bits with compression ${method}. Convert it to PNG.`);
  }
  const shape = [height, width];
  checkedCount(shape);
  const pixelsAt = bytes.readUInt32LE(10);
  const read = method === METHOD.runs8 || method === METHOD.runs4 ? readRuns : readRows;
  const words = read(bytes.subarray(pixelsAt), header);
  const image =
    bits <= 8
      ? applyPalette(shape, words, paletteOf(bytes, header, pixelsAt))
      : applyMasks(shape, words, masksOf(bytes, header));
  return header.topDown ? image : upright(image, BOTTOM_UP);
}
