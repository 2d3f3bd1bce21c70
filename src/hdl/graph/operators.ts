import {
  BIT,
  contains,
  greatest,
  hull,
  integerRoot,
  least,
  MAX_WIDTH,
  magnitude,
  only,
  type Range,
  rangeOf,
  spanning,
  UNBOUNDED,
  unsignedRange,
  widthOf,
} from './range.js';
import {
  fixedToFloat,
  floatAdd,
  floatDiv,
  floatMul,
  floatSqrt,
  floatToFixed,
  floatToFloat,
  formatAt,
  ROUNDINGS,
} from './softfloat.js';

/** What a netlist is made of. */
export type Primitive =
  | 'add'
  | 'sub'
  | 'mul'
  | 'and'
  | 'or'
  | 'xor'
  | 'not'
  | 'shl'
  | 'shr'
  | 'eq'
  | 'ne'
  | 'lt'
  | 'mux'
  | 'slice'
  | 'concat';

/** What is expanded into primitives before it becomes hardware. */
export type Composite = 'div' | 'mod' | 'sqrt' | 'abs' | 'min' | 'max' | 'select' | FloatOperator;

/** On the bits of floats. `params` begin with the exponent and fraction bits of the result, or for `fto` the operand. */
type FloatOperator = 'fadd' | 'fmul' | 'fdiv' | 'fsqrt' | 'fconvert' | 'ffrom' | 'fto';

/** An operator's meaning on unbounded integers, and its type rule. */
export interface Operator {
  evaluate(args: readonly bigint[], params: readonly number[]): bigint;
  /** Holds every result that operands in these ranges can give. */
  range(args: readonly Range[], params: readonly number[]): Range;
  /** How many low bits of operand `index` decide the low `width` bits of the result. All of them, if absent. */
  demand?(width: number, index: number, args: readonly Range[], params: readonly number[]): number;
  readonly commutative?: boolean;
}

const ALL_BITS = Number.POSITIVE_INFINITY;
const LONGEST_SHIFT = BigInt(MAX_WIDTH + 1);

const sameBits = (width: number): number => width;
const truth = (holds: boolean): bigint => (holds ? 1n : 0n);

function decided(always: boolean, never: boolean): Range {
  return always || never ? only(truth(always)) : BIT;
}

function bitwiseRange(a: Range, b: Range): Range {
  const both = hull(a, b);
  return rangeOf({ width: widthOf(both), signed: both.min < 0n });
}

function andRange([a, b]: readonly Range[]): Range {
  if (a.min < 0n && b.min < 0n) return bitwiseRange(a, b);
  return { min: 0n, max: least(a.min < 0n ? b.max : a.max, b.min < 0n ? a.max : b.max) };
}

function orRange([a, b]: readonly Range[]): Range {
  const all = bitwiseRange(a, b);
  return all.min < 0n ? all : { min: greatest(a.min, b.min), max: least(all.max, a.max + b.max) };
}

function shlRange([a, by]: readonly Range[]): Range {
  if (a.min === 0n && a.max === 0n) return a;
  if (by.max >= LONGEST_SHIFT) return UNBOUNDED;
  return spanning([a.min << by.min, a.min << by.max, a.max << by.min, a.max << by.max]);
}

function shiftRight(value: bigint, by: bigint): bigint {
  return value >> least(by, LONGEST_SHIFT);
}

function concatenate(args: readonly bigint[], widths: readonly number[]): bigint {
  let value = args[widths.length];
  for (let field = widths.length - 1; field >= 0; field--) {
    value = (value << BigInt(widths[field])) | BigInt.asUintN(widths[field], args[field]);
  }
  return value;
}

function concatRange(args: readonly Range[], widths: readonly number[]): Range {
  const fields = args.map((arg, field) => {
    if (field === widths.length) return arg;
    const full = unsignedRange(widths[field]);
    return contains(full, arg) ? arg : full;
  });
  const lows = fields.map(({ min }) => min);
  const highs = fields.map(({ max }) => max);
  return { min: concatenate(lows, widths), max: concatenate(highs, widths) };
}

