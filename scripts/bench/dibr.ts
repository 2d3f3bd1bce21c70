import { existsSync } from 'node:fs';
import { simulate } from '../../sim/index.js';
import { synthesize } from '../../src/build/index.js';
import { psnrOf } from '../../src/cores/dibr/host/reference.js';
import { rigOf, type Scene } from '../../src/cores/dibr/host/rig.js';
import { planOfDesign, worstError } from '../../src/cores/dibr/host/workload.js';
import type { Parameters } from '../../src/cores/dibr/parameters.js';
import { cores, dibrParameters, dibrView, dibrWorkload } from '../../src/cores/index.js';
import { estimate } from '../../src/estimator/index.js';
import type { Image } from '../../src/formats/index.js';
import { modulesOf } from '../../src/hdl/index.js';
import { compile } from '../../src/ir/index.js';
import { art, balletMotions, dataFile, occlusionErrors } from '../dibr/data.js';

const WARP: Partial<Parameters> = { sources: ['left'], filter: false };
const REDUCED: Partial<Parameters> = { ...WARP, tile: 8, busBits: 64, addressBits: 24 };
const BUILDS: Readonly<Record<string, Partial<Parameters> & { device: string }>> = {
  reduced: { ...REDUCED, device: 'ice40-hx8k' },
  default: { device: 'ecp5-45f' },
  "thesis's settings": { ...WARP, projection: 'paper', lanes: 4, device: 'ecp5-45f' },
  'high quality': { quality: 'high', device: 'ecp5-45f' },
};

export async function printResources(names: readonly string[] = Object.keys(BUILDS)): Promise<void> {
  console.log(
    '1024 x 768: estimated / synthesised, and routed on the HX8K. Frames/s are for a camera that stands still.',
  );
  console.log('The thesis has an ASIC at 200 MHz, a lane latency of 12, no cache in synthesis, and no FPGA figures.');
  const table: Record<string, object> = {};
  for (const name of names) {
    const design = compile(cores.dibr, BUILDS[name]);
    const cost = estimate(design);
    const measured = await synthesize(design, { route: BUILDS[name].device === 'ice40-hx8k' });
    const both = (figure: (of: { fmaxMHz?: number }) => string): string =>
      `${figure(cost)} / ${measured.fmaxMHz ? figure(measured) : '-'}`;
    table[`${name}, ${design.device.name}`] = {
      ...Object.fromEntries(
        (['luts', 'ffs', 'brams', 'dsps'] as const).map((part) => [part, `${cost[part]} / ${measured[part]}`]),
      ),
      fits: measured.fits,
      MHz: both(({ fmaxMHz = 0 }) => fmaxMHz.toFixed(1)),
      'frames/s': both(({ fmaxMHz = 0 }) => ((1e6 * fmaxMHz) / (cost.cycles ?? 0)).toFixed(0)),
    };
  }
  console.table(table);
}

export function printMemories(): void {
  const design = compile(cores.dibr, BUILDS["thesis's settings"]);
  const memories = modulesOf(design.netlist).flatMap((each) => each.memories);
  const bitsOf = (...names: string[]): number =>
    memories.reduce((sum, { name, width, depth }) => sum + (names.includes(name) ? width * depth : 0), 0);
  const data = 4 * bitsOf('tile_memory') + bitsOf('reorder_memory', 'cache_data');
  const masks = bitsOf('dirty_set', 'dirty_cleared', 'tile_written');
  const fifos = estimate(design).memoryBits - data - masks;
  console.log(`At the thesis's settings: ${data} bits of tile, reorder and cache data (it has 100864),`);
  console.log(
    `${masks} of masks and ${fifos} of FIFOs. ${/The projection takes \d+ cycles/.exec(design.verilog)}, and the sums 1.`,
  );
}

async function measure(scene: Scene, given: Partial<Parameters>, truth?: Image): Promise<object> {
  const design = compile(cores.dibr, given);
  const frame = dibrWorkload(design, scene);
  const { cycles, outputs, memory = {} } = await simulate(design, frame, { simulator: 'verilator', typed: true });
  const { width, height } = scene.sources[0].image;
  const megabytes = (count: 'bytesRead' | 'bytesWritten'): number =>
    Number((Object.values(memory).reduce((sum, port) => sum + port[count], 0) / 1e6).toFixed(2));
  const scores = truth && psnrOf(dibrView(design, outputs), truth);
  return {
    cycles,
    predicted: design.timing?.cycles(frame),
    'a pixel': Number((cycles / (width * height)).toFixed(3)),
    misses: outputs.misses[0],
    'MB read': megabytes('bytesRead'),
    'MB written': megabytes('bytesWritten'),
    ...(scores && { 'dB, all / written': `${scores.psnr.toFixed(2)} / ${scores.writtenPsnr.toFixed(2)}` }),
  };
}

export async function printRuns(): Promise<void> {
  const [scene, motions] = [await art(), await balletMotions()];
  const left = { ...scene, sources: scene.sources.slice(0, 1) };
  console.log('Simulated under Verilator. The thesis aims at one pixel a clock, and gives no misses, traffic or PSNR.');
  const table: Record<string, object> = {
    'Art, view 1 warped': await measure(left, dibrParameters(left, WARP), scene.truth),
    'Art, two views': await measure(scene, dibrParameters(scene), scene.truth),
    'Art, high quality': await measure(scene, dibrParameters(scene, { quality: 'high' }), scene.truth),
    'Ballet 3 to 4, reduced': await measure(motions['Ballet 3 to 4'], REDUCED),
  };
  for (const name of ['Ballet 3 to 4', 'backward']) table[`${name}, warped`] = await measure(motions[name], WARP);
  console.table(table);

  console.log(
    'By the model, at default widths: pixels that a Z-buffer would have chosen otherwise, and the position error.',
  );
  const plan = planOfDesign(compile(cores.dibr, WARP));
  const rows = Object.entries(motions).map(([name, motion]) => [
    name,
    { ...occlusionErrors(motion), pixels: worstError(rigOf(motion), plan).toFixed(3) },
  ]);
  console.table(Object.fromEntries(rows));
}

export async function run(): Promise<void> {
  if (existsSync(dataFile('art'))) await printRuns();
  else console.log(`The runs need Middlebury's Art and the Ballet cameras in ${dataFile('')}.`);
  printMemories();
  await printResources();
}
