// Joins the engine's units, and moves elements between lanes.
import { connect, type Sink, type Stream } from '../../../blocks/index.js';
import {
  all,
  any,
  type Builder,
  bool,
  constant,
  mux,
  type Operand,
  type Signal,
  select,
  sum,
  type Type,
  type Wire,
} from '../../../hdl/index.js';
import { times } from './types.js';

/** Drives an instance's inputs, each from the signal or stream of the same name. */
export function drive<P extends object>(ports: P, inputs: { readonly [K in keyof P]?: Operand | Stream }): P {
  for (const [name, value] of Object.entries(inputs) as [keyof P, Operand | Stream][]) {
    if (typeof value === 'object' && 'ready' in value) connect(value, ports[name] as Sink);
    else (ports[name] as Wire).set(value);
  }
  return ports;
}

/** Gives the items to the branch whose condition holds. One that never does takes none. */
export function steer<K extends string>(
  m: Builder,
  name: string,
  source: Stream,
  conditions: Readonly<Record<K, Signal>>,
): Record<K, Stream> {
  const branches = Object.entries<Signal>(conditions).map(([key, chosen]) => {
    const stream = { data: source.data, valid: source.valid.and(chosen), ready: m.wire(`${name}_${key}_ready`, bool) };
    return { key, chosen, stream };
  });
  source.ready.set(any(branches.map(({ chosen, stream }) => chosen.and(stream.ready))));
  return Object.fromEntries(branches.map(({ key, stream }) => [key, stream])) as Record<K, Stream>;
}

/** Merges streams of which only one is valid at a time. */
export function gather(m: Builder, name: string, sources: readonly Stream[]): Stream {
  const ready = m.wire(`${name}_ready`, bool);
  for (const source of sources) source.ready.set(ready);
  const data = sources.slice(1).reduce((rest, { data, valid }) => mux(valid, data, rest), sources[0].data);
  return { data, valid: any(sources.map(({ valid }) => valid)), ready };
}

/** The registers of a pipeline that stalls as a whole. Reset clears a `flag`. */
export interface Stages {
  later<T extends Type>(name: string, value: Signal<T>): Signal<T>;
  flag(name: string, value: Signal): Signal;
}

export function stagesOf(m: Builder, enable: Operand): Stages {
  return {
    later: (name, value) => m.delay(name, value, { enable }),
    flag: (name, value) => m.delay(name, value, { enable, reset: 0 }),
  };
}

/** The option of the first condition that holds, or else the last option. */
const firstOf = (conditions: readonly Signal[], options: readonly Signal[]): Signal =>
  options.reduceRight((rest, option, index) => mux(conditions[index], option, rest));

export interface Routed {
  readonly present: Signal;
  readonly element: Signal;
}

/** Moves each chosen element to its slot, a step later. No two may have the same. */
export function crossbar({ later, flag }: Stages, elements: Signal, chosen: Signal[], slots: Signal[]): Routed[] {
  const sources = later('routed', elements).elements();
  const lanes = chosen.map((_, lane) => constant(lane));
  return times(chosen.length, (slot) => {
    const wanted = chosen.map((lane, index) => lane.and(slots[index].eq(slot)));
    return {
      present: flag(`slot${slot}_present`, any(wanted)),
      element: lanes.length === 1 ? sources[0] : select(later(`slot${slot}_lane`, firstOf(wanted, lanes)), sources),
    };
  });
}

/** The slots that put the chosen lanes side by side from `start` on, round the end of the word. */
export function slotsFrom(start: Signal, chosen: readonly Signal[]): Signal[] {
  return chosen.map((_, lane) => sum([start, ...chosen.slice(0, lane)]).and(chosen.length - 1));
}

export interface Round {
  readonly elements: Signal;
  readonly keys: Signal[];
  /** The lanes that go in this step. */
  readonly chosen: Signal[];
  /** The key of the first of them. */
  readonly firstKey: Signal;
}

/**
 * Passes a word's elements on in as many steps as their keys need: in each, the first element of every key
 * (`distinct`), or every element of the first key (`alike`).
 */
export function inRounds(
  m: Builder,
  words: Stream,
  { keyOf, rule, enable }: { keyOf(label: Signal): Signal; rule: 'distinct' | 'alike'; enable: Signal },
): Round {
  const [arriving, present] = [words.data.field('elements'), words.data.field('present')];
  const { later } = stagesOf(m, words.ready);
  const keys = arriving.elements().map((element, lane) => later(`key${lane}`, keyOf(element.field('label'))));
  const pending = keys.map((_, lane) => m.register(`pending${lane}`, bool, { reset: 0, enable }));
  const firstKey = firstOf(pending, keys);
  const isFirst = (lane: number): Signal =>
    all(times(lane, (each) => pending[each].not().or(keys[each].ne(keys[lane]))));
  const chosen = pending.map((waits, lane) => waits.and(rule === 'alike' ? keys[lane].eq(firstKey) : isFirst(lane)));
  const left = pending.map((waits, lane) => waits.and(chosen[lane].not()));
  const finished = keys.length === 1 ? constant(1) : any(left).not();
  words.ready.set(enable.and(finished));
  for (const [lane, waits] of pending.entries())
    waits.set(mux(finished, words.valid.and(present.bit(lane)), left[lane]));
  return { elements: later('elements', arriving), keys, chosen, firstKey };
}
