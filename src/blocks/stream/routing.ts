// One stream to one of several, and back. None of these has a register, so each has a latency of 0.
import { any, type Builder, bool, checkCount, mux, type Signal, select, type Type } from '../../hdl/index.js';
import { anyValues, checkArgument, checkOptions, RECORD, type Rule } from '../../support/index.js';
import { checkPlacement, checkStreamBlock, SIGNAL, STREAM } from '../arguments.js';
import { keyed, times } from '../shorthand.js';
import type { Stream } from './stream.js';

const STREAMS: Rule = [
  'a list of streams',
  (value) => Array.isArray(value) && value.length > 0 && value.every(STREAM[1]),
];

/**
 * Makes a stream of two signals. Whoever takes the stream sets its `ready`, which the producer can read.
 *
 * @param m - The module's builder.
 * @param name - The wire for `ready` is `NAME_ready`.
 * @param data - The item on offer.
 * @param valid - 1 while there is one.
 */
export function offer<T extends Type>(
  m: Builder,
  name: string,
  data: Signal<T>,
  valid: Signal,
  ...surplus: []
): Stream<T> {
  checkPlacement(m, name, surplus, 'offer(m, name, data, valid)');
  return { data, valid, ready: m.wire(`${name}_ready`, bool) };
}

/**
 * Gives each item to the branch whose condition is 1. At most one may be. While none is, the source waits.
 *
 * @param m - The module's builder.
 * @param name - The start of its wires' names.
 * @param source - The stream to route.
 * @param conditions - One for each branch, by name. They must hold while an item waits.
 * @example
 * ```ts
 * const isOdd = io.in.data.bit(0);
 * const { odd, even } = route(m, 'parity', io.in, { odd: isOdd, even: isOdd.not() });
 * ```
 */
export function route<T extends Type, K extends string>(
  m: Builder,
  name: string,
  source: Stream<T>,
  conditions: Readonly<Record<K, Signal>>,
  ...surplus: []
): Record<K, Stream<T>> {
  const usage = 'route(m, name, stream, { branch: condition })';
  checkStreamBlock(m, name, source, surplus, usage);
  checkArgument('The conditions', conditions, RECORD, usage);
  const keys = Object.keys(conditions) as K[];
  for (const key of keys) checkArgument(`\`${key}\``, conditions[key], SIGNAL, usage);
  const branches = keyed(keys, (key) => offer(m, `${name}_${key}`, source.data, source.valid.and(conditions[key])));
  source.ready.set(any(keys.map((key) => conditions[key].and(branches[key].ready))));
  return branches;
}

/**
 * Merges streams of which at most one is valid at a time. It is no arbiter: of two that are valid at once, both are
 * taken and the earlier one's item is lost. Use `multiplex` where that can happen.
 *
 * @param m - The module's builder.
 * @param name - The start of its wire's name.
 * @param sources - Streams of one type.
 */
export function mergeExclusive<T extends Type>(
  m: Builder,
  name: string,
  sources: readonly Stream<T>[],
  ...surplus: []
): Stream<T> {
  checkPlacement(m, name, surplus, 'mergeExclusive(m, name, [a, b])');
  checkArgument('The sources', sources, STREAMS, 'mergeExclusive(m, name, [a, b])');
  const data = sources.slice(1).reduce((rest, { data, valid }) => mux(valid, data, rest), sources[0].data);
  const merged = offer(m, name, data, any(sources.map(({ valid }) => valid)));
  for (const { ready } of sources) ready.set(merged.ready);
  return merged;
}

/**
 * Gives each item to the branch that `index` names.
 *
 * @param m - The module's builder.
 * @param name - The start of its wires' names.
 * @param source - The stream to deal out.
 * @param options - The `count` of branches, and the `index`, which must be below that and hold while an item waits.
 */
export function demultiplex<T extends Type>(
  m: Builder,
  name: string,
  source: Stream<T>,
  options: { readonly count: number; readonly index: Signal },
  ...surplus: []
): Stream<T>[] {
  checkStreamBlock(m, name, source, surplus, 'demultiplex(m, name, stream, { count, index })');
  checkOptions('`demultiplex`', options, anyValues('count', 'index'));
  const { count, index } = options;
  checkArgument('`index`', index, SIGNAL, 'demultiplex(m, name, stream, { count, index })');
  checkCount(`The number of branches of \`${name}\``, count, 1);
  const branches = times(count, (each) => offer(m, `${name}${each}`, source.data, source.valid.and(index.eq(each))));
  const readies = branches.map(({ ready }) => ready);
  source.ready.set(select(index, readies));
  return branches;
}

/**
 * Takes the items of the source that `index` names. The others wait.
 *
 * @param m - The module's builder.
 * @param name - The start of its wire's name.
 * @param sources - Streams of one type.
 * @param index - A position in `sources`. It must hold while an item waits.
 */
export function multiplex<T extends Type>(
  m: Builder,
  name: string,
  sources: readonly Stream<T>[],
  index: Signal,
  ...surplus: []
): Stream<T> {
  checkPlacement(m, name, surplus, 'multiplex(m, name, [a, b], index)');
  checkArgument('The sources', sources, STREAMS, 'multiplex(m, name, [a, b], index)');
  checkArgument('The index', index, SIGNAL, 'multiplex(m, name, [a, b], index)');
  const items = sources.map(({ data }) => data);
  const valids = sources.map(({ valid }) => valid);
  const merged = offer(m, name, select(index, items), select(index, valids));
  for (const [each, { ready }] of sources.entries()) ready.set(merged.ready.and(index.eq(each)));
  return merged;
}
