import { designError, type Site } from '../../support/index.js';
import { apply, constantNode, isConstant, NONE, type Node, type Operation } from '../graph/node.js';
import { BIT, bitLength, greatest, rangeOf, unsignedRange } from '../graph/range.js';
import { biasOf, fixedToFloat, infinityOf, nanOf, ROUNDINGS, type Rounding, signBit } from '../graph/softfloat.js';
import { encodeScalar } from './encoding.js';
import { bool, describeType, type FloatType, float, type NumberType } from './types.js';
import { asValue, isValue, type Value } from './value.js';

/** Applies operators to nodes, and attributes each to the same line of the user's source. */
function builderAt(site: Site | undefined): (op: Operation, ...args: (Node | bigint)[]) => Node {
  return (op, ...args) =>
    apply(
      op,
      args.map((arg) => (typeof arg === 'bigint' ? constantNode(arg) : arg)),
      NONE,
      undefined,
      site,
    );
}

const paramsOf = ({ exponentBits, fractionBits }: FloatType): number[] => [exponentBits, fractionBits];

export function isFloat(operand: unknown): operand is Value<FloatType> {
  return isValue(operand) && operand.type.kind === 'float';
}

/** Whether every value of `from` is also one of `to`. */
export function holdsExactly(to: FloatType, { node, type }: Value<FloatType | NumberType>): boolean {
  if (type.kind === 'float') return type.exponentBits <= to.exponentBits && type.fractionBits <= to.fractionBits;
  if (isConstant(node)) {
    const [down, up] = (['floor', 'ceil'] as const).map((mode) => fixedToFloat(to, node.min, type.fractionBits, mode));
    return down === up;
  }
  const largest = greatest(node.max, -node.min);
  return (
    bitLength(largest - 1n) <= to.fractionBits + 1 &&
    bitLength(largest) - type.fractionBits <= biasOf(to) + 1 &&
    type.fractionBits < biasOf(to) + to.fractionBits
  );
}

/** A float or a number, rounded to a float type. */
export function toFloat(
  { node, type }: Value<FloatType | NumberType>,
  to: FloatType,
  mode: Rounding,
  site?: Site,
): Node {
  const params = [...paramsOf(to), ROUNDINGS.indexOf(mode)];
  if (type.kind === 'number') return apply('ffrom', [node], [...params, type.fractionBits], undefined, site);
  if (type.width === to.width && type.fractionBits === to.fractionBits) return node;
  return apply('fconvert', [node], [...params, ...paramsOf(type)], undefined, site);
}

/** Replaces an infinity by the largest finite value of its sign. */
export function finite(node: Node, type: FloatType): Node {
  const at = builderAt(node.site);
  const infinite = at('eq', at('and', node, signBit(type) - 1n), infinityOf(type));
  return at('xor', node, at('mux', infinite, infinityOf(type) ^ (infinityOf(type) - 1n), 0n));
}

/** A float as fixed point with two more fraction bits than `to`: enough to round and limit it correctly. */
export function toFixed({ node, type }: Value<FloatType>, to: NumberType): Value<NumberType> {
  const fractionBits = to.fractionBits + 2;
  const fixed = apply('fto', [node], [...paramsOf(type), fractionBits, to.width + 2], undefined, node.site);
  return { node: fixed, type: { kind: 'number', width: fixed.width, signed: fixed.signed, fractionBits } };
}

/** Operands of which some are floats, in one float type. Constants are rounded to it. */
export function unifyFloats(
  operator: string,
  operands: readonly unknown[],
  site?: Site,
): { type: FloatType; nodes: Node[] } {
  const type = operands
    .filter(isFloat)
    .map((operand) => operand.type)
    .reduce((a, b) => float(Math.max(a.exponentBits, b.exponentBits), Math.max(a.fractionBits, b.fractionBits)));
  const nodes = operands.map((operand) => {
    if (typeof operand === 'number') return constantNode(encodeScalar(type, operand));
    const value = asValue(operand);
    if (isFloat(value) || (value.type.kind === 'number' && isConstant(value.node))) {
      return toFloat(value as Value<FloatType | NumberType>, type, 'even', site);
    }
    throw designError(
      'type-mismatch',
      `\`${operator}\` cannot mix ${describeType(type)} with ${describeType(value.type)}. Convert one with \`.to(type)\`.`,
    );
  });
  return { type, nodes };
}

