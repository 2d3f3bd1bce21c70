// Abbreviations for the cores. They are not public, but each is a line of public calls and places no hardware.
import { concat, type NumberType, pack, type Signal, struct, type Type, uint } from '../hdl/index.js';
import { addressBits, valueBits } from './widths.js';

export const WRAP = { overflow: 'wrap' } as const;

/** What `make` gives for each index from 0 to below `count`. */
export const times = <T>(count: number, make: (index: number) => T): T[] =>
  Array.from({ length: count }, (_, index) => make(index));

/** What `make` gives for each name, by name. Ports that are computed this way keep their type. */
export const keyed = <K extends string, T>(names: readonly K[], make: (name: K) => T): Record<K, T> =>
  Object.fromEntries(names.map((name) => [name, make(name)])) as Record<K, T>;

/** The type of an address among `count` things. */
export const addressType = (count: number): NumberType => uint(addressBits(count));

/** The unsigned type that holds 0 to `most`. */
export const valueType = (most: number): NumberType => uint(valueBits(most));

/** The parts side by side, the first in the lowest bits. */
export const wordOf = (parts: readonly Signal[]): Signal<NumberType> => concat(...parts.toReversed());

/** A struct of these signals. */
export const record = (fields: Readonly<Record<string, Signal>>): Signal =>
  pack<Type>(struct(keyed(Object.keys(fields), (name) => fields[name].type)), fields);

/** The fields of a struct, by name. */
export const fieldsOf = (value: Signal): Record<string, Signal> =>
  keyed(value.type.kind === 'struct' ? Object.keys(value.type.fields) : [], (name) => value.field(name));
