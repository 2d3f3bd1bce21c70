// The bounded scheme: Millrace's own variant of Union-Retire, which takes one step for each pixel of any image.
//
// The live runs of an object form a list, oldest first. Each node knows the `next`, and the head also holds the
// list's tail and features. Objects in a plane cannot interleave, so a union is a concatenation.
//
// The scan works on one stretch at a time: connected columns of this row and the one above. Its list is in
// registers. A run above is always the head of a list; it is retired, and the rest of that list goes in front. A run
// on this row goes at the back. When the stretch closes, its list is stored, or if empty, its object is complete.
import { counter, forwardingRam } from '../../../blocks/index.js';
import { all, any, bool, mux, pack, type Signal, struct, type Type } from '../../../hdl/index.js';
import type { Scheme } from '../scheme.js';
import { runStarts, slideWindow } from '../window.js';

/** Steps from the pixel that follows a stretch to the findings: the window, the tables and the first combiner. */
export const BOUNDED_DEPTH = 3;

export const bounded: Scheme = (m, pixels, given, combiner, enable) => {
  const later = <T extends Type>(name: string, value: Signal<T>): Signal<T> => m.delay(name, value, { enable });
  const flag = (name: string, value: Signal): Signal => m.delay(name, value, { enable, reset: 0 });
  const window = slideWindow(m, pixels, given, combiner, { enable, flushes: false });

  m.section('Step 1: what the window means');
  const { a, b, c, d, split } = window;
  const touches = given.connectivity === 8 ? a.or(c).and(b.or(d)) : a.and(b).or(c.and(d));
  const breaks = split.or(touches.not());
  const starts = runStarts(window);
  // Nothing can join the last row from below, so its runs need no nodes, and a frame needs no flush.
  const startsNode = starts.here.and(window.lastRow.not());
  const depth = Math.max(2, Math.ceil(given.width / 2));
  const oldest = counter(m, 'oldest', { length: depth, enable: enable.and(starts.above) }).value;
  const opening = b.or(d).and(breaks);
  const followsNode = m.delay('follows_node', startsNode, { enable: enable.and(any([a, b, c, d])), reset: 0 });

  m.section('Step 2: the lists');
  const opens = flag('opens', opening);
  const closes = flag('closes', a.or(c).and(breaks));
  const appends = flag('appends', startsNode);
  const p = later('p', oldest);
  const newest = counter(m, 'newest', { length: depth, enable: enable.and(appends) }).value;
  const index = p.type;
  const head = m.register('head', index, { enable });
  const tail = m.register('tail', index, { enable });
  const empty = m.register('empty', bool, { enable, reset: 1 });
  // The retiring run is the head of the list in the registers, whose features are therefore counted already.
  const joined = m.register('joined', bool, { enable, reset: 0 });
  const absorbs = m.register('absorbs', bool, { enable, reset: 0 });
  // In a full ring, the node made in the last column has the index of the run that retires in this one.
  const mayAlias = followsNode.and(split.not());
  const tailIsNew = later('tail_is_new', mayAlias);
  const headIsNew = m.register('head_is_new', bool, { enable });

  const features = m.register('features', combiner.type, { enable });
  const stored = forwardingRam(m, 'heads', {
    depth,
    enable,
    read: oldest,
    write: {
      address: head,
      enable: closes.and(empty.not()),
      data: pack(struct({ tail: index, features: combiner.type }), { tail: later('closed_tail', tail), features }),
    },
  });
  const storedTail = stored.field('tail');
  const link = { from: m.wire('link_from', index), to: m.wire('link_to', index), made: m.wire('links', bool) };
  const next = forwardingRam(m, 'next', {
    depth,
    enable,
    read: oldest,
    write: { address: link.from, enable: link.made, data: later('linked', link.to) },
  });

  // Retire. What is left of a stored list goes in front of the stretch's own, if it has one.
  const restarts = opens.and(joined.not());
  const hadNone = empty.or(restarts);
  const bringsMore = absorbs.and(storedTail.ne(p)).named('brings_more');
  const keepsMore = tail.ne(p).or(tailIsNew);
  const hasNone = mux(joined, keepsMore.not(), hadNone.and(bringsMore.not()));
  const first = mux(joined.or(bringsMore), next, head);
  const last = mux(absorbs.and(hadNone), storedTail, tail);

  // Append. Two runs start in one column only where a stretch opens, so no step makes two links.
  link.made.set(mux(appends, hasNone.not(), bringsMore.and(hadNone.not())));
  link.from.set(mux(absorbs, storedTail, tail));
  link.to.set(mux(appends, newest, head));
  const startsList = appends.and(hasNone);
  const nextEmpty = hasNone.and(appends.not());
  const nextHeadIsNew = mux(appends, hasNone, headIsNew);
  head.set(mux(startsList, newest, first));
  tail.set(mux(appends, newest, last));
  empty.set(nextEmpty);
  headIsNew.set(nextHeadIsNew);

  // Each candidate for the head is compared before it is chosen, which keeps this off the critical path.
  const firstIsOldest = mux(joined.or(bringsMore), next.eq(oldest), head.eq(oldest));
  const headIsOldest = mux(startsList, newest.eq(oldest), firstIsOldest);
  const joins = all([headIsOldest, nextEmpty.not(), mayAlias.and(nextHeadIsNew).not()]);
  joined.set(starts.above.and(joins));
  absorbs.set(starts.above.and(joins.not()));

  m.section('Step 3: the features');
  const above = mux(absorbs, stored.field('features'), combiner.identity);
  const column = later('column_features', combiner.combine(above, later('pixel', window.pixel)));
  features.set(mux(later('restarts', restarts), column, combiner.combine(features, column)));
  return {
    complete: flag('complete', closes.and(empty)),
    features,
    endsFrame: flag('finishes', flag('finishing', window.endsFrame)),
  };
};