function concatDemand(width: number, index: number, _args: readonly Range[], widths: readonly number[]): number {
  let left = width;
  for (let field = 0; field < index; field++) left -= widths[field];
  return Math.max(0, Math.min(left, widths[index] ?? ALL_BITS));
}

function divRange([a, b]: readonly Range[]): Range {
  const divisors = [b.min, b.max, -1n, 1n].filter((divisor) => divisor !== 0n && contains(b, only(divisor)));
  const quotients = divisors.flatMap((divisor) => [a.min / divisor, a.max / divisor]);
  return spanning(contains(b, only(0n)) ? [0n, ...quotients] : quotients);
}

function modRange([a, b]: readonly Range[]): Range {
  if (contains(b, only(0n))) return hull(a, only(0n));
  const largest = greatest(magnitude(b.min), magnitude(b.max)) - 1n;
  return { min: greatest(least(a.min, 0n), -largest), max: least(greatest(a.max, 0n), largest) };
}

function selectRange([index, ...options]: readonly Range[]): Range {
  const last = BigInt(options.length - 1);
  return options.slice(Number(least(index.min, last)), Number(least(index.max, last)) + 1).reduce(hull);
}

export const PRIMITIVES: Readonly<Record<Primitive, Operator>> = {
  add: {
    evaluate: ([a, b]) => a + b,
    range: ([a, b]) => ({ min: a.min + b.min, max: a.max + b.max }),
    demand: sameBits,
    commutative: true,
  },
  sub: {
    evaluate: ([a, b]) => a - b,
    range: ([a, b]) => ({ min: a.min - b.max, max: a.max - b.min }),
    demand: sameBits,
  },
  mul: {
    evaluate: ([a, b]) => a * b,
    range: ([a, b]) =>
      a.min >= 0n && b.min >= 0n
        ? { min: a.min * b.min, max: a.max * b.max }
        : spanning([a.min * b.min, a.min * b.max, a.max * b.min, a.max * b.max]),
    demand: sameBits,
    commutative: true,
  },
  and: { evaluate: ([a, b]) => a & b, range: andRange, demand: sameBits, commutative: true },
  or: { evaluate: ([a, b]) => a | b, range: orRange, demand: sameBits, commutative: true },
  xor: { evaluate: ([a, b]) => a ^ b, range: ([a, b]) => bitwiseRange(a, b), demand: sameBits, commutative: true },
  not: { evaluate: ([a]) => ~a, range: ([a]) => ({ min: ~a.max, max: ~a.min }), demand: sameBits },
  /** The amount of `shl` and `shr` is never negative. */
  shl: {
    evaluate: ([a, by]) => a << least(by, LONGEST_SHIFT),
    range: shlRange,
    demand: (width, index) => (index === 0 ? width : ALL_BITS),
  },
  shr: {
    evaluate: ([a, by]) => shiftRight(a, by),
    range: ([a, by]) => spanning([a.min, a.max].flatMap((end) => [shiftRight(end, by.min), shiftRight(end, by.max)])),
    demand: (width, index, [, by]) => (index === 0 ? width + Number(by.max) : ALL_BITS),
  },
  eq: {
    evaluate: ([a, b]) => truth(a === b),
    range: ([a, b]) => decided(false, a.max < b.min || b.max < a.min),
    commutative: true,
  },
  ne: {
    evaluate: ([a, b]) => truth(a !== b),
    range: ([a, b]) => decided(a.max < b.min || b.max < a.min, false),
    commutative: true,
  },
  lt: { evaluate: ([a, b]) => truth(a < b), range: ([a, b]) => decided(a.max < b.min, a.min >= b.max) },
  /** Operands: a condition of 0 or 1, the value if it is 1, the value if it is 0. */
  mux: {
    evaluate: ([condition, ifTrue, ifFalse]) => (condition === 0n ? ifFalse : ifTrue),
    range: ([condition, ifTrue, ifFalse]) => {
      if (condition.min === condition.max) return condition.min === 0n ? ifFalse : ifTrue;
      return hull(ifTrue, ifFalse);
    },
    demand: (width, index) => (index === 0 ? ALL_BITS : width),
  },
  /** The bits from `params[0]` up. With the node's own width and sign, this is every cast and constant right shift. */
  slice: {
    evaluate: ([a], [offset]) => a >> BigInt(offset),
    range: ([a], [offset]) => (offset === 0 ? a : { min: a.min >> BigInt(offset), max: a.max >> BigInt(offset) }),
    demand: (width, _index, _args, [offset]) => width + offset,
  },
  /** Operands lowest first. `params` has the width of each field but the top one, which gives the sign. */
  concat: { evaluate: concatenate, range: concatRange, demand: concatDemand },
};

