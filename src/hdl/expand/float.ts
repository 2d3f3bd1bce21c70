import { isConstant } from '../graph/node.js';
import { bitsToIndex } from '../graph/range.js';
import { biasOf, type Format, infinityOf, nanOf, type Rounding } from '../graph/softfloat.js';
import { all, any, assume, concat, constant, mux } from '../language/functions.js';
import type { Operand, Signal } from '../language/signal.js';
import { absolute, addOrSubtract, integer, longDivision, negatedIf, rootAndRest } from './integer.js';

/** A magnitude of `width` bits whose top bit is worth 2 to the `exponent`, less the format's bias. */
interface Scaled {
  readonly mantissa: Signal;
  readonly width: number;
  readonly exponent: Signal;
}

interface Fields extends Scaled {
  readonly sign: Signal;
  readonly zero: Signal;
  /** Infinite or NaN. */
  readonly special: Signal;
  readonly nan: Signal;
}

function fieldsOf(bits: Signal, { exponentBits, fractionBits }: Format): Fields {
  const field = bits.bits(exponentBits + fractionBits - 1, fractionBits);
  const fraction = bits.bits(fractionBits - 1, 0);
  const subnormal = field.eq(0);
  const special = field.eq(2 ** exponentBits - 1);
  return {
    sign: bits.bit(exponentBits + fractionBits),
    mantissa: concat(subnormal.not(), fraction),
    width: fractionBits + 1,
    exponent: assume(field.or(subnormal), 1, 2 ** exponentBits - 1),
    zero: subnormal.and(fraction.eq(0)),
    special,
    nan: special.and(fraction.ne(0)),
  };
}

/** Counts leading zeros by halves, so that the depth is logarithmic. For zero, the count means nothing. */
function leadingZeros(value: Signal, width: number): Signal {
  const levels = bitsToIndex(width);
  let groups = Array.from({ length: 2 ** levels }, (_, place) => ({
    empty: place < width ? value.bit(width - 1 - place).not() : constant(1),
    count: concat() as Signal,
  }));
  while (groups.length > 1) {
    const halves = groups;
    groups = Array.from({ length: halves.length / 2 }, (_, index) => {
      const [high, low] = [halves[2 * index], halves[2 * index + 1]];
      const inLow = isConstant(low.empty.node, 1n) ? constant(0).bit(0) : high.empty.bit(0);
      return { empty: high.empty.and(low.empty), count: concat(inLow, mux(inLow, low.count, high.count)) };
    });
  }
  return groups[0].count;
}

/** Moves the leading one to the top, or stops where `marker` has a one. */
function normalised({ mantissa, width, exponent }: Scaled, marker: Operand = 0): Scaled {
  const zeros = leadingZeros(mantissa.or(marker), width);
  return { mantissa: mantissa.shl(zeros).bits(width - 1, 0), width, exponent: exponent.sub(zeros) };
}

/** The same value with `kept` bits. The lowest is a sticky bit: it is set if any dropped bit was. */
function resized({ mantissa, width, exponent }: Scaled, kept: number): Scaled {
  const dropped = width - kept;
  const bits =
    dropped <= 0
      ? mantissa.shl(-dropped)
      : concat(mantissa.bits(width - 1, dropped + 1), mantissa.bits(dropped, 0).ne(0));
  return { mantissa: bits, width: kept, exponent };
}

/** Shifts right, and sets the lowest bit if a one falls off. */
function shiftedSticky(value: Signal, width: number, amount: Signal): Signal {
  const steps = Math.min(bitsToIndex(width), amount.node.width);
  let result = value;
  let lost: Signal = constant(0);
  for (let step = steps - 1; step >= 0; step--) {
    lost = lost.or(amount.bit(step).and(result.bits(2 ** step - 1, 0).ne(0)));
    result = mux(amount.bit(step), result.shr(2 ** step), result);
  }
  return mux(amount.shr(steps).eq(0), result.or(lost), value.ne(0));
}

