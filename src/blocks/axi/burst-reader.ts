import {
  all,
  type Builder,
  bool,
  type NumberType,
  pack,
  type Signal,
  type StructType,
  struct,
  uint,
} from '../../hdl/index.js';
import { checkOptions } from '../../support/index.js';
import { checkStreamBlock } from '../arguments.js';
import { fieldsOf, record } from '../shorthand.js';
import { fifo } from '../stream/fifo.js';
import { registerSlice } from '../stream/register-slice.js';
import { stage } from '../stream/stage.js';
import { moves, type Stream } from '../stream/stream.js';
import {
  BURST_RULES,
  type BurstOptions,
  burstLimits,
  bytesKept,
  driveAddress,
  type Request,
  splitRequests,
} from './bursts.js';
import type { AxiBus } from './ports.js';

/** A bus word as it lies in memory. `keep` has a bit for each byte that was asked for; `last` ends a request. */
export type ReadBeat = StructType<Readonly<Record<'data' | 'keep' | 'last', NumberType>>>;

export interface BurstReader {
  readonly beats: Stream<ReadBeat>;
  /** 1 for a cycle after each beat that came with an error. The beat is passed on all the same. */
  readonly error: Signal;
}

/**
 * Drives the read half of an `axiMaster`: for each request, it gives the bus words that the request touches, one a
 * clock. It buffers `burst * outstanding` words and asks for no more, so a slow consumer never blocks the bus.
 *
 * @param m - The module's builder.
 * @param name - The start of the names of its wires and registers.
 * @param bus - The module's `axiMaster` ports.
 * @param requests - A stream of `requestType`: byte addresses and lengths.
 * @param options - The most beats in a `burst`, and the most bursts `outstanding`.
 */
export function burstReader(
  m: Builder,
  name: string,
  bus: AxiBus,
  requests: Stream<Request>,
  options: BurstOptions = {},
  ...surplus: []
): BurstReader {
  checkStreamBlock(m, name, requests, surplus, 'burstReader(m, name, bus, requests, { burst })');
  checkOptions('`burstReader`', options, BURST_RULES);
  const bytes = bus.wstrb.type.width;
  const { burst, outstanding } = burstLimits(bytes, options);
  const bursts = splitRequests(m, name, bus, requests, burst);

  // A burst keeps its place in this queue until its last word has left the buffer.
  const [noted, sent] = ['noted', 'sent'].map((label) => m.wire(`${name}_${label}`, bool));
  const { head, tail, final } = fieldsOf(bursts.data);
  const toNote = { data: record({ head, tail, final }), valid: bursts.valid.and(sent), ready: noted };
  const notes = fifo(m, `${name}_notes`, toNote, { depth: outstanding });
  const toSend = { data: bursts.data, valid: bursts.valid.and(noted), ready: sent };
  driveAddress(bus, 'ar', stage(m, `${name}_address`, toSend));
  bursts.ready.set(noted.and(sent));

  const arrival = pack(struct({ data: bus.rdata.type, last: bool }), { data: bus.rdata, last: bus.rlast });
  const arrivals = { data: arrival, valid: bus.rvalid, ready: bus.rready };
  const words = fifo(m, `${name}_buffer`, arrivals, { depth: burst * outstanding });
  const last = words.data.field('last');
  const first = m.delay(`${name}_first`, last, { reset: 1, enable: moves(words) });
  notes.ready.set(moves(words).and(last));
  const beat = pack(struct({ data: bus.rdata.type, keep: uint(bytes), last: bool }), {
    data: words.data.field('data'),
    keep: bytesKept(bytes, notes.data.field('head'), notes.data.field('tail'), first, last),
    last: last.and(notes.data.field('final')),
  });
  return {
    beats: registerSlice(m, `${name}_beats`, { ...words, data: beat }),
    error: m.delay(`${name}_error`, all([moves(arrivals), bus.rresp.bit(1)]), { reset: 0 }),
  };
}
