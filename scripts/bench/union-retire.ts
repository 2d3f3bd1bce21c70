import { simulate } from '../../sim/index.js';
import { synthesize } from '../../src/build/index.js';
import { cores } from '../../src/cores/index.js';
import { estimate } from '../../src/estimator/index.js';
import { compile } from '../../src/ir/index.js';
import { draw, noise, PATTERNS, TILE } from '../union-retire/images.js';

const core = cores['union-retire'];
const [width, height] = [1920, 1080];

const BUILDS = [
  { links: 'bounded', device: 'ice40-hx8k', clockMHz: 74.25 },
  { links: 'bounded', device: 'ecp5-25f' },
  { links: 'bounded', device: 'xc7a100t' },
  { links: 'paper', device: 'ice40-hx8k' },
] as const;

async function printResources(): Promise<void> {
  console.log(`${width} x ${height}, box and area, 8-connected: estimated / synthesised, and routed on the HX8K.`);
  const table: Record<string, object> = {
    'published, Cyclone V': { LUTs: 1133, 'flip-flops': 534, 'block RAMs': 10, 'table bits': 83_775, MHz: 106.5 },
  };
  for (const build of BUILDS) {
    const design = compile(core, { width, height, ...build });
    const [cost, measured] = [estimate(design), await synthesize(design, { route: build.device === 'ice40-hx8k' })];
    table[`${build.links}, ${build.device}`] = {
      LUTs: `${cost.luts} / ${measured.luts}`,
      'flip-flops': `${cost.ffs} / ${measured.ffs}`,
      'block RAMs': `${cost.brams} / ${measured.brams}`,
      'table bits': cost.memoryBits,
      MHz: `${cost.fmaxMHz.toFixed(1)} / ${measured.fmaxMHz?.toFixed(1) ?? 'not routed'}`,
    };
  }
  console.table(table);
}

async function printRates(): Promise<void> {
  // The paper's scheme would take some 300 million cycles over a whole frame of the tile.
  const rows = 120;
  console.log(`Simulated cycles for each pixel taken, ${width} x ${rows}, 8-connected.`);
  const images = {
    checkerboard: draw(width, rows, PATTERNS.checkerboard),
    'noise, 50%, in squares of 4': noise(width, rows, { grain: 4 }),
    ...Object.fromEntries(
      [10, 40, 50, 60, 90].map((percent) => [`noise, ${percent}%`, noise(width, rows, { density: percent / 100 })]),
    ),
    tile: draw(width, rows, TILE),
  };
  const table: Record<string, Record<string, number>> = {};
  for (const links of ['bounded', 'paper'] as const) {
    const design = compile(core, { width, height: rows, bits: 1, links });
    for (const [name, pixel] of Object.entries(images)) {
      const { last, transfers } = (await simulate(design, { pixel })).ports.inputs.pixel;
      table[name] = { ...table[name], [links]: Number((last / transfers).toFixed(4)) };
    }
  }
  console.table(table);
}

export async function run(): Promise<void> {
  await printResources();
  await printRates();
}
