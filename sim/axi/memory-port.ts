// The slave that answers one AXI4 master from the memory model, and checks what the master does.
import { AXI_INCREMENTING, AXI_OKAY, AXI_PAGE_BYTES, AXI_SLAVE_ERROR } from '../../src/blocks/index.js';
import {
  all,
  any,
  bitsToIndex,
  bool,
  concat,
  constant,
  type MemoryPort,
  type MemoryTiming,
  mux,
  type NumberType,
  pack,
  type Ram,
  type Signal,
  sint,
  struct,
  uint,
} from '../../src/hdl/index.js';
import { CYCLE_BITS } from '../bench/bench.js';
import type { BusEnd } from './channels.js';
import { type Access, bytesUsed, channelReady } from './dram.js';
import type { Placement, Region } from './placement.js';

/** Bandwidth is counted in parts of a byte. */
export const BYTE_PARTS = 1024;
const ADDRESS_FIELDS = ['addr', 'len', 'size', 'burst', 'cache', 'prot'];
/** The queues outlast the longest latency. */
const QUEUE_BITS = 11;

/** What the ports share. */
export interface Storage extends Placement {
  readonly ram: Ram<NumberType>;
  /** The cycle from which what arrives now may be served. */
  readonly due: Signal<NumberType>;
  readonly bandwidth: Signal;
  readonly timing: MemoryTiming;
  /** One more than the index of the region that answers with errors. */
  readonly faulty: Signal;
  /** The writes of the ports built so far. A later port waits rather than write the same word in the same cycle. */
  readonly writes: { readonly enable: Signal; readonly word: Signal }[];
}

export interface PortState {
  readonly active: Signal;
  readonly reading: Signal;
  readonly writing: Signal;
  readonly counts: Readonly<Record<'bytesRead' | 'bytesWritten' | 'readBursts' | 'writeBursts', Signal>>;
}

/** The beat that is next in a direction. */
interface Beat {
  readonly accepted: Signal;
  readonly present: Signal;
  readonly due: Signal;
  readonly last: Signal;
  /** The address of its bus word, and the bytes of that which it may use. */
  readonly aligned: Signal;
  readonly lanes: Signal;
}

function beatsOf(
  end: BusEnd,
  port: MemoryPort,
  storage: Storage,
  channel: 'ar' | 'aw',
  step: Signal,
  other: Signal | 1,
): Beat {
  const { m, cycle } = end.bench;
  const byteBits = Math.log2(port.dataBits / 8);
  const [addr, len, size, burst] = ADDRESS_FIELDS.map((field) => end.see(channel + field));
  const type = struct({ addr: addr.type, len: len.type, size: size.type, due: uint(CYCLE_BITS) });
  const bursts = end.queue(`${channel}_queue`, type, QUEUE_BITS);
  const accepted = end.receive(channel, ADDRESS_FIELDS, bursts.room, other);
  bursts.push(accepted, pack(type, { addr, len, size, due: storage.due }));

  const valid = end.see(`${channel}valid`);
  const kind = channel === 'ar' ? 'read' : 'write';
  const reach = addr.bits(11, 0).shr(size).add(len).add(1).shl(size);
  end.forbid(
    [valid, burst.ne(AXI_INCREMENTING)],
    `began a ${kind} burst that is not INCR, the only type that the model serves`,
  );
  end.forbid([valid, size.gt(byteBits)], `began a ${kind} burst with beats wider than its bus`);
  end.forbid(
    [valid, size.le(byteBits), reach.gt(AXI_PAGE_BYTES)],
    `began a ${kind} burst that crosses a 4 KB boundary`,
  );

  const { head } = bursts;
  const index = m.register(end.name(`${channel}_beat`), uint(8), { reset: 0, enable: step });
  const last = index.eq(head.field('len'));
  index.set(mux(last, 0, index.add(1)), { overflow: 'wrap' });
  bursts.pop(step.and(last));
  const shift = head.field('size');
  const within = (beat: Signal): Signal => head.field('addr').bits(11, 0).shr(shift).add(beat).shl(shift);
  const from = mux(index.eq(0), head.field('addr'), within(index)).bits(11, 0);
  const to = within(index.add(1))
    .sub(1)
    .bits(byteBits - 1, 0);
  const usable = (byte: number): Signal => all([from.bits(byteBits - 1, 0).le(byte), to.ge(byte)]);
  return {
    accepted,
    present: bursts.any,
    due: head.field('due').le(cycle),
    last,
    aligned: concat(
      head.field('addr').bits(port.addressBits - 1, 12),
      from.bits(11, byteBits),
      constant(0, uint(byteBits)),
    ),
    lanes: concat(...Array.from({ length: port.dataBits / 8 }, (_, byte) => usable(byte)).reverse()),
  };
}

