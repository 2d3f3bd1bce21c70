import { inspect } from 'node:util';
import { suggest } from '../src/devices/index.js';
import { MillraceError } from '../src/hdl/index.js';
import type { Stall } from './bench/stream-parts.js';

export const SIMULATORS = ['builtin', 'verilator', 'model'] as const;
const CHECKS = ['throw', 'report', 'skip'] as const;

export type Simulator = (typeof SIMULATORS)[number];

export interface SimulateOptions {
  /** `builtin` by default. `model` runs only the design's software model. */
  readonly simulator?: Simulator;
  /** For both sides or for each: the chance, below 1, of holding back in a cycle, or `alternate`. */
  readonly stall?: Stall | { readonly input?: Stall; readonly output?: Stall };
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

type Rule = readonly [expected: string, accepts: (value: unknown) => boolean];

const oneOf = (choices: readonly unknown[]): Rule => [
  `one of ${choices.join(', ')}`,
  (value) => choices.includes(value),
];
const count: Rule = ['a whole number of at least 1', (value) => Number.isSafeInteger(value) && Number(value) >= 1];
const isStall = (value: unknown): boolean =>
  value === 'alternate' || (typeof value === 'number' && value >= 0 && value < 1);
const isStallBySide = (value: unknown): boolean =>
  typeof value === 'object' &&
  value !== null &&
  Object.entries(value).every(([side, each]) => ['input', 'output'].includes(side) && isStall(each ?? 0));

const RULES: Readonly<Record<keyof SimulateOptions, Rule>> = {
  simulator: oneOf(SIMULATORS),
  stall: [
    "a chance from 0 to below 1, 'alternate', or { input, output } of those",
    (value) => isStall(value) || isStallBySide(value),
  ],
  seed: ['a whole number', Number.isSafeInteger],
  check: oneOf(CHECKS),
  frames: count,
  resetAfter: count,
  watchdog: count,
  typed: oneOf([true, false]),
  vcd: ['the path of a file', (value) => typeof value === 'string' && value !== ''],
  signal: ['an AbortSignal', (value) => value instanceof AbortSignal],
};

export function checkOptions(options: SimulateOptions): void {
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(RULES, name)) {
      throw new MillraceError(
        'bad-option',
        `\`simulate\` has no option \`${name}\`. ${suggest(name, Object.keys(RULES))}`,
      );
    }
    const [expected, accepts] = RULES[name as keyof SimulateOptions];
    if (value === undefined || accepts(value)) continue;
    throw new MillraceError('bad-option', `\`${name}\` must be ${expected}, not ${inspect(value)}.`);
  }
}

export function stallsOf({ stall = 0 }: SimulateOptions): { input: Stall; output: Stall } {
  return typeof stall === 'object'
    ? { input: stall.input ?? 0, output: stall.output ?? 0 }
    : { input: stall, output: stall };
}
