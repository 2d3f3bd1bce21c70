import { designError, type Site } from '../../support/index.js';
import { apply, constantNode, NONE, type Node, type Operation } from '../graph/node.js';
import { BIT, commonShape, MAX_WIDTH, type Range } from '../graph/range.js';
import { memberOf } from './conversion.js';
import { partsOf } from './encoding.js';
import { floatArithmetic, floatCompare, floatExtreme, floatUnary, isFloat, unifyFloats } from './floats.js';
import { reduceTree } from './reduce-tree.js';
import { inferredFrom } from './stated-width.js';
import {
  bool,
  describeType,
  hasFloat,
  isScalar,
  membersOf,
  type NumberType,
  numberType,
  rangeOfType,
  type StructType,
  sameType,
  type Type,
  type VectorType,
} from './types.js';
import { aligned, asValue, integerOf, isValue, narrowest, numberOf, scaledUp, type Value } from './value.js';

export type Arithmetic = 'add' | 'sub' | 'mul' | 'div' | 'mod';
export type Comparison = 'eq' | 'ne' | 'lt' | 'le';

function at(site: Site | undefined, op: Operation, args: readonly Node[], bound?: Range): Node {
  return apply(op, args, NONE, bound, site);
}

/** The narrowest type that holds every value of both. */
function commonType(a: NumberType, b: NumberType): NumberType {
  if (a === b) return a;
  const fractionBits = Math.max(a.fractionBits, b.fractionBits);
  const [first, second] = [a, b].map(({ width, signed, fractionBits: own }) => ({
    width: width === 0 ? 0 : width + fractionBits - own,
    signed,
  }));
  return inferredFrom(numberType(commonShape(first, second), fractionBits), [a, b]);
}

export function arithmetic(op: Arithmetic, left: unknown, right: unknown, site?: Site): Value {
  if (op !== 'mod' && (isFloat(left) || isFloat(right))) return floatArithmetic(op, left, right, site);
  const a = numberOf(left, op);
  const b = numberOf(right, op);
  if (op === 'mul')
    return narrowest(at(site, op, [a.node, b.node]), a.type.fractionBits + b.type.fractionBits, a.type, b.type);
  const fractionBits = Math.max(a.type.fractionBits, b.type.fractionBits);
  const args =
    op === 'div'
      ? [aligned(a, fractionBits + b.type.fractionBits, site), b.node]
      : [aligned(a, fractionBits, site), aligned(b, fractionBits, site)];
  return narrowest(at(site, op, args), fractionBits, a.type, b.type);
}

/** Operators whose result is no wider than their operands, and so has their common type. */
export function combine(op: 'and' | 'or' | 'xor' | 'min' | 'max', left: Value, right: unknown, site?: Site): Value {
  if ((op === 'min' || op === 'max') && (isFloat(left) || isFloat(right))) return floatExtreme(op, left, right, site);
  const a = numberOf(left, op);
  const b = numberOf(right, op);
  const type = commonType(a.type, b.type);
  const node = at(site, op, [aligned(a, type.fractionBits, site), aligned(b, type.fractionBits, site)]);
  return type.width > MAX_WIDTH ? narrowest(node, type.fractionBits, type) : { node, type };
}

export function unary(op: 'neg' | 'abs' | 'sqrt', operand: Value, site?: Site): Value {
  if (isFloat(operand)) return floatUnary(op, operand, site);
  const { node, type } = numberOf(operand, op);
  if (op === 'neg') return narrowest(at(site, 'sub', [constantNode(0n), node]), type.fractionBits, type);
  return narrowest(
    at(site, op, [op === 'sqrt' ? scaledUp(node, type.fractionBits, site) : node]),
    type.fractionBits,
    type,
  );
}

export function invert(operand: Value, site?: Site): Value {
  const { node, type } = numberOf(operand, 'not');
  return { node: at(site, 'not', [node], rangeOfType(type)), type };
}

