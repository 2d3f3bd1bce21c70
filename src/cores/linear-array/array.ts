// The linear array (the paper's Figure 7): four elements in a ring, between the two planes of the frame buffer.

import { drive } from '../../blocks/index.js';
import { all, any, type Builder, mux, pack, type Signal, uint } from '../../hdl/index.js';
import { type Sample, sampleType } from './connectivity.js';
import { elementModules } from './element.js';
import { indexType } from './frame-buffer.js';
import type { Parameters } from './parameters.js';
import type { Pass, Schedule } from './schedule.js';

/** What the frame buffer gives for the schedule's passes, a cycle after each. */
export interface Words {
  readonly adjacent: Signal;
  readonly merges: readonly Signal[];
  readonly fetches: readonly Signal[];
}

/** Gives the labels to write for the two rows that are being relabelled. */
export function connectElements(m: Builder, given: Parameters, plan: Schedule, words: Words): Signal[] {
  const { width, height, bits } = given;
  const modules = elementModules(given);
  const pairs = [0, 1].map((pair) => ({
    odd: m.instance(`element_${2 * pair + 1}`, modules.odd),
    even: m.instance(`element_${2 * pair + 2}`, modules.even),
  }));

  m.section('Passes, as their words arrive');
  const isFor = (pair: number, pass: Pass): Signal => pass.enable.and(pass.pair.eq(pair));
  const arrives = (name: string, value: Signal): Signal => m.delay(name, value, { reset: 0 });
  const sample = (value: Signal, valid: Signal): Sample => pack(sampleType(uint(bits)), { value, valid });
  const backward = arrives('backward', plan.adjacent.backward);
  // The even row is one row on, and two columns back.
  const fresh = [plan.index, plan.index.add(width - 2).to(indexType(width * height), { overflow: 'wrap' })];

  for (const [pair, { odd, even }] of pairs.entries()) {
    const hasAdjacent = arrives(`pair_${pair}_adjacent`, isFor(pair, plan.adjacent));
    const streams = all([hasAdjacent, backward.not()]);
    const starts = streams.and(arrives(`pair_${pair}_streamed`, streams).not());
    const copies = arrives(`pair_${pair}_copies`, starts);
    const neighbour = pairs[1 - pair].even;
    for (const [side, element] of [odd, even].entries()) {
      const name = `element_${2 * pair + side + 1}`;
      element.own.set(sample(words.merges[side], arrives(`${name}_merges`, isFor(pair, plan.merges[side]))));
      drive(element, { backward, copies, fresh: fresh[side], neighbour: neighbour.head, fetched: words.fetches[side] });
      drive(element.source, neighbour.rest);
      // Labels below are final, so in the backward stage they need not pass through the memory.
      element.listens.set(any([starts, copies, backward]));
      element.shifts.set(any([streams, isFor(pair, plan.relabels[side])]));
      element.fetches.set(arrives(`${name}_fetches`, isFor(pair, plan.fetches[side])));
    }
    odd.adjacent.set(sample(words.adjacent, hasAdjacent));
    even.adjacent.set(odd.next.value);
    drive(even.previous, { links: odd.next.links, update: odd.next.update, fresh: plan.index });
  }
  return (['odd', 'even'] as const).map((kind, side) =>
    mux(plan.relabels[side].pair, pairs[1][kind].head, pairs[0][kind].head),
  );
}
