// How TIR fits values to the types that are written beside them.
import {
  apply,
  constant,
  constantNode,
  contains,
  convert,
  encodeScalar,
  Graph,
  Importer,
  isExact,
  isOperation,
  isScalar,
  type Node,
  only,
  type Range,
  rangeOfType,
  Signal,
  sameType,
  type Type,
} from '../../hdl/index.js';
import { designError } from '../../support/index.js';
import type { Literal } from '../syntax.js';
import { spellType } from '../types.js';

function mismatch(wanted: Type, given: Type): Error {
  const remedy = isScalar(wanted) && isScalar(given) ? '`convert` or `bitcast`' : '`bitcast`, `extract` or `pack`';
  return designError('type-mismatch', `Expected ${spellType(wanted)}, but this is ${spellType(given)}. Use ${remedy}.`);
}

/** A number as a constant of a type. With no type, it is taken exactly. */
export function constantOf(
  { value: written, isBits }: Pick<Literal, 'value' | 'isBits'>,
  type: Type | undefined,
): Signal {
  // TIR's integers are bigints, so a large number here is a real, such as `1e18`, and stands for its double.
  const isLarge = Number.isInteger(written) && !Number.isSafeInteger(written);
  const value = isLarge ? BigInt(written) : written;
  if (!type) return constant(value);
  if (isBits && type.kind !== 'number' && contains(rangeOfType(type), only(BigInt(value)))) {
    return new Signal({ node: constantNode(BigInt(value)), type });
  }
  if (isScalar(type) && !(isBits && type.kind === 'float'))
    return new Signal({ node: constantNode(encodeScalar(type, value)), type });
  throw designError(
    'bad-value',
    `The bits of ${spellType(type)} are written as a hexadecimal number of up to ${type.width} bits.`,
  );
}

/** An operand as its stated type. A number wraps to it, but loses no fraction bits; anything else must have it already. */
export function coerce(value: Signal, type: Type | undefined): Signal {
  if (!type || sameType(type, value.type)) return value;
  if (type.kind !== 'number' || value.type.kind !== 'number' || value.type.fractionBits > type.fractionBits) {
    throw mismatch(type, value.type);
  }
  return value.to(type, { overflow: 'wrap' });
}

/** A node wrapped into a range. One that nothing else uses yet is narrowed itself. */
export function confined(node: Node, range: Range, isNew: boolean): Node {
  if (contains(range, node)) return node;
  if (isNew && isOperation(node.op) && isExact(node)) return apply(node.op, node.args, node.params, range);
  return apply('slice', [node], [0], range);
}

/** An instruction's exact result as its declared type: a number is floored and wrapped. */
export function fitted(value: Signal, type: Type, isNew: boolean): Signal {
  if (type.kind !== 'number' || value.type.kind !== 'number') return coerce(value, type);
  if (type.fractionBits !== value.type.fractionBits)
    return new Signal(convert(value, type, { round: 'floor', overflow: 'wrap' }));
  return new Signal({ node: confined(value.node, rangeOfType(type), isNew), type });
}

/** Compares signals by what they compute. */
export function sameValues(): (a: Signal, b: Signal) => boolean {
  const importer = new Importer(new Graph());
  return (a, b) => a.node === b.node || importer.import(a.node) === importer.import(b.node);
}
