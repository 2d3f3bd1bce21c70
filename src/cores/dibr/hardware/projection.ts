// The arithmetic of a projection, from its running sums and a depth level to a position.

import { addressBits, WRAP } from '../../../blocks/index.js';
import {
  all,
  concat,
  mux,
  type Signal,
  sint,
  struct,
  type Type,
  uint,
  type VectorType,
  vector,
} from '../../../hdl/index.js';
import { type Projection, TERMS } from '../plan.js';

/** The terms of each row. */
export const coefficientsType = ({ rows, termBits }: Projection): VectorType =>
  vector<Type>(struct(Object.fromEntries(TERMS.map((term) => [term, sint(termBits[term])]))), rows.length);

/** Each row's sum without its depth term. */
export const sumsType = ({ rows, sumBits }: Projection): VectorType => vector(sint(sumBits), rows.length);

interface Division {
  readonly quotient: Signal;
  /** Whether the quotient is from 0 to below 2^bits, and the divisor is not 0. If not, it is junk. */
  readonly fits: Signal;
}

/**
 * An array divider with one row for each bit of the quotient; `div` would have one for each bit of the dividend. The
 * remainder is kept with its bits flipped, so that a row is one addition, whose LUTs also make the choice.
 */
function divide(dividend: Signal, divisor: Signal, bits: number): Division {
  const { width } = divisor.type;
  const digits: Signal[] = [];
  let flipped: Signal = dividend.bits(bits + width - 1, bits).not();
  for (let position = bits - 1; position >= 0; position--) {
    const doubled = concat(flipped, dividend.bit(position).not());
    const reduced = doubled.add(divisor);
    const digit = reduced.bit(width + 1).not();
    flipped = mux(digit, reduced, doubled).bits(width - 1, 0);
    digits.push(digit);
  }
  return { quotient: concat(...digits), fits: dividend.shr(bits).asUnsigned().lt(divisor).and(dividend.ge(0)) };
}

/** The numerators, scaled so that the quotients are whole, and the denominator if there is one. */
function fractions(
  projection: Projection,
  sums: Signal,
  level: Signal,
  coefficients: Signal,
): { numerators: Signal[]; w?: Signal } {
  const { kind, quotients, sumBits, unitBits, droppedBits } = projection;
  const factors = coefficients.elements().map((row) => row.field('level'));
  const totals = sums.elements().map((sum, row) => {
    const total = sum.add(kind === 'paper' ? level.shl(unitBits) : level.mul(factors[row]));
    return total.to(sint(sumBits), WRAP).shr(droppedBits);
  });
  const w = totals.at(quotients.length);
  if (kind !== 'paper' || !w) return { numerators: quotients.map(({ bits }, row) => totals[row].shl(bits)), w };
  return {
    numerators: quotients.map((_, row) => totals[row].mul(factors[row]).shr(unitBits)),
    w: mux(factors[quotients.length].lt(0), w.neg(), w),
  };
}

/** For a kernel: the projection's quotients by name, and `lands`, which is 0 outside the frame or behind the camera. */
export function project(
  projection: Projection,
  sums: Signal,
  level: Signal,
  coefficients: Signal,
): Record<string, Signal> {
  const { quotients, unitBits, sumBits, droppedBits, kind } = projection;
  const { numerators, w } = fractions(projection, sums, level, coefficients);
  const divisor = w?.bits(sumBits - droppedBits - (kind === 'paper' ? 1 : 2), 0);
  const divisions = quotients.map(({ bits }, row): Division => {
    if (divisor) return divide(numerators[row], divisor, bits);
    const whole = numerators[row].shr(unitBits);
    return { quotient: whole.bits(bits - 1, 0), fits: whole.shr(bits).eq(0) };
  });
  const inside = divisions.flatMap(({ quotient, fits }, row) => [fits, quotient.lt(quotients[row].limit)]);
  const results = quotients.map(({ name, limit }, row) => [
    name,
    divisions[row].quotient.to(uint(addressBits(limit)), WRAP),
  ]);
  return { ...Object.fromEntries(results), lands: all([w?.ge(0) ?? 1, ...inside]) };
}
