import { simulate } from '../../sim/index.js';
import { synthesize } from '../../src/build/index.js';
import { cores } from '../../src/cores/index.js';
import type { Design } from '../../src/hdl/index.js';
import { compile } from '../../src/ir/index.js';

const WIDTHS = [61, 125, 253];
const TABLE_II = { device: 'xc7vx690t', lanes: 8, windowWidth: 3, windowHeight: 3 } as const;

/** Table II of Wong, Shi, Wang and So, FPT 2017: registers, LUTs, block RAMs and MHz at each width. */
const PUBLISHED: Readonly<Record<string, readonly (readonly number[])[]>> = {
  'paper: naive RTL': [
    [1678, 3414, 6885],
    [22_265, 96_384, 377_966],
    [0, 0, 0],
    [210, 216, 202],
  ],
  'paper: HLS': [
    [2378, 4714, 9380],
    [1457, 2858, 5715],
    [3, 3, 3],
    [224, 224, 224],
  ],
  'paper: 1 pass, write side': [
    [166, 169, 172],
    [568, 581, 582],
    [18, 18, 18],
    [456, 500, 567],
  ],
  'paper: 2 passes, write side': [
    [169, 170, 177],
    [429, 432, 436],
    [9, 9, 9],
    [442, 588, 462],
  ],
  'paper: 2 passes, whole': [
    [1008, 1022, 1036],
    [994, 1010, 1011],
    [9, 9, 9],
    [410, 448, 420],
  ],
};

function rowOf([registers, LUTs, RAMs, MHz]: readonly (readonly number[])[]): object {
  const join = (values: readonly number[] | undefined): string => values?.join(' / ') ?? 'not routed';
  return { registers: join(registers), LUTs: join(LUTs), 'block RAMs': join(RAMs), MHz: join(MHz) };
}

async function synthesised(designs: readonly Design[]): Promise<number[][]> {
  const columns: number[][] = [[], [], []];
  for (const design of designs) {
    const { ffs, luts, brams } = await synthesize(design);
    for (const [index, value] of [ffs, luts, brams].entries()) columns[index].push(value);
  }
  return columns;
}

async function printResources(): Promise<void> {
  console.log(`3 x 3 windows, 8 pixels of 8 bits a clock, lines of ${WIDTHS.join(' / ')}, on the xc7vx690t.`);
  console.log('Ours are synthesised by Yosys, which keeps banks this shallow in LUT RAM and counts those LUTs.');
  const table = Object.fromEntries(Object.entries(PUBLISHED).map(([name, figures]) => [name, rowOf(figures)]));
  for (const passes of [1, 2]) {
    const designs = WIDTHS.map((width) => compile(cores.swim, { ...TABLE_II, width, passes }));
    table[`ours: ${passes === 1 ? '1 pass' : '2 passes'}, whole`] = rowOf(await synthesised(designs));
  }
  table['ours: 2 passes, lines of 4093'] = rowOf(
    await synthesised([compile(cores.swim, { ...TABLE_II, width: 4093, passes: 2 })]),
  );
  console.table(table);
}

async function printLatencies(): Promise<void> {
  console.log('The clock of the first aligned tile, where the first block is in clock 1.');
  const table: Record<string, object> = {};
  for (const width of [...WIDTHS, 400]) {
    const design = compile(cores.swim, { ...TABLE_II, width, height: 3 });
    const { ports } = await simulate(design, { pixel: new Uint8Array(3 * width) });
    table[`lines of ${width}`] = {
      "paper's equation 6": Math.ceil((2 * width) / TABLE_II.lanes) + 5,
      predicted: (design.timing?.latency ?? Number.NaN) + 1,
      simulated: ports.outputs.out.first,
    };
  }
  console.table(table);
}

async function printBuffers(): Promise<void> {
  console.log('A whole 3 x 3 Gaussian with each buffer, on lines of 1021, synthesised.');
  const table: Record<string, object> = {};
  for (const [device, lanes] of [
    ['ice40-hx8k', 1],
    ['ice40-hx8k', 4],
    ['xc7vx690t', 8],
  ] as const) {
    for (const buffer of ['swim', 'delay'] as const) {
      const { ffs, luts, brams } = await synthesize(compile(cores.convolution, { device, lanes, buffer, width: 1021 }));
      table[`${device}, ${lanes} a clock, ${buffer}`] = { registers: ffs, LUTs: luts, 'block RAMs': brams };
    }
  }
  console.table(table);
}

export async function run(): Promise<void> {
  await printResources();
  await printLatencies();
  await printBuffers();
}