/** Where a bus word lies in the model's RAM. */
function locate(
  { regions, wordBytes, words, faulty }: Storage,
  address: Signal,
): {
  hits: Signal[];
  word: Signal;
  byte: Signal;
  faulty: Signal;
} {
  const hits = regions.map(({ base, bytes }) => all([address.ge(base), address.lt(base + bytes)]));
  const place = regions.reduce<Signal>(
    (rest, { base, offset }, index) => mux(hits[index], address.add(offset - base), rest),
    constant(0),
  );
  const byteBits = Math.log2(wordBytes);
  return {
    hits,
    word: place.bits(byteBits + bitsToIndex(words) - 1, byteBits),
    byte: place.bits(byteBits - 1, 0),
    faulty: any(hits.map((hit, index) => hit.and(faulty.eq(index + 1)))),
  };
}

const response = (failed: Signal): Signal => mux(failed, AXI_SLAVE_ERROR, AXI_OKAY);

interface Half {
  /** 1 in a cycle in which the RAM is used. */
  readonly step: Signal;
  readonly access: Access;
  readonly active: Signal;
  readonly pending: Signal;
  readonly bursts: Signal;
}

function serveReads(end: BusEnd, port: MemoryPort, storage: Storage, allowed: Signal): Half {
  const step = end.bench.m.wire(end.name('fetch'), bool);
  const beat = beatsOf(end, port, storage, 'ar', step, 1);
  const { hits, word, byte, faulty } = locate(storage, beat.aligned);
  const stored = storage.ram.readNow(word);
  const data = port.dataBits === stored.type.width ? stored : stored.shr(byte.mul(8)).bits(port.dataBits - 1, 0);
  const { valid, moved, free } = end.send('r', { data, resp: response(faulty), last: beat.last }, step);
  const wanted = all([beat.present, beat.due, free]);
  step.set(wanted.and(allowed));
  end.forbid([step, any(hits).not()], 'read outside every memory object', 'out-of-bounds');
  const access = { address: beat.aligned, last: beat.last, wanted };
  return { step, access, active: beat.accepted.or(moved), pending: beat.present.or(valid), bursts: beat.accepted };
}

