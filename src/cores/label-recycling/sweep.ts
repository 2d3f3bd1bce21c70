// The sweep for finished objects (section III-C): those that were last used two rows ago.
//
// The paper tags a label with its row modulo 3, and clears each entry that it finds. With enough labels for any image
// that takes longer than a row. So a tag here is the whole row, which matches only once, and a word has several.

import { wordOf } from '../../blocks/index.js';
import { all, any, bool, mux, pack, type Signal, uint } from '../../hdl/index.js';
import { tagsAtOnce } from './parameters.js';
import type { Pipeline } from './pipeline.js';
import type { Position } from './position.js';

export interface SweepInputs {
  /** A label's entry is written: as a root that this row has used, or as no root. */
  readonly stamp: { readonly enable: Signal; readonly label: Signal; readonly isRoot: Signal };
  /** The greatest label that the frame has used. Those above have no tags yet. */
  readonly greatest: Signal;
  /** The scan needs the data table's read port. */
  readonly busy: Signal;
}

export interface Sweep {
  /** The data of this finished label is read. */
  readonly takes: Signal;
  readonly label: Signal;
  readonly done: Signal;
}

export function sweep(pipeline: Pipeline, position: Position, { stamp, greatest, busy }: SweepInputs): Sweep {
  const { m, given, tables, enable } = pipeline;
  const lanes = Array.from({ length: tagsAtOnce(given) }, (_, lane) => lane);
  const laneBits = Math.log2(lanes.length);
  const laneOf = (label: Signal): Signal => label.and(lanes.length - 1);

  m.section('Tags');
  const tags = m.ram('tags', { ...tables.tags, readDuringWrite: 'new' });
  const due = m.delay('due_row', position.row.add(2).to(tables.tag, { overflow: 'wrap' }), { enable });
  const tag = mux(stamp.isRoot, due, 0);
  const copies = lanes.map(() => tag);
  const mask = wordOf(lanes.map((lane) => laneOf(stamp.label).eq(lane)));
  tags.write(stamp.label.shr(laneBits), pack(tables.tags.type, copies), { enable: enable.and(stamp.enable), mask });

  m.section('Sweep');
  const advances = m.wire('sweep_advances', bool);
  const moving = { enable: enable.and(advances) };
  const limit = m.delay('sweep_limit', mux(position.flushes, 0, greatest), {
    enable: enable.and(position.endsRow),
    reset: 0,
  });
  const running = m.register('sweeping', bool, { ...moving, reset: 1 });
  const address = m.register('sweep_address', uint(Math.max(0, tables.label.width - laneBits)), {
    ...moving,
    reset: 0,
  });
  const atLimit = address.eq(limit.shr(laneBits));
  running.set(position.endsRow.or(running.and(atLimit.not())));
  address.set(mux(running.and(atLimit.not()), address.add(1), 0), { overflow: 'wrap' });

  const word = tags.read(address, { enable: moving.enable.and(running) });
  const isDue = (each: Signal): Signal => each.eq(position.row).or(position.flushes.and(each.eq(given.height + 1)));
  const shown = m.delay('tags_shown', running, { ...moving, reset: 0 });
  const hits = lanes.map((lane) => {
    const isUsed = lane === 0 ? address.ne(0) : atLimit.not().or(laneOf(limit).ge(lane));
    const matches = all([shown, m.delay(`tag_${lane}_used`, isUsed, moving), isDue(word.get(lane))]);
    return { matches, pending: m.register(`finished_${lane}`, bool, { enable, reset: 0 }) };
  });
  const pending = hits.map((hit) => hit.pending);
  const remaining = pending.map((each, lane) => each.and(any([busy, ...pending.slice(0, lane)])));
  advances.set(any(remaining).not());
  for (const [lane, hit] of hits.entries()) hit.pending.set(mux(advances, hit.matches, remaining[lane]));

  const base = m.delay('finished_address', m.delay('shown_address', address, moving), moving);
  const first = lanes
    .slice(0, -1)
    .reduceRight<Signal | number>((rest, lane) => mux(pending[lane], lane, rest), lanes.length - 1);
  return {
    takes: any(pending).and(busy.not()),
    label: base.shl(laneBits).or(first).to(tables.label, { overflow: 'wrap' }),
    done: any([running, shown, ...pending]).not(),
  };
}
