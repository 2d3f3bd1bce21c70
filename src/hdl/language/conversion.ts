import { anyValues, designError, type Rules, suggest } from '../../support/index.js';
import { apply, constantNode, isConstant, NONE, type Node, tooWide } from '../graph/node.js';
import { BIT, contains, hull, MAX_WIDTH, type Range, rangeOf, widthOf } from '../graph/range.js';
import { infinityOf, ROUNDINGS, type Rounding } from '../graph/softfloat.js';
import { encodeFloat, partsOf, realOf } from './encoding.js';
import { finite, holdsExactly, isFloat, toFixed, toFloat } from './floats.js';
import {
  checkType,
  describeType,
  type FloatType,
  hasFloat,
  isScalar,
  type Member,
  membersOf,
  type NumberType,
  rangeOfType,
  type ScalarType,
  type StructType,
  sameType,
  type Type,
  type VectorType,
} from './types.js';
import { aligned, asValue, isValue, type Value } from './value.js';

export const OVERFLOWS = ['wrap', 'saturate'] as const;
export type Overflow = (typeof OVERFLOWS)[number];

/** How a conversion may lose information: by rounding low bits away, or when a value is out of range. */
export interface Narrowing {
  /** `nearest` breaks ties upwards, `even` towards the even neighbour, `away` away from zero. */
  readonly round?: Rounding;
  readonly overflow?: Overflow;
}

/** `convert` checks their values. */
export const NARROWING_RULES: Rules<Narrowing> = anyValues('round', 'overflow');

/** An output, `pack` and a call convert too, but take no options. */
const WHERE = 'to `.to()`, `.set()` or `.write()`';

export function checkChoice<C extends string>(what: string, given: C, choices: readonly C[]): C {
  if (choices.includes(given)) return given;
  throw designError('bad-choice', `\`${String(given)}\` is not a known ${what}. ${suggest(String(given), choices)}`);
}

/** The bits of a node from `offset` up, wrapped into `bound` if there is one. */
export function sliceOf(node: Node, offset: number, bound?: Range): Node {
  if (offset === 0 && (!bound || contains(bound, node))) return node;
  return apply('slice', [node], [offset], bound, node.site);
}

/** Whether the low `count` bits are zero by construction. */
function endsInZeros(node: Node, count: number): boolean {
  if (isConstant(node)) return BigInt.asUintN(count, node.min) === 0n;
  return node.op === 'shl' && node.args[1].min >= BigInt(count);
}

/** Drops the low `count` bits. Every mode adds a bias and floors, so that it costs one adder. */
function rounded(node: Node, count: number, mode: Rounding): Node {
  const plus = (a: Node, b: Node): Node => apply('add', [a, b], NONE, undefined, node.site);
  const half = 1n << BigInt(count - 1);
  const negative = (): Node => apply('lt', [node, constantNode(0n)], NONE, BIT, node.site);
  const pick = (condition: Node, ifTrue: bigint, ifFalse: bigint): Node =>
    apply('mux', [condition, constantNode(ifTrue), constantNode(ifFalse)], NONE, undefined, node.site);
  const biases: Record<Rounding, () => Node> = {
    floor: () => constantNode(0n),
    ceil: () => constantNode(2n * half - 1n),
    zero: () => pick(negative(), 2n * half - 1n, 0n),
    nearest: () => constantNode(half),
    even: () => pick(sliceOf(node, count, BIT), half, half - 1n),
    away: () => pick(negative(), half - 1n, half),
  };
  return mode === 'floor' ? sliceOf(node, count) : sliceOf(plus(node, biases[mode]()), count);
}

/** Rounding never reverses an order, so the ends of a range give the ends of the rounded range. */
function roundedTightly(node: Node, count: number, mode: Rounding): Node {
  const [low, high] = [node.min, node.max].map((end) => rounded(constantNode(end), count, mode));
  return sliceOf(rounded(node, count, mode), 0, hull(low, high));
}

function saturated(node: Node, { min, max }: Range): Node {
  const capped = node.max > max ? apply('min', [node, constantNode(max)], NONE, undefined, node.site) : node;
  return capped.min < min ? apply('max', [capped, constantNode(min)], NONE, undefined, node.site) : capped;
}

function overflowError(node: Node, type: NumberType, target: string): Error {
  if (node.width > MAX_WIDTH) return tooWide();
  const [low, high] = [node.min, node.max].map((end) => (type.fractionBits ? realOf(end, type.fractionBits) : end));
  const subject = low === high ? `The value ${low}` : `This value runs from ${low} to ${high}, so it`;
  const needs = widthOf(type.signed ? hull(node, rangeOf({ width: 1, signed: true })) : node);
  const problem =
    node.signed && !type.signed
      ? `needs ${needs} bits with a sign, and ${target} is unsigned: make it signed`
      : `needs ${needs} bits, and ${target} has ${type.width}: widen it`;
  return designError(
    'lossy-narrowing',
    `${subject} ${problem}, or pass \`overflow: 'saturate'\` or \`overflow: 'wrap'\` ${WHERE}.`,
  );
}

/** Brings an integer into a number type's range. */
function limited(node: Node, type: NumberType, overflow: Overflow | undefined, target?: string): Node {
  const range = rangeOf(type);
  if (contains(range, node)) return node;
  if (overflow === undefined) throw overflowError(node, type, target ?? describeType(type));
  return overflow === 'wrap' ? sliceOf(node, 0, range) : saturated(node, range);
}

