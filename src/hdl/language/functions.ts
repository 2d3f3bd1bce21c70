import { designError, here } from '../../support/index.js';
import { constantNode } from '../graph/node.js';
import { arithmetic, choose, combine } from './arithmetic.js';
import { convert, packed, sliceOf } from './conversion.js';
import { encode, type Plain, type Scalar } from './encoding.js';
import { type Expression, type Operand, Signal } from './signal.js';
import { bool, checkType, type NumberType, type Type, uint } from './types.js';
import { asValue, conditionOf, indexOf, integerOf, narrowest, type Value } from './value.js';

/** A constant of the given type, rounded to its nearest value; without a type, the number exactly. */
export function constant(value: Scalar): Signal;
export function constant<T extends Type>(value: Plain<T>, type: T): Signal<T>;
export function constant(value: Plain, type?: Type): Signal {
  if (type === undefined) return new Signal(asValue(value));
  return new Signal({ node: constantNode(encode(checkType("A constant's type", type), value)), type });
}

export function mux<T extends Type>(condition: Operand, ifTrue: Signal<T>, ifFalse: Signal<T>): Signal<T>;
export function mux(condition: Operand, ifTrue: Operand, ifFalse: Operand): Signal;
export function mux(condition: Operand, ifTrue: Operand, ifFalse: Operand): Signal {
  return new Signal(choose('mux', conditionOf(condition), [ifTrue, ifFalse], here()));
}

/** `options[index]`, or the last option if the index is past the end. With constants, this is a lookup table. */
export function select<T extends Type>(index: Operand, options: readonly Signal<T>[]): Signal<T>;
export function select(index: Operand, options: ArrayLike<Operand>): Signal;
export function select(index: Operand, options: ArrayLike<Operand>): Signal {
  if (options.length === 0) throw designError('no-options', '`select` needs at least one option.');
  return new Signal(choose('select', indexOf(index, 'An index'), Array.from(options), here()));
}

/** The bits of the signals side by side, the first highest, as in Verilog. */
export function concat(...parts: readonly Signal[]): Signal<NumberType> {
  const values = parts.map((part) => {
    if (part instanceof Signal) return part;
    throw designError('bad-operand', '`concat` needs the width of each part: write a number as `constant(n, type)`.');
  });
  const type = uint(values.reduce((width, value) => width + value.type.width, 0));
  return new Signal({ node: packed(values.toReversed()), type });
}

/** A struct from an object of signals, or a vector from an array of them. */
export function pack<T extends Type>(type: T, parts: Expression<T>): Signal<T> {
  return new Signal(convert(parts, type));
}

/** Combines neighbours, then their results, and so on, so that the depth is logarithmic. */
export function reduceTree<T>(items: readonly T[], pair: (a: T, b: T) => T): T {
  let level = items;
  while (level.length > 1) {
    const below = level;
    level = Array.from({ length: Math.ceil(below.length / 2) }, (_, index) =>
      2 * index + 1 < below.length ? pair(below[2 * index], below[2 * index + 1]) : below[2 * index],
    );
  }
  return level[0];
}

export function sum(terms: readonly Operand[]): Signal {
  const site = here();
  if (terms.length === 0) return constant(0);
  return new Signal(asValue(reduceTree<Operand | Value>(terms, (a, b) => arithmetic('add', a, b, site))));
}

function joinConditions(op: 'and' | 'or', conditions: readonly Operand[]): Signal<NumberType> {
  const site = here(4);
  const bits = [...conditions, op === 'and' ? 1 : 0].map((each): Value => ({ node: conditionOf(each), type: bool }));
  return new Signal({ node: reduceTree(bits, (a, b) => combine(op, a, b, site)).node, type: bool });
}

/** 1 if every condition is. */
export function all(conditions: readonly Operand[]): Signal<NumberType> {
  return joinConditions('and', conditions);
}

/** 1 if some condition is. */
export function any(conditions: readonly Operand[]): Signal<NumberType> {
  return joinConditions('or', conditions);
}

/**
 * The same integer, with a narrower range than analysis can find. The caller vouches for it: outside that range
 * the result is not defined.
 */
export function assume(value: Signal, min: Scalar, max: Scalar): Signal {
  return new Signal(
    narrowest(sliceOf(integerOf(value, 'An assumed value'), 0, { min: BigInt(min), max: BigInt(max) }), 0),
  );
}
