// Drops some items of a stream, and gathers the rest into transfers of any number of lanes.
import { counter, inputStream, moves, outputStream, type Stream } from '../../blocks/index.js';
import {
  all,
  any,
  assume,
  type Builder,
  bitsToIndex,
  bool,
  concat,
  constant,
  itemsIn,
  type Module,
  module,
  mux,
  type Signal,
  select,
  sum,
  uint,
} from '../../hdl/index.js';
import type { Traffic } from '../compose/network.js';
import type { Decimation } from '../graph/grid.js';
import { laneType } from '../lower/ports.js';
import { grainOf, occupancyOf, transfersOf } from '../plan/patterns.js';

/** `count` equal parts of a transfer, the lowest first, each without the bits above `width`. */
export function fieldsOf(data: Signal, count: number, width: number, pitch = width): Signal[] {
  return Array.from({ length: count }, (_, place) => data.bits(place * pitch + width - 1, place * pitch));
}

/** For each lane, the bit above an item's `width` that says whether to keep it. A frame's padding is never kept. */
export function keptLanes(
  data: Signal,
  { type, shape = [0], lanes }: Traffic,
  width: number,
  isLast: Signal,
): Signal[] {
  const inLast = itemsIn(shape) % lanes || lanes;
  return Array.from({ length: lanes }, (_, lane) =>
    all([data.bit(lane * type.width + width), lane < inLast ? 1 : isLast.eq(0)]),
  );
}

/** The items of a transfer that are kept, moved to the low end, and how many there are, in units of `grain`. */
function gathered(
  source: Stream,
  kept: Decimation | 'all' | 'any',
  from: Traffic,
  width: number,
  grain: number,
  isLast: Signal,
): { items: Signal[]; grains: Signal } {
  const { lanes, counts } = occupancyOf(from, kept);
  const all = fieldsOf(source.data, from.lanes, width, from.type.width);
  if (kept === 'all') return { items: all, grains: mux(isLast, counts[1] / grain, counts[0] / grain) };
  const marks = keptLanes(source.data, from, width, kept === 'any' ? isLast : constant(0));
  const keeps = lanes.map((lane) => marks[lane]);
  if (counts.every((count) => count === lanes.length))
    return { items: lanes.map((lane) => all[lane]), grains: mux(keeps[0], lanes.length / grain, 0) };
  const most = Math.max(...counts);
  const items = Array.from({ length: most }, (_, slot) =>
    lanes
      .slice(slot + 1)
      .reduce(
        (item, lane, index) => mux(sum(keeps.slice(0, slot + 1 + index)).eq(slot), all[lane], item),
        all[lanes[slot]],
      ),
  );
  return { items, grains: assume(sum(keeps).div(grain), 0, most / grain) };
}

function build(
  m: Builder,
  source: Stream,
  isTaken: Signal,
  kept: Decimation | 'all' | 'any',
  from: Traffic,
  to: Traffic,
): { data: Signal; valid: Signal } {
  const { width } = to.type;
  const { counts } = occupancyOf(from, kept);
  const grain = grainOf([to.lanes, ...counts]);
  const whole = to.lanes / grain;
  const pads = to.shape !== undefined && itemsIn(to.shape) % to.lanes !== 0;
  const isLast = from.shape
    ? counter(m, 'position', { length: transfersOf(from), enable: moves(source) }).last
    : constant(0);
  const { items, grains } = gathered(source, kept, from, width, grain, isLast);

  // A transfer is taken only when less than a whole one would be left, so its items go in at one of `whole` places.
  const most = whole - 1 + items.length / grain;
  const held = m.register('held', uint(bitsToIndex(most + 1)), { reset: 0 });
  const valid = m.register('valid', bool, { reset: 0 });
  const flushing = pads ? m.register('flushing', bool, { reset: 0 }) : undefined;
  const gives = valid.and(isTaken);
  const left = mux(gives, held.max(whole).sub(whole), held);
  const hasMore = any([most >= 2 * whole ? held.ge(2 * whole) : 0, all([flushing ?? 0, held.gt(whole)])]);
  source.ready.set(valid.not().or(isTaken.and(hasMore.not())));
  const takes = moves(source);
  const next = assume(left.add(mux(takes, grains, 0)), 0, most);
  const flushes = flushing ? mux(takes, isLast, flushing.and(next.ne(0))) : constant(0);
  held.set(next);
  flushing?.set(flushes);
  valid.set(next.ge(whole).or(flushes.and(next.ne(0))));

  const slots = Array.from({ length: most * grain }, (_, slot) => m.register(`item${slot}`, uint(width)));
  const place = assume(left, 0, whole - 1);
  for (const [index, slot] of slots.entries()) {
    const arriving = Array.from(
      { length: whole },
      (_, filled) => items[Math.min(items.length - 1, Math.max(0, index - filled * grain))],
    );
    const loads = all([source.ready, place.le(Math.floor(index / grain))]);
    m.when(gives, () => slot.set(slots[index + to.lanes] ?? slot));
    m.when(loads, () => slot.set(select(place, arriving)));
  }
  return { data: concat(...Array.from({ length: to.lanes }, (_, lane) => slots[lane]).reverse()), valid };
}

/**
 * A transfer takes one cycle, or one for each that it completes. A frame's last pushes out what is left.
 * Unless `all` items are kept, each has a bit on top that says whether it is.
 */
export function repacker(kept: Decimation | 'all' | 'any', from: Traffic, to: Traffic): Module {
  const ports = { in: inputStream(laneType(from.type, from.lanes)), out: outputStream(laneType(to.type, to.lanes)) };
  return module({ name: kept === 'all' ? 'regroup' : 'decimate', ports }, (m, io) => {
    const { data, valid } = build(m, io.in, io.out.ready, kept, from, to);
    io.out.data.set(data.as(io.out.data.type));
    io.out.valid.set(valid);
  });
}
