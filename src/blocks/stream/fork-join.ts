import { all, type Builder, bool, checkCount, pack, type StructType, struct, type Type } from '../../hdl/index.js';
import { checkArgument } from '../../support/index.js';
import { checkPlacement, checkStreamBlock, STREAM } from '../arguments.js';
import type { Stream } from './stream.js';

/**
 * Gives every item to each of `count` streams, with no latency. Each takes it when it can, and the source moves on when
 * all have. No `valid` depends on a `ready`, so the branches can be joined again.
 *
 * @param m - The module's builder.
 * @param name - The start of the names of its wires and registers.
 * @param source - The stream to copy.
 * @param count - The number of branches.
 */
export function fork<T extends Type>(
  m: Builder,
  name: string,
  source: Stream<T>,
  count: number,
  ...surplus: []
): Stream<T>[] {
  checkStreamBlock(m, name, source, surplus, 'fork(m, name, stream, count)');
  if (checkCount(`The number of branches of \`${name}\``, count, 1) === 1) return [source];
  const branches = Array.from({ length: count }, (_, index) => {
    const ready = m.wire(`${name}_${index}_ready`, bool);
    const taken = m.register(`${name}_${index}_taken`, bool, { reset: 0 });
    return { ready, taken, served: ready.or(taken) };
  });
  const allServed = all(branches.map(({ served }) => served));
  source.ready.set(allServed);
  return branches.map(({ ready, taken, served }) => {
    taken.set(all([source.valid, served, allServed.not()]));
    return { data: source.data, valid: source.valid.and(taken.not()), ready };
  });
}

type ItemTypes<S extends Readonly<Record<string, Stream>>> = { readonly [K in keyof S]: S[K]['data']['type'] };

/**
 * Takes one item from each stream at once, with no latency, and gives them as the fields of a struct.
 *
 * @param m - The module's builder.
 * @param name - The start of its wire's name.
 * @param sources - The streams, by the names of their fields.
 * @example
 * ```ts
 * const sums = mapStream(join(m, 'pair', { a: io.a, b: io.b }), (pair) => pair.field('a').add(pair.field('b')));
 * ```
 */
export function join<const S extends Readonly<Record<string, Stream>>>(
  m: Builder,
  name: string,
  sources: S,
  ...surplus: []
): Stream<StructType<ItemTypes<S>>> {
  checkPlacement(m, name, surplus, 'join(m, name, { a, b })');
  for (const [key, source] of Object.entries(sources))
    checkArgument(`\`${key}\``, source, STREAM, 'join(m, name, { a, b })');
  const entries = Object.entries(sources);
  const ready = m.wire(`${name}_ready`, bool);
  for (const [, source] of entries) {
    source.ready.set(all([ready, ...entries.filter(([, other]) => other !== source).map(([, other]) => other.valid)]));
  }
  const type = struct(Object.fromEntries(entries.map(([key, { data }]) => [key, data.type])));
  const data = pack(type, Object.fromEntries(entries.map(([key, source]) => [key, source.data])));
  return { data, valid: all(entries.map(([, { valid }]) => valid)), ready } as Stream<StructType<ItemTypes<S>>>;
}
