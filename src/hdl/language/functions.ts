import {
  checkArgument,
  checkNoSurplus,
  checkSoleArgument,
  comesFromMap,
  designError,
  here,
  LIST,
  type Rule,
} from '../../support/index.js';
import { constantNode } from '../graph/node.js';
import { arithmetic, choose, combine } from './arithmetic.js';
import { convert, packed, sliceOf } from './conversion.js';
import { encode, type Plain, type Scalar } from './encoding.js';
import { reduceTree } from './reduce-tree.js';
import { type Expression, type Operand, Signal } from './signal.js';
import { bool, checkType, type NumberType, type Type, uint } from './types.js';
import { asValue, conditionOf, indexOf, integerOf, narrowest, type Value } from './value.js';

const ITERABLE: Rule = ['an array', (value) => typeof value === 'object' && value !== null && Symbol.iterator in value];

/**
 * A constant signal.
 * @param value - A number, or an object or array for a struct or a vector.
 * @param type - The type, to whose nearest value it is rounded. Without one, the number is taken exactly.
 * @example
 * ```ts
 * const half = constant(0.5, fixed(2, 6));
 * ```
 */
export function constant(value: Scalar): Signal;
export function constant<T extends Type>(value: Plain<T>, type: T): Signal<T>;
export function constant(value: Plain, ...rest: [type?: Type]): Signal {
  const [type, ...surplus] = comesFromMap(rest) ? [] : rest;
  checkNoSurplus('`constant`', surplus, 'constant(value).to(type, { round, overflow })');
  if (type === undefined) return new Signal(asValue(value));
  return new Signal({ node: constantNode(encode(checkType("A constant's type", type), value)), type });
}

/**
 * A multiplexer: chooses one of two values.
 * @param condition - A value that is 0 or 1.
 * @param ifTrue - The result if it is 1.
 * @param ifFalse - The result if it is 0.
 * @example
 * ```ts
 * const binary = mux(pixel.gt(threshold), 255, 0);
 * ```
 */
export function mux<T extends Type, U extends Type = T>(
  condition: Operand,
  ifTrue: Signal<T>,
  ifFalse: Signal<U>,
): Signal<T | U>;
export function mux(condition: Operand, ifTrue: Operand, ifFalse: Operand): Signal;
export function mux(condition: Operand, ifTrue: Operand, ifFalse: Operand, ...surplus: []): Signal {
  checkNoSurplus('`mux`', surplus, 'mux(condition, ifTrue, ifFalse)');
  return new Signal(choose('mux', conditionOf(condition), [ifTrue, ifFalse], here()));
}

/**
 * Chooses `options[index]`. With constants for options, this is a lookup table.
 * @param index - An integer that is never negative. Past the end, it picks the last option.
 * @param options - The values to choose from.
 * @example
 * ```ts
 * const square = select(x, [0, 1, 4, 9]);
 * ```
 */
export function select<T extends Type>(index: Operand, options: readonly Signal<T>[]): Signal<T>;
export function select(index: Operand, options: ArrayLike<Operand>): Signal;
export function select(index: Operand, options: ArrayLike<Operand>, ...surplus: []): Signal {
  checkNoSurplus('`select`', surplus, 'select(index, [a, b, c])');
  checkArgument('The options', options, LIST, 'select(index, [a, b, c])');
  if (options.length === 0) throw designError('no-options', '`select` needs at least one option.');
  return new Signal(choose('select', indexOf(index, 'An index'), Array.from(options), here()));
}

/**
 * Joins the bits of signals into one unsigned integer.
 * @param parts - The signals, the first in the highest bits, as in Verilog.
 * @example
 * ```ts
 * const word = concat(highByte, lowByte);
 * ```
 */
export function concat(...parts: readonly Signal[]): Signal<NumberType> {
  const values = parts.map((part) => {
    if (part instanceof Signal) return part;
    throw designError('bad-operand', '`concat` needs the width of each part: write a number as `constant(n, type)`.');
  });
  const type = uint(values.reduce((width, value) => width + value.type.width, 0));
  return new Signal({ node: packed(values.toReversed()), type });
}

/**
 * Builds a struct from an object of signals, or a vector from an array of them.
 * @param type - The struct or vector type.
 * @param parts - A value for each field or element.
 * @example
 * ```ts
 * const point = pack(struct({ x: uint(8), y: uint(8) }), { x, y: 0 });
 * ```
 */
export function pack<T extends Type>(type: T, parts: Expression<T>, ...surplus: []): Signal<T> {
  checkNoSurplus('`pack`', surplus, 'pack(type, { name: value.to(type, { round, overflow }) })');
  return new Signal(convert(parts, type));
}

/**
 * Adds values in a balanced tree of adders.
 * @param terms - The values to add. The sum of none is 0.
 * @example
 * ```ts
 * const total = sum([-1, 0, 1].map((dx) => pixel.at(0, dx)));
 * ```
 */
export function sum(terms: readonly Operand[], ...surplus: []): Signal {
  checkSoleArgument('`sum`', surplus, 'sum([a, b, c])');
  checkArgument('The terms', terms, LIST, 'sum([a, b, c])');
  const site = here();
  if (terms.length === 0) return constant(0);
  return new Signal(asValue(reduceTree<Operand | Value>(terms, (a, b) => arithmetic('add', a, b, site))));
}

function joinConditions(op: 'and' | 'or', conditions: readonly Operand[]): Signal<NumberType> {
  checkArgument('The conditions', conditions, ITERABLE, `${op === 'and' ? 'all' : 'any'}([a, b, c])`);
  const site = here(4);
  const bits = [...conditions, op === 'and' ? 1 : 0].map((each): Value => ({ node: conditionOf(each), type: bool }));
  return new Signal({ node: reduceTree(bits, (a, b) => combine(op, a, b, site)).node, type: bool });
}

/**
 * The AND of conditions: 1 if every one of them is 1.
 * @param conditions - Values that are 0 or 1. With none, the result is 1.
 */
export function all(conditions: readonly Operand[], ...surplus: []): Signal<NumberType> {
  checkSoleArgument('`all`', surplus, 'all([a, b, c])');
  return joinConditions('and', conditions);
}

/**
 * The OR of conditions: 1 if any of them is 1.
 * @param conditions - Values that are 0 or 1. With none, the result is 0.
 */
export function any(conditions: readonly Operand[], ...surplus: []): Signal<NumberType> {
  checkSoleArgument('`any`', surplus, 'any([a, b, c])');
  return joinConditions('or', conditions);
}

/**
 * The same integer, with a narrower range than analysis can find. The caller vouches for it: outside that range
 * the result is not defined.
 */
export function assume(value: Signal, min: Scalar, max: Scalar): Signal {
  return new Signal(
    narrowest(sliceOf(integerOf(value, 'An assumed value'), 0, { min: BigInt(min), max: BigInt(max) }), 0, value.type),
  );
}