/** Whether the magnitude goes up, given its last kept bit, the next, and whether any further one is set. */
function roundsUp(mode: Rounding, sign: Signal, odd: Signal, guard: Signal, sticky: Signal): Signal {
  const choices: Record<Rounding, () => Signal> = {
    floor: () => sign.and(guard.or(sticky)),
    ceil: () => sign.not().and(guard.or(sticky)),
    zero: () => constant(0),
    nearest: () => guard.and(sticky.or(sign.not())),
    even: () => guard.and(sticky.or(odd)),
    away: () => guard,
  };
  return choices[mode]();
}

interface Outcome {
  readonly sign: Signal;
  /** Normalised, unless its exponent is 1 or it is zero. */
  readonly value: Scaled;
  readonly nan?: Signal;
  readonly infinite?: Signal;
  readonly zero?: Signal;
}

function roundAndPack(format: Format, outcome: Outcome, mode: Rounding = 'even'): Signal {
  const { exponentBits, fractionBits } = format;
  const { sign, value, nan = constant(0), infinite = constant(0), zero = constant(0) } = outcome;
  const { mantissa: wide, width, exponent } = resized(value, fractionBits + 3);
  const tiny = exponent.lt(1);
  const mantissa = isConstant(tiny.node, 0n) ? wide : shiftedSticky(wide, width, constant(1).sub(exponent).max(0));
  const normal = mantissa.bit(width - 1);
  const unrounded = concat(mux(normal, exponent.bits(exponentBits - 1, 0), 0), mantissa.bits(width - 2, 2));
  // A carry out of the fraction raises the exponent, if need be as far as infinity.
  const rounded = unrounded.add(roundsUp(mode, sign, mantissa.bit(2), mantissa.bit(1), mantissa.bit(0)));
  const one = constant(1);
  const infinity = infinityOf(format);
  const overflowed = mux(roundsUp(mode, sign, one, one, one), infinity, infinity - 1n);
  const ordinary = mux(wide.bit(width - 1).and(exponent.ge(2 ** exponentBits - 1)), overflowed, rounded);
  const exceptional = mux(nan, nanOf(format), mux(infinite, infinity, 0));
  const size = mux(any([nan, infinite, zero]), exceptional, ordinary);
  return concat(sign.and(nan.eq(0)).bit(0), size.bits(exponentBits + fractionBits - 1, 0));
}

export function floatAdder(left: Signal, right: Signal, format: Format): Signal {
  const sizeOf = (bits: Signal): Signal => bits.bits(format.exponentBits + format.fractionBits - 1, 0);
  const swap = sizeOf(left).lt(sizeOf(right));
  const big = fieldsOf(mux(swap, right, left), format);
  const small = fieldsOf(mux(swap, left, right), format);
  const opposed = big.sign.xor(small.sign);
  // Three more bits below make rounding exact; one above takes the carry.
  const width = big.width + 4;
  const distance = assume(big.exponent.sub(small.exponent), 0, 2 ** format.exponentBits - 1);
  const aligned = shiftedSticky(small.mantissa.shl(3), width - 1, distance);
  const total = addOrSubtract(big.mantissa.shl(3), aligned, opposed).bits(width - 1, 0);
  const smallestExponent = constant(1n << BigInt(width - 1)).shr(big.exponent);
  const value = normalised({ mantissa: total, width, exponent: big.exponent.add(1) }, smallestExponent);
  return roundAndPack(format, {
    sign: big.sign.and(opposed.and(total.eq(0)).not()),
    value: { ...value, exponent: assume(value.exponent, 1, 2 ** format.exponentBits) },
    nan: big.nan.or(small.special.and(opposed)),
    infinite: big.special,
  });
}

