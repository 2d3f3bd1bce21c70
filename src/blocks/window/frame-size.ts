import {
  all,
  any,
  assume,
  type Builder,
  bitsToIndex,
  bool,
  concat,
  constant,
  mux,
  type Signal,
} from '../../hdl/index.js';
import { counter } from '../control/counter.js';

/** A number of items as whole transfers and the items left over. */
export interface Division {
  readonly transfers: Signal;
  readonly rest: Signal;
}

const isPowerOfTwo = (lanes: number): boolean => 2 ** bitsToIndex(lanes) === lanes;

/** The steps for which a window takes nothing after a reset or a change of size. It has `rows` rows of lead. */
export function settlingSteps(width: number, lanes: number, rows: number): number {
  return 5 + (isPowerOfTwo(lanes) ? 0 : bitsToIndex(width * Math.max(1, rows) + 1));
}

/**
 * The size that a resizable window works with. When the ports differ from it between frames, the window finishes the
 * frames that it has, takes the new size, and waits for all that derives from it to settle.
 */
export class FrameSize {
  readonly height: Signal;
  readonly width: Signal;
  /** 1 while nothing that derives from the size may be used. */
  readonly settling: Signal;
  readonly accepting: Signal;

  constructor(
    private readonly m: Builder,
    private readonly lanes: number,
    limits: { smallest: readonly number[]; largest: readonly number[]; steps: number },
    state: { enable: Signal; ports: readonly Signal[]; between: Signal; busy: Signal },
  ) {
    const { enable, ports, between, busy } = state;
    const settling = m.register('settling', bool, { reset: 1, enable });
    const settled = counter(m, 'settled', { length: limits.steps, enable: enable.and(settling) });
    const loads = all([settling, settled.at(0)]);
    const held = ports.map((port, axis) => m.delay(['height', 'width'][axis], port, { enable: loads }));
    const differs = m.delay('size_differs', any(ports.map((port, axis) => port.ne(held[axis]))));
    const isStale = between.and(differs);
    settling.set(mux(settling, settled.last.not(), isStale.and(busy.eq(0))));
    [this.height, this.width] = held;
    this.settling = settling;
    this.accepting = any([settling, isStale]).not();
    m.when(this.accepting.and(between.not()), () => {
      const { smallest, largest } = limits;
      m.assert(
        all(held.flatMap((size, axis) => [size.ge(smallest[axis]), size.le(largest[axis])])),
        `The frame size must be from ${smallest.join(' x ')} to ${largest.join(' x ')}`,
      );
    });
  }

  /** A register for a value that changes only with the size, which keeps it off every other path. */
  hold(name: string, value: Signal): Signal {
    return this.m.delay(name, value);
  }

  /** Long division by the lanes, one bit a cycle. For a power of two it is wiring. */
  divide(name: string, items: Signal): Division {
    const { lanes } = this;
    if (isPowerOfTwo(lanes)) {
      const low = bitsToIndex(lanes);
      return { transfers: items.shr(low), rest: items.bits(low - 1, 0) };
    }
    let rest = constant(0);
    const digits: Signal[] = [];
    for (let bit = items.node.width - 1; bit >= 0; bit--) {
      const part = rest.mul(2).add(items.bit(bit));
      const fits = part.ge(lanes);
      digits.push(this.hold(`${name}_digit${bit}`, fits));
      rest = this.hold(`${name}_rest${bit}`, assume(mux(fits, part.sub(lanes), part), 0, lanes - 1));
    }
    return { transfers: assume(concat(...digits), 0, items.node.max / BigInt(lanes)), rest };
  }
}
