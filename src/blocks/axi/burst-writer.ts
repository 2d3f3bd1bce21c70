import {
  all,
  any,
  type Builder,
  bool,
  mux,
  type NumberType,
  pack,
  type Signal,
  type StructType,
  struct,
  uint,
} from '../../hdl/index.js';
import { checkOptions, checkSoleArgument } from '../../support/index.js';
import { checkPlacement, STREAM } from '../arguments.js';
import { fieldsOf, valueType } from '../shorthand.js';
import { drive } from '../stream/drive.js';
import { fifo } from '../stream/fifo.js';
import { registerSlice } from '../stream/register-slice.js';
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

/** A bus word as it is to lie in memory. A byte is written if its bit of `keep` is 1 and the request covers it. */
export type WriteBeat = StructType<Readonly<Record<'data' | 'keep', NumberType>>>;

/**
 * The type of a bus word for `burstWriter`: its `data`, and in `keep` a bit for each byte to write.
 *
 * @param dataBits - The width of the bus.
 */
export function writeBeatType(dataBits: number, ...surplus: []): WriteBeat {
  checkSoleArgument('`writeBeatType`', surplus, 'writeBeatType(dataBits)');
  return struct({ data: uint(dataBits), keep: uint(dataBits / 8) });
}

export interface BurstWriter {
  /** 1 while every request of an earlier cycle has been written and answered. */
  readonly idle: Signal;
  /** 1 for a cycle after each burst that was answered with an error; `idle` rises no earlier. */
  readonly error: Signal;
}

/**
 * Drives the write half of an `axiMaster`: for each request, it takes the bus words that the request touches, one a
 * clock. A burst's address goes out when all its words are in the buffer, so a slow producer never blocks the bus.
 *
 * @param m - The module's builder.
 * @param name - The start of the names of its wires and registers.
 * @param bus - The module's `axiMaster` ports.
 * @param streams - `requests` of `requestType`, and their `beats` of `writeBeatType`.
 * @param options - The most beats in a `burst`, and the most bursts `outstanding`.
 */
export function burstWriter(
  m: Builder,
  name: string,
  bus: AxiBus,
  streams: { readonly requests: Stream<Request>; readonly beats: Stream<WriteBeat> },
  options: BurstOptions = {},
  ...surplus: []
): BurstWriter {
  checkPlacement(m, name, surplus, 'burstWriter(m, name, bus, { requests, beats }, { burst })');
  checkOptions('`burstWriter`', options, BURST_RULES);
  checkOptions('`burstWriter`, before its options,', streams, { requests: STREAM, beats: STREAM });
  const { requests, beats } = streams;
  const bytes = bus.wstrb.type.width;
  const { burst, outstanding } = burstLimits(bytes, options);
  const bursts = splitRequests(m, name, bus, requests, burst);

  const [wordRoom, addressRoom] = ['word', 'address'].map((label) => m.wire(`${name}_${label}_room`, bool));
  const credit = m.register(`${name}_credit`, bool, { reset: 1 });
  beats.ready.set(all([bursts.valid, wordRoom, addressRoom, credit]));
  const taken = moves(beats);
  const extra = bursts.data.field('extra');
  const first = m.register(`${name}_first`, bool, { reset: 1, enable: taken });
  const left = m.register(`${name}_beats_left`, extra.type, { enable: taken });
  const ahead = mux(first, extra, left);
  const last = mux(first, extra.eq(0), m.delay(`${name}_last`, ahead.eq(1), { enable: taken }));
  first.set(last);
  left.set(ahead.sub(1), { overflow: 'wrap' });
  const closed = taken.and(last);
  bursts.ready.set(closed);

  const { head, tail } = fieldsOf(bursts.data);
  const word = pack(struct({ data: bus.wdata.type, keep: bus.wstrb.type, last: bool }), {
    data: beats.data.field('data'),
    keep: beats.data.field('keep').and(bytesKept(bytes, head, tail, first, last)),
    last,
  });
  const toBuffer = { data: word, valid: taken, ready: wordRoom };
  const words = fifo(m, `${name}_buffer`, toBuffer, { depth: Math.max(8, 2 * burst) });
  const oldest = fieldsOf(words.data);
  drive(bus, { wdata: oldest.data, wstrb: oldest.keep, wlast: oldest.last, wvalid: words.valid });
  words.ready.set(bus.wready);
  const toSend = { data: bursts.data, valid: closed, ready: addressRoom };
  driveAddress(bus, 'aw', registerSlice(m, `${name}_address`, toSend));

  // Counting a cycle late keeps the handshake away from the adder, so the credit allows for the burst not yet counted.
  bus.bready.set(1);
  const issued = m.delay(`${name}_issued`, closed, { reset: 0 });
  const open = m.register(`${name}_unanswered`, valueType(outstanding), { reset: 0 });
  m.when(issued.ne(bus.bvalid), () => open.set(open.add(mux(issued, 1, -1)), { overflow: 'wrap' }));
  const below = (margin: number): Signal => open.lt(outstanding - margin);
  credit.set(mux(closed, mux(issued, below(2), below(1)), mux(issued, below(1), below(0))));
  return {
    idle: any([bursts.pending, issued, open.ne(0)]).not(),
    error: m.delay(`${name}_error`, bus.bvalid.and(bus.bresp.bit(1)), { reset: 0 }),
  };
}
