// Stream objects on external memory: one request for each run of consecutive items, and groups cut from bus words.
import {
  type AxiBus,
  type BurstOptions,
  burstReader,
  burstWriter,
  fifo,
  fork,
  moves,
  type Request,
  record,
  registerSlice,
  requestType,
  rotate,
  type Stream,
  stage,
  times,
  writeBeatType,
} from '../../blocks/index.js';
import {
  all,
  any,
  type Builder,
  bitsToIndex,
  bool,
  concat,
  constant,
  itemsIn,
  pack,
  type Signal,
  uint,
  type VectorType,
  vector,
} from '../../hdl/index.js';
import type { Access } from './layout.js';
import type { Packing } from './packing.js';
import { groupsOf, runsOf } from './pattern.js';
import { type Walker, walk } from './walker.js';

export interface Channel {
  readonly m: Builder;
  readonly bus: AxiBus;
  readonly limits: BurstOptions;
  /** The memory's byte address, from the cycle after `go`. */
  readonly base: Signal;
  readonly go: Signal;
  fail(condition: Signal): void;
}

/** The request for `length` bytes from an item on. */
function requestAt({ bus, base }: Channel, item: Signal, itemBytes: number, length: Signal): Signal<Request> {
  const addressBits = bus.araddr.type.width;
  const byteBits = Math.log2(bus.wstrb.type.width);
  const aligned = concat(base.bits(addressBits - 1, byteBits), constant(0, uint(byteBits)));
  const address = aligned.add(item.mul(itemBytes)).bits(addressBits - 1, 0);
  return pack(requestType(addressBits, length.type.width), { address, length });
}

function requestsFor(channel: Channel, name: string, { memory, pattern, itemBytes }: Access): Stream<Request> {
  const { m, go } = channel;
  const { length, starts } = runsOf(pattern);
  const { address, valid, ready } = walk(m, `${name}_run`, starts, bitsToIndex(itemsIn(memory.shape)), go);
  const data = requestAt(channel, address, itemBytes, constant(length * itemBytes));
  return stage(m, `${name}_request`, { data, valid, ready });
}

/** Which of a word's `slots` each group takes, and whether it is the last to use that word. */
function slotsFor(
  { m, bus, go }: Channel,
  name: string,
  { pattern, group, itemBytes }: Access,
): {
  walker: Walker;
  slots: number;
  slot: Signal;
  endsWord: Signal;
} {
  const itemsInWord = bus.wstrb.type.width / itemBytes;
  const slots = itemsInWord / group;
  const walker = walk(m, `${name}_group`, groupsOf(pattern, group), Math.log2(itemsInWord), go);
  const slot = walker.address.shr(Math.log2(group));
  return { walker, slots, slot, endsWord: any([slot.eq(slots - 1), walker.endsLoop]) };
}

export function readExternal(channel: Channel, access: Access): Stream<VectorType> {
  const { m, bus, limits } = channel;
  const { group, itemBytes } = access;
  const { type } = access.memory;
  const name = `${access.port}_read`;
  const { beats, error } = burstReader(m, name, bus, requestsFor(channel, name, access), limits);
  channel.fail(error);
  const itemsOf = (bits: Signal): Signal<VectorType> => {
    const padded = bits.as(vector(uint(8 * itemBytes), group)).elements();
    const items = padded.map((item) => item.bits(type.width - 1, 0).as(type));
    return pack<VectorType>(vector(type, group), items);
  };
  const word = beats.data.field('data');
  if (word.type.width === 8 * itemBytes * group) return { ...beats, data: itemsOf(word) };

  const { walker, slots, slot, endsWord } = slotsFor(channel, name, access);
  const ready = m.wire(`${name}_ready`, bool);
  walker.ready.set(beats.valid.and(ready));
  beats.ready.set(ready.and(endsWord));
  const data = itemsOf(word.as(vector(uint(8 * itemBytes * group), slots)).get(slot));
  return registerSlice(m, `${name}_items`, { data, valid: beats.valid, ready });
}