const floatRange: Operator['range'] = (_args, [exponentBits, fractionBits]) =>
  unsignedRange(1 + exponentBits + fractionBits);

const FLOAT_OPERATORS: Readonly<Record<FloatOperator, Operator>> = {
  fadd: { evaluate: ([a, b], params) => floatAdd(formatAt(params), a, b), range: floatRange, commutative: true },
  fmul: { evaluate: ([a, b], params) => floatMul(formatAt(params), a, b), range: floatRange, commutative: true },
  fdiv: { evaluate: ([a, b], params) => floatDiv(formatAt(params), a, b), range: floatRange },
  fsqrt: { evaluate: ([a], params) => floatSqrt(formatAt(params), a), range: floatRange },
  /** Further `params`: the rounding mode's place in `ROUNDINGS`, then the operand's format. */
  fconvert: {
    evaluate: ([a], params) => floatToFloat(formatAt(params, 3), formatAt(params), a, ROUNDINGS[params[2]]),
    range: floatRange,
  },
  /** Further `params`: the rounding mode, then the fraction bits of the fixed-point operand. */
  ffrom: {
    evaluate: ([a], params) => fixedToFloat(formatAt(params), a, params[3], ROUNDINGS[params[2]]),
    range: floatRange,
  },
  /** Further `params`: the fraction bits and the width, as for `floatToFixed`. */
  fto: {
    evaluate: ([a], params) => floatToFixed(formatAt(params), a, params[2], params[3]),
    range: (_args, params) => rangeOf({ width: params[3] + 2, signed: true }),
  },
};

const COMPOSITES: Readonly<Record<Composite, Operator>> = {
  ...FLOAT_OPERATORS,
  div: { evaluate: ([a, b]) => (b === 0n ? 0n : a / b), range: divRange },
  mod: { evaluate: ([a, b]) => (b === 0n ? a : a % b), range: modRange },
  sqrt: { evaluate: ([a]) => integerRoot(a), range: ([a]) => ({ min: integerRoot(a.min), max: integerRoot(a.max) }) },
  abs: {
    evaluate: ([a]) => magnitude(a),
    range: ([a]) => ({ min: greatest(0n, greatest(a.min, -a.max)), max: greatest(-a.min, a.max) }),
  },
  min: {
    evaluate: ([a, b]) => least(a, b),
    range: ([a, b]) => ({ min: least(a.min, b.min), max: least(a.max, b.max) }),
    commutative: true,
  },
  max: {
    evaluate: ([a, b]) => greatest(a, b),
    range: ([a, b]) => ({ min: greatest(a.min, b.min), max: greatest(a.max, b.max) }),
    commutative: true,
  },
  /** Operands: an index that is never negative, then the options. An index past the end picks the last. */
  select: {
    evaluate: (args) => args[1 + Number(least(args[0], BigInt(args.length - 2)))],
    range: selectRange,
    demand: (width, index) => (index === 0 ? ALL_BITS : width),
  },
};

export const OPERATORS: Readonly<Record<Primitive | Composite, Operator>> = { ...PRIMITIVES, ...COMPOSITES };
