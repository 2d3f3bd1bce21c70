// How TIR fits values to the types that are written beside them.
import {
  apply,
  constant,
  constantNode,
  contains,
  convert,
  decode,
  encodeScalar,
  Graph,
  Importer,
  isExact,
  isOperation,
  isScalar,
  makeNode,
  type Node,
  only,
  type Plain,
  type Range,
  rangeOfType,
  Signal,
  sameType,
  scalarsOf,
  type Type,
} from '../../hdl/index.js';
import { designError } from '../../support/index.js';
import type { Source } from '../source.js';
import type { Literal, Metadata } from '../syntax.js';
import { spellType } from '../types.js';
import { counted, literalOf } from './metadata.js';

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

/** The value after a key, if the key is there: one number for each scalar in its type. */
export function valueAt(source: Source, { keyed }: Metadata, key: string, type: Type): Plain | undefined {
  const entry = keyed.get(key);
  if (!entry) return undefined;
  const parts = scalarsOf(type);
  const wanted = `${parts.length} ${parts.length === 1 ? 'value' : 'values'} for \`!${key}\``;
  const atoms = counted(source, entry.values, [parts.length, parts.length], wanted, entry.key);
  const bits = parts.reduce((packed, part, index) => {
    const { node } = source.blame(atoms[index], () => constantOf(literalOf(source, atoms[index]), part.type));
    return packed | (BigInt.asUintN(part.type.width, node.min) << BigInt(part.offset));
  }, 0n);
  return decode(type, bits);
}

/** The range that the writer vouches for, in units of the type's lowest bit. */
export function vouchedRange(source: Source, { keyed }: Metadata, type: Type): Range | undefined {
  const entry = keyed.get('tir.range');
  if (!entry) return undefined;
  const [min, max] = counted(source, entry.values, [2, 2], 'the least and the greatest value', entry.key).map(
    (atom) => literalOf(source, atom).value,
  );
  const isOrdered = typeof min === 'bigint' && typeof max === 'bigint' && min <= max;
  if (isOrdered && type.kind === 'number' && contains(rangeOfType(type), { min, max })) return { min, max };
  throw source.error(
    'bad-range',
    `A range is two whole numbers in order, within an integer or fixed-point type; this is ${spellType(type)}.`,
    entry.key,
  );
}

/** A value on the grid of another, by a dependence that is folded away once the grids are known. */
export function along(other: Signal, { node, type }: Signal): Signal {
  return new Signal({ node: makeNode('mux', [constantNode(1n), node, other.node], [], node), type });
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
