// The bounded scheme: Millrace's own variant of Union-Retire, which takes one step for each pixel of any image.
//
// The live runs of an object form a list. Each node knows the `next`, and the head also holds the list's tail and
// features. Objects in a plane cannot interleave, so a union is a concatenation.
//
// The scan works on one stretch at a time: connected columns of this row and the one above. Its list is in
// registers. A run above is always the head of a list; it is retired, and the rest of that list goes in front. A run
// on this row goes at the back. When the stretch closes, its list is stored, or if empty, its object is complete.
import { counter, forwardingRam, pipelineRegisters } from '../../../blocks/index.js';
import { all, any, bool, mux, pack, type Signal, struct } from '../../../hdl/index.js';
import type { Scheme } from '../scheme.js';
import { runStarts, slideWindow } from '../window.js';
import { concatenate, type List } from './list.js';

/** Steps from the pixel that follows a stretch to the findings. */
export const BOUNDED_DEPTH = 3;

export const bounded: Scheme = (m, pixels, given, combiner, enable) => {
  const { later, flag } = pipelineRegisters(m, enable);
  const depth = Math.max(2, Math.ceil(given.width / 2));
  const window = slideWindow(m, pixels, given, combiner, { enable, flushes: false });

  m.section('Step 1: what the window means');
  const { a, b, c, d, split } = window;
  const touches = given.connectivity === 8 ? a.or(c).and(b.or(d)) : a.and(b).or(c.and(d));
  const breaks = split.or(touches.not());
  const starts = runStarts(window);
  // Nothing can join the last row from below, so its runs need no nodes, and a frame needs no flush.
  const startsNode = starts.here.and(window.lastRow.not());
  const oldest = counter(m, 'oldest', { length: depth, enable: enable.and(starts.above) }).value;
  // In a full ring, a node made in the column before has the same index as the oldest.
  const madeNode = m.delay('made_node', startsNode, { enable: enable.and(any([a, b, c, d])), reset: 0 });
  const mayAlias = madeNode.and(split.not());

  m.section('Step 2: the lists');
  const opens = flag('opens', b.or(d).and(breaks));
  const closes = flag('closes', a.or(c).and(breaks));
  const appends = flag('appends', startsNode);
  const newest = counter(m, 'newest', { length: depth, enable: enable.and(appends) }).value;
  const index = newest.type;
  const empty = m.register('empty', bool, { enable, reset: 1 });
  const head = m.register('head', index, { enable });
  const tail = m.register('tail', index, { enable });
  const features = m.register('features', combiner.type, { enable });
  // A run that retires either heads the list in these registers, or brings one from the table.
  const joined = m.register('joined', bool, { enable, reset: 0 });
  const absorbs = m.register('absorbs', bool, { enable, reset: 0 });

  const table = { depth, enable, read: oldest };
  const entry = pack(struct({ tail: index, features: combiner.type }), { tail: later('closed_tail', tail), features });
  const stores = closes.and(empty.not());
  const stored = forwardingRam(m, 'heads', { ...table, write: { address: head, enable: stores, data: entry } });
  const next = m.wire('next_node', index);

  const p = later('p', oldest);
  const keepsMore = joined.and(tail.ne(p).or(later('tail_is_new', mayAlias)));
  const bringsMore = absorbs.and(stored.field('tail').ne(p)).named('brings_more');
  const listOf = (empty: Signal, head: Signal, tail: Signal): List => ({ empty, head, tail, isDue: head.eq(oldest) });
  const rest = listOf(keepsMore.or(bringsMore).not(), next, mux(absorbs, stored.field('tail'), tail));
  const [united, union] = concatenate(rest, listOf(any([empty, opens, joined]), head, tail));
  const [list, append] = concatenate(united, listOf(appends.not(), newest, newest));
  empty.set(list.empty);
  head.set(list.head);
  tail.set(list.tail);

  // Two runs start in one column only where a stretch opens, so no step makes both links.
  const [from, to] = [mux(absorbs, union.from, tail), later('linked', mux(appends, append.to, union.to))];
  next.set(
    forwardingRam(m, 'next', { ...table, write: { address: from, enable: union.made.or(append.made), data: to } }),
  );

  // Whether the run in step 1 will be joined. A head that is the newest node, alone in its list, may only seem due.
  const wasAlone = m.register('was_alone', bool, { enable });
  const isAlone = mux(appends, united.empty, wasAlone);
  wasAlone.set(isAlone);
  const joins = all([list.isDue, list.empty.not(), mayAlias.and(isAlone).not()]);
  joined.set(starts.above.and(joins));
  absorbs.set(starts.above.and(joins.not()));

  m.section('Step 3: the features');
  const above = mux(absorbs, stored.field('features'), combiner.identity);
  const column = later('column_features', combiner.combine(above, later('pixel', window.pixel)));
  const restarts = later('restarts', opens.and(joined.not()));
  features.set(mux(restarts, column, combiner.combine(features, column)));
  return {
    complete: flag('complete', closes.and(empty)),
    features,
    endsFrame: flag('finishes', flag('finishing', window.endsFrame)),
  };
};
