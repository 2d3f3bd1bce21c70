// `npm run labelling:exhaustive [-- PART...]`: the checks of label recycling and the linear array that are too slow
// for the tests.
import { ROW_GAP } from '../../src/cores/label-recycling/parameters.js';
import { labelModel } from '../../src/cores/linear-array/model.js';
import { compile, cores, type Design, simulate } from '../../src/index.js';
import { backToBack, everyImage, hardFrames, noise } from '../union-retire/images.js';
import { checkAlgorithm, checkEveryImage, checkFlag } from './checks.js';
import { speckle, structured, tangled } from './images.js';
import { skimageLabels } from './skimage.js';

type Size = readonly [width: number, height: number];

const RECYCLING_SIZES: readonly Size[] = [
  [6, 3],
  [7, 3],
  [5, 4],
];
const ARRAY_SIZES: readonly Size[] = [
  [3, 2],
  [3, 3],
  [4, 3],
  [3, 4],
  [4, 4],
  [5, 3],
];
const BATCH = 2 ** 21;

const times = <T>(count: number, make: (index: number) => T): T[] =>
  Array.from({ length: count }, (_, index) => make(index));

/** `simulate` compares with the model, and fails on a raised flag. */
async function underVerilator(design: Design, pixels: Uint8Array, stall = 0): Promise<void> {
  const size = Number(design.parameters.width) * Number(design.parameters.height);
  const batch = Math.ceil(BATCH / size) * size;
  for (let start = 0; start < pixels.length; start += batch) {
    const pixel = pixels.subarray(start, start + batch);
    await simulate(design, { pixel }, { simulator: 'verilator', typed: true, stall });
  }
}

function recyclingModel(): void {
  for (const [width, height] of RECYCLING_SIZES) {
    const count = checkEveryImage({ width, height, connectivity: 8, labels: 'safe' });
    console.log(`Label recycling equals flood fill on all ${count} images of ${width} x ${height}.`);
  }
}

async function recyclingVerilog(): Promise<void> {
  const [[width, height]] = RECYCLING_SIZES;
  await underVerilator(compile(cores['label-recycling'], { width, height, bits: 1 }), everyImage(width * height));
  console.log(`Its Verilog is right on every frame of ${width} x ${height}, shuffled and back to back.`);
}

async function recyclingNoise(): Promise<void> {
  for (const connectivity of [8, 4] as const) {
    const [width, height] = [256, 256];
    const given = { width, height, connectivity, labels: 'safe' } as const;
    // Stale labels are commonest where objects just begin to span the frame.
    const frames = times(40, (seed) => noise(width, height, { seed, density: connectivity === 8 ? 0.42 : 0.6 }));
    const outcomes = frames.map((frame) => checkAlgorithm(frame, given));
    const design = compile(cores['label-recycling'], { ...given, bits: 1 });
    await underVerilator(design, backToBack([...frames, hardFrames(width, height)]), 0.2);
    const deepest = Math.max(...outcomes.map((each) => each.deepest.staleLabels));
    console.log(`${connectivity}-connected noise and patterns are right, with up to ${deepest} stale labels at once.`);
  }
}

async function recyclingTangles(): Promise<void> {
  for (const connectivity of [8, 4] as const) {
    const given = { width: 32, height: 13, connectivity, labels: 'safe' } as const;
    const frames = times(5000, (seed) => tangled(given.width, given.height, connectivity, seed));
    const stale = frames.filter((frame) => checkAlgorithm(frame, given).deepest.staleLabels > 0);
    await underVerilator(compile(cores['label-recycling'], { ...given, bits: 1 }), backToBack(frames), 0.1);
    console.log(`${connectivity}-connected: ${frames.length} tangles are right, ${stale.length} with stale labels.`);
  }
}

async function recyclingDense(): Promise<void> {
  const size = { width: 27, height: 6, connectivity: 8 } as const;
  const frames = times(100_000, (seed) => structured(size.width, size.height, seed));
  for (const labels of ['safe', 'paper'] as const) {
    const flagged = await checkFlag(frames, { ...size, labels }, 'verilator');
    if (labels === 'safe' && flagged > 0) throw new Error(`The safe count failed on ${flagged} frames.`);
    console.log(
      `With ${labels} labels, ${flagged} of ${frames.length} dense frames raise the flag. The rest are right.`,
    );
  }
  const late = frames.filter((frame) => {
    const { steps, pushes } = checkAlgorithm(frame, { ...size, labels: 'safe' });
    return steps !== (size.width + ROW_GAP) * (size.height + 1) + pushes;
  });
  console.log(`In ${late.length} of them, a row waits for the sweep.`);
}

function arrayModel(): void {
  const every = ARRAY_SIZES.flatMap(([width, height]) => {
    const [size, all] = [width * height, everyImage(width * height)];
    return times(2 ** size, (frame) => ({ width, height, pixel: all.subarray(frame * size, (frame + 1) * size) }));
  });
  const random = times(20_000, (seed) => {
    const [width, height] = [1 + (seed % 20), 1 + (Math.floor(seed / 20) % 20)];
    return { width, height, pixel: speckle(width, height, 2 + (seed % 3), seed) };
  });
  const images = [...every, ...random];
  for (const [index, expected] of skimageLabels(images).entries()) {
    const { pixel, ...size } = images[index];
    const { out } = labelModel({ ...size, bits: 8, connectivity: 8, background: 'none' })({ pixel });
    if (out.join() !== expected.join()) throw new Error(`The model is wrong on ${pixel.join('')}, ${size.width} wide.`);
  }
  console.log(`The linear array's model equals scikit-image on ${images.length} images.`);
}

async function arrayVerilog(): Promise<void> {
  for (const [width, height] of ARRAY_SIZES) {
    await underVerilator(compile(cores['linear-array'], { width, height, bits: 1 }), everyImage(width * height));
    console.log(`Its Verilog is right on every frame of ${width} x ${height}, shuffled and back to back.`);
  }
  for (const [width, height, count] of [
    [20, 19, 1000],
    [128, 128, 3],
  ]) {
    const frames = times(count, (seed) => speckle(width, height, 2 + (seed % 3), seed));
    const design = compile(cores['linear-array'], { width, height, bits: 2 });
    await underVerilator(design, backToBack([...frames, hardFrames(width, height)]), 0.2);
    console.log(`It is right on the patterns and ${count} random frames of ${width} x ${height}, with stalls.`);
  }
}

const PARTS: Readonly<Record<string, () => void | Promise<void>>> = {
  'recycling-model': recyclingModel,
  'recycling-verilog': recyclingVerilog,
  'recycling-noise': recyclingNoise,
  'recycling-tangles': recyclingTangles,
  'recycling-dense': recyclingDense,
  'array-model': arrayModel,
  'array-verilog': arrayVerilog,
};
const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
const unknown = wanted.find((name) => !Object.hasOwn(PARTS, name));
if (unknown !== undefined) {
  console.error(`There is no part \`${unknown}\`. Choose from: ${Object.keys(PARTS).join(', ')}.`);
  process.exit(2);
}
for (const name of wanted) await PARTS[name]();
