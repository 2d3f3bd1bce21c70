// Relaxation labelling as its two equations state it, with the hardware's rounding.
import type { PortData, Workload } from '../../hdl/index.js';
import { MillraceError } from '../../support/index.js';
import type { Sizes } from './parameters.js';
import type { Status } from './words.js';

/** A problem as the ports carry it. `compatibility` has a line for each (i, t), and a column for each (j, p). */
export interface Loaded {
  readonly probabilistic: boolean;
  readonly iterationLimit: number;
  readonly tolerance: number;
  /** `compatibility` has the coefficients times 2 to this power. */
  readonly scale: number;
  readonly compatibility: ArrayLike<number>;
  readonly initial: ArrayLike<number>;
}

export interface Outcome {
  readonly estimates: readonly number[];
  readonly iterations: number;
  readonly status: Status;
}

interface Iteration {
  readonly estimates: number[];
  /** Some object was left with nothing. */
  readonly exhausted: boolean;
}

const indices = (count: number): number[] => [...Array(count).keys()];

/** A label survives if every object still has one that goes with it. */
function prune({ objects, labels, pairs }: Sizes, { compatibility }: Loaded, old: readonly number[]): Iteration {
  const [everyObject, everyLabel] = [indices(objects), indices(labels)];
  const estimates = old.map((present, line) => {
    const supportedBy = (j: number): boolean =>
      everyLabel.some((p) => old[j * labels + p] && compatibility[line * pairs + j * labels + p]);
    return Number(present > 0 && everyObject.every(supportedBy));
  });
  return { estimates, exhausted: everyObject.some((i) => everyLabel.every((t) => !estimates[i * labels + t])) };
}

/** Only the division rounds. Up to it, doubles hold every value exactly. */
function reweigh(sizes: Sizes, { compatibility, scale }: Loaded, old: readonly number[]): Iteration {
  const { objects, labels, pairs, bits, coefficientBits } = sizes;
  const one = 2 ** (bits - 1);
  const weights = old.map((probability, line) => {
    const support = old.reduce((sum, other, column) => sum + compatibility[line * pairs + column] * other, 0);
    const gain = Math.max(0, 2 ** scale + support);
    return BigInt(gain * one * 2 ** (coefficientBits - 2)) * BigInt(probability * one);
  });
  const totals = indices(objects).map((i) => weights.slice(i * labels, (i + 1) * labels).reduce((a, b) => a + b));
  const estimates = weights.map((weight, line) => {
    const total = totals[Math.floor(line / labels)];
    return total === 0n ? old[line] : Number((2n * weight * BigInt(one) + total) / (2n * total)) / one;
  });
  return { estimates, exhausted: totals.includes(0n) };
}

export function relax(sizes: Sizes, problem: Loaded): Outcome {
  const { probabilistic, iterationLimit, tolerance, initial } = problem;
  let old = Array.from(initial, (value) => (probabilistic ? value : Number(value !== 0)));
  let wasExhausted = false;
  for (let iterations = 1; ; iterations++) {
    const { estimates, exhausted } = (probabilistic ? reweigh : prune)(sizes, problem, old);
    const outcome = (status: Status): Outcome => ({ estimates, iterations, status });
    wasExhausted ||= exhausted;
    if (exhausted && !probabilistic) return outcome('inconsistent');
    const settled = estimates.every((value, at) => Math.abs(value - old[at]) <= (probabilistic ? tolerance : 0));
    if (settled) return outcome(wasExhausted ? 'zero-denominator' : 'converged');
    if (iterations >= iterationLimit) return outcome('iteration-limit');
    old = estimates;
  }
}

/** The line of a table whose support can be largest, and how large: the sum over j of the largest |C| over p. */
export function strongestLine(table: ArrayLike<number>, objects: number, labels: number): [number, number] {
  let strongest: [number, number] = [0, 0];
  for (let line = 0, at = 0; line < objects * labels; line++) {
    let sum = 0;
    for (let j = 0; j < objects; j++) {
      let most = 0;
      for (let p = 0; p < labels; p++) most = Math.max(most, Math.abs(table[at++]));
      sum += most;
    }
    if (sum > strongest[1]) strongest = [line, sum];
  }
  return strongest;
}

/** Reads the first frame of a workload. A table that could make a probability negative is refused. */
export function loadedFrom(sizes: Sizes, frame: Workload): Loaded {
  const { objects, labels, pairs, coefficientBits, mostScale, mode } = sizes;
  const numbers = (port: string, count: number): number[] =>
    Array.from({ length: count }, (_, index) => Number((frame[port] as PortData)[index]));
  const [iterationLimit, tolerance, scale, switched] = numbers('settings', 4);
  const probabilistic = mode === 'switchable' ? switched === 1 : mode === 'probabilistic';
  const [compatibility, initial] = [numbers('compatibility', pairs * pairs), numbers('initial', pairs)];
  const loaded = { probabilistic, iterationLimit, tolerance, scale, compatibility, initial };
  if (!probabilistic) return loaded;

  if (scale > mostScale) {
    throw new MillraceError(
      'bad-data',
      `\`scale\` is ${scale}, but with ${objects} objects it is ${mostScale} at most.`,
    );
  }
  const [line, sum] = strongestLine(compatibility, objects, labels);
  // Rounding may have added half a step to each term.
  if (sum <= 2 ** scale + objects * 2 ** (1 - coefficientBits)) return loaded;
  throw new MillraceError(
    'ill-scaled',
    `The support for label ${line % labels} of object ${Math.floor(line / labels)} can reach ${sum / 2 ** scale}, ` +
      'and above 1 it could make a probability negative. Weight the compatibilities.',
  );
}
