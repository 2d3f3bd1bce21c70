// `npm run cones:matrix`: the whole Gaussian accelerator under Verilator, with a stalling memory, against OpenCV.
import { isDeepStrictEqual } from 'node:util';
import { compile, cores, simulate } from 'millrace';
import { BORDERS, blurWithOpenCv } from './opencv.js';

const ITERATIONS = 10;
/** Six tiles, partial at the right and the bottom; and a frame smaller than one tile. */
const FRAMES = [
  { width: 35, height: 23 },
  { width: 5, height: 3 },
];

let [runs, failures] = [0, 0];
for (const frame of FRAMES) {
  const data = Array.from(
    { length: frame.width * frame.height },
    (_, index) => Math.imul(index + 1, 0x9e3779b1) >>> 24,
  );
  for (const border of BORDERS) {
    const expected = await blurWithOpenCv({ ...frame, data }, border, ITERATIONS);
    for (const depth of [1, 2, 3, 4, 5]) {
      for (const instances of [1, 3]) {
        const parameters = { ...frame, border, depth, instances, window: 2, tile: 12, iterations: ITERATIONS };
        const design = compile(cores['gaussian-cones'], parameters);
        const options = { simulator: 'verilator', stall: 0.6, seed: ++runs, check: 'skip' } as const;
        const { outputs, cycles } = await simulate(design, { pixel: data }, options);
        const equal = isDeepStrictEqual(outputs.out, expected);
        if (!equal) failures++;
        const stalled = `${cycles} cycles, ${design.timing?.cycles()} unstalled`;
        console.log(
          `${equal ? 'equal  ' : 'DIFFERS'} ${frame.width} x ${frame.height} ${border} depth ${depth} x ${instances}: ${stalled}`,
        );
      }
    }
  }
}
console.log(`${runs - failures} of ${runs} runs equal OpenCV.`);
process.exitCode = failures > 0 ? 1 : 0;
