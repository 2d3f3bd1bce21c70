// Moves elements between the lanes of a word.
import { fieldsOf, type PipelineRegisters, pipelineRegisters, type Stream, times } from '../../../blocks/index.js';
import { all, any, type Builder, bool, constant, mux, type Signal, select, sum } from '../../../hdl/index.js';

/** The option of the first condition that holds, or else the last option. */
const firstOf = (conditions: readonly Signal[], options: readonly Signal[]): Signal =>
  options.reduceRight((rest, option, index) => mux(conditions[index], option, rest));

export interface Routed {
  readonly present: Signal;
  readonly element: Signal;
}

/** Moves each chosen element to its slot, a step later. No two may have the same. */
export function crossbar(
  { later, flag }: PipelineRegisters,
  elements: Signal,
  chosen: Signal[],
  slots: Signal[],
): Routed[] {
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
  const { elements: arriving, present } = fieldsOf(words.data);
  const { later } = pipelineRegisters(m, words.ready);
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