function convertNumber(value: Value<NumberType>, type: NumberType, options: Narrowing, target?: string): Node {
  const dropped = value.type.fractionBits - type.fractionBits;
  if (dropped <= 0) return limited(aligned(value, type.fractionBits, value.node.site), type, options.overflow, target);
  const round = endsInZeros(value.node, dropped) ? 'floor' : options.round;
  if (round) return limited(roundedTightly(value.node, dropped, round), type, options.overflow, target);
  throw designError(
    'lossy-narrowing',
    `This value has ${value.type.fractionBits} fraction bits, and ${target ?? describeType(type)} has ` +
      `${type.fractionBits}: give it more, or pass \`round: 'nearest'\`, \`'even'\` or \`'floor'\` ${WHERE}.`,
  );
}

function cannotWrap(): Error {
  return designError(
    'bad-choice',
    "A float cannot wrap: it overflows to infinity, or with `overflow: 'saturate'` to its largest value.",
  );
}

/** A number may be -0, infinite or NaN, which no constant without a type can be. By default it rounds to the nearest. */
function floatLiteral(value: number, type: FloatType, { round, overflow }: Narrowing): Node {
  const bits = encodeFloat(type, value, round);
  const isInfinite = bits === infinityOf(type, value < 0);
  if (overflow === 'wrap' && isInfinite && Number.isFinite(value)) throw cannotWrap();
  return constantNode(overflow === 'saturate' && isInfinite ? bits - 1n : bits);
}

function convertToFloat(
  value: Value<ScalarType>,
  type: FloatType,
  { round, overflow }: Narrowing,
  target?: string,
): Node {
  if (overflow === 'wrap') throw cannotWrap();
  if (round === undefined && !holdsExactly(type, value)) {
    throw designError(
      'lossy-narrowing',
      `Not every value of this ${describeType(value.type)} fits ${target ?? describeType(type)} exactly: pass \`round: 'even'\` ${WHERE}.`,
    );
  }
  const node = toFloat(value, type, round ?? 'zero', value.node.site);
  return overflow === 'saturate' ? finite(node, type) : node;
}

function convertFromFloat(value: Value<FloatType>, type: NumberType, options: Narrowing, target?: string): Node {
  if (options.round && options.overflow) return convertNumber(toFixed(value, type), type, options);
  throw designError(
    'lossy-narrowing',
    `A float can be both too fine and too large for ${target ?? describeType(type)}: pass \`round\` and \`overflow\` ${WHERE}, ` +
      "as in `{ round: 'even', overflow: 'saturate' }`.",
  );
}

export function memberOf({ node }: Value, { type, offset }: Member): Value {
  return { node: sliceOf(node, offset, rangeOfType(type)), type };
}

/** Lays values side by side, the first in the lowest bits. The result has no sign. */
export function packed(values: readonly Value[]): Node {
  const fields = values.filter(({ type }) => type.width > 0);
  if (fields.length === 0) return constantNode(0n);
  const widths = fields.map(({ type }) => type.width);
  const nodes = fields.map(({ node }) => node);
  const top = fields.length - 1;
  nodes[top] = sliceOf(nodes[top], 0, rangeOf({ width: widths[top], signed: false }));
  return top === 0 ? nodes[0] : apply('concat', nodes, widths.slice(0, top), undefined, nodes[top].site);
}

function convertMembers(operand: unknown, type: StructType | VectorType, options: Narrowing, target?: string): Node {
  let parts = operand;
  if (isValue(operand)) {
    const limitsFloats = options.overflow === 'saturate' && hasFloat(type);
    if (sameType(operand.type, type) && !limitsFloats) return operand.node;
    if (isScalar(operand.type) || operand.type.kind !== type.kind) throw mismatch(operand.type, type, target);
    parts = Object.fromEntries(membersOf(operand.type).map((member) => [member.name, memberOf(operand, member)]));
  }
  const members = membersOf(type);
  return packed(
    partsOf(type, parts).map((part, index) => {
      const { name, type: partType } = members[index];
      return convert(part, partType, options, target && `member \`${name}\` of ${target}`);
    }),
  );
}

function mismatch(from: Type, to: Type, target?: string): Error {
  const destination = target ? `${target}, which is ${describeType(to)}` : describeType(to);
  return designError(
    'type-mismatch',
    `${describeType(from)} cannot be converted to ${destination}. To reread the same bits, use \`.as(type)\`.`,
  );
}

/** An operand as a value of `type`. Nothing may be lost unless `options` say how. `target` names it in errors. */
export function convert<T extends Type>(operand: unknown, type: T, options: Narrowing = {}, target?: string): Value<T> {
  checkType('The target of a conversion', type);
  if (options.round !== undefined) checkChoice('rounding mode', options.round, ROUNDINGS);
  if (options.overflow !== undefined) checkChoice('overflow mode', options.overflow, OVERFLOWS);
  if (!isScalar(type)) return { node: convertMembers(operand, type, options, target), type };
  if (type.kind === 'float' && typeof operand === 'number') {
    return { node: floatLiteral(operand, type, options), type };
  }
  const value = asValue(operand);
  if (!isScalar(value.type)) throw mismatch(value.type, type, target);
  if (type.kind === 'float') return { node: convertToFloat(value as Value<ScalarType>, type, options, target), type };
  if (isFloat(value)) return { node: convertFromFloat(value, type, options, target), type };
  return { node: convertNumber(value as Value<NumberType>, type, options, target), type };
}

/** The same bits as another type of the same width. */
export function reinterpret<T extends Type>(value: Value, type: T): Value<T> {
  if (value.type.width > MAX_WIDTH) throw tooWide();
  if (checkType('The target of `.as()`', type).width === value.type.width) {
    return { node: sliceOf(value.node, 0, rangeOfType(type)), type };
  }
  throw designError(
    'width-mismatch',
    `\`.as()\` keeps the bits, but ${describeType(value.type)} has ${value.type.width} and ${describeType(type)} ` +
      `has ${type.width}. To keep the value, use \`.to(type)\`.`,
  );
}
