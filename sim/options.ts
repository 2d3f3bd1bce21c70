import { inspect } from 'node:util';
import type { MemoryTiming } from '../src/hdl/index.js';
import { MillraceError, suggest } from '../src/support/index.js';
import type { Stall } from './bench/stream-parts.js';
import type { ClockingOptions } from './clocks.js';

export const SIMULATORS = ['builtin', 'verilator', 'model'] as const;
const CHECKS = ['throw', 'report', 'skip'] as const;

export type Simulator = (typeof SIMULATORS)[number];

/** How the external memory behaves. */
export interface MemoryOptions extends MemoryTiming {
  /** A memory object, every access to which is answered with an error. */
  readonly faulty?: string;
}

const SIDES = ['input', 'output', 'bus'] as const;
type Side = (typeof SIDES)[number];

export interface SimulateOptions extends ClockingOptions {
  /** `builtin` by default. `model` runs only the design's software model. */
  readonly simulator?: Simulator;
  /** For the inputs, the outputs and the AXI buses, or for each: the chance, below 1, of holding back in a cycle, or `alternate`. */
  readonly stall?: Stall | Readonly<Partial<Record<Side, Stall>>>;
  readonly memory?: MemoryOptions;
  /** Chooses the stalls, the junk and the initial state. 1 by default. */
  readonly seed?: number;
  /** What to do if the outputs differ from the model's. `throw` by default. */
  readonly check?: (typeof CHECKS)[number];
  /** How many frames to take from a design that has no input stream. 1 by default. */
  readonly frames?: number;
  /** First runs for this many cycles and resets the design there. */
  readonly resetAfter?: number;
  /** The cycles without a transfer after which the design counts as stuck, or an output of unknown length as ended. */
  readonly watchdog?: number;
  /** Gives the outputs as typed arrays, which large frames fit better. */
  readonly typed?: boolean;
  /** A file for the waveform. It is written for a failed run too. */
  readonly vcd?: string;
  readonly signal?: AbortSignal;
}

export type Rule = readonly [expected: string, accepts: (value: unknown) => boolean];

export const oneOf = (choices: readonly unknown[]): Rule => [
  `one of ${choices.join(', ')}`,
  (value) => choices.includes(value),
];
const count: Rule = ['a whole number of at least 1', (value) => Number.isSafeInteger(value) && Number(value) >= 1];
const isStall = (value: unknown): boolean =>
  value === 'alternate' || (typeof value === 'number' && value >= 0 && value < 1);
const isStallBySide = (value: unknown): boolean =>
  typeof value === 'object' &&
  value !== null &&
  Object.entries(value).every(([side, each]) => SIDES.some((known) => known === side) && isStall(each ?? 0));

const between = (least: number, most: number): Rule => [
  `a whole number from ${least} to ${most}`,
  (value) => Number.isInteger(value) && Number(value) >= least && Number(value) <= most,
];
const powerOfTwo = (most: number): Rule => [
  `a power of two up to ${most}`,
  (value) => between(1, most)[1](value) && Number.isInteger(Math.log2(Number(value))),
];

const MEMORY_RULES: Readonly<Record<keyof MemoryOptions, Rule>> = {
  preset: oneOf(['ideal', 'hbm']),
  latency: between(2, 2000),
  bandwidth: ['at least 0.01 bytes a cycle', (value) => typeof value === 'number' && value >= 0.01],
  accessBytes: powerOfTwo(256),
  pageBytes: powerOfTwo(65536),
  banks: powerOfTwo(64),
  pageMiss: between(0, 2000),
  turnaround: between(0, 2000),
  faulty: ['the name of a memory object', (value) => typeof value === 'string'],
};

export const SHARED_RULES: Readonly<Record<'vcd' | 'signal', Rule>> = {
  vcd: ['the path of a file', (value) => typeof value === 'string' && value !== ''],
  signal: ['an AbortSignal', (value) => value instanceof AbortSignal],
};

const RULES: Readonly<Record<keyof SimulateOptions, Rule>> = {
  simulator: oneOf(SIMULATORS),
  stall: [
    "a chance from 0 to below 1, 'alternate', or { input, output, bus } of those",
    (value) => isStall(value) || isStallBySide(value),
  ],
  memory: ['an object, such as { latency: 20 }', (value) => typeof value === 'object' && value !== null],
  seed: ['a whole number', Number.isSafeInteger],
  check: oneOf(CHECKS),
  clocks: ['an object with a period for each clock domain', (value) => typeof value === 'object' && value !== null],
  metastability: oneOf([true, false]),
  frames: count,
  resetAfter: count,
  watchdog: count,
  typed: oneOf([true, false]),
  ...SHARED_RULES,
};

export function checkAgainst(rules: Readonly<Record<string, Rule>>, owner: string, options: object): void {
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(rules, name)) {
      throw new MillraceError(
        'bad-option',
        `\`${owner}\` has no option \`${name}\`. ${suggest(name, Object.keys(rules))}`,
      );
    }
    const [expected, accepts] = rules[name];
    if (value === undefined || accepts(value)) continue;
    throw new MillraceError('bad-option', `\`${name}\` must be ${expected}, not ${inspect(value)}.`);
  }
}

export function checkOptions(options: SimulateOptions): void {
  checkAgainst(RULES, 'simulate', options);
  checkAgainst(MEMORY_RULES, 'memory', options.memory ?? {});
}

/** What the design's timing assumes, under what the options say. */
export function memoryOf(assumed: MemoryTiming | undefined, { memory }: SimulateOptions): MemoryOptions {
  const merged = { ...(memory?.preset === undefined && assumed), ...memory };
  checkAgainst(MEMORY_RULES, 'memory', merged);
  return merged;
}

export function stallsOf({ stall = 0 }: SimulateOptions): Record<Side, Stall> {
  return typeof stall === 'object'
    ? { input: stall.input ?? 0, output: stall.output ?? 0, bus: stall.bus ?? 0 }
    : { input: stall, output: stall, bus: stall };
}
