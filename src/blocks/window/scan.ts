import { assume, type Builder, bitsToIndex, isConstant, itemsIn, mux, type Signal, uint } from '../../hdl/index.js';
import { grainOf, Position, type Raster, type Tracker, transfersIn } from './position.js';

/**
 * Follows a stream through its frames, and answers questions about the current transfer from registers. To make
 * time for that, its counters run one transfer ahead.
 */
export class Scan implements Tracker {
  private readonly ahead: Position;

  constructor(
    private readonly m: Builder,
    private readonly name: string,
    private readonly raster: Raster,
    /** 1 in each cycle in which a transfer passes. */
    private readonly advance: Signal,
    /**
     * While this is 1, a step goes to the start of a frame. It takes the place of the reset and of a narrower
     * `advance`, each of which would put one more gate before every clock enable.
     */
    private readonly idle?: Signal,
  ) {
    const { shape, lanes } = raster;
    const grain = grainOf(raster);
    const start = Position.of(raster, 1);
    const labels = ['axis0', 'axis1', 'axis2', 'plane', 'row', 'column'].slice(-shape.length);
    const counters = shape.map((size, axis) =>
      m.register(`${name}_${labels[axis]}`, uint(bitsToIndex(size / grain[axis])), {
        reset: idle ? undefined : start.stored[axis].node.min,
        enable: advance,
      }),
    );
    this.ahead = new Position(
      raster,
      counters.map((value, axis) => assume(value, 0, shape[axis] / grain[axis] - 1)),
    );

    const restarts = raster.continuous || itemsIn(shape) % lanes === 0 ? undefined : this.ahead.isLast();
    let carry: Signal | undefined;
    for (let axis = shape.length - 1; axis >= 0; axis--) {
      const value = counters[axis];
      const size = shape[axis] / grain[axis];
      const step = this.ahead.digit(axis, lanes) / grain[axis];
      const carryIn = carry;
      const wraps = carryIn ? this.ahead.carry(axis, lanes) : this.innerWrap(start, restarts);
      if (carryIn && step === 0) {
        const atEnd = value.eq(size - 1);
        m.when(carryIn, () => value.set(mux(atEnd, 0, value.add(1)), { overflow: 'wrap' }));
        carry = carryIn.and(atEnd);
      } else {
        const next = value.add(step).add(carryIn ?? 0);
        value.set(mux(wraps, step === 1 && !carryIn ? 0 : next.sub(size), next), { overflow: 'wrap' });
        carry = wraps;
      }
      if (restarts) m.when(restarts, () => value.set(0));
      if (idle) m.when(idle, () => value.set(start.stored[axis]));
    }
  }

  /** A register that holds `question`'s answer for the current transfer. */
  track(label: string, question: (position: Position) => Signal): Signal {
    const next = question(this.ahead);
    if (isConstant(next.node) || transfersIn(this.raster) === 1) return question(Position.of(this.raster, 0));
    return this.follow(label, next, question(Position.of(this.raster, 0)));
  }

  /** The fastest counter's wrap enables the others, so it too is worked out a step early. */
  private innerWrap(start: Position, restarts: Signal | undefined): Signal {
    const { raster, ahead } = this;
    const axis = raster.shape.length - 1;
    const step = ahead.digit(axis, raster.lanes);
    const wrapsAt = (position: Position): Signal => position.carry(axis, raster.lanes);
    const early = ahead.within(axis, raster.lanes, raster.shape[axis] - step, step);
    const next = restarts ? mux(restarts, wrapsAt(Position.of(raster, 0)), early) : early;
    return this.follow('wraps', next.bit(0), wrapsAt(start));
  }

  private follow(label: string, next: Signal, first: Signal): Signal {
    const { m, name, advance: enable, idle } = this;
    if (idle) return m.delay(`${name}_${label}`, mux(idle, first, next), { enable });
    return m.delay(`${name}_${label}`, next, { enable, reset: first.node.min });
  }
}