/** The result is 1 once every write has been answered. */
export function writeExternal(channel: Channel, access: Access, groups: Stream<VectorType>): Signal {
  const { m, bus, limits } = channel;
  const name = `${access.port}_write`;
  const { walker, slots, slot, endsWord } = slotsFor(channel, name, access);
  const ready = m.wire(`${name}_word_ready`, bool);
  const valid = m.register(`${name}_word_valid`, bool, { reset: 0 });
  const free = valid.not().or(ready);
  groups.ready.set(free);
  walker.ready.set(moves(groups));
  m.when(free, () => valid.set(groups.valid.and(endsWord)));
  const parts = Array.from({ length: slots }, (_, index) => {
    // An empty slot keeps its last item, or is zero, so that no unknown value reaches the bus.
    const loads = all([free, groups.valid, slot.eq(index)]);
    const items = groups.data.elements().map((item) => item.asUnsigned().bits(8 * access.itemBytes - 1, 0));
    return m.delay(`${name}_slot${index}`, concat(...items.reverse()), {
      enable: loads,
      reset: slots > 1 ? 0 : undefined,
    });
  });
  // The request's own ends mask the slots that are not in the run.
  const keep = 2n ** BigInt(bus.wstrb.type.width) - 1n;
  const data = pack(writeBeatType(bus.wdata.type.width), { data: concat(...parts.reverse()), keep });
  const requests = requestsFor(channel, name, access);
  const { idle, error } = burstWriter(m, name, bus, { requests, beats: { data, valid, ready } }, limits);
  channel.fail(error);
  return m.delay(`${name}_finished`, all([idle, any([channel.go, walker.valid, valid]).not()]));
}

/** Enough words to wait while their requests are cut into bursts. */
const WORDS_WAITING = 8;

/** Writes each packet with a request of its own. The result is 1 once every write has been answered. */
export function appendExternal(channel: Channel, { port, itemBytes }: Access, { packets, busy }: Packing): Signal {
  const { m, bus, limits } = channel;
  const name = `${port}_write`;
  const [asked, given] = fork(m, `${name}_packet`, packets, 2);
  const [address, count] = [packets.data.field('address'), packets.data.field('count')];
  const request = requestAt(channel, address, itemBytes, count.mul(itemBytes));
  const requests = registerSlice(m, `${name}_request`, { ...asked, data: request });

  // Rotated to its place, one word serves for both that a packet may touch: the request's ends mask the rest.
  const itemsInWord = bus.wstrb.type.width / itemBytes;
  const slot = address.bits(Math.log2(itemsInWord) - 1, 0);
  const items = packets.data.field('items').elements();
  const lanes = times(itemsInWord, (lane) => items[lane % items.length].asUnsigned().bits(8 * itemBytes - 1, 0));
  const placed = record({ word: concat(...rotate(lanes, slot, -1).reverse()), twice: slot.add(count).gt(itemsInWord) });
  const words = fifo(m, `${name}_words`, { ...given, data: placed }, { depth: WORDS_WAITING });
  const ready = m.wire(`${name}_word_ready`, bool);
  const isSecond = m.register(`${name}_is_second`, bool, { reset: 0, enable: words.valid.and(ready) });
  const repeats = words.data.field('twice').and(isSecond.not());
  isSecond.set(repeats);
  words.ready.set(ready.and(repeats.not()));
  const keep = 2n ** BigInt(bus.wstrb.type.width) - 1n;
  const data = pack(writeBeatType(bus.wdata.type.width), { data: words.data.field('word'), keep });
  const { idle, error } = burstWriter(m, name, bus, { requests, beats: { data, valid: words.valid, ready } }, limits);
  channel.fail(error);
  return m.delay(`${name}_finished`, all([idle, any([channel.go, busy, requests.valid]).not()]));
}
