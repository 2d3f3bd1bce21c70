import { fileURLToPath } from 'node:url';
import { compile, cores, estimate, readImage, simulate, synthesize } from '../../src/index.js';
import { draw, gradientOf, PATTERNS, plateauPixels } from '../watershed/frames.js';

const BUILDS = [
  { width: 64, height: 64, device: 'ecp5-25f' },
  { width: 32, height: 32, device: 'ice40-hx8k' },
  { width: 64, height: 64, queueDepth: 256, pathDepth: 2048, labelBits: 11, device: 'ice40-hx8k' },
];

async function printResources(): Promise<void> {
  console.log('Estimated / synthesised, and routed on the HX8K.');
  for (const build of BUILDS) {
    const design = compile(cores.watershed, build);
    const [cost, measured] = [estimate(design), await synthesize(design, { route: build.device === 'ice40-hx8k' })];
    const counts = (['luts', 'ffs', 'brams'] as const).map((name) => `${name} ${cost[name]} / ${measured[name]}`);
    const clock = `MHz ${cost.fmaxMHz.toFixed(1)} / ${measured.fmaxMHz?.toFixed(1) ?? 'not routed'}`;
    console.log(`${JSON.stringify(build)}\n  ${counts.join(', ')}, memory bits ${cost.memoryBits}, ${clock}`);
  }
}

async function rowFor(width: number, pixel: number[]): Promise<Record<string, number>> {
  const design = compile(cores.watershed, { width, height: pixel.length / width });
  const { outputs, cycles } = await simulate(design, { pixel });
  const [basins, arrowing, labelling] = outputs.summary.map(Number);
  const each = (count: number): number => Number((count / pixel.length).toFixed(3));
  return {
    basins,
    'P / N': each(plateauPixels(width, pixel)),
    arrowing: each(arrowing),
    labelling: each(labelling),
    'both engines': each(arrowing + labelling),
    'with load and unload': each(cycles),
    'cycles off the estimate': cycles - Number(estimate(design, { pixel }).cycles),
  };
}

async function printRates(): Promise<void> {
  console.log("Simulated cycles for each pixel: photographs' 3 x 3 gradients, and patterns of 64 x 64.");
  const table: Record<string, object> = {};
  for (const name of ['camera', 'coins']) {
    const path = fileURLToPath(new URL(`../../../shared/data/images/${name}.png`, import.meta.url));
    const { width, height, data } = await readImage(path);
    table[name] = await rowFor(width, gradientOf(width, height, data));
  }
  for (const name of ['flat', 'checkerboard', 'falling ramp', 'serpentine that drains at its start']) {
    table[name] = await rowFor(64, draw(64, 64, PATTERNS[name]));
  }
  console.table(table);
}

export async function run(): Promise<void> {
  await printRates();
  await printResources();
}