export function floatArithmetic(op: 'add' | 'sub' | 'mul' | 'div', left: unknown, right: unknown, site?: Site): Value {
  const {
    type,
    nodes: [a, b],
  } = unifyFloats(op, [left, right], site);
  const args = op === 'sub' ? [a, builderAt(site)('xor', b, signBit(type))] : [a, b];
  const operator = ({ add: 'fadd', sub: 'fadd', mul: 'fmul', div: 'fdiv' } as const)[op];
  return { node: apply(operator, args, paramsOf(type), undefined, site), type };
}

export function floatUnary(op: 'neg' | 'abs' | 'sqrt', { node, type }: Value<FloatType>, site?: Site): Value {
  if (op === 'sqrt') return { node: apply('fsqrt', [node], paramsOf(type), undefined, site), type };
  const at = builderAt(site);
  return { node: op === 'neg' ? at('xor', node, signBit(type)) : at('and', node, signBit(type) - 1n), type };
}

export function isNan({ node, type }: Value<FloatType>, site?: Site): Node {
  const at = builderAt(site);
  const special = at('eq', at('and', node, infinityOf(type)), infinityOf(type));
  return at('and', special, at('ne', at('and', node, unsignedRange(type.fractionBits).max), 0n));
}

/** A signed integer that is in the same order as the floats, with -0 just below 0. It is its own inverse. */
export function orderKey({ node, type }: Value<FloatType>, site?: Site): Node {
  const at = builderAt(site);
  const signed = apply('slice', [node], [0], rangeOf({ width: type.width, signed: true }), site);
  return at('xor', signed, at('mux', at('lt', signed, 0n), signBit(type) - 1n, 0n));
}

/** As in JavaScript: NaN is unordered and unequal to everything, and -0 equals 0. */
export function floatCompare(
  op: 'eq' | 'ne' | 'lt' | 'le',
  left: unknown,
  right: unknown,
  site?: Site,
): Value<NumberType> {
  const at = builderAt(site);
  const not = (bit: Node): Node => apply('not', [bit], NONE, BIT, site);
  const { type, nodes } = unifyFloats(op, [left, right], site);
  const [a, b] = nodes.map((node) => ({ node, type }));
  const ordered = not(at('or', isNan(a, site), isNan(b, site)));
  const zeros = at('eq', at('and', at('or', a.node, b.node), signBit(type) - 1n), 0n);
  const inOrder = (): Node => {
    const [first, second] = [orderKey(a, site), orderKey(b, site)];
    return op === 'lt' ? at('lt', first, second) : not(at('lt', second, first));
  };
  const holds = op === 'eq' || op === 'ne' ? at('eq', a.node, b.node) : inOrder();
  const result = at('and', ordered, op === 'lt' ? at('and', holds, not(zeros)) : at('or', holds, zeros));
  return { node: op === 'ne' ? not(result) : result, type: bool };
}

/** As `Math.min` and `Math.max`: NaN wins, and -0 is below 0. */
export function floatExtreme(op: 'min' | 'max', left: unknown, right: unknown, site?: Site): Value {
  const at = builderAt(site);
  const { type, nodes } = unifyFloats(op, [left, right], site);
  const [a, b] = nodes.map((node) => ({ node, type }));
  const [ifBelow, otherwise] = op === 'min' ? nodes : nodes.toReversed();
  const picked = at('mux', at('lt', orderKey(a, site), orderKey(b, site)), ifBelow, otherwise);
  return { node: at('mux', at('or', isNan(a, site), isNan(b, site)), nanOf(type), picked), type };
}