/** A beat takes effect only when its latency has passed, so a read that does not wait for the response sees old data. */
function serveWrites(end: BusEnd, port: MemoryPort, storage: Storage, allowed: Signal): Half {
  const { m, cycle } = end.bench;
  const step = m.wire(end.name('commit'), bool);
  const [data, strb, last] = ['wdata', 'wstrb', 'wlast'].map((signal) => end.see(signal));
  const type = struct({ data: data.type, strb: strb.type, last: bool, due: uint(CYCLE_BITS) });
  const words = end.queue('w_queue', type, QUEUE_BITS);
  const beat = beatsOf(end, port, storage, 'aw', step, words.any.or(end.see('wvalid')));
  const taken = end.receive('w', ['data', 'strb', 'last'], words.room, beat.present.or(end.see('awvalid')));
  words.push(taken, pack(type, { data, strb, last, due: storage.due }));
  words.pop(step);

  const { hits, word, byte, faulty } = locate(storage, beat.aligned);
  const failed = m.register(end.name('failed'), bool, { reset: 0, enable: step });
  failed.set(failed.or(faulty).and(beat.last.not()));
  const { valid, moved, free } = end.send('b', { resp: response(failed.or(faulty)) }, step.and(beat.last));
  const clash = any(storage.writes.map((other) => other.enable.and(other.word.eq(word))));
  const closable = beat.last.not().or(beat.due.and(free));
  const wanted = all([beat.present, words.any, words.head.field('due').le(cycle), closable]);
  step.set(all([wanted, allowed, clash.not()]));

  const strobes = words.head.field('strb');
  const copies = (8 * storage.wordBytes) / port.dataBits;
  const mask = copies === 1 ? strobes : strobes.shl(byte).bits(storage.wordBytes - 1, 0);
  // At a reset, the host has already stored the next run's data.
  const enable = all([step, any(hits), faulty.eq(0), end.bench.resetting.not()]);
  storage.ram.write(word, concat(...new Array<Signal>(copies).fill(words.head.field('data'))), { enable, mask });
  storage.writes.push({ enable, word });

  end.forbid([step, words.head.field('last').ne(beat.last)], 'put WLAST on another beat than the last of its burst');
  end.forbid(
    [step, strobes.and(beat.lanes.not()).ne(0)],
    "set a strobe for a byte outside its beat's address and size",
  );
  end.forbid([step, any(hits).not()], 'wrote outside every memory object', 'out-of-bounds');
  const checkRegion = ({ memory, base, bytes }: Region, index: number): void => {
    const spill = bytes % strb.type.width;
    const beyond = spill > 0 ? [beat.aligned.eq(base + bytes - spill), strobes.shr(spill).ne(0)] : undefined;
    if (beyond) end.forbid([step, ...beyond], `wrote past the end of \`${memory.name}\``, 'out-of-bounds');
    if (memory.direction === 'input')
      end.forbid([step, hits[index]], `wrote to the input \`${memory.name}\``, 'out-of-bounds');
  };
  storage.regions.forEach(checkRegion);
  return {
    step,
    access: { address: beat.aligned, last: beat.last, wanted },
    active: any([beat.accepted, taken, step, moved]),
    pending: any([end.see('awvalid'), end.see('wvalid'), beat.present, words.any, valid]),
    bursts: beat.accepted,
  };
}

export function servePort(end: BusEnd, port: MemoryPort, storage: Storage): PortState {
  const bytes = port.dataBits / 8;
  const { m } = end.bench;
  const credit = m.register(end.name('credit'), sint(24), { reset: 0 });
  const allowed = ['may_read', 'may_write'].map((label) => m.wire(end.name(label), bool));
  const halves = [serveReads, serveWrites].map((serve, side) => serve(end, port, storage, allowed[side]));
  const [reads, writes] = halves;
  const ready = channelReady(end, storage.timing, [reads.access, writes.access], [reads.step, writes.step]);
  for (const [side, wire] of allowed.entries()) wire.set(credit.ge(0).and(ready[side]));
  const { accessBytes = bytes } = storage.timing;
  const [read, written] = halves.map(({ access, step }, side) =>
    bytesUsed(end, accessBytes, bytes, access, step, `side${side}`),
  );
  // An access is paid for by its first beat, so what its other beats earn must be kept.
  const mostSaved = Math.max(0, accessBytes - bytes) * BYTE_PARTS;
  credit.set(credit.sub(read.add(written).mul(BYTE_PARTS)).min(mostSaved).add(storage.bandwidth), { overflow: 'wrap' });
  return {
    active: reads.active.or(writes.active),
    reading: reads.pending,
    writing: writes.pending,
    counts: {
      bytesRead: end.tally('bytes_read', reads.step.mul(bytes)),
      bytesWritten: end.tally('bytes_written', writes.step.mul(bytes)),
      readBursts: end.tally('read_bursts', reads.bursts),
      writeBursts: end.tally('write_bursts', writes.bursts),
    },
  };
}
