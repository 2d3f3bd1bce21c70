// PBM, PGM and PPM, plain (P1 to P3) and raw (P4 to P6).

import { quote } from '../../support/index.js';
import {
  allocateSamples,
  badData,
  checkedCount,
  checkPixels,
  type Raster,
  storableImage,
  whiteOf,
} from '../arrays/raster.js';
import { packedSample, packRows } from './packed-rows.js';

const HASH = 0x23;
const CR = 0x0d;
const LF = 0x0a;
const CUT_SHORT = 'The Netpbm image is cut short.';

const isSpace = (byte: number): boolean => byte === 0x20 || (byte >= 0x09 && byte <= CR);
const isDigit = (byte: number): boolean => byte >= 0x30 && byte <= 0x39;

class Scanner {
  at = 2;

  constructor(readonly bytes: Buffer) {}

  skipComment(): void {
    const { bytes } = this;
    if (bytes[this.at] !== HASH) return;
    while (this.at < bytes.length && bytes[this.at] !== LF && bytes[this.at] !== CR) this.at++;
  }

  skipGap(): void {
    for (this.skipComment(); isSpace(this.bytes[this.at]); this.skipComment()) this.at++;
  }

  integer(maxDigits: number = Number.POSITIVE_INFINITY): number {
    const { bytes } = this;
    this.skipGap();
    if (this.at >= bytes.length) throw badData(CUT_SHORT);
    const start = this.at;
    let value = 0;
    while (isDigit(bytes[this.at]) && this.at - start < maxDigits) value = value * 10 + bytes[this.at++] - 0x30;
    if (this.at > start) return value;
    throw badData(
      `Expected a whole number at byte ${start}, not ${quote(bytes.toString('latin1', start, start + 8))}.`,
    );
  }

  /** The raw samples, which start after exactly one blank. */
  body(length: number): Buffer {
    const { bytes } = this;
    this.skipComment();
    if (this.at < bytes.length && !isSpace(bytes[this.at])) throw badData('The Netpbm header does not end in a blank.');
    // A header written on Windows ends in two.
    const crlf = bytes[this.at] === CR && bytes[this.at + 1] === LF && bytes.length - this.at - 2 >= length;
    const start = this.at + (crlf ? 2 : 1);
    if (start + length > bytes.length) throw badData(CUT_SHORT);
    this.at = start + length;
    return bytes.subarray(start, this.at);
  }
}

export function decodeNetpbm(bytes: Buffer): Raster {
  const kind = bytes[1] - 0x30;
  const bitmap = kind % 3 === 1;
  const channels = kind % 3 === 0 ? 3 : 1;
  const scanner = new Scanner(bytes);
  const [width, height, white] = [scanner.integer(), scanner.integer(), bitmap ? 1 : scanner.integer()];
  if (white < 1 || white > 65_535) throw badData(`The maximum value must be from 1 to 65535, not ${white}.`);
  const count = checkedCount([height, width, channels]);
  const bits = 32 - Math.clz32(white);

  let read: (index: number) => number;
  if (kind <= 3) {
    if (count > bytes.length) throw badData(CUT_SHORT);
    read = () => scanner.integer(bitmap ? 1 : undefined);
  } else if (bitmap) {
    const rowBytes = Math.ceil(width / 8);
    const body = scanner.body(height * rowBytes);
    read = (index) => packedSample(body, Math.floor(index / width) * rowBytes, index % width, 1);
  } else {
    const body = scanner.body(bits > 8 ? 2 * count : count);
    read = bits > 8 ? (index) => body.readUInt16BE(2 * index) : (index) => body[index];
  }
  const data = allocateSamples(bits, count);
  for (let index = 0; index < count; index++) {
    const value = read(index);
    if (value > white) throw badData(`Sample ${index} is ${value}, above the stated maximum of ${white}.`);
    // In a bitmap, 1 is black.
    data[index] = bitmap ? 1 - value : value;
  }
  scanner.skipGap();
  if (scanner.at < bytes.length) {
    throw badData(`More follows the ${width} × ${height} image: its size is wrong, or the file holds several images.`);
  }
  return { shape: [height, width], channels, bits, ...(white !== whiteOf(bits) && { maxValue: white }), data };
}

function encodeBitmap(image: Raster): Buffer {
  checkPixels(image, 1, 'Write .pgm instead.');
  const [height, width] = image.shape;
  const body = packRows(image.shape, 1, (index) => Number(!image.data[index]));
  return Buffer.concat([Buffer.from(`P4\n${width} ${height}\n`), body]);
}

/** Writes the raw form. A `.ppm` of grey data repeats each sample. */
export function encodeNetpbm(raster: Raster, kind: 'pbm' | 'pgm' | 'ppm' | 'pnm'): Buffer {
  const image = storableImage(raster);
  const { shape, channels, bits, data } = image;
  const colour = kind === 'ppm' || (kind === 'pnm' && channels === 3);
  if (channels !== 1 && !(colour && channels === 3)) {
    throw badData(`A .${kind} file cannot hold ${channels} channels. Write .png instead.`);
  }
  if (kind === 'pbm') return encodeBitmap(image);
  const repeat = colour ? 3 / channels : 1;
  const body = Buffer.alloc(data.length * repeat * (bits > 8 ? 2 : 1));
  for (let index = 0; index < data.length * repeat; index++) {
    const value = Number(data[Math.floor(index / repeat)]);
    if (bits > 8) body.writeUInt16BE(value, 2 * index);
    else body[index] = value;
  }
  const header = `${colour ? 'P6' : 'P5'}\n${shape[1]} ${shape[0]}\n${image.maxValue ?? whiteOf(bits)}\n`;
  return Buffer.concat([Buffer.from(header), body]);
}
