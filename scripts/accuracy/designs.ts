// The validation set. Nothing may be fitted to it, or developed against it: that is what `scripts/calibrate` is for.
import { readdirSync, readFileSync } from 'node:fs';
import { cores } from '../../src/cores/index.js';
import { FAMILY_NAMES, type FamilyName } from '../../src/devices/index.js';
import { compile } from '../../src/ir/index.js';
import { parseTir } from '../../src/tir/index.js';
import { controller } from '../calibrate/controllers.js';
import { datapath } from '../calibrate/expressions.js';
import { randomKernel, styleOf } from '../calibrate/kernels.js';
import { plumbing } from '../calibrate/plumbing.js';
import { circuit, type Sample } from '../calibrate/sample.js';

const HX: readonly FamilyName[] = ['ice40hx'];
const SERIES = 'held out';
const CLOCKS = [50, 100, 130] as const;
const CLOCKED_KERNELS = 20;

const numbered = (count: number, make: (index: number) => Sample): Sample[] =>
  Array.from({ length: count }, (_, index) => make(index));

function clocked(index: number, clockMHz: number): Sample {
  const build = randomKernel(SERIES, index, { clockMHz });
  return { name: `kernel-${index}-${styleOf(index)}-${clockMHz}`, build, families: HX, routed: HX };
}

/** Twenty kernels, each for three clocks: the test of the scheduler's delays. */
export function clockTargets(): Sample[] {
  return CLOCKS.flatMap((clockMHz) => numbered(CLOCKED_KERNELS, (index) => clocked(index, clockMHz)));
}

const RIDGE = [
  [-1, -3, -4, -3, -1],
  [-3, 0, 6, 0, -3],
  [-4, 6, 20, 6, -4],
  [-3, 0, 6, 0, -3],
  [-1, -3, -4, -3, -1],
];

interface Size extends Omit<Sample, 'build'> {
  readonly parameters: Readonly<Record<string, unknown>>;
}

const DEFAULT: Size = { name: 'default', parameters: {}, families: FAMILY_NAMES };

/** A core is built at each of these sizes that makes a difference to it, with those parameters that it has. */
const SIZES: readonly Size[] = [
  DEFAULT,
  { name: 'small', parameters: { width: 96, height: 64, bits: 6, border: 'constant' }, families: HX, routed: HX },
  { name: 'double', parameters: { width: 320, height: 240, bits: 10, lanes: 2, instances: 2 }, families: HX },
  {
    name: 'large',
    parameters: { width: 1920, height: 64, bits: 12, lanes: 16, instances: 4, weights: RIDGE },
    families: HX,
  },
];

const small = (parameters: Size['parameters']): Size => ({ name: 'small', parameters, families: HX, routed: HX });
const other = (parameters: Size['parameters']): Size => ({ name: 'other', parameters, families: HX });

/** For the cores that do not grow as a filter does. The small size routes on the HX8K. */
const OWN_SIZES: Readonly<Record<string, readonly Size[]>> = {
  'state-vector': [DEFAULT, other({ preset: 'ice40' })],
  dibr: [DEFAULT, other({ sources: ['left'], filter: false, tile: 8, busBits: 64, addressBits: 24 })],
  'label-recycling': [DEFAULT, small({ width: 96, height: 64 }), other({ width: 1920, height: 1080 })],
  'linear-array': [DEFAULT, small({ width: 8, height: 64 }), other({ width: 16, height: 16 })],
  watershed: [DEFAULT, small({ width: 21, height: 13 }), other({ width: 64, height: 64 })],
  relaxation: [DEFAULT, small({ objects: 6, labels: 4 }), other({ mode: 'probabilistic', objects: 3, labels: 2 })],
};

function catalogue(): Sample[] {
  return Object.entries(cores).flatMap(([name, core]) =>
    (OWN_SIZES[name] ?? SIZES).flatMap(({ parameters, ...size }) => {
      const { shape } = core.parameters;
      // A core that has instances grows by those, and not by lanes.
      const known = Object.entries(parameters).filter(
        ([key]) => key in shape && !(key === 'lanes' && 'instances' in shape),
      );
      if (known.length === 0 && size.name !== 'default') return [];
      const build: Sample['build'] = (device) => compile(core, { ...Object.fromEntries(known), device });
      return [{ ...size, name: `${name}-${size.name}`, build }];
    }),
  );
}

function examples(): Sample[] {
  const folder = new URL('../../examples/tir/', import.meta.url);
  const files = readdirSync(folder).filter((file) => file.endsWith('.tir'));
  return files.sort().map((file) => ({
    name: `example-${file}`,
    build: (device) => compile(parseTir(readFileSync(new URL(file, folder), 'utf8'), { file }), { device }),
    families: HX,
  }));
}

/** Those that are routed get three seeds, and test the clock rate. */
export function validationSet(): Sample[] {
  const variants = [
    { schedule: 'seq', lanes: 1 },
    { schedule: 'comb' },
    { lanes: 4 },
    { interval: 3, lanes: 1 },
  ] as const;
  return [
    ...numbered(CLOCKED_KERNELS, (index) => clocked(index, CLOCKS[index % CLOCKS.length])),
    ...numbered(13, (index) => ({
      name: `kernel-${22 + index}-${styleOf(index)}`,
      build: randomKernel(SERIES, 22 + index, index < 11 ? {} : { lanes: 3 }),
      families: FAMILY_NAMES,
      routed: index < 4 ? ['ice40up'] : [],
    })),
    ...numbered(8, (index) => ({
      name: `variant-${index}-${styleOf(48 + index)}`,
      build: randomKernel(SERIES, 48 + index, variants[index % variants.length]),
      families: index < 2 ? FAMILY_NAMES : HX,
    })),
    ...numbered(6, (index) => ({
      name: `controller-${index}`,
      build: circuit(controller(`${SERIES} controller ${index}`, 2 + 2 * index)),
      families: index < 3 ? FAMILY_NAMES : HX,
      routed: index < 2 ? HX : [],
    })),
    ...numbered(3, (index) => ({
      name: `plumbing-${index}`,
      build: circuit(plumbing(`${SERIES} plumbing ${index}`, 6 + 5 * index)),
      families: index < 2 ? FAMILY_NAMES : HX,
    })),
    ...numbered(3, (index) => ({
      name: `datapath-${index}`,
      build: circuit(datapath(`${SERIES} datapath ${index}`, 15 + 15 * index)),
      families: index < 1 ? FAMILY_NAMES : HX,
    })),
    ...numbered(2, (index) => ({
      name: `huge-${index}-${styleOf(71)}`,
      build: randomKernel(SERIES, 71, { lanes: 16 * (index + 1) }),
      families: HX,
    })),
    ...examples(),
    ...catalogue(),
  ];
}
