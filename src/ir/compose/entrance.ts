import { type Counter, counter, type Stream } from '../../blocks/index.js';
import {
  all,
  type Builder,
  bitLength,
  bool,
  constant,
  mux,
  type NumberType,
  type Signal,
  uint,
  type Wire,
} from '../../hdl/index.js';
import type { Plan } from './plan.js';

/** A register that is 1 while every item that was `added` has been `removed`. */
export function allPassed(m: Builder, name: string, most: number, added: Signal, removed: Signal): Signal {
  const count = m.register(`${name}_count`, uint(bitLength(BigInt(most))), { reset: 0 });
  const none = m.register(name, bool, { reset: 1 });
  m.when(added.ne(removed), () => {
    count.set(count.add(mux(removed, -1, 1)), { overflow: 'wrap' });
    none.set(removed.and(count.eq(1)));
  });
  return none;
}

/** Takes one transfer from every input at once, at the graph's pace. Where it has to, it also says when windows may drain. */
export class Entrance {
  /** 1 in the cycles in which a transfer enters. */
  readonly enters: Signal;
  /** To be set to whether every link from an input has room. */
  readonly room: Wire<NumberType>;
  private readonly interval: number;
  private readonly phase: Counter;
  private readonly offered: Signal;
  private readonly position: Counter;
  private readonly closed: Wire<NumberType>;

  constructor(
    private readonly m: Builder,
    { interval, transfers }: Plan,
    streams: readonly Stream[],
  ) {
    m.section('Entrance');
    this.interval = interval;
    this.phase = counter(m, 'pace', { length: interval });
    this.room = m.wire('room', bool);
    this.closed = m.wire('closed', bool);
    const open = all([this.room, this.inPhase(0), this.closed.not()]).named('open');
    for (const stream of streams) {
      stream.ready.set(all([open, ...streams.filter((other) => other !== stream).map(({ valid }) => valid)]));
    }
    this.offered = all(streams.map(({ valid }) => valid));
    this.enters = open.and(this.offered).named('enters');
    this.position = counter(m, 'position', { length: transfers, enable: this.enters });
  }

  /** 1 while the inputs are closed so that the windows can drain. */
  get draining(): Signal {
    return this.closed;
  }

  get endsFrame(): Signal {
    return this.enters.and(this.position.last);
  }

  /** 1 in this cycle after reset, and in each that is whole intervals away. */
  inPhase(cycle: number): Signal {
    return this.interval === 1 ? constant(1) : this.phase.at(cycle % this.interval);
  }

  /** If no frame follows at once, closes the inputs until every one of `drained` is 1. */
  closeUntil(drained: readonly Signal[]): void {
    if (drained.length === 0) {
      this.closed.set(0);
      return;
    }
    const { m } = this;
    const between = m.delay('between_frames', this.position.last, { enable: this.enters, reset: 1 });
    const gap = all([between, this.inPhase(0), this.offered.not()]);
    this.closed.set(m.delay('draining', gap.or(this.closed).and(all(drained).not()), { reset: 0 }));
  }
}
