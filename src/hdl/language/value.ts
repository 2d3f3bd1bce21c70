import { designError, type Site } from '../../support/index.js';
import { apply, constantNode, NONE, type Node, tooWide } from '../graph/node.js';
import { MAX_WIDTH } from '../graph/range.js';
import { checkSafe, dyadicOf } from './encoding.js';
import { inferredFrom } from './stated-width.js';
import { describeType, type NumberType, numberType, type Type } from './types.js';

/** A node and the type that its integer stands for: all there is to a signal. */
export interface Value<T extends Type = Type> {
  readonly node: Node;
  readonly type: T;
}

export function isValue(operand: unknown): operand is Value {
  return typeof operand === 'object' && operand !== null && 'node' in operand && 'type' in operand;
}

/** A number with the narrowest type that holds its range. `operands` are the types that it was computed from. */
export function narrowest(node: Node, fractionBits: number, ...operands: readonly Type[]): Value<NumberType> {
  return { node, type: inferredFrom(numberType(node, fractionBits), operands) };
}

function notAnOperand(operand: unknown): Error {
  if (typeof operand === 'boolean') {
    return designError(
      'bad-operand',
      `Expected a signal but got JavaScript's \`${operand}\`. \`===\` and \`!\` do not look at a signal's value: use ` +
        '`.eq()` and `.not()`, or write 0 or 1 for a constant.',
    );
  }
  const { advice } = Object(operand);
  if (typeof advice === 'string') return designError('bad-operand', advice);
  const given =
    typeof operand === 'number' || operand === undefined || operand === null
      ? operand
      : `${typeof operand === 'object' ? 'an' : 'a'} ${typeof operand}`;
  return designError('bad-operand', `Expected a signal, a finite number or a bigint, but got ${given}.`);
}

/** An operand as a value. A number is taken exactly. */
export function asValue(operand: unknown): Value {
  if (isValue(operand)) return operand;
  if (typeof operand !== 'bigint' && (typeof operand !== 'number' || !Number.isFinite(operand))) {
    throw notAnOperand(operand);
  }
  const { mantissa, fractionBits } = dyadicOf(checkSafe(operand));
  const node = constantNode(mantissa);
  if (node.width > MAX_WIDTH) throw tooWide();
  return narrowest(node, fractionBits);
}

export function numberOf(operand: unknown, operator: string): Value<NumberType> {
  const value = asValue(operand);
  if (value.type.kind === 'number') return value as Value<NumberType>;
  throw designError(
    'not-a-number',
    `\`${operator}\` needs an integer or fixed-point value, but this is ${describeType(value.type)}. Take a part ` +
      'with `.field()` or `.get()`, or the bits with `.asUnsigned()`.',
  );
}

export function integerOf(operand: unknown, what: string): Node {
  const { node, type } = asValue(operand);
  if (type.kind === 'number' && type.fractionBits === 0) return node;
  throw designError('not-an-integer', `${what} must be an integer, but this is ${describeType(type)}.`);
}

export function indexOf(operand: unknown, what: string): Node {
  const node = integerOf(operand, what);
  if (node.min >= 0n) return node;
  throw designError('negative-index', `${what} can be as low as ${node.min}. Use \`.max(0)\` or \`.asUnsigned()\`.`);
}

export function conditionOf(operand: unknown): Node {
  const node = integerOf(operand, 'A condition');
  if (node.min >= 0n && node.max <= 1n) return node;
  throw designError(
    'not-a-condition',
    `A condition must be 0 or 1, but this runs from ${node.min} to ${node.max}. Compare it, as in \`.ne(0)\`.`,
  );
}

/** Times 2 to the `bits`. */
export function scaledUp(node: Node, bits: number, site?: Site): Node {
  return bits === 0 ? node : apply('shl', [node, constantNode(BigInt(bits))], NONE, undefined, site);
}

/** The integer of a number, as it would be with `fractionBits` fraction bits, which must be at least its own. */
export function aligned({ node, type }: Value<NumberType>, fractionBits: number, site?: Site): Node {
  return scaledUp(node, fractionBits - type.fractionBits, site);
}
