// What the agents at both ends of a stream have in common.
import {
  bitsToIndex,
  concat,
  mux,
  type NumberType,
  type Ram,
  type Signal,
  type StreamPort,
  uint,
  type Wire,
} from '../../src/hdl/index.js';
import { paddedWidth } from '../data/items.js';
import type { BenchAccess, HostAccess } from './agent.js';
import { CYCLE_BITS } from './bench.js';

/** The chance that a side holds back in a cycle, or `alternate` for one idle cycle after each transfer. */
export type Stall = number | 'alternate';

/** The transfers on one port. The first cycle after reset is 1; `first` and `last` are 0 if there was none. */
export interface PortActivity {
  readonly transfers: number;
  readonly first: number;
  readonly last: number;
  /** Of an output whose `tlast` ends frames of unknown length: the items in each. */
  readonly frames?: readonly number[];
}

const CHANCE_BITS = 16;
const BUFFER_BITS = 2 ** 23;
const MOST_WORDS = 2 ** 16;

export const STALL_SETTINGS = { seed: 32, chance: CHANCE_BITS, alternate: 1 } as const;
export const STREAM_SETTINGS = { ...STALL_SETTINGS, count: CYCLE_BITS } as const;
export const STREAM_REPORTS = { transfers: CYCLE_BITS, first: CYCLE_BITS, last: CYCLE_BITS } as const;

export function startStalls(host: HostAccess, stall: Stall): void {
  host.set('seed', host.random() || 1);
  host.set('chance', stall === 'alternate' ? 0 : Math.min(Math.ceil(stall * 2 ** CHANCE_BITS), 2 ** CHANCE_BITS - 1));
  host.set('alternate', Number(stall === 'alternate'));
}

export function startStream(host: HostAccess, stall: Stall, count: number): void {
  startStalls(host, stall);
  host.set('count', Math.min(count, 2 ** CYCLE_BITS - 1));
}

export function activityOf(host: HostAccess): PortActivity {
  return { transfers: host.get('transfers'), first: host.get('first'), last: host.get('last') };
}

export interface Stalls {
  /** Fresh random bits in each cycle. */
  readonly noise: Signal<NumberType>;
  /** 1 if the run has random stalls on this side. */
  readonly stalling: Signal;
  /** 0 in a cycle in which to hold back. */
  readonly willing: Signal;
}

export interface Pacing extends Stalls {
  /** The transfers before this cycle. */
  readonly transfers: Signal;
  readonly finished: Signal;
}

/** Seeded stalls. `moved` is 1 in the cycle of a transfer. An agent's channels stall independently. */
export function stalls(bench: BenchAccess, moved: Signal, channel = 0): Stalls {
  const { m, name } = bench;
  const noise = m.register(name('noise'), uint(32));
  // An odd factor keeps the seed from being zero.
  const seed = bench
    .argument('seed')
    .mul((Math.imul(2 * channel, 0x9e3779b9) >>> 0) + 1)
    .bits(31, 0);
  // Marsaglia's xorshift.
  const once = noise.xor(noise.shl(13).bits(31, 0));
  const twice = once.xor(once.shr(17));
  noise.set(mux(bench.resetting, seed, twice.xor(twice.shl(5).bits(31, 0))));
  const chance = bench.setting('chance');
  const resting = m.delay(name('resting'), moved.and(bench.setting('alternate')), { reset: 0 });
  const willing = noise
    .shr(32 - CHANCE_BITS)
    .ge(chance)
    .and(resting.not());
  return { noise, stalling: chance.ne(0), willing };
}

/** Stalls, and the transfer counters. */
export function pace(bench: BenchAccess, moved: Signal): Pacing {
  const { m, cycle, name } = bench;
  const counter = (label: string, enable: Signal): Wire<NumberType> => {
    const register = m.register(name(`${label}_counter`), uint(CYCLE_BITS), { reset: 0, enable });
    bench.report(label, register);
    return register;
  };
  const transfers = counter('transfers', moved);
  transfers.set(transfers.add(1), { overflow: 'wrap' });
  counter('last', moved).set(cycle);
  counter('first', moved.and(transfers.eq(0))).set(cycle);
  return {
    ...stalls(bench, moved),
    transfers,
    finished: transfers.eq(bench.setting('count')),
  };
}

export function junk(noise: Signal, width: number): Signal {
  return concat(...new Array<Signal>(Math.ceil(width / 32)).fill(noise)).bits(width - 1, 0);
}

/** A ring buffer of a stream's transfers, which the host reads or writes. */
export class Ring {
  readonly width: number;
  readonly depth: number;

  constructor({ type, lanes }: StreamPort) {
    this.width = type.width * lanes;
    this.depth = Math.min(MOST_WORDS, 2 ** Math.floor(Math.log2(BUFFER_BITS / paddedWidth(this.width))));
  }

  declare(bench: BenchAccess, name: string, width: number = this.width): Ram<NumberType> {
    return bench.m.ram(bench.name(name), { type: uint(paddedWidth(width)), depth: this.depth, shared: true });
  }

  address(transfer: Signal): Signal {
    return transfer.bits(bitsToIndex(this.depth) - 1, 0);
  }

  /** The stretches of addresses that hold the transfers from `first` up to `end`. */
  *spans(first: number, end: number): Generator<{ address: number; words: number }> {
    for (let transfer = first; transfer < end; ) {
      const address = transfer % this.depth;
      const words = Math.min(end - transfer, this.depth - address);
      yield { address, words };
      transfer += words;
    }
  }
}
