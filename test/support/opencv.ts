import { createRequire } from 'node:module';

export const BORDER_MODES = {
  constant: 'BORDER_CONSTANT',
  replicate: 'BORDER_REPLICATE',
  reflect: 'BORDER_REFLECT',
  reflect101: 'BORDER_REFLECT_101',
} as const;

/** OpenCV, once its WebAssembly is ready. It is wrapped because the module has a `then` that never settles. */
export async function loadOpenCv() {
  const cv = createRequire(import.meta.url)('@techstark/opencv-js');
  while (!cv.Mat) await new Promise((resolve) => setTimeout(resolve, 20));
  return { cv };
}

/** OpenCV's correlation of an image with a matrix, in doubles, so that integers stay exact. */
export function correlate(cv, { width, height, channels, data }, weights: number[][], border): number[] {
  const source = cv.matFromArray(height, width, channels === 3 ? cv.CV_64FC3 : cv.CV_64FC1, Array.from(data));
  const matrix = cv.matFromArray(weights.length, weights[0].length, cv.CV_64FC1, weights.flat());
  const result = new cv.Mat();
  cv.filter2D(source, result, -1, matrix, new cv.Point(-1, -1), 0, cv[BORDER_MODES[border]]);
  const values = Array.from<number>(result.data64F);
  for (const mat of [source, matrix, result]) mat.delete();
  return values;
}
