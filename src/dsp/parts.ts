// What several of the functions share.
import {
  constant,
  type NumberType,
  type Operand,
  pack,
  type Signal,
  scalarsOf,
  struct,
  type Type,
  vector,
} from '../hdl/index.js';
import { checkArgument } from '../support/index.js';

export const WRAP = { overflow: 'wrap' } as const;

/** No coefficient is meant to have more fraction bits than this, unless its type says so. */
const MOST_FRACTION_BITS = 32;

export function signalOf(value: Operand): Signal {
  return typeof value === 'object' ? value : constant(value);
}

/** Applies `filter` to a number, or to each number in a struct or a vector, such as a complex or a stereo sample. */
export function eachPart(value: Signal, filter: (part: Signal) => Signal): Signal {
  if (value.type.kind === 'vector') {
    const parts = value.elements().map((part) => eachPart(part, filter));
    return pack(vector(parts[0].type, parts.length), parts);
  }
  if (value.type.kind !== 'struct') return filter(value);
  const parts = Object.keys(value.type.fields).map((name) => [name, eachPart(value.field(name), filter)] as const);
  return pack(struct(Object.fromEntries(parts.map(([name, { type }]) => [name, type]))), Object.fromEntries(parts));
}

/** The bits on each side of the point of a signed type that holds every number in `type`. */
export function bitsOf(type: Type): { integerBits: number; fractionBits: number } {
  const parts = scalarsOf(type).map((part) => part.type as NumberType);
  return {
    integerBits: Math.max(...parts.map(({ width, signed, fractionBits }) => width - fractionBits + Number(!signed))),
    fractionBits: Math.max(...parts.map(({ fractionBits }) => fractionBits)),
  };
}

/** A coefficient for `x`. A number is rounded to `type`; without one, 0.1 would quietly cost 55 bits. */
export function coefficientFor(x: Signal, value: Operand, type: Type | undefined): Operand {
  if (typeof value === 'object') return value;
  if (type) return constant(value, type);
  const isShort = x.type.kind === 'float' || Number.isInteger(Number(value) * 2 ** MOST_FRACTION_BITS);
  const expected = `rounded to a type, or exact in ${MOST_FRACTION_BITS} fraction bits`;
  checkArgument('A coefficient', value, [expected, () => isShort], '{ coefficientType: fixed(2, 16) }');
  return value;
}

/** Combines one or more items in a balanced tree, and keeps their order. */
export function tree<T>(items: readonly T[], combine: (earlier: T, later: T) => T): T {
  if (items.length === 1) return items[0];
  const half = Math.ceil(items.length / 2);
  return combine(tree(items.slice(0, half), combine), tree(items.slice(half), combine));
}

/** 0, 1, and so on, up to but not including `count`. */
export function upTo(count: number): number[] {
  return Array.from({ length: count }, (_, index) => index);
}
