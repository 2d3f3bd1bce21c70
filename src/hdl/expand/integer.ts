import { apply, isConstant, type Node } from '../graph/node.js';
import { bitLength, exactLog2, greatest, least, magnitude } from '../graph/range.js';
import { assume, concat, constant, mux } from '../language/functions.js';
import { Signal } from '../language/signal.js';
import { numberType } from '../language/types.js';

export function integer(node: Node): Signal {
  return new Signal({ node, type: numberType(node, 0) });
}

/** `-value` if `condition`, in one adder: take one away, then flip the bits. The flip fits in the adder's LUTs. */
export function negatedIf(condition: Signal, value: Signal): Signal {
  if (isConstant(condition.node)) return condition.node.min === 0n ? value : value.neg();
  const ones = condition.asSigned();
  return value.add(ones).xor(ones);
}

/** `a + b + carry` in one adder: the carry comes out of an extra bit below. */
export function addWithCarry(a: Signal, b: Signal, carry: Signal): Signal {
  const below = (value: Signal, bit: Signal): Signal => integer(apply('concat', [bit.node, value.node], [1]));
  return below(a, constant(1)).add(below(b, carry)).shr(1);
}

export function addOrSubtract(a: Signal, b: Signal, subtract: Signal): Signal {
  return addWithCarry(a, b.xor(subtract.asSigned()), subtract);
}

export function absolute(value: Signal): Signal {
  const { min, max } = value.node;
  if (min >= 0n) return value;
  return max <= 0n ? value.neg() : assume(negatedIf(value.lt(0), value), 0, greatest(-min, max));
}

export function smaller(a: Signal, b: Signal): Signal {
  return a.node.max <= b.node.min ? a : mux(isConstant(b.node) ? a.le(b) : a.lt(b), a, b);
}

export function larger(a: Signal, b: Signal): Signal {
  return a.node.min >= b.node.max ? a : mux(a.lt(b), b, a);
}

interface Division {
  readonly quotient: Signal;
  readonly remainder: Signal;
}

/**
 * Takes `amount` from a partial remainder if it fits. The remainder is kept with its bits flipped: that turns the
 * subtraction into an addition, which needs no inverters, and lets the choice share the adder's LUTs.
 */
function trySubtract(flipped: Signal, amount: Signal, largestLeft: bigint): { fits: Signal; left: Signal } {
  const { width } = flipped.type;
  const total = flipped.add(amount.bits(width - 1, 0));
  // Early steps have few bits, so the amount's higher bits need only be tested for zero.
  const fits = total.bit(width).not().and(amount.shr(width).eq(0));
  return { fits, left: mux(fits, total, flipped).bits(Math.min(width, bitLength(largestLeft)) - 1, 0) };
}

/** Restoring division, one quotient bit a step. By zero it leaves the dividend as the remainder. */
export function longDivision(dividend: Signal, divisor: Signal): Division {
  const { min, max } = divisor.node;
  const largest = min === 0n ? dividend.node.max : least(dividend.node.max, max - 1n);
  const digits: Signal[] = [];
  let flipped: Signal = concat();
  for (let position = dividend.node.width - 1; position >= 0; position--) {
    const { fits, left } = trySubtract(concat(flipped, dividend.bit(position).not()), divisor, largest);
    flipped = left;
    digits.push(fits.bit(0));
  }
  return { quotient: mux(divisor.eq(0), 0, concat(...digits)), remainder: assume(flipped.not(), 0, largest) };
}

/** Multiplies by the shortest reciprocal that is exact over the dividend's whole range. */
function constantDivision(dividend: Signal, divisor: bigint): Division {
  const power = exactLog2(divisor);
  if (power !== undefined) return { quotient: dividend.shr(power), remainder: dividend.and(divisor - 1n) };
  const { max } = dividend.node;
  for (let shift = BigInt(bitLength(divisor) - 1); ; shift++) {
    const reciprocal = (1n << shift) / divisor + 1n;
    if ((reciprocal * divisor - (1n << shift)) * max < 1n << shift) {
      const quotient = dividend.mul(reciprocal).shr(shift);
      return { quotient, remainder: assume(dividend.sub(quotient.mul(divisor)), 0, least(max, divisor - 1n)) };
    }
  }
}

function divideMagnitudes(dividend: Signal, divisor: Signal): Division {
  if (isConstant(divisor.node, 0n)) return { quotient: constant(0), remainder: absolute(dividend) };
  if (isConstant(divisor.node)) return constantDivision(absolute(dividend), magnitude(divisor.node.min));
  return longDivision(absolute(dividend), absolute(divisor));
}

export function quotient(dividend: Signal, divisor: Signal): Signal {
  const power = isConstant(divisor.node) ? exactLog2(divisor.node.min) : undefined;
  if (power !== undefined) return dividend.add(mux(dividend.lt(0), divisor.sub(1), 0)).shr(power);
  return negatedIf(dividend.lt(0).xor(divisor.lt(0)), divideMagnitudes(dividend, divisor).quotient);
}

export function remainder(dividend: Signal, divisor: Signal): Signal {
  return negatedIf(dividend.lt(0), divideMagnitudes(dividend, divisor).remainder);
}

/** The square root of a value that is not negative, two bits a step, and what is left over. */
export function rootAndRest(value: Signal): { root: Signal; rest: Signal } {
  let root: Signal = concat();
  let flipped: Signal = concat();
  for (let pair = Math.ceil(value.node.width / 2) - 1; pair >= 0; pair--) {
    const partial = concat(flipped, value.bits(2 * pair + 1, 2 * pair).not());
    const { fits, left } = trySubtract(partial, concat(root, constant(1).bits(1, 0)), 4n * root.node.max + 2n);
    flipped = left;
    root = concat(root, fits.bit(0));
  }
  return { root, rest: flipped.not() };
}

/** A tree of two-way choices, one level for each bit of the index. */
export function choiceTree(index: Signal, options: readonly Signal[]): Signal {
  const depth = bitLength(BigInt(options.length - 1));
  const last = options[options.length - 1];
  let level = options;
  for (let position = 0; position < depth; position++) {
    const below = level;
    const bit = index.bit(position);
    level = Array.from({ length: Math.ceil(below.length / 2) }, (_, pair) =>
      mux(bit, below[2 * pair + 1] ?? last, below[2 * pair]),
    );
  }
  return mux(index.shr(depth).eq(0), level[0], last);
}
