// The paper's two loops, and the cones and accelerators on which they are measured.
import type { LoopOptions, StencilLoop } from 'millrace';
import { chambolleLoop } from '../../src/cores/chambolle/chambolle.js';
import { gaussianLoop } from '../../src/cores/gaussian-cones/gaussian-cones.js';

export const FRAME = { width: 1024, height: 768, bits: 8, iterations: 10 } as const;
export const GAUSSIAN = { ...FRAME, channels: 1, border: 'replicate' } as const;
export const CHAMBOLLE = { ...FRAME, weight: 32, fractionBits: 12, outputFractionBits: 0 } as const;

/** Rows and columns of the window, and the depth. */
export type ConeSize = readonly [number, number, number];

export interface Case {
  readonly loop: StencilLoop;
  /** The paper's mean and worst error, in percent. */
  readonly published: { readonly mean: number; readonly worst: number };
  readonly validationSet: readonly ConeSize[];
}

/** The two smallest square cones. */
export const CALIBRATION: readonly ConeSize[] = [
  [1, 1, 1],
  [2, 2, 1],
];

export const CASES: Readonly<Record<'gaussian' | 'chambolle', Case>> = {
  gaussian: {
    loop: gaussianLoop(GAUSSIAN),
    published: { mean: 2.93, worst: 6.58 },
    // biome-ignore format: a table
    validationSet: [[3, 3, 1], [4, 4, 1], [5, 5, 1], [6, 6, 1], [8, 8, 1], [1, 1, 2], [2, 2, 2], [3, 3, 2], [1, 1, 3], [2, 2, 3]],
  },
  chambolle: {
    loop: chambolleLoop(CHAMBOLLE),
    published: { mean: 2.19, worst: 6.36 },
    // An update takes some 2,000 LUTs, so these are oblong to stay within what Yosys finishes in minutes.
    // biome-ignore format: a table
    validationSet: [[1, 2, 1], [2, 1, 1], [1, 3, 1], [3, 1, 1], [1, 4, 1], [2, 3, 1], [3, 2, 1], [3, 3, 1], [1, 1, 2], [1, 5, 1]],
  },
};

/** The point that is set against the paper's 110 frames a second. */
export const FAST_GAUSSIAN = { device: 'ecp5-25f', clockMHz: 100, window: 4, depth: 1, tile: 64 } satisfies LoopOptions;
