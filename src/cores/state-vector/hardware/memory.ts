// The two back ends. Each reads spans of words, and writes spans of words.
import {
  type AxiBus,
  axiMaster,
  burstReader,
  burstWriter,
  drive,
  fieldsOf,
  fork,
  inputStream,
  join,
  mapStream,
  moves,
  outputStream,
  requestType,
  type Stream,
  stage,
  times,
  wordOf,
  writeBeatType,
} from '../../../blocks/index.js';
import {
  all,
  any,
  type Builder,
  bool,
  constant,
  module,
  mux,
  pack,
  type Signal,
  uint,
  vector,
  Wire,
} from '../../../hdl/index.js';
import type { Engine } from '../parameters.js';
import { countTo } from './sweeps.js';
import { typesOf } from './types.js';

export interface Traffic {
  readonly reads: Stream;
  readonly writes: Stream;
  readonly stored: Stream;
}

export interface Memory {
  readonly fetched: Stream;
  /** 1 while a write that it has taken is not done. */
  readonly busy: Signal;
  readonly error: Signal;
}

/** The address of each word of the spans, with a latency of 1 and no gap between spans. */
function addressesOf(m: Builder, name: string, spans: Stream): Stream {
  const span = stage(m, `${name}_span`, spans);
  const ready = m.wire(`${name}_ready`, bool);
  const offset = countTo(m, `${name}_offset`, span.data.field('extent'), span.valid, ready);
  span.ready.set(ready.and(offset.last));
  return { data: span.data.field('address').or(offset.value), valid: span.valid, ready };
}

/** One simple dual-port RAM holds both the source and the result. */
export function blockRam(m: Builder, engine: Engine, traffic: Traffic): Memory {
  const { span, elements } = typesOf(engine);
  const ports = {
    reads: inputStream(span),
    writes: inputStream(span),
    stored: inputStream(elements),
    fetched: outputStream(elements),
  };
  const memory = module({ name: 'state_ram', ports }, (m, io) => {
    const ram = m.ram('states', { type: elements, depth: 2 ** engine.addressBits, readDuringWrite: 'never' });
    const [from, to] = [addressesOf(m, 'read', io.reads), addressesOf(m, 'write', io.writes)];
    from.ready.set(io.fetched.valid.not().or(io.fetched.ready));
    io.fetched.data.set(ram.read(from.data, { enable: moves(from) }));
    io.fetched.valid.set(m.delay('was_read', from.valid, { reset: 0, enable: from.ready }));
    io.stored.ready.set(to.valid);
    to.ready.set(io.stored.valid);
    ram.write(to.data, io.stored.data, { enable: moves(to) });
  });
  return { fetched: drive(m.instance('memory', memory), traffic).fetched, busy: constant(0), error: constant(0) };
}

export interface Channel {
  readonly name: string;
  /** Where its memory starts, and how much it has, in bytes. */
  readonly address: number;
  readonly size: number;
}

/** The masters of groups A and B. As in the thesis, A has the pseudo-channels 0, 1, 4, 5 and so on. */
export function channelsOf({ channels, baseAddress, addressBits, busBits }: Engine): [Channel[], Channel[]] {
  const size = (2 ** (addressBits - 1) * busBits) / 8;
  const groupOf = (letter: string, half: number): Channel[] =>
    times(channels, (index) => {
      const place = channels === 1 ? half : 4 * (index >> 1) + 2 * half + (index & 1);
      return { name: letter + index, address: baseAddress + place * size, size };
    });
  return [groupOf('a', 0), groupOf('b', 1)];
}

export function masterOf(engine: Engine): ReturnType<typeof axiMaster> {
  const end = Math.max(...channelsOf(engine)[1].map(({ address, size }) => address + size));
  return axiMaster({ dataBits: engine.busBits, addressBits: Math.max(32, Math.ceil(Math.log2(end))) });
}

