// Abbreviations for blocks, systems and cores. They are not public, but use only what is, and hold no state in hardware.
import { concat, mux, type NumberType, pack, type Signal, struct, type Type, uint } from '../hdl/index.js';
import { addressBits, valueBits } from './widths.js';

export const WRAP = { overflow: 'wrap' } as const;

/** What `make` gives for each index from 0 to below `count`. */
export const times = <T>(count: number, make: (index: number) => T): T[] =>
  Array.from({ length: count }, (_, index) => make(index));

/** What `make` gives for each name, by name. Ports that are computed this way keep their type. */
export const keyed = <K extends string, T>(names: readonly K[], make: (name: K) => T): Record<K, T> =>
  Object.fromEntries(names.map((name) => [name, make(name)])) as Record<K, T>;

/** A cache: it calls `make` only the first time that it is given a key. */
export function remembering<T>(): (key: string | number, make: () => T) => T {
  const known = new Map<string | number, T>();
  return (key, make) => {
    if (!known.has(key)) known.set(key, make());
    return known.get(key) as T;
  };
}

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

/**
 * A barrel rotator: place i gets item i + `amount` * `step`, going round. It has a level of multiplexers for each bit
 * of `amount`. A place that can only get missing items stays empty.
 */
export function rotate<T extends Signal | undefined>(items: readonly T[], amount: Signal, step: number): T[] {
  let result = [...items];
  for (let bit = 0; bit < amount.type.width; bit++) {
    result = result.map((stays, place, before) => {
      const comes = before.at((place + step * 2 ** bit) % before.length);
      return (stays && comes ? mux(amount.bit(bit), comes, stays) : (stays ?? comes)) as T;
    });
  }
  return result;
}
