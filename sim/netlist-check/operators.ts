// Yosys's combinational cells: the value of each, and which bits of it are unknown.
import { any, concat, constant, mux, type Signal } from '../../src/hdl/index.js';
import type { Cell } from '../../src/toolchain/index.js';
import { bitsOf, type Nets, type Word } from './nets.js';

/** A cell's inputs, signed where the cell takes them so, and the width of its result. */
interface Operands {
  readonly a: Signal;
  readonly b: Signal;
  readonly s: Signal;
  readonly width: number;
}

/** `unknown` has a 1 for each bit of an operand that may be anything. By default, one such bit spoils the result. */
interface Operator {
  value(operands: Operands): Signal;
  unknown?(operands: Operands, unknown: Operands): Signal;
}

const isSet = (value: Signal): Signal => value.ne(0);
/** All ones, at any width, if `condition`. */
export const everyBitIf = (condition: Signal): Signal => condition.bit(0).asSigned();
/** The other bits, up to any width. */
const inverse = (value: Signal): Signal => value.xor(-1);
const isSurelySet = (value: Signal, unknown: Signal): Signal => isSet(value.and(inverse(unknown)));
const isDoubtful = (value: Signal, unknown: Signal): Signal => isSet(unknown).and(isSurelySet(value, unknown).not());

const sameBits: Operator['unknown'] = (_, { a, b }) => a.or(b);
/** A carry takes doubt upwards only. */
const higherBits: Operator['unknown'] = (_, { a, b }) => a.or(b).or(a.or(b).neg());
const unlessSet: Operator['unknown'] = ({ a }, unknown) => isDoubtful(a, unknown.a);
const unlessDifferent: Operator['unknown'] = ({ a, b }, unknown) => isDoubtful(a.xor(b), unknown.a.or(unknown.b));
const orByZero: Operator['unknown'] = ({ b }, unknown) => everyBitIf(any([isSet(unknown.a.or(unknown.b)), b.eq(0)]));
const unknownAnd = (a: Signal, b: Signal, unknownA: Signal, unknownB: Signal): Signal =>
  unknownA.or(unknownB).and(a.or(unknownA)).and(b.or(unknownB));

function logical(value: Operator['value'], sense: (truth: Signal) => Signal): Operator {
  return {
    value,
    unknown: ({ a, b }, unknown) =>
      unknownAnd(sense(isSet(a)), sense(isSet(b)), isDoubtful(a, unknown.a), isDoubtful(b, unknown.b)),
  };
}

function shifter(shift: (value: Signal, by: Signal, width: number) => Signal): Operator {
  return {
    value: ({ a, b, width }) => shift(a, b, width),
    unknown: ({ b, width }, unknown) => shift(unknown.a, b, width).or(everyBitIf(isSet(unknown.b))),
  };
}

const leftward = (value: Signal, by: Signal, width: number): Signal => value.shl(by.min(width));
const rightward = (value: Signal, by: Signal, width: number): Signal =>
  value.bits(Math.max(width, value.type.width) - 1, 0).shr(by);
const eitherWay = shifter((value, by, width) =>
  mux(by.lt(0), leftward(value, by.abs(), width), rightward(value, by.abs(), width)),
);
const parity = (value: Signal): Signal =>
  Array.from({ length: value.type.width }, (_, bit): Signal => value.bit(bit)).reduce((a, b) => a.xor(b));

