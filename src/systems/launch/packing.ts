// The items that a condition keeps, moved together so that they can be stored one after another.
import { activity, counter, moves, type Stream, stage, valueType } from '../../blocks/index.js';
import {
  all,
  any,
  type Builder,
  mux,
  type NumberType,
  pack,
  reduceTree,
  type Signal,
  type StructType,
  struct,
  sum,
  uint,
  type VectorType,
  vector,
} from '../../hdl/index.js';
import type { Access } from './layout.js';
import { stepsIn } from './pattern.js';

/** The cycles from a group to its packet. */
export const PACKING_LATENCY = 2;

/** The first `count` of `items` go to the memory from `address` on. There is at least one. */
export type Packet = StructType<{
  readonly items: VectorType;
  readonly count: NumberType;
  readonly address: NumberType;
}>;

export interface Packing {
  readonly packets: Stream<Packet>;
  /** The items that the pass has kept so far. */
  readonly total: Signal;
  /** 1 if items are dropped, because the memory is full. */
  readonly overflows: Signal;
  /** 1 from the cycle after `go` until the last packet has been taken. */
  readonly busy: Signal;
}

/** Each item of `groups` has a bit on top, which is 1 if it is kept. */
export function packKept(m: Builder, access: Access, groups: Stream<VectorType>, go: Signal): Packing {
  const { port, group, items, pattern } = access;
  const { type } = access.memory;
  const name = `${port}_pack`;
  const { last } = counter(m, `${name}_group`, { length: Math.ceil(items / group), enable: moves(groups) });
  const taking = activity(m, `${name}_taking`, go).until(moves(groups).and(last));
  const inLast = items % group || group;
  const given = groups.data.elements();
  const keeps = given.map((item, lane) => all([item.bit(type.width), lane < inLast ? 1 : last.not()]));

  // An item's rank is its place in the packet, counted from 1, or 0 if it is not kept.
  const rank = valueType(group);
  const data = pack(struct({ items: vector(uint(type.width), group), ranks: vector(rank, group), count: rank }), {
    items: given.map((item) => item.bits(type.width - 1, 0)),
    ranks: keeps.map((keep, lane) => mux(keep, sum(keeps.slice(0, lane + 1)), 0)),
    count: sum(keeps),
  });
  const ranked = stage(m, `${name}_ranked`, { ...groups, data });
  const [values, ranks] = (['items', 'ranks'] as const).map((field) => ranked.data.field(field).elements());
  const count = ranked.data.field('count');
  const packed = values.map((_, place) => {
    const candidates = values.map((value, lane) => mux(ranks[lane].eq(place + 1), value, 0)).slice(place);
    const item = reduceTree(candidates, (a, b) => a.or(b));
    return item.bits(type.width - 1, 0).as(type);
  });

  const total = m.register(`${name}_total`, valueType(items), { reset: 0, enable: go.or(moves(ranked)) });
  const next = total.add(count);
  total.set(mux(go, 0, next), { overflow: 'wrap' });
  const fits = any([Number(stepsIn(pattern) === items), next.le(stepsIn(pattern))]);
  const address = total.add(pattern.start);
  const packet: Packet = struct({ items: vector(type, group), count: rank, address: uint(address.type.width) });
  const packets = stage(m, `${name}_packet`, {
    data: pack(packet, { items: packed, count, address }),
    valid: all([ranked.valid, count.ne(0), fits]),
    ready: ranked.ready,
  });
  // It lasts as long whether the last group has items or not, so that the cycles do not depend on the data.
  const draining = m.delay(`${name}_draining`, ranked.valid, { reset: 0 });
  return {
    packets,
    total,
    overflows: m.delay(`${name}_overflows`, ranked.valid.and(fits.not()), { reset: 0 }),
    busy: any([taking, ranked.valid, draining, packets.valid]),
  };
}