export function floatMultiplier(left: Signal, right: Signal, format: Format): Signal {
  const [a, b] = [fieldsOf(left, format), fieldsOf(right, format)];
  const exponent = a.exponent.add(b.exponent).sub(biasOf(format) - 1);
  const infinite = a.special.or(b.special);
  return roundAndPack(format, {
    sign: a.sign.xor(b.sign),
    value: normalised({ mantissa: a.mantissa.mul(b.mantissa), width: 2 * a.width, exponent }),
    nan: any([a.nan, b.nan, infinite.and(a.zero.or(b.zero))]),
    infinite,
  });
}

/** Normalised, with the top bit set even for zero, so that ranges can count on it. */
function withLeadingOne(fields: Fields): Scaled {
  const { mantissa, width, exponent } = normalised(fields);
  return { mantissa: concat(constant(1), mantissa.bits(width - 2, 0)), width, exponent };
}

export function floatDivider(left: Signal, right: Signal, format: Format): Signal {
  const [a, b] = [fieldsOf(left, format), fieldsOf(right, format)];
  const [top, bottom] = [withLeadingOne(a), withLeadingOne(b)];
  const { quotient, remainder } = longDivision(integer(top.mantissa.shl(a.width + 1).node), bottom.mantissa);
  const width = a.width + 3;
  const digits = concat(quotient.bits(width - 2, 0), remainder.ne(0));
  const belowOne = digits.bit(width - 1).not();
  return roundAndPack(format, {
    sign: a.sign.xor(b.sign),
    value: {
      mantissa: mux(belowOne, digits.shl(1), digits).bits(width - 1, 0),
      width,
      exponent: top.exponent.sub(bottom.exponent).add(biasOf(format)).sub(belowOne),
    },
    nan: any([a.nan, b.nan, a.special.and(b.special), a.zero.and(b.zero)]),
    infinite: a.special.or(b.zero),
    zero: a.zero.or(b.special),
  });
}

export function floatRoot(bits: Signal, format: Format): Signal {
  const a = fieldsOf(bits, format);
  const { mantissa, width, exponent } = withLeadingOne(a);
  const doubled = exponent.add(biasOf(format));
  const { root, rest } = rootAndRest(mux(doubled.bit(0), mantissa.shl(1), mantissa).shl(width + 1));
  return roundAndPack(format, {
    sign: a.sign,
    value: { mantissa: concat(root.bits(width, 0), rest.ne(0)), width: width + 2, exponent: doubled.shr(1) },
    nan: a.nan.or(a.sign.and(a.zero.not())),
    infinite: a.special,
    zero: a.zero,
  });
}

export function floatConverter(bits: Signal, from: Format, to: Format, mode: Rounding): Signal {
  const a = fieldsOf(bits, from);
  // Unless the new format reaches lower, a subnormal stays one.
  const value = to.exponentBits > from.exponentBits ? normalised(a) : a;
  const exponent = value.exponent.add(biasOf(to) - biasOf(from));
  return roundAndPack(to, { sign: a.sign, value: { ...value, exponent }, nan: a.nan, infinite: a.special }, mode);
}

export function floatFromFixed(value: Signal, fractionBits: number, to: Format, mode: Rounding): Signal {
  const mantissa = absolute(value);
  const width = Math.max(1, mantissa.node.width);
  const exponent = constant(width - 1 - fractionBits + biasOf(to));
  return roundAndPack(to, { sign: value.lt(0), value: normalised({ mantissa, width, exponent }) }, mode);
}

export function fixedFromFloat(bits: Signal, from: Format, fractionBits: number, width: number): Signal {
  const a = fieldsOf(bits, from);
  // Start with the mantissa just above the result, and shift it down.
  const distance = constant(width + biasOf(from) + from.fractionBits - fractionBits).sub(a.exponent);
  const placed = shiftedSticky(a.mantissa.shl(width), width + a.width, distance.max(0));
  const beyond = all([a.nan.not(), a.special.or(placed.shr(width).ne(0))]);
  return negatedIf(a.sign, concat(beyond, mux(a.special, 0, placed).bits(width - 1, 0)));
}
