// Building an adder, and choosing one that meets the user's limits.
import {
  BOOLEAN,
  checkArgument,
  checkOptions,
  checkSoleArgument,
  MillraceError,
  oneOf,
  type Rules,
  wholeNumber,
} from '../../support/index.js';
import type { Circuit } from '../circuit/circuit.js';
import { CircuitBuilder } from '../toolkit/builder.js';
import { type CircuitMetrics, circuitMetrics } from '../toolkit/metrics.js';
import { around, flip, type Step } from '../toolkit/steps.js';
import { cuccaroAdder, draperAdder, vedralAdder } from './clean.js';
import { type AdderWires, carriesToErase, compactAdder, erasableWithin, rippleAdder } from './ripple.js';

/** `ripple` is the paper's adder and its hybrids, and `compact` our form of it in V gates. The rest leave no garbage. */
export type AdderMethod = 'ripple' | 'compact' | 'vedral' | 'cuccaro' | 'draper';

/** The options of `adder`. */
export interface AdderOptions {
  /** The width of each operand, from 1 to 4096. */
  readonly bits: number;
  /** The most lines that may be left holding a carry. */
  readonly garbage?: number;
  /** The most layers of gates. */
  readonly depth?: number;
  /** The most qubits. */
  readonly qubits?: number;
  /** Builds this adder or none. By default it is `ripple` if that meets the limits, and else the cheapest that does. */
  readonly method?: AdderMethod;
  /** Takes the adder with the least of this, among all that meet the limits. */
  readonly minimise?: 'cost' | 'gates' | 'depth' | 'qubits';
  /** Adds, copies the sum to new qubits, and undoes the addition, which restores `b` and leaves no garbage. */
  readonly uncompute?: boolean;
}

/** An adder, its wires and its size. Lists of qubits have the lowest bit first. */
export interface Adder extends CircuitMetrics {
  readonly circuit: Circuit;
  readonly method: AdderMethod;
  readonly a: readonly number[];
  readonly b: readonly number[];
  /** One qubit more than an operand. Without `uncompute`, all but the last are those of `b`. */
  readonly sum: readonly number[];
  /** The qubits that start at 0 and are left holding a carry. */
  readonly garbage: readonly number[];
  /** The qubits that start and end at 0. */
  readonly ancillas: readonly number[];
  readonly warnings: readonly { readonly code: string; readonly message: string }[];
}

const ADDERS: Readonly<Record<AdderMethod, (wires: AdderWires, erased: readonly number[]) => Step[]>> = {
  ripple: rippleAdder,
  compact: compactAdder,
  vedral: vedralAdder,
  cuccaro: cuccaroAdder,
  draper: draperAdder,
};
const METHODS = Object.keys(ADDERS) as AdderMethod[];
const MEASURES = ['cost', 'depth', 'qubits', 'gates'] as const;
const LIMITED = ['garbage', 'depth', 'qubits'] as const;

const RULES: Rules<AdderOptions> = {
  bits: wholeNumber(1, 4096),
  garbage: wholeNumber(0),
  depth: wholeNumber(0),
  qubits: wholeNumber(0),
  method: oneOf(METHODS),
  minimise: oneOf(MEASURES),
  uncompute: BOOLEAN,
};

const GARBAGE_WARNING = {
  code: 'adder-garbage',
  message:
    'The garbage lines stay entangled with the operands, which spoils interference. ' +
    'Where that matters, set `garbage` to 0, or use `uncompute`.',
};

function build(method: AdderMethod, { bits, uncompute }: AdderOptions, erased: readonly number[]): Adder {
  const builder = new CircuitBuilder();
  const a = builder.qubits('a', bits);
  const b = builder.qubits('b', bits);
  const [top] = builder.qubits('top', 1);
  let lines: number[] = [];
  const work = (count: number): number[] => {
    lines = builder.qubits('carry', count);
    return [...lines];
  };
  const steps = ADDERS[method]({ a, b, top, work }, erased);
  const inPlace = [...b, top];
  const sum = uncompute ? builder.qubits('sum', bits + 1) : inPlace;
  const copy = inPlace.map((qubit, bit) => flip(sum[bit], qubit));
  const circuit = builder.add(uncompute ? around(steps, copy) : steps).finish();

  const erasing = new Set(method === 'ripple' ? erased : []);
  const isGarbage = (_: number, line: number): boolean =>
    !uncompute && (method === 'ripple' || method === 'compact') && !erasing.has(line + 1);
  const garbage = lines.filter(isGarbage);
  const ancillas = [...(uncompute ? [top] : []), ...lines.filter((qubit, line) => !isGarbage(qubit, line))];
  const warnings = garbage.length > 0 ? [GARBAGE_WARNING] : [];
  return { circuit, method, ...circuitMetrics(circuit), a, b, sum, garbage, ancillas, warnings };
}

const amountOf = (design: Adder, what: (typeof LIMITED)[number]): number =>
  what === 'garbage' ? design.garbage.length : design[what];

/** How far a design is past the limits, each as a share of itself. */
function excessOf(design: Adder, options: AdderOptions): number {
  return LIMITED.reduce((total, what) => {
    const limit = options[what] ?? Number.POSITIVE_INFINITY;
    return total + Math.max(0, amountOf(design, what) - limit) / (limit + 1);
  }, 0);
}

function refusal(designs: readonly Adder[], options: AdderOptions): MillraceError {
  const [nearest] = designs.toSorted((one, other) => excessOf(one, options) - excessOf(other, options));
  const asked = LIMITED.filter((what) => options[what] !== undefined).map((what) => `${what} ≤ ${options[what]}`);
  const has = LIMITED.map((what) => `${what} ${amountOf(nearest, what)}`);
  return new MillraceError(
    'impossible-limits',
    `No ${options.method ? `\`${options.method}\` ` : ''}adder of ${options.bits} bits has ${asked.join(' and ')}. ` +
      `The nearest is \`${nearest.method}\`, with ${has.join(', ')}.`,
  );
}

/**
 * Builds an adder in place, (a, b) → (a, a + b), within limits on its garbage, depth and qubits.
 *
 * @param options `bits`, and any limits. With none, it is the paper's ripple adder, which keeps every carry.
 */
export function adder(options: AdderOptions, ...surplus: []): Adder {
  checkSoleArgument('`adder`', surplus, 'adder({ bits, garbage })');
  checkOptions('`adder`', options, RULES);
  const { bits, garbage = bits, depth, method, minimise, uncompute } = options;
  checkArgument('`bits`', bits, RULES.bits, 'adder({ bits: 4 })');
  const erased = uncompute ? [] : carriesToErase(bits, garbage);
  const fits = (design: Adder): boolean => excessOf(design, options) === 0;
  const first = build(method ?? 'ripple', options, erased);
  if (fits(first) && (method || !minimise)) return first;

  const others = METHODS.filter((each) => each !== first.method).map((each) => build(each, options, erased));
  // Ties go to the other measures in turn, so no design beats the chosen one in all of them.
  const order = [minimise ?? 'cost', ...MEASURES];
  const [best] = (method ? [] : [first, ...others])
    .filter(fits)
    .sort((one, other) => order.map((measure) => one[measure] - other[measure]).find(Boolean) ?? 0);
  if (best) return best;
  const shallower = depth === undefined || uncompute ? [] : [build('ripple', options, erasableWithin(bits, depth))];
  throw refusal([first, ...shallower, ...others], options);
}
