// The two ends of an AXI channel in the bench, and a queue to put between them.
import { all, any, bool, concat, mux, type NumberType, type Signal, type Type, uint } from '../../src/hdl/index.js';
import type { BenchAccess } from '../bench/agent.js';
import { CYCLE_BITS } from '../bench/bench.js';
import { junk, stalls } from '../bench/stream-parts.js';

export type ChannelName = 'aw' | 'w' | 'b' | 'ar' | 'r';
const CHANNELS: readonly ChannelName[] = ['aw', 'w', 'b', 'ar', 'r'];

/** One AXI port of the design, from the bench's side. */
export class BusEnd {
  constructor(
    readonly bench: BenchAccess,
    private readonly port: { readonly name: string; readonly signals: Readonly<Record<string, string>> },
    /** Its place among the agent's ports. */
    private readonly index: number,
  ) {}

  name(local: string): string {
    return this.bench.name(`port${this.index}_${local}`);
  }

  see(signal: string): Signal<NumberType> {
    return this.bench.observe(this.port.signals[signal]);
  }

  /** Fails the run in a cycle in which all of `conditions` hold. */
  forbid(conditions: readonly Signal[], problem: string, code = 'axi-protocol'): void {
    this.bench.check(all(conditions).not(), code, `The AXI port \`${this.port.name}\` ${problem}`);
  }

  /**
   * Takes what the design offers, while there is `room`, and gives 1 for a transfer. With random stalls, ready now and
   * then waits for valid and for `other`, as AXI lets it.
   */
  receive(channel: ChannelName, payload: readonly string[], room: Signal | 1, other: Signal | 1 = 1): Signal {
    const { m } = this.bench;
    const valid = this.see(`${channel}valid`);
    const ready = m.wire(this.name(`${channel}ready`), bool);
    const moved = valid.and(ready);
    const { noise, stalling, willing } = stalls(this.bench, moved, this.channelNumber(channel));
    const waiting = m.delay(this.name(`${channel}_waiting`), valid.and(ready.not()), { reset: 0 });
    const shy = m.delay(this.name(`${channel}_shy`), noise.bits(2, 0).eq(0), { reset: 1, enable: moved });
    ready.set(all([room, willing, any([all([shy, stalling]).not(), all([waiting, other])])]));
    this.bench.drive(this.port.signals[`${channel}ready`]).set(ready);

    const label = channel.toUpperCase();
    const offer = concat(...payload.map((field) => this.see(channel + field)));
    this.forbid([waiting, valid.not()], `withdrew ${label}VALID before its transfer`);
    const changed = offer.ne(m.delay(this.name(`${channel}_offered`), offer));
    this.forbid([waiting, valid, changed], `changed its ${label} channel while it was stalled`);
    return moved;
  }

  /** Offers `payload` from the cycle after `load`, which must wait for `free`. Between offers, the payload is junk. */
  send(channel: ChannelName, payload: Readonly<Record<string, Signal>>, load: Signal): Sending {
    const { m, drive, resetting } = this.bench;
    const valid = m.register(this.name(`${channel}valid`), bool, { reset: 0 });
    const moved = valid.and(this.see(`${channel}ready`));
    const { noise, willing } = stalls(this.bench, load, this.channelNumber(channel));
    valid.set(load.or(valid.and(moved.not())));
    drive(this.port.signals[`${channel}valid`]).set(valid.and(resetting.not()));
    for (const [field, value] of Object.entries(payload)) {
      const pin = drive(this.port.signals[channel + field]);
      const held = m.delay(this.name(channel + field), value, { enable: load });
      pin.set(mux(valid, held, junk(noise, pin.type.width)), { overflow: 'wrap' });
    }
    return { valid, moved, free: willing.and(valid.not().or(moved)) };
  }

  /** A queue whose head can be seen in the cycle after it is pushed. */
  queue<T extends Type>(label: string, type: T, depthBits: number): Queue<T> {
    const { m } = this.bench;
    const items = m.ram(this.name(label), { type, depth: 2 ** depthBits });
    const [head, tail] = ['head', 'tail'].map((end) =>
      m.register(this.name(`${label}_${end}`), uint(depthBits), { reset: 0 }),
    );
    const next = tail.add(1).bits(depthBits - 1, 0);
    return {
      head: items.readNow(head),
      any: head.ne(tail),
      room: head.ne(next),
      push: (enable, item) => {
        items.write(tail, item, { enable });
        m.when(enable, () => tail.set(next));
      },
      pop: (enable) => void m.when(enable, () => head.set(head.add(1), { overflow: 'wrap' })),
    };
  }

  /** The sum of `amount` over all cycles. */
  tally(label: string, amount: Signal): Signal {
    const total = this.bench.m.register(this.name(label), uint(CYCLE_BITS), { reset: 0 });
    total.set(total.add(amount), { overflow: 'wrap' });
    return total;
  }

  private channelNumber(channel: ChannelName): number {
    return this.index * CHANNELS.length + CHANNELS.indexOf(channel);
  }
}

export interface Sending {
  readonly valid: Signal;
  readonly moved: Signal;
  readonly free: Signal;
}

export interface Queue<T extends Type> {
  readonly head: Signal<T>;
  readonly any: Signal;
  readonly room: Signal;
  push(enable: Signal, item: Signal<T>): void;
  pop(enable: Signal): void;
}
