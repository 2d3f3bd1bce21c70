// How much faster than Yosys an estimate is, within one run.

import { synthesize } from '../../src/build/index.js';
import { cores } from '../../src/cores/index.js';
import { FAMILY_NAMES } from '../../src/devices/index.js';
import { estimate } from '../../src/estimator/index.js';
import type { Design } from '../../src/hdl/index.js';
import { compile } from '../../src/ir/index.js';
import { deviceOf } from '../calibrate/sample.js';

const LUTS = 2000;
const REPEATS = 51;

async function milliseconds(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** The first estimate includes compiling the estimator's own code; the median is what a sweep sees. */
export async function reportSpeed(): Promise<void> {
  for (const family of FAMILY_NAMES) {
    const sobel = (lanes: number): Design => compile(cores.sobel, { lanes, bits: 12, device: deviceOf(family) });
    let lanes = 1;
    const first = await milliseconds(() => estimate(sobel(lanes)));
    while (estimate(sobel(lanes)).luts < LUTS) lanes++;
    const design = sobel(lanes);
    const times: number[] = [];
    while (times.length < REPEATS) times.push(await milliseconds(() => estimate(design)));
    const median = times.sort((a, b) => a - b)[REPEATS >> 1];
    const yosys = await milliseconds(() => synthesize(design, { cache: false }));
    console.log(
      `${family}: ${estimate(design).luts} LUTs. Estimate ${median.toFixed(1)} ms, Yosys ${(yosys / 1000).toFixed(1)} s: ` +
        `${Math.round(yosys / median)} times faster. The first compilation and estimate took ${first.toFixed(0)} ms.`,
    );
  }
}
