// Cuts requests into bursts: what the reader and the writer share.
import {
  all,
  any,
  type Builder,
  bool,
  checkCount,
  concat,
  constant,
  mux,
  type NumberType,
  pack,
  type Signal,
  type StructType,
  struct,
  uint,
} from '../../hdl/index.js';
import { anyValues, checkNoSurplus, type Rules } from '../../support/index.js';
import { registerSlice } from '../stream/register-slice.js';
import { stage } from '../stream/stage.js';
import type { Stream } from '../stream/stream.js';
import { AXI_INCREMENTING, AXI_PAGE_BYTES, type AxiBus } from './ports.js';
import { checkPowerOfTwo } from './sizes.js';

/** Normal memory, not cached, bufferable. */
const CACHE_ATTRIBUTES = 0b0011;

/** A stretch of memory, in bytes. It may start and end anywhere; one of no length is dropped. */
export type Request = StructType<{ readonly address: NumberType; readonly length: NumberType }>;

/**
 * The type of a request to `burstReader` or `burstWriter`: an `address` and a `length`, both in bytes.
 *
 * @param addressBits - The width of the address.
 * @param lengthBits - The width of the length.
 */
export function requestType(addressBits: number, lengthBits: number, ...surplus: []): Request {
  checkNoSurplus('`requestType`', surplus, 'requestType(addressBits, lengthBits)');
  return struct({ address: uint(addressBits), length: uint(lengthBits) });
}

export interface BurstOptions {
  /** The most beats in a burst: a power of two up to 256, and 16 by default. No burst is longer than 4 KB. */
  readonly burst?: number;
  /** The most bursts under way: at least 2, and 16 by default. */
  readonly outstanding?: number;
}

/** `burstLimits` checks their values. */
export const BURST_RULES: Rules<BurstOptions> = anyValues('burst', 'outstanding');

export function burstLimits(wordBytes: number, { burst = 16, outstanding = 16 }: BurstOptions): Required<BurstOptions> {
  return {
    burst: Math.min(checkPowerOfTwo('`burst`', burst, 1, 256), AXI_PAGE_BYTES / wordBytes),
    outstanding: checkCount('`outstanding`', outstanding, 2, 256),
  };
}

/** `word` is an address in bus words, `extra` the beats after the first, and `head` and `tail` the first and last byte. */
export type Burst = StructType<Readonly<Record<'word' | 'extra' | 'head' | 'tail' | 'final', NumberType>>>;

/**
 * One burst a clock, with a latency of 3. Bursts end at multiples of their greatest size, and so at every 4 KB.
 * `pending` is 1 while any is left to give.
 */
export function splitRequests(
  m: Builder,
  name: string,
  bus: AxiBus,
  requests: Stream<Request>,
  beats: number,
): Stream<Burst> & { readonly pending: Signal } {
  const byteBits = Math.log2(bus.wstrb.type.width);
  const blockBits = byteBits + Math.log2(beats);
  const address = requests.data.field('address').to(bus.araddr.type);
  const length = requests.data.field('length');
  const reach = address.bits(blockBits - 1, 0).add(length.sub(1));
  const spanType = struct({ address: address.type, reach: uint(Math.max(blockBits, length.type.width) + 1) });
  const span = stage(m, `${name}_span`, {
    data: pack(spanType, { address, reach: reach.to(spanType.fields.reach, { overflow: 'wrap' }) }),
    valid: requests.valid.and(length.ne(0)),
    ready: requests.ready,
  });

  const ready = m.wire(`${name}_cut_ready`, bool);
  const valid = m.register(`${name}_cut_valid`, bool, { reset: 0 });
  const blocks = span.data.field('reach').shr(blockBits);
  const enable = valid.not().or(ready);
  const block = m.register(`${name}_block`, uint(address.type.width - blockBits), { enable });
  const from = m.register(`${name}_from`, uint(blockBits), { enable });
  const left = m.register(`${name}_blocks_left`, blocks.type, { enable });
  const final = m.register(`${name}_final`, bool, { reset: 1, enable });
  span.ready.set(enable.and(final));
  const end = m.delay(`${name}_end`, span.data.field('reach').bits(blockBits - 1, 0), { enable: span.ready });
  m.when(span.ready, () => valid.set(span.valid));
  block.set(mux(final, span.data.field('address').shr(blockBits), block.add(1)), { overflow: 'wrap' });
  from.set(mux(final, span.data.field('address').bits(blockBits - 1, 0), 0));
  left.set(mux(final, blocks, left.sub(1)), { overflow: 'wrap' });
  final.set(mux(final, any([span.valid.eq(0), blocks.eq(0)]), left.eq(1)));

  const to = mux(final, end, 2 ** blockBits - 1);
  const firstWord = from.bits(blockBits - 1, byteBits);
  const type: Burst = struct({
    word: uint(address.type.width - byteBits),
    extra: firstWord.type,
    head: uint(byteBits),
    tail: uint(byteBits),
    final: bool,
  });
  const data = pack(type, {
    word: concat(block, firstWord),
    extra: to.shr(byteBits).sub(firstWord).to(firstWord.type, { overflow: 'wrap' }),
    head: from.bits(byteBits - 1, 0),
    tail: to.bits(byteBits - 1, 0),
    final,
  });
  const bursts = registerSlice(m, `${name}_bursts`, { data, valid, ready });
  return { ...bursts, pending: any([span.valid, valid, bursts.valid]) };
}

/** The bytes of a beat that belong to its burst. */
export function bytesKept(bytes: number, head: Signal, tail: Signal, first: Signal, last: Signal): Signal<NumberType> {
  const kept = (byte: number): Signal => all([any([first.eq(0), head.le(byte)]), any([last.eq(0), tail.ge(byte)])]);
  return concat(...Array.from({ length: bytes }, (_, byte) => kept(byte)).reverse());
}

export function driveAddress(bus: AxiBus, channel: 'ar' | 'aw', bursts: Stream<Burst>): void {
  const byteBits = Math.log2(bus.wstrb.type.width);
  bus[`${channel}addr`].set(concat(bursts.data.field('word'), constant(0, uint(byteBits))));
  bus[`${channel}len`].set(bursts.data.field('extra'));
  bus[`${channel}size`].set(byteBits);
  bus[`${channel}burst`].set(AXI_INCREMENTING);
  bus[`${channel}cache`].set(CACHE_ATTRIBUTES);
  bus[`${channel}prot`].set(0);
  bus[`${channel}valid`].set(bursts.valid);
  bursts.ready.set(bus[`${channel}ready`]);
}
