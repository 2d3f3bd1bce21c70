// Between bytes on the line and what they stand for: commands, and payload.
import {
  any,
  type Builder,
  bool,
  concat,
  constant,
  mux,
  type Operand,
  reduceTree,
  type Signal,
  uint,
} from '../../hdl/index.js';
import type { Stream } from '../stream/stream.js';
import type { Received } from './line.js';
import { CRC_START, UART_CODES, UART_ESCAPE } from './protocol.js';

/** A byte lasts at least 40 cycles. The bridge acts once in this many, so every decision can rest on registers. */
export const BEAT_CYCLES = 8;

export interface Symbols {
  /** Each is 1 for a cycle. `byte` is steady from then until the next byte arrives. */
  readonly command: Signal;
  readonly payload: Signal;
  readonly byte: Signal;
}

export function unescapeBytes(m: Builder, { arrives, byte }: Received): Symbols {
  const isEscape = m.delay('is_escape', byte.eq(UART_ESCAPE));
  const isLiteral = m.delay('is_literal', byte.eq(UART_CODES.literal));
  const escaped = m.delay('escaped', isEscape, { reset: 0, enable: arrives });
  const ends = arrives.and(isEscape.not());
  const isCommand = escaped.and(isLiteral.not());
  return {
    command: m.delay('got_command', ends.and(isCommand), { reset: 0 }),
    payload: m.delay('got_payload', ends.and(isCommand.not()), { reset: 0 }),
    byte: m.delay('got_byte', mux(escaped.and(isLiteral), UART_ESCAPE, byte), { enable: arrives }),
  };
}

/** Something that wants the line. It must hold still until it is taken, and settle within a beat of that. */
export interface Offer {
  readonly wanted: Signal;
  readonly isCommand: boolean;
  readonly byte: Operand;
  /** Is given a signal that is 1 for a cycle when the symbol has been taken. */
  readonly taken: (pulse: Signal) => void;
}

export interface Sent {
  readonly bytes: Stream;
  /** For each offer, 1 for a cycle when it is taken. `symbol` has its byte from the cycle after. */
  readonly grants: readonly Signal[];
  readonly symbol: Signal;
}

/** Sends the first offer that is wanted, again and again. */
export function sendOffers(m: Builder, offers: readonly Offer[], beat: Signal): Sent {
  const full = m.register('symbol_waits', bool, { reset: 0 });
  const choosing = m.delay('choosing', beat.and(full.not()), { reset: 0 });
  const wishes = offers.map(({ wanted }, index) => m.delay(`wish${index}`, wanted, { reset: 0 }));
  const grants = wishes.map((wish, index) =>
    m.delay(`grant${index}`, choosing.and(wish).and(any(wishes.slice(0, index)).not()), { reset: 0 }),
  );
  for (const [index, { taken }] of offers.entries()) taken(grants[index]);
  const loads = m.delay('symbol_loads', choosing.and(any(wishes)), { reset: 0 });
  const bytes = offers.map(({ byte }, index) => mux(grants[index], byte, 0));
  const chosen = reduceTree(bytes, (a, b) => a.or(b));
  const symbol = m.delay('symbol', chosen.to(uint(8)), { enable: loads });
  const isCommand = m.delay('symbol_is_command', any(grants.filter((_, index) => offers[index].isCommand)), {
    enable: loads,
  });

  const fresh = m.delay('symbol_is_fresh', loads, { reset: 0 });
  const isLiteral = m.delay('symbol_is_literal', symbol.eq(UART_ESCAPE), { enable: fresh });
  const escapeDue = m.register('escape_due', bool);
  const ready = m.wire('line_ready', bool);
  m.when(fresh, () => {
    full.set(1);
    escapeDue.set(isCommand.or(symbol.eq(UART_ESCAPE)));
  }).elseWhen(ready, () => {
    full.set(full.and(escapeDue));
    escapeDue.set(0);
  });
  const data = mux(escapeDue, UART_ESCAPE, mux(isLiteral, UART_CODES.literal, symbol));
  return { bytes: { data, valid: full, ready }, grants, symbol };
}

/** `nextCrc` over each `byte` at which `takes` is 1. */
export function runningCrc(m: Builder, name: string, byte: Signal, takes: Signal, restarts: Signal): Signal {
  const crc = m.register(name, uint(16), { enable: takes.or(restarts) });
  const top = crc.bits(15, 8).xor(byte);
  const folded = top.xor(top.shr(4)).named(`${name}_folded`);
  const next = concat(crc.bits(7, 0), folded.bits(7, 0)).xor(folded.shl(12).bits(15, 0)).xor(folded.shl(5));
  crc.set(mux(restarts, constant(CRC_START), next));
  return crc;
}
