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
import { transfersOf } from '../plan/patterns.js';
import type { Plan } from '../plan/plan.js';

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

/** 0 for `start` cycles after reset, and between bursts, until a period has passed since the last one began. */
function restedFor(m: Builder, { spacing, burst, period }: Plan['pace'], start: number, enters: Signal): Signal {
  const rests = period > spacing * burst;
  if (!rests && start === 0) return constant(1);
  const left = m.register('rest', uint(bitLength(BigInt(Math.max(start, rests ? period : 0)))), { reset: start });
  const isOver = m.register('rest_is_over', bool, { reset: Number(start === 0) });
  const begins = rests ? counter(m, 'burst', { length: burst, enable: enters }).at(0) : undefined;
  m.when(isOver.not(), () => {
    left.set(left.sub(1), { overflow: 'wrap' });
    isOver.set(left.eq(1));
  });
  if (!begins) return isOver;
  m.when(begins.and(enters), () => {
    left.set(period - 1);
    isOver.set(0);
  });
  return isOver.or(begins.not());
}

/** Takes one transfer from every input at once, at the graph's pace. Where it has to, it also says when windows may drain. */
export class Entrance {
  /** 1 in the cycles in which a transfer enters. */
  readonly enters: Signal;
  /** To be set to whether every link from an input has room. */
  readonly room: Wire<NumberType>;
  /** 1 in the cycles in which a transfer may enter, by the spacing alone. */
  private readonly isDue: Signal;
  private readonly offered: Signal;
  private readonly position: Counter;
  private readonly closed: Wire<NumberType>;

  constructor(
    private readonly m: Builder,
    { pace, start, network }: Plan,
    streams: readonly Stream[],
  ) {
    m.section('Entrance');
    this.isDue = pace.spacing === 1 ? constant(1) : counter(m, 'pace', { length: pace.spacing }).at(0);
    this.room = m.wire('room', bool);
    this.closed = m.wire('closed', bool);
    const rested = m.wire('rested', bool);
    const open = all([this.room, this.isDue, this.closed.not(), rested]).named('open');
    for (const stream of streams) {
      stream.ready.set(all([open, ...streams.filter((other) => other !== stream).map(({ valid }) => valid)]));
    }
    this.offered = all(streams.map(({ valid }) => valid));
    this.enters = open.and(this.offered).named('enters');
    this.position = counter(m, 'position', { length: transfersOf(network.inputs[0].traffic), enable: this.enters });
    rested.set(restedFor(m, pace, start, this.enters));
  }

  /** 1 while the inputs are closed so that the windows can drain. */
  get draining(): Signal {
    return this.closed;
  }

  get endsFrame(): Signal {
    return this.enters.and(this.position.last);
  }

  /** If no frame follows at once, closes the inputs until every one of `drained` is 1. */
  closeUntil(drained: readonly Signal[]): void {
    if (drained.length === 0) {
      this.closed.set(0);
      return;
    }
    const { m } = this;
    const between = m.delay('between_frames', this.position.last, { enable: this.enters, reset: 1 });
    const gap = all([between, this.isDue, this.offered.not()]);
    this.closed.set(m.delay('draining', gap.or(this.closed).and(all(drained).not()), { reset: 0 }));
  }
}
