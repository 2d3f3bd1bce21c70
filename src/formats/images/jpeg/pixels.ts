// From coefficients to pixels. The standard leaves the rounding open; each step here rounds as libjpeg-turbo does by
// default, since OpenCV and Pillow read through it.
import type { Component, Frame } from './frame.js';
import { damaged } from './huffman.js';

const diagonalOf = (place: number): number => (place >> 3) + (place & 7);

/** The place in the block of each coefficient: the diagonals in turn, up and down by turns. */
const ZIGZAG = Uint8Array.from({ length: 64 }, (_, place) => place).sort(
  (a, b) => diagonalOf(a) - diagonalOf(b) || (diagonalOf(a) % 2 === 1 ? a - b : b - a),
);

/** Loeffler, Ligtenberg and Moschytz's inverse DCT of eight values, in place, with constants of 13 fraction bits. */
function inverseDct(values: Int32Array, at: number, step: number, shift: number): void {
  const x1 = values[at + step];
  const x2 = values[at + 2 * step];
  const x3 = values[at + 3 * step];
  const x5 = values[at + 5 * step];
  const x6 = values[at + 6 * step];
  const x7 = values[at + 7 * step];
  const half = 1 << (shift - 1);
  const sum = ((values[at] + values[at + 4 * step]) << 13) + half;
  const difference = ((values[at] - values[at + 4 * step]) << 13) + half;
  const outer = 10_703 * x2 + 4433 * x6;
  const inner = 4433 * x2 - 10_704 * x6;
  butterfly(values, at, 7 * step, sum + outer, 11_363 * x1 + 9633 * x3 + 6437 * x5 + 2260 * x7, shift);
  butterfly(values, at + step, 5 * step, difference + inner, 9633 * x1 - 2259 * x3 - 11_362 * x5 - 6436 * x7, shift);
  butterfly(
    values,
    at + 2 * step,
    3 * step,
    difference - inner,
    6437 * x1 - 11_362 * x3 + 2261 * x5 + 9633 * x7,
    shift,
  );
  butterfly(values, at + 3 * step, step, sum - outer, 2260 * x1 - 6436 * x3 + 9633 * x5 - 11_363 * x7, shift);
}

function butterfly(values: Int32Array, at: number, apart: number, even: number, odd: number, shift: number): void {
  values[at] = (even + odd) >> shift;
  values[at + apart] = (even - odd) >> shift;
}

/** The component's samples, in rows of whole blocks. */
function planeOf({ coefficients, quantiser, blocksInRow }: Component): Uint8ClampedArray {
  if (!quantiser) throw damaged('a component has no scan or no quantisation table, or it is cut short');
  const plane = new Uint8ClampedArray(coefficients.length);
  const values = new Int32Array(64);
  for (let block = 0; 64 * block < coefficients.length; block++) {
    for (let index = 0; index < 64; index++)
      values[ZIGZAG[index]] = coefficients[64 * block + index] * quantiser[index];
    // The columns keep two more bits, which the rows take off together with the transform's gain of 8.
    for (let column = 0; column < 8; column++) inverseDct(values, column, 8, 11);
    for (let row = 0; row < 8; row++) inverseDct(values, 8 * row, 1, 18);
    const corner = 64 * block - 56 * (block % blocksInRow);
    for (let at = 0; at < 64; at++) plane[corner + (at >> 3) * 8 * blocksInRow + (at & 7)] = values[at] + 128;
  }
  return plane;
}

/** The sample on the other side of a pixel from its own, in an axis that is doubled. */
const neighbourOf = (pixel: number, samples: number): number =>
  Math.max(0, Math.min(samples - 1, (pixel >> 1) + (pixel & 1 ? 1 : -1)));

/** Gives the component at any pixel. A doubled axis weighs the two nearest samples 3 to 1; others repeat them. */
function upsampler(frame: Frame, component: Component): (x: number, y: number) => number {
  const { width, height } = component;
  const plane = planeOf(component);
  const stride = 8 * component.blocksInRow;
  const across = frame.across / component.across;
  const down = frame.down / component.down;
  const between = (column: number, y: number): number =>
    3 * plane[(y >> 1) * stride + column] + plane[neighbourOf(y, height) * stride + column];
  if (across === 1 && down === 2) return (x, y) => (between(x, y) + 1 + (y & 1)) >> 2;
  if (across === 2 && down === 2 && width > 2)
    return (x, y) => (3 * between(x >> 1, y) + between(neighbourOf(x, width), y) + 8 - (x & 1)) >> 4;
  if (across === 2 && down === 1 && width > 2)
    return (x, y) => (3 * plane[y * stride + (x >> 1)] + plane[y * stride + neighbourOf(x, width)] + 1 + (x & 1)) >> 2;
  return (x, y) => plane[Math.floor(y / down) * stride + Math.floor(x / across)];
}

/** The frame's components, interleaved. With `isYcc`, the first three are turned from YCbCr into RGB. */
export function pixelsOf(frame: Frame, isYcc: boolean): Uint8Array {
  const { width, height, components } = frame;
  const channels = components.length;
  const data = new Uint8ClampedArray(width * height * channels);
  for (const [channel, component] of components.entries()) {
    const sampleAt = upsampler(frame, component);
    for (let y = 0, at = channel; y < height; y++) {
      for (let x = 0; x < width; x++, at += channels) data[at] = sampleAt(x, y);
    }
  }
  for (let at = 0; isYcc && at < data.length; at += channels) {
    const luma = data[at];
    const blue = data[at + 1] - 128;
    const red = data[at + 2] - 128;
    data[at] = luma + ((91_881 * red + 32_768) >> 16);
    data[at + 1] = luma + ((32_768 - 22_554 * blue - 46_802 * red) >> 16);
    data[at + 2] = luma + ((116_130 * blue + 32_768) >> 16);
  }
  return new Uint8Array(data.buffer);
}
