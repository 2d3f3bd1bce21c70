// `npx tsx scripts/watershed/random.ts`: a thousand random frames and the hard ones, under Verilator.
import { compile, cores, simulate } from '../../src/index.js';
import { hardFrames, randomFrames } from './frames.js';

const SIZES = [
  [1, 1],
  [1, 23],
  [29, 1],
  [2, 2],
  [3, 7],
  [13, 9],
  [18, 5],
  [31, 33],
  [32, 16],
  [64, 64],
];
const FRAMES = 100;

for (const [index, [width, height]] of SIZES.entries()) {
  const design = compile(cores.watershed, { width, height, arrows: true });
  const frames = [...randomFrames(width, height, FRAMES, index), ...hardFrames(width, height)];
  const data = { pixel: frames.flat() };
  await simulate(design, data, { simulator: 'verilator', stall: 0.1 + 0.08 * index, seed: index });
  const { cycles } = await simulate(design, data, { simulator: 'verilator' });
  const predicted = (await simulate(design, data, { simulator: 'model' })).cycles;
  if (cycles !== predicted) throw new Error(`${width} x ${height} took ${cycles} cycles, not ${predicted}.`);
  console.log(`${width} x ${height}: ${frames.length} frames equal the model, in the ${cycles} cycles predicted.`);
}