/** Gives a master's reads to one of two buses, and its writes to one. A choice may change only while it is idle. */
function switchBetween(m: Builder, name: string, buses: readonly AxiBus[], reads: Signal, writes: Signal): AxiBus {
  const members = Object.keys(buses[0]).map((key) => {
    const both = buses.map((bus) => bus[key as keyof AxiBus] as Wire);
    const chosen = /^a?r/.test(key) ? reads : writes;
    if (!(both[0] instanceof Wire)) return [key, mux(chosen, both[1], both[0])];
    const wire = m.wire(`${name}_${key}`, both[0].type);
    for (const [half, port] of both.entries()) port.set(/valid|ready/.test(key) ? wire.and(chosen.eq(half)) : wire);
    return [key, wire];
  });
  return Object.fromEntries(members);
}

/** Each word is striped over the channels of a group, and each channel has its own buffers. */
export function axiMemory(
  m: Builder,
  engine: Engine,
  buses: Readonly<Record<string, AxiBus>>,
  traffic: Traffic,
): Memory {
  const { channels, lanes, busBits, addressBits, burst, outstanding } = engine;
  const { element, elements } = typesOf(engine);
  const share = lanes / channels;
  const slot = uint((busBits * channels) / lanes);
  const bytes = busBits / 8;
  const halfOf = (span: Signal): Signal => span.field('address').bit(addressBits - 1);
  // A pass reads from one half and writes to one, and the pass before has finished.
  const [readHalf, writeHalf] = (['reads', 'writes'] as const).map((side) =>
    m.delay(`${side}_half`, halfOf(traffic[side].data), { reset: 0, enable: traffic[side].valid }),
  );
  const [reads, writes, stored] = (['reads', 'writes', 'stored'] as const).map((side) =>
    fork(m, side, traffic[side], channels),
  );
  const groups = channelsOf(engine);

  const ends = times(channels, (index) => {
    const name = `channel${index}`;
    const pair = groups.map((group) => group[index]);
    m.section(`Channel ${index} of either group`);
    const halves = pair.map((each) => buses[each.name]);
    const bus = switchBetween(m, name, halves, readHalf, writeHalf);
    const requestOf = (span: Signal): Signal<ReturnType<typeof requestType>> => {
      const { address: first, extent } = fieldsOf(span);
      const offset = first.bits(addressBits - 2, 0).mul(bytes);
      const length = extent.add(1).mul(bytes);
      const address = mux(halfOf(span), pair[1].address, pair[0].address).add(offset);
      return pack(requestType(bus.araddr.type.width, length.type.width), { address, length });
    };
    const beatOf = (word: Signal): Signal<ReturnType<typeof writeBeatType>> => {
      const own = word.elements().slice(index * share, (index + 1) * share);
      const slots = own.map((each) => each.as(uint(element.width)).to(slot));
      return pack(writeBeatType(busBits), { data: wordOf(slots), keep: 2n ** BigInt(bytes) - 1n });
    };
    const options = { burst, outstanding };
    const reader = burstReader(m, `${name}_reader`, bus, mapStream(reads[index], requestOf), options);
    const written = { requests: mapStream(writes[index], requestOf), beats: mapStream(stored[index], beatOf) };
    const writer = burstWriter(m, `${name}_writer`, bus, written, options);
    return { name, reader, writer };
  });

  const beats = join(m, 'beats', Object.fromEntries(ends.map(({ name, reader }) => [name, reader.beats])));
  const slotsIn = (beat: Signal): Signal[] => beat.field('data').as(vector(slot, share)).elements();
  const elementsIn = (joined: Signal): Signal[] =>
    ends.flatMap(({ name }) => slotsIn(joined.field(name))).map((bits) => bits.bits(element.width - 1, 0).as(element));
  return {
    fetched: mapStream(beats, (joined) => pack(elements, elementsIn(joined))),
    busy: all(ends.map(({ writer }) => writer.idle)).not(),
    error: any(ends.flatMap(({ reader, writer }) => [reader.error, writer.error])),
  };
}
