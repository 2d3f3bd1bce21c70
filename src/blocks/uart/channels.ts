// Between a stream of the design and bytes.
import {
  all,
  type Builder,
  bitsToIndex,
  bool,
  concat,
  mux,
  type NumberType,
  type Signal,
  select,
  uint,
  type Wire,
} from '../../hdl/index.js';
import { CREDITS_IN_QUEUE, UART_CODES } from './protocol.js';
import type { Offer } from './symbols.js';

/** The sizes of an input's queue: one block RAM, or flip-flops where the design leaves none. */
export const QUEUE_BYTES = { ram: 512, registers: 16 } as const;

/** What every part of the bridge goes by. */
export interface Pace {
  readonly beat: Signal;
  /** 1 from a reset command until a start command. */
  readonly stopped: Signal;
}

/** Counts the cycles in which `step` is 1, from 0 at each start. */
function tally(m: Builder, name: string, width: number, step: Signal, { stopped }: Pace): Signal<NumberType> {
  const count = m.register(name, uint(width), { enable: step.or(stopped) });
  count.set(mux(stopped, 0, count.add(1)), { overflow: 'wrap' });
  return count;
}

/** Which byte of `bytes` is next. `last` follows a cycle late. */
export function bytePlace(
  m: Builder,
  name: string,
  bytes: number,
  step: Signal,
  { stopped }: Pace,
): { place: Signal; last: Signal } {
  const place = m.register(`${name}_place`, uint(bitsToIndex(bytes)), { enable: step.or(stopped) });
  const last = m.delay(`${name}_at_last`, place.eq(bytes - 1));
  place.set(mux(stopped.or(last), 0, place.add(1)), { overflow: 'wrap' });
  return { place, last };
}

/** The latest `bytes` bytes, the earliest lowest. */
export function gathered(m: Builder, name: string, bytes: number, byte: Signal, arrives: Signal): Signal {
  const word = m.register(name, uint(8 * bytes), { enable: arrives });
  word.set(concat(byte, word).shr(8));
  return word;
}

interface Access {
  readonly address: Signal;
  readonly enable: Signal;
}

function storage(m: Builder, name: string, depth: number, byte: Signal, write: Access, read: Access): Signal {
  if (depth === QUEUE_BYTES.ram) {
    const ram = m.ram(`${name}_queue`, { type: uint(8), depth, readDuringWrite: 'never' });
    ram.write(write.address, byte, { enable: write.enable });
    return ram.read(read.address, { enable: read.enable });
  }
  // Synthesis would take a block RAM even for so small a memory.
  const slots = Array.from({ length: depth }, (_, slot) =>
    m.delay(`${name}_slot${slot}`, byte, { enable: write.enable.and(write.address.eq(slot)) }),
  );
  return m.delay(`${name}_fetched`, select(read.address, slots));
}

export interface Inlet {
  readonly transfer: Signal;
  readonly valid: Signal;
  /** 1 while anything that has arrived is not yet in the design. */
  readonly waiting: Signal;
  /** 1 for a cycle when a byte finds the queue full. */
  readonly overruns: Signal;
  readonly credit: Offer;
}

export interface InletOptions extends Pace {
  readonly number: number;
  readonly bytes: number;
  readonly queueBytes: number;
  readonly byte: Signal;
  readonly arrives: Signal;
  readonly ready: Signal;
}

