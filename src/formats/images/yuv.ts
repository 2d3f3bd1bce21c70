// Raw planar YUV. It has no header, so its size and depth come from the caller or from the file's name.
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { basename, extname } from 'node:path';
import { MillraceError } from '../../support/index.js';
import { checkedCount } from '../arrays/raster.js';
import { fileError } from '../disk/files.js';
import type { Image } from './image.js';

export interface YuvOptions {
  readonly width: number;
  readonly height: number;
  /** Counted from 0. */
  readonly frame: number;
  /** 3 converts to 8-bit RGB. 1 gives the luma as it is, as a depth map needs. */
  readonly channels: 1 | 3;
  /** For a file whose name does not say. 8 by default. */
  readonly bits?: number;
}

export const isYuv = (path: string): boolean => extname(path).toLowerCase() === '.yuv';

/** The size in a name such as `v3_1024x768_yuv420p.yuv`. */
export function sizeInName(path: string): { width: number; height: number } | undefined {
  const [, width, height] = /(\d+)x(\d+)/.exec(basename(path)) ?? [];
  return width ? { width: Number(width), height: Number(height) } : undefined;
}

const toByte = (value: number): number => Math.max(0, Math.min(255, Math.round(value)));

/** The frame's bytes, given the sizes that a frame may have, the likeliest first. */
function readFrame(path: string, sizes: readonly number[], { width, height, frame }: YuvOptions): Buffer {
  const refuse = (problem: string): Error => new MillraceError('bad-data', `${path}: ${problem}`);
  let file: number | undefined;
  try {
    file = openSync(path, 'r');
    const { size } = fstatSync(file);
    const length = sizes.find((each) => size > 0 && size % each === 0);
    if (!length)
      throw refuse(`Its ${size} bytes are not whole frames of ${width} × ${height}, which take ${sizes[0]} each.`);
    if (frame >= size / length) throw refuse(`It has ${size / length} frame(s), so there is no frame ${frame}.`);
    const bytes = Buffer.alloc(length);
    readSync(file, bytes, 0, length, frame * length);
    return bytes;
  } catch (error) {
    throw fileError('read', path, error);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

/** One frame of 4:2:0, or of luma alone. Colour is BT.601 with luma from 16 to 235, as in OpenCV. */
export function readYuv(path: string, options: YuvOptions): Image {
  const { width, height, channels } = options;
  const bits = Number(/(?:p|gray)(1[0-6])le/i.exec(basename(path))?.[1] ?? options.bits ?? 8);
  const sampleBytes = bits > 8 ? 2 : 1;
  const luma = checkedCount([height, width]);
  const [across, down] = [Math.ceil(width / 2), Math.ceil(height / 2)];
  const whole = luma + 2 * across * down;
  const lumaOnly = /yuv400|gray/i.test(basename(path));
  const layouts = lumaOnly ? [luma] : channels === 1 ? [whole, luma] : [whole];
  const bytes = readFrame(
    path,
    layouts.map((samples) => samples * sampleBytes),
    options,
  );
  const sample = (index: number): number => (bits > 8 ? bytes.readUInt16LE(2 * index) : bytes[index]);
  if (channels === 1) return { width, height, channels, bits, data: new Uint16Array(luma).map((_, at) => sample(at)) };

  const scale = 2 ** (8 - bits);
  const data = new Uint8Array(3 * luma);
  for (let at = 0; at < luma; at++) {
    const chroma = luma + (Math.floor(at / width) >> 1) * across + ((at % width) >> 1);
    const y = (255 / 219) * (sample(at) * scale - 16);
    const u = lumaOnly ? 0 : sample(chroma) * scale - 128;
    const v = lumaOnly ? 0 : sample(chroma + across * down) * scale - 128;
    data[3 * at] = toByte(y + 1.596 * v);
    data[3 * at + 1] = toByte(y - 0.392 * u - 0.813 * v);
    data[3 * at + 2] = toByte(y + 2.017 * u);
  }
  return { width, height, channels, bits: 8, data };
}

/** An 8-bit image as a frame of 4:2:0. A grey one becomes the luma as it is. */
export function encodeYuv({ width, height, channels, data }: Image): Uint8Array {
  const luma = width * height;
  const [across, down] = [Math.ceil(width / 2), Math.ceil(height / 2)];
  const bytes = new Uint8Array(luma + 2 * across * down).fill(128);
  const mix = (at: number, red: number, green: number, blue: number): number =>
    red * Number(data[3 * at]) + green * Number(data[3 * at + 1]) + blue * Number(data[3 * at + 2]);
  for (let at = 0; at < luma; at++) {
    bytes[at] = channels === 1 ? Number(data[at]) : toByte(16 + mix(at, 0.2568, 0.5041, 0.0979));
  }
  for (let at = 0; channels === 3 && at < across * down; at++) {
    const [x, y] = [2 * (at % across), 2 * Math.floor(at / across)];
    const square = [0, 1, 2, 3].map(
      (k) => Math.min(y + (k >> 1), height - 1) * width + Math.min(x + (k & 1), width - 1),
    );
    const mean = (red: number, green: number, blue: number): number =>
      square.reduce((sum, pixel) => sum + mix(pixel, red, green, blue) / 4, 128);
    bytes[luma + at] = toByte(mean(-0.1482, -0.291, 0.4392));
    bytes[luma + across * down + at] = toByte(mean(0.4392, -0.3678, -0.0714));
  }
  return bytes;
}
