import type { MemoryTiming } from '../src/hdl/index.js';
import {
  ABORT_SIGNAL,
  BOOLEAN,
  checkOptions,
  oneOf,
  type Rule,
  type Rules,
  wholeNumber,
} from '../src/support/index.js';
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

type Side = 'input' | 'output' | 'bus';

/** The options of `simulate`. */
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

const isObject = (value: unknown): boolean => typeof value === 'object' && value !== null;
const isStall = (value: unknown): boolean =>
  value === 'alternate' || (typeof value === 'number' && value >= 0 && value < 1);
const STALL: Rule = ["a chance from 0 to below 1, or 'alternate'", isStall];

const powerOfTwo = (most: number): Rule => [
  `a power of two up to ${most}`,
  (value) => wholeNumber(1, most)[1](value) && Number.isInteger(Math.log2(Number(value))),
];

const MEMORY_RULES: Rules<MemoryOptions> = {
  preset: oneOf(['ideal', 'hbm']),
  latency: wholeNumber(2, 2000),
  bandwidth: ['at least 0.01 bytes a cycle', (value) => typeof value === 'number' && value >= 0.01],
  accessBytes: powerOfTwo(256),
  pageBytes: powerOfTwo(65536),
  banks: powerOfTwo(64),
  pageMiss: wholeNumber(0, 2000),
  turnaround: wholeNumber(0, 2000),
  faulty: ['the name of a memory object', (value) => typeof value === 'string'],
};

export const SHARED_RULES: Readonly<Record<'vcd' | 'signal', Rule>> = {
  vcd: ['the path of a file', (value) => typeof value === 'string' && value !== ''],
  signal: ABORT_SIGNAL,
};

export const CLOCKING_RULES: Rules<ClockingOptions> = {
  clocks: ['an object with a period for each clock domain', isObject],
  metastability: BOOLEAN,
};

const RULES: Rules<SimulateOptions> = {
  simulator: oneOf(SIMULATORS),
  stall: [
    "a chance from 0 to below 1, 'alternate', or { input, output, bus } of those",
    (value) => isStall(value) || isObject(value),
  ],
  memory: ['an object, such as { latency: 20 }', isObject],
  seed: ['a whole number', Number.isSafeInteger],
  check: oneOf(CHECKS),
  ...CLOCKING_RULES,
  frames: wholeNumber(1),
  resetAfter: wholeNumber(1),
  watchdog: wholeNumber(1),
  typed: BOOLEAN,
  ...SHARED_RULES,
};

export function checkSimulateOptions(options: SimulateOptions): void {
  checkOptions('`simulate`', options, RULES, 'bad-option');
  const { memory = {}, stall } = options;
  checkOptions('`memory`', memory, MEMORY_RULES, 'bad-option');
  if (typeof stall === 'object')
    checkOptions('`stall`', stall, { input: STALL, output: STALL, bus: STALL }, 'bad-option');
}

/** What the design's timing assumes, under what the options say. */
export function memoryOf(assumed: MemoryTiming | undefined, { memory }: SimulateOptions): MemoryOptions {
  const merged = { ...(memory?.preset === undefined && assumed), ...memory };
  checkOptions('`memory`', merged, MEMORY_RULES, 'bad-option');
  return merged;
}

export function stallsOf({ stall = 0 }: SimulateOptions): Record<Side, Stall> {
  return typeof stall === 'object'
    ? { input: stall.input ?? 0, output: stall.output ?? 0, bus: stall.bus ?? 0 }
    : { input: stall, output: stall, bus: stall };
}