/** As with `bigint`, a negative amount shifts the other way. */
export function shift(op: 'shl' | 'shr', operand: Value, by: unknown, site?: Site): Value {
  const { node, type } = numberOf(operand, op);
  const amount = integerOf(by, 'A shift amount');
  if (amount.min >= 0n) return narrowest(at(site, op, [node, amount]), type.fractionBits, type);
  const zero = constantNode(0n);
  const forwards = at(site, op, [node, at(site, 'max', [amount, zero])]);
  const distance = at(site, 'max', [at(site, 'sub', [zero, amount]), zero]);
  const backwards = at(site, op === 'shl' ? 'shr' : 'shl', [node, distance]);
  return narrowest(at(site, 'mux', [at(site, 'lt', [amount, zero]), backwards, forwards]), type.fractionBits, type);
}

function cannotMix(operator: string, a: Type, b: Type): Error {
  return designError('type-mismatch', `\`${operator}\` cannot mix ${describeType(a)} with ${describeType(b)}.`);
}

/** Converts operands, such as the options of a `mux`, to one common type. */
function unify(operator: string, operands: readonly unknown[], site?: Site): { type: Type; nodes: Node[] } {
  if (operands.some(isFloat)) return unifyFloats(operator, operands, site);
  const values = operands.map(asValue);
  const composite = values.find(({ type }) => !isScalar(type));
  if (composite) {
    const other = values.find(({ type }) => !sameType(type, composite.type));
    if (!other) return { type: composite.type, nodes: values.map(({ node }) => node) };
    throw cannotMix(operator, composite.type, other.type);
  }
  const numbers = values.map((value) => numberOf(value, operator));
  const type = numbers.map((value) => value.type).reduce(commonType);
  return { type, nodes: numbers.map((value) => aligned(value, type.fractionBits, site)) };
}

function isAggregate(operand: unknown): operand is Value<StructType | VectorType> {
  return isValue(operand) && !isScalar(operand.type);
}

/** The parts of a signal, object or array that stand against the members of `type`, in their order. */
function counterparts(op: Comparison, type: StructType | VectorType, other: unknown): unknown[] {
  if (typeof other === 'object' && !isValue(other)) return partsOf(type, other);
  const value = asValue(other);
  const namesOf = (each: StructType | VectorType): string =>
    JSON.stringify(
      membersOf(each)
        .map(({ name }) => name)
        .sort(),
    );
  if (!isAggregate(value) || value.type.kind !== type.kind || namesOf(value.type) !== namesOf(type))
    throw cannotMix(op, type, value.type);
  return partsOf(
    type,
    Object.fromEntries(membersOf(value.type).map((member) => [member.name, memberOf(value, member)])),
  );
}

function compareMembers(op: 'eq' | 'ne', left: Value<StructType | VectorType>, right: unknown, site?: Site): Node {
  // Integers of one type are equal just if their bits are, and one comparison of those is the least logic.
  if (isValue(right) && sameType(left.type, right.type) && !hasFloat(left.type))
    return at(site, op, [left.node, right.node], BIT);
  const others = counterparts(op, left.type, right);
  const bits = membersOf(left.type).map(
    (member, index) => compare(op, memberOf(left, member), others[index], site).node,
  );
  if (bits.length === 0) return constantNode(op === 'eq' ? 1n : 0n);
  return reduceTree(bits, (a, b) => at(site, op === 'eq' ? 'and' : 'or', [a, b], BIT));
}

export function compare(op: Comparison, left: unknown, right: unknown, site?: Site): Value<NumberType> {
  if ((op === 'eq' || op === 'ne') && isAggregate(left))
    return { node: compareMembers(op, left, right, site), type: bool };
  if (isFloat(left) || isFloat(right)) return floatCompare(op, left, right, site);
  const operands = op === 'eq' || op === 'ne' ? [left, right] : [numberOf(left, op), numberOf(right, op)];
  const [a, b] = unify(op, operands, site).nodes;
  // There is no primitive for `<=`, because synthesis builds that as a `<` and an equality.
  const node = op === 'le' ? at(site, 'not', [at(site, 'lt', [b, a], BIT)], BIT) : at(site, op, [a, b], BIT);
  return { node, type: bool };
}

/** `mux` and `select`: the first operand picks one of the others. */
export function choose(op: 'mux' | 'select', picker: Node, options: readonly unknown[], site?: Site): Value {
  const { type, nodes } = unify(op, options, site);
  return { node: at(site, op, [picker, ...nodes]), type };
}
