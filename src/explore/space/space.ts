import { ANYTHING, checkOptions, MillraceError, type Rules } from '../../support/index.js';
import { isData, toJson } from '../results/json.js';
import type { Params } from './point.js';

/** From `from` to `to`, both included, in steps of 1 unless set. */
export interface Range {
  readonly from: number;
  readonly to: number;
  readonly step?: number;
}

export type Axes = Readonly<Record<string, readonly unknown[] | Range>>;

/** The most points that one sweep evaluates, and so also the most values on an axis. */
export const MOST_POINTS = 200_000;

const badAxis = (name: string, sentence: string): MillraceError =>
  new MillraceError('bad-axis', `The axis \`${name}\` ${sentence}`);

export function valuesIn(name: string, { from, to, step = from <= to ? 1 : -1 }: Range): number[] {
  if (![from, to, step].every(Number.isFinite)) throw badAxis(name, 'must be a list of values, or { from, to, step }.');
  if (step === 0 || (to - from) / step < 0)
    throw badAxis(name, `never gets from ${from} to ${to} in steps of ${step}.`);
  // Decimal steps are not exact in binary.
  const count = Math.floor((to - from) / step + 1e-9) + 1;
  if (count > MOST_POINTS) throw badAxis(name, `has ${count} values; the limit is ${MOST_POINTS}. Take larger steps.`);
  const exact = Number.isInteger(from) && Number.isInteger(step);
  const tidy = (value: number): number =>
    exact ? value : Number(value.toFixed(Math.min(100, decimalsIn(from, step))));
  return Array.from({ length: count }, (_, index) => tidy(from + index * step) + 0);
}

function decimalsIn(...values: readonly number[]): number {
  const each = values.map((value) => {
    const [digits, exponent] = value.toExponential().split('e');
    return (digits.split('.')[1]?.length ?? 0) - Number(exponent);
  });
  return Math.max(0, ...each);
}

const RANGE_RULES: Rules<Range> = { from: ANYTHING, to: ANYTHING, step: ANYTHING };

function checkedValues(name: string, axis: Axes[string]): unknown[] {
  const values: readonly unknown[] = Array.isArray(axis) ? axis : valuesIn(name, Object(axis));
  if (!Array.isArray(axis)) checkOptions(`The axis \`${name}\``, axis as Range, RANGE_RULES, 'bad-axis');
  if (values.length === 0) throw badAxis(name, 'has no values.');
  if (!values.every((value) => isData(value))) {
    throw badAxis(name, 'takes plain data. Sweep names, and let a function of the parameters choose by them.');
  }
  return [...new Map(values.map((value) => [toJson([value]), value])).values()];
}

/** Every combination of the axes' values, each with a number. Nothing is listed until it is asked for. */
export class Space {
  readonly names: readonly string[];
  readonly values: readonly (readonly unknown[])[];
  readonly lengths: readonly number[];
  readonly size: number;

  /** An axis takes the place of a fixed parameter of its name. */
  constructor(
    axes: Axes,
    private readonly fixed: Params = {},
  ) {
    this.names = Object.keys(axes);
    this.values = this.names.map((name) => checkedValues(name, axes[name]));
    this.lengths = this.values.map(({ length }) => length);
    this.size = this.lengths.reduce((product, length) => product * length, 1);
    if (!Number.isSafeInteger(this.size)) {
      throw new MillraceError('sweep-too-large', 'The space has more than 2^53 points. Take larger steps.');
    }
  }

  /** The position on each axis. */
  digitsOf(id: number): number[] {
    let rest = id;
    const digits = this.lengths.toReversed().map((length) => {
      const digit = rest % length;
      rest = (rest - digit) / length;
      return digit;
    });
    return digits.reverse();
  }

  idOf(digits: readonly number[]): number {
    return digits.reduce((id, digit, axis) => id * this.lengths[axis] + digit, 0);
  }

  /** A value of `undefined` leaves its parameter unset. */
  paramsOf(id: number): Params {
    const swept = this.digitsOf(id).map((digit, axis) => [this.names[axis], this.values[axis][digit]]);
    const all = Object.entries({ ...this.fixed, ...Object.fromEntries(swept) });
    return Object.fromEntries(all.filter(([, value]) => value !== undefined));
  }

  checkListable(): void {
    if (this.size <= MOST_POINTS) return;
    throw new MillraceError(
      'sweep-too-large',
      `The space has ${this.size} points, and a sweep evaluates at most ${MOST_POINTS}. Narrow it, or search it with a budget.`,
    );
  }

  ids(): number[] {
    this.checkListable();
    return Array.from({ length: this.size }, (_, id) => id);
  }
}