const OPERATORS: Readonly<Record<string, Operator>> = {
  $pos: { value: ({ a }) => a, unknown: sameBits },
  $not: { value: ({ a }) => inverse(a), unknown: sameBits },
  $xor: { value: ({ a, b }) => a.xor(b), unknown: sameBits },
  $xnor: { value: ({ a, b }) => inverse(a.xor(b)), unknown: sameBits },
  $and: { value: ({ a, b }) => a.and(b), unknown: ({ a, b }, unknown) => unknownAnd(a, b, unknown.a, unknown.b) },
  $or: {
    value: ({ a, b }) => a.or(b),
    unknown: ({ a, b }, unknown) => unknownAnd(inverse(a), inverse(b), unknown.a, unknown.b),
  },
  $mux: {
    value: ({ a, b, s }) => mux(s, b, a),
    unknown: ({ a, b, s }, unknown) =>
      mux(unknown.s, a.xor(b).or(unknown.a).or(unknown.b), mux(s, unknown.b, unknown.a)),
  },
  $neg: { value: ({ a }) => a.neg(), unknown: higherBits },
  $add: { value: ({ a, b }) => a.add(b), unknown: higherBits },
  $sub: { value: ({ a, b }) => a.sub(b), unknown: higherBits },
  $mul: { value: ({ a, b }) => a.mul(b), unknown: higherBits },
  $div: { value: ({ a, b }) => a.div(b), unknown: orByZero },
  $mod: { value: ({ a, b }) => a.mod(b), unknown: orByZero },
  $eq: { value: ({ a, b }) => a.eq(b), unknown: unlessDifferent },
  $ne: { value: ({ a, b }) => a.ne(b), unknown: unlessDifferent },
  $lt: { value: ({ a, b }) => a.lt(b) },
  $le: { value: ({ a, b }) => a.le(b) },
  $gt: { value: ({ a, b }) => a.gt(b) },
  $ge: { value: ({ a, b }) => a.ge(b) },
  $shl: shifter(leftward),
  $sshl: shifter(leftward),
  $shr: shifter(rightward),
  $sshr: shifter((value, by) => value.shr(by)),
  $shift: eitherWay,
  $shiftx: {
    value: eitherWay.value,
    // What lies past either end is unknown, so it is the known bits that are shifted.
    unknown: (operands, unknown) =>
      inverse(eitherWay.value({ ...operands, a: unknown.a.asUnsigned().not() })).or(everyBitIf(isSet(unknown.b))),
  },
  $logic_not: { value: ({ a }) => a.eq(0), unknown: unlessSet },
  $logic_and: logical(
    ({ a, b }) => isSet(a).and(isSet(b)),
    (truth) => truth,
  ),
  $logic_or: logical(
    ({ a, b }) => isSet(a).or(isSet(b)),
    (truth) => truth.not(),
  ),
  $reduce_or: { value: ({ a }) => isSet(a), unknown: unlessSet },
  $reduce_bool: { value: ({ a }) => isSet(a), unknown: unlessSet },
  $reduce_and: { value: ({ a }) => a.not().eq(0), unknown: ({ a }, unknown) => isDoubtful(a.not(), unknown.a) },
  $reduce_xor: { value: ({ a }) => parity(a) },
  $reduce_xnor: { value: ({ a }) => parity(a).not() },
};

/** Models ask `=== 1'bz` to find an open pin. No net here is ever x or z. */
function operatorOf({ type, connections: { A = [], B = [] } }: Cell): Operator | undefined {
  if (type !== '$eqx' && type !== '$nex') return OPERATORS[type];
  if (![...A, ...B].some((bit) => bit === 'x' || bit === 'z')) return OPERATORS[type.slice(0, -1)];
  const answer = constant(Number((A.join() === B.join()) === (type === '$eqx')));
  return { value: () => answer, unknown: () => constant(0) };
}

function operandsOf({ connections, parameters = {} }: Cell, nets: Nets): Operands {
  const pin = (name: string): Signal => {
    const word: Word = connections[name] ? nets.read(connections[name]) : concat();
    return bitsOf(parameters[`${name}_SIGNED`] ?? '') === 1n ? word.asSigned() : word;
  };
  return { a: pin('A'), b: pin('B'), s: pin('S'), width: connections.Y.length };
}

/** Whether a cell is one of these operators. */
export function isOperator(cell: Cell): boolean {
  return operatorOf(cell) !== undefined;
}

/** The value of an operator's `Y`, which may be wider or narrower than the pin. */
export function operatorValue(cell: Cell, values: Nets): Signal {
  return (operatorOf(cell) as Operator).value(operandsOf(cell, values));
}

/** The unknown bits of that value. */
export function operatorUnknowns(cell: Cell, values: Nets, unknowns: Nets): Signal {
  const unknown = operandsOf(cell, unknowns);
  return operatorOf(cell)?.unknown?.(operandsOf(cell, values), unknown) ?? everyBitIf(isSet(unknown.a.or(unknown.b)));
}
