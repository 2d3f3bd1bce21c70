// The iterated Gaussian, as OpenCV computes it.
import { createRequire } from 'node:module';
import { setTimeout } from 'node:timers/promises';

export const BORDERS = ['constant', 'replicate', 'reflect', 'reflect101'] as const;

interface Matrix {
  readonly data: Uint8Array;
  delete(): void;
}

type OpenCv = Readonly<Record<`BORDER_${string}` | 'CV_8UC1', number>> & {
  readonly Mat?: unknown;
  readonly Size: new (width: number, height: number) => object;
  matFromArray(rows: number, columns: number, type: number, data: number[]): Matrix;
  GaussianBlur(from: Matrix, to: Matrix, size: object, sigmaX: number, sigmaY: number, border: number): void;
};

export async function blurWithOpenCv(
  { width, height, data }: { width: number; height: number; data: ArrayLike<number> },
  border: (typeof BORDERS)[number],
  iterations: number,
): Promise<number[]> {
  const cv: OpenCv = createRequire(import.meta.url)('@techstark/opencv-js');
  while (!cv.Mat) await setTimeout(20);
  const matrices = [0, 1].map(() => cv.matFromArray(height, width, cv.CV_8UC1, Array.from(data)));
  for (let done = 0; done < iterations; done++) {
    cv.GaussianBlur(matrices[0], matrices[1], new cv.Size(3, 3), 0, 0, cv[`BORDER_${border.toUpperCase()}`]);
    matrices.reverse();
  }
  const result = Array.from(matrices[0].data);
  for (const matrix of matrices) matrix.delete();
  return result;
}
