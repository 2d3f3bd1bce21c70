// The cache's directory. It runs ahead of the data, so a line is written back while earlier pixels are still stored.
import {
  activity,
  addressBits,
  addressType,
  counter,
  fieldsOf,
  fifo,
  moves,
  offer,
  pipelineRegisters,
  record,
  registerSlice,
  type Stream,
  times,
  valueType,
  WRAP,
  wordOf,
} from '../../../blocks/index.js';
import { all, any, type Builder, bool, concat, constant, mux, type Signal } from '../../../hdl/index.js';
import { type DibrPlan, QUEUES } from '../plan.js';

export interface Directory {
  /** For each pixel: its `item`, its `place` in the cache's RAM, whether it `missed`, and whether to `store` it. */
  readonly stores: Stream;
  /** For each miss: the `line` to free, its tile, and the misses for which it has been `idle`. */
  readonly evictions: Stream;
}

/** Drops the pixels that do not land. After the `last` come requests that miss and store nothing, one for each line. */
function withFlush(m: Builder, { cacheLines }: DibrPlan, pixels: Stream): Stream {
  const { lands, last, ...pixel } = fieldsOf(pixels.data);
  const [ready, flush] = ['lookup_ready', 'flush'].map((name) => m.wire(name, bool));
  const flushed = counter(m, 'flushed', { length: cacheLines, enable: flush.and(ready) });
  flush.set(activity(m, 'flushing', moves(pixels).and(last)).until(ready.and(flushed.last)));
  pixels.ready.set(ready);
  const data = record({ ...pixel, flush, final: flush.and(flushed.last) });
  return registerSlice(m, 'lookups', { data, valid: flush.or(pixels.valid.and(lands)), ready });
}

/**
 * Fully associative, and exactly LRU: the entries are kept in order of use, so the victim is always the last. A pixel's
 * tag is compared a cycle before its turn, with the entries as the pixel before it will leave them.
 */
export function directory(m: Builder, plan: DibrPlan, pixels: Stream): Directory {
  const { cacheLines, tile, columns, rows } = plan;
  const enable = m.wire('tags_enable', bool);
  const lookups = withFlush(m, plan, pixels);
  lookups.ready.set(enable);
  const low = addressBits(tile);
  const tagOf = ({ u, v }: Record<string, Signal>): Signal =>
    concat(v.shr(low).to(addressType(rows), WRAP), u.shr(low).to(addressType(columns), WRAP));
  const { later, flag } = pipelineRegisters(m, enable);
  const next = fieldsOf(lookups.data);
  const now = fieldsOf(later('lookup', lookups.data));
  const valid = flag('lookup_valid', lookups.valid);

  const hits = times(cacheLines, (index) => m.register(`hit${index}`, bool, { enable }));
  const missed = any(hits).not();
  const entries = times(cacheLines, (index) => {
    const shifts = valid.and(any(hits.slice(0, index)).not());
    const options = { enable: enable.and(shifts) };
    return {
      shifts,
      tag: m.register(`tag${index}`, tagOf(now).type, options),
      line: m.register(`line${index}`, addressType(cacheLines), { ...options, reset: index }),
      occupied: m.register(`occupied${index}`, bool, { ...options, reset: 0 }),
      idle: m.register(`idle${index}`, valueType(QUEUES.idleMisses), { ...options, reset: 0 }),
    };
  });
  const victim = entries[cacheLines - 1];
  // The last entry gives up its line on a hit and on a miss alike.
  const gives = [...hits.slice(0, -1), victim.shifts];
  const lineBit = (bit: number): Signal => any(entries.map((entry, index) => gives[index].and(entry.line.bit(bit))));
  const line = wordOf(times(addressBits(cacheLines), lineBit));
  const newest = { tag: tagOf(now), line, occupied: now.flush.not(), idle: constant(0) };
  const matches = ({ tag, occupied }: typeof newest | typeof victim): Signal =>
    all([occupied, tag.eq(tagOf(next)), next.flush.not()]);
  for (const [index, entry] of entries.entries()) {
    const before = entries[index - 1] ?? newest;
    entry.tag.set(before.tag);
    entry.line.set(before.line);
    entry.occupied.set(before.occupied);
    entry.idle.set(index === 0 ? 0 : mux(missed, before.idle.add(1).min(QUEUES.idleMisses), before.idle));
    hits[index].set(mux(entry.shifts, matches(before), matches(entry)));
  }

  const found = flag('found', valid);
  const wasMissed = later('missed', missed);
  const place = concat(entries[0].line, later('offset', concat(now.v.bits(low - 1, 0), now.u.bits(low - 1, 0))));
  const store = record({ item: later('item', now.item), place, missed: wasMissed, store: entries[0].occupied });
  const across = addressType(columns).width;
  const tileOf = { column: victim.tag.bits(across - 1, 0), row: victim.tag.bits(victim.tag.type.width - 1, across) };
  const leaving = { ...tileOf, line: victim.line, occupied: victim.occupied, idle: victim.idle, final: now.final };
  const evicted = later('evicted', record(leaving));
  const stores = offer(m, 'store', store, found.and(enable));
  const evictions = offer(m, 'eviction', evicted, all([found, wasMissed, enable]));
  enable.set(stores.ready.and(evictions.ready));
  return {
    stores: fifo(m, 'stores', stores, { depth: tile * tile }),
    evictions: fifo(m, 'evictions', evictions, { depth: QUEUES.evictions }),
  };
}
