// What the core is measured against: a renderer in float64 with a Z-buffer, and the true view.
import type { Image } from '../../../formats/index.js';
import { valueAt } from './geometry.js';
import type { Rig, View } from './rig.js';

/** Decides ties, which are frequent on a rectified rig, the same way whatever the rounding error. */
const NUDGE = 1e-6;

/** Each target pixel takes the nearest of the source pixels that land on it. A hole is 0. */
export function referenceWarp({ width, height }: Rig, { pixels, skipsZero, warp }: View): Uint32Array {
  const frame = new Uint32Array(pixels.length);
  const nearness = new Float64Array(pixels.length).fill(Number.NEGATIVE_INFINITY);
  for (let at = 0; at < pixels.length; at++) {
    const [u, v, level] = [at % width, Math.floor(at / width), pixels[at] & 255];
    const w = valueAt(warp.w, u, v, level);
    const x = Math.floor(valueAt(warp.u, u, v, level) / w + 0.5 + NUDGE);
    const y = Math.floor(valueAt(warp.v, u, v, level) / w + 0.5 + NUDGE);
    if ((skipsZero && level === 0) || w <= 0 || x < 0 || x >= width || y < 0 || y >= height) continue;
    const near = valueAt(warp.level, u, v, level) / w;
    if (near < nearness[y * width + x]) continue;
    nearness[y * width + x] = near;
    frame[y * width + x] = pixels[at] | Number(level === 0);
  }
  return frame;
}

/** In dB, over all RGB samples with holes black, and over the pixels that are not holes. */
export function psnrOf(
  { image, mask }: Record<'image' | 'mask', Image>,
  truth: Image,
): { psnr: number; writtenPsnr: number } {
  let [error, writtenError, written] = [0, 0, 0];
  for (let at = 0; at < image.data.length; at++) {
    const square = (Number(image.data[at]) - Number(truth.data[at])) ** 2;
    error += square;
    if (!mask.data[Math.floor(at / 3)]) continue;
    writtenError += square;
    written++;
  }
  // Equal images count as differing by half a level in one sample, since JSON has no infinity.
  const decibels = (sum: number, count: number): number =>
    count && 10 * Math.log10((255 ** 2 * count) / Math.max(sum, 0.25));
  return { psnr: decibels(error, image.data.length), writtenPsnr: decibels(writtenError, written) };
}