/** Each input has a queue of its own, so one that the design leaves waiting does not hold up the others. */
export function inlet(m: Builder, options: InletOptions): Inlet {
  const { number, bytes, queueBytes, byte, arrives, ready, beat, stopped } = options;
  const name = `in${number}`;
  const bits = bitsToIndex(queueBytes);
  const valid = m.register(`${name}_valid`, bool, { reset: 0 });
  const [writes, fetches, credited] = ['writes', 'fetches', 'credited'].map((event) =>
    m.register(`${name}_${event}`, bool, { reset: 0 }),
  );
  // The extra bit tells a full queue from an empty one.
  const tail = tally(m, `${name}_tail`, bits + 1, writes, options);
  const head = tally(m, `${name}_head`, bits + 1, fetches, options);
  const full = m.delay(`${name}_full`, tail.xor(head).eq(queueBytes));
  const holds = m.delay(`${name}_holds`, tail.ne(head));
  writes.set(all([arrives, full.not(), stopped.not()]));
  fetches.set(all([beat, holds, valid.not(), stopped.not()]));
  const access = (pointer: Signal, enable: Signal): Access => ({ address: pointer.bits(bits - 1, 0), enable });
  const fetched = storage(m, name, queueBytes, byte, access(tail, writes), access(head, fetches));

  const lands = m.delay(`${name}_lands`, fetches, { reset: 0 });
  const { last } = bytePlace(m, name, bytes, lands, options);
  valid.set(mux(valid, ready.not(), lands.and(last)).and(stopped.not()));

  const creditBits = bitsToIndex(CREDITS_IN_QUEUE) + 1;
  const credits = tally(m, `${name}_credits`, creditBits, credited, options);
  return {
    transfer: gathered(m, `${name}_transfer`, bytes, fetched, lands),
    valid,
    waiting: holds.or(valid),
    overruns: arrives.and(full),
    credit: {
      wanted: credits.ne(head.shr(bits + 1 - creditBits)),
      isCommand: true,
      byte: UART_CODES.credit + number,
      taken: (pulse) => credited.set(pulse),
    },
  };
}

export interface TableInletOptions extends Pick<InletOptions, 'beat' | 'bytes' | 'byte' | 'arrives'> {
  readonly name: string;
  readonly addressBits: number;
  /** 1 for a cycle at a reset command, after which the words start at address 0. */
  readonly resets: Signal;
}

/** A table takes each word at once, and so needs no queue. */
export function tableInlet(m: Builder, options: TableInletOptions): Record<'write' | 'address' | 'word', Signal> {
  const { name, addressBits, bytes, byte, arrives, beat, resets } = options;
  const pace = { beat, stopped: resets };
  const { last } = bytePlace(m, name, bytes, arrives, pace);
  const write = m.delay(`${name}_writes`, arrives.and(last), { reset: 0 });
  return {
    write,
    address: tally(m, `${name}_address`, addressBits, write, pace),
    word: gathered(m, `${name}_word`, bytes, byte, arrives),
  };
}

export interface OutletOptions extends Pace {
  readonly number: number;
  readonly bytes: number;
  readonly transfer: Signal;
  readonly valid: Signal;
  readonly ready: Wire;
  /** The transfers to take, if not all. */
  readonly limit?: Signal;
  /** 1 for a cycle when the line turns to any output, or to a report. */
  readonly turns: Signal;
}

/** The design holds a transfer until its last byte has gone, so an output needs no buffer. */
export function outlet(m: Builder, options: OutletOptions): { offering: Signal; data: Offer; turn: Offer } {
  const { number, bytes, transfer, valid, ready, limit, turns, stopped } = options;
  const name = `out${number}`;
  const sends = m.wire(`${name}_sends`, bool);
  const { place, last } = bytePlace(m, name, bytes, sends, options);
  const takes = m.delay(`${name}_takes`, sends.and(last), { reset: 0 });
  ready.set(takes);
  const open = limit && m.delay(`${name}_open`, tally(m, `${name}_taken`, limit.type.width, takes, options).ne(limit));
  const offering = m.delay(`${name}_offering`, all([valid, open ?? 1, stopped.not()]), { reset: 0 });
  const parts = Array.from({ length: bytes }, (_, index) => transfer.bits(8 * index + 7, 8 * index));
  const byte = m.delay(`${name}_byte`, select(place, parts));
  const selected = m.register(`${name}_selected`, bool, { reset: 0 });
  return {
    offering,
    data: { wanted: offering.and(selected), isCommand: false, byte, taken: (pulse) => sends.set(pulse) },
    turn: {
      wanted: offering,
      isCommand: true,
      byte: UART_CODES.select + number,
      taken: (pulse) => selected.set(pulse.or(selected.and(turns.not()))),
    },
  };
}
