// The two ends of a serial line: a start bit, 8 data bits from the lowest, and a stop bit.
import {
  type Builder,
  bitLength,
  bool,
  concat,
  constant,
  mux,
  type Operand,
  type Signal,
  select,
  sint,
  uint,
} from '../../hdl/index.js';
import type { Stream } from '../stream/stream.js';

/** With fewer, the receiver cannot find the middle of a bit. */
export const LEAST_CYCLES_PER_BIT = 4;
const BITS_PER_BYTE = 10;

interface BitClock {
  readonly idle: Signal;
  /** 1 in the cycle of each instant. */
  readonly tick: Signal;
  readonly first: Signal;
  readonly last: Signal;
}

/**
 * Ticks at `instants`, counted in cycles from `start`, unless `abort` ends it at the first. Each is rounded on its
 * own, so a bit need not last a whole number of cycles.
 */
function bitClock(m: Builder, name: string, instants: readonly number[], start: Signal, abort: Operand): BitClock {
  // The count passes zero on its way to the sign bit, which is the tick.
  const waits = instants.map((instant, index) => instant - (instants[index - 1] ?? 0) - 2);
  const idle = m.register(`${name}_idle`, bool, { reset: 1 });
  const left = m.register(`${name}_left`, sint(bitLength(BigInt(Math.max(...waits))) + 1), { reset: waits[0] });
  const tick = left.lt(0).named(`${name}_tick`);
  const index = m.register(`${name}_bit`, uint(4), { reset: 0, enable: tick });
  const first = m.delay(`${name}_first`, index.eq(0));
  const last = m.delay(`${name}_last`, index.eq(instants.length - 1));
  const next = m.delay(`${name}_wait`, select(index, [...waits.slice(1), waits[0]]));
  const ends = last.or(first.and(abort));
  idle.set(mux(idle, start.not(), tick.and(ends)));
  index.set(mux(ends, 0, index.add(1)), { overflow: 'wrap' });
  m.when(idle.not(), () => left.set(mux(tick, mux(ends, waits[0], next), left.sub(1)), { overflow: 'wrap' }));
  return { idle, tick, first, last };
}

export interface Received {
  /** 1 for a cycle. `byte` is steady from two cycles before it until the cycle after. */
  readonly arrives: Signal;
  readonly byte: Signal;
  /** 1 for a cycle, for a byte that had no stop bit and is dropped. */
  readonly broken: Signal;
}

/** `pin` may change at any time. */
export function receiveBytes(m: Builder, pin: Signal, cyclesPerBit: number): Received {
  const level = m.delay('rx_level', m.delay('rx_unsettled', pin));
  const falls = m.delay('rx_before', level, { reset: 0 }).and(level.not());
  const middles = Array.from({ length: BITS_PER_BYTE }, (_, bit) => Math.floor((bit + 0.5) * cyclesPerBit));
  const { tick, last } = bitClock(m, 'rx', middles, falls, level);
  const byte = m.register('rx_byte', uint(8), { enable: tick.and(last.not()) });
  byte.set(concat(level, byte.bits(7, 1)));
  const stops = tick.and(last);
  return {
    arrives: m.delay('rx_arrives', stops.and(level), { reset: 0 }),
    byte,
    broken: m.delay('rx_broken', stops.and(level.not()), { reset: 0 }),
  };
}

/** Gives the level of the pin. Bytes that wait follow each other with no gap. */
export function transmitBytes(m: Builder, bytes: Stream, cyclesPerBit: number): Signal {
  // The stop bit's last cycle is the one in which the next byte is taken.
  const ends = Array.from(
    { length: BITS_PER_BYTE },
    (_, bit) => Math.round((bit + 1) * cyclesPerBit) - Number(bit === BITS_PER_BYTE - 1),
  );
  const { idle, tick } = bitClock(m, 'tx', ends, bytes.valid, 0);
  const rest = m.register('tx_rest', uint(8), { enable: idle.or(tick) });
  rest.set(mux(idle, bytes.data, concat(constant(1, bool), rest.bits(7, 1))));
  // Flip-flops start at 0, and the line must start high.
  const low = m.register('tx_low', bool, { reset: 0, enable: idle.or(tick) });
  low.set(mux(idle, bytes.valid, rest.bit(0).not()));
  bytes.ready.set(idle);
  return low.not();
}
