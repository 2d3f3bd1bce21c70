// The link table's queues (section 4.2.4). The scan waits for room in them, so nothing is ever dropped.
import { any, type Builder, bool, mux, type NumberType, type Signal, sum, type Wire } from '../../../hdl/index.js';

/** A link to be added. */
export interface Link {
  readonly valid: Signal;
  readonly from: Signal;
  readonly to: Signal;
  /** The entry of `from` need not be read. */
  readonly knownEmpty: Signal;
}

export interface LinkQueue {
  /** The link to add next. It leaves if `serves` is 1, as it must be while the queue is `crowded`. */
  readonly oldest: Link;
  readonly serves: Wire<NumberType>;
  readonly crowded: Signal;
  /** There is no room for the fresh links. */
  readonly overflows: Signal;
  holdsLinkFrom(node: Signal): Signal;
}

const either = (condition: Signal, a: Link, b: Link): Link => ({
  valid: mux(condition, a.valid, b.valid),
  from: mux(condition, a.from, b.from),
  to: mux(condition, a.to, b.to),
  knownEmpty: mux(condition, a.knownEmpty, b.knownEmpty),
});

const firstOf = (links: readonly Link[]): Link => links.reduceRight((rest, link) => either(link.valid, link, rest));

/** The read queue, of one entry. Links are served in order: one `passed` on, the one that waits, the `fresh` ones. */
export function linkQueue(
  m: Builder,
  index: NumberType,
  { passed, fresh, accepted }: { passed: Link; fresh: readonly Link[]; accepted: Signal },
): LinkQueue {
  const waiting = {
    valid: m.register('read_queue_valid', bool, { reset: 0 }),
    from: m.register('read_queue_from', index),
    to: m.register('read_queue_to', index),
    knownEmpty: m.register('read_queue_known_empty', bool),
  };
  const countOf = (links: readonly Link[]): Signal => sum(links.map(({ valid }) => valid));
  const due = [passed, waiting, ...fresh.map((link) => ({ ...link, valid: link.valid.and(accepted) }))];
  const serves = m.wire('serves_link', bool);
  const crowded = countOf(due).gt(1);
  // At most two are due, so the one that is left is the last.
  const left = firstOf(due.toReversed());
  waiting.valid.set(mux(serves, crowded, left.valid));
  waiting.from.set(left.from);
  waiting.to.set(left.to);
  waiting.knownEmpty.set(left.knownEmpty);
  return {
    oldest: firstOf(due),
    serves,
    crowded,
    overflows: countOf([passed, waiting, ...fresh]).gt(2),
    holdsLinkFrom: (node) => waiting.valid.and(waiting.from.eq(node)),
  };
}

interface Slot {
  readonly valid: Signal;
  readonly node: Signal;
}

export interface ClearQueue {
  /** The node to clear in this cycle, unless the write port is busy. */
  readonly oldest: Slot;
  readonly full: Signal;
  /** Whether the node will still be waiting in the next cycle, and so has no links, whatever the table says. */
  willHold(node: Signal): Signal;
}

/** The write queue, of two entries: new nodes whose entries are yet to be cleared. A write to one cancels its clearing. */
export function clearQueue(m: Builder, index: NumberType, { push, busy }: { push: Slot; busy: Slot }): ClearQueue {
  const [front, back] = [0, 1].map((place) => ({
    valid: m.register(`write_queue_${place}_valid`, bool, { reset: 0 }),
    node: m.register(`write_queue_${place}_node`, index),
  }));
  const frontStays = front.valid.and(busy.valid).and(busy.node.ne(front.node));
  const backStays = back.valid.and(busy.valid.and(busy.node.eq(back.node)).not());
  const behind = { valid: backStays.or(push.valid), node: mux(backStays, back.node, push.node) };
  front.valid.set(frontStays.or(behind.valid));
  front.node.set(mux(frontStays, front.node, behind.node));
  back.valid.set(frontStays.and(behind.valid));
  back.node.set(behind.node);
  const staying = [{ valid: frontStays, node: front.node }, behind];
  return {
    oldest: front,
    full: back.valid,
    willHold: (node) => any(staying.map((slot) => slot.valid.and(slot.node.eq(node)))),
  };
}
