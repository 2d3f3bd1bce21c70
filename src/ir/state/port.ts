// Where a pipeline meets what it remembers. The hardware is joined up afterwards, once every stage is known.
import {
  type Builder,
  bitsToIndex,
  bool,
  constant,
  mux,
  type NumberType,
  type Signal,
  uint,
  type Wire,
} from '../../hdl/index.js';
import type { FramedIo } from '../lower/ports.js';
import type { Placement, Unit } from '../lower/unit.js';

/** What the hardware around a pipeline has to go by. */
export interface Surroundings {
  readonly m: Builder;
  readonly io: FramedIo;
  /** 1 in the enabled cycles that belong to a stage. */
  tick(stage: number): Signal;
  /** 1 in those of them in which it has an item. */
  fires(stage: number): Signal;
  /** 1 when a frame's last transfer enters the pipeline, and when it leaves. */
  readonly endsFrame: Signal;
  readonly done: Signal;
}

/** A read or a write, as a unit to schedule. */
export class Port implements Unit {
  readonly latency: number;
  readonly delay: number;
  readonly arrival: number;
  readonly holdsOperand?: boolean;
  readonly interval = 1;
  readonly after: [Unit, number][] = [];
  stage = 0;
  args: readonly Signal[] = [];
  /** Absent if it gives nothing. */
  result: Wire<NumberType> | undefined;

  constructor(
    private readonly name: string,
    private readonly width: number,
    { latency = 0, delay = 0, arrival = 0, holdsOperand }: Partial<Unit>,
  ) {
    [this.latency, this.delay, this.arrival, this.holdsOperand] = [latency, delay, arrival, holdsOperand];
  }

  build(args: readonly Signal[], { m, stage }: Placement): Signal {
    [this.args, this.stage] = [args, stage];
    this.result = this.width > 0 ? m.wire(this.name, uint(this.width)) : undefined;
    return this.result ?? constant(0);
  }
}

/** A register that is 1 while more has been given than taken. It counts from `initial` up to `most`. */
export function semaphore(
  m: Builder,
  name: string,
  { initial, most }: { initial: number; most: number },
  given: Signal,
  taken: Signal,
): Signal {
  const count = m.register(`${name}_count`, uint(bitsToIndex(most + 1)), { reset: initial });
  const some = m.register(name, bool, { reset: Number(initial > 0) });
  m.when(given.ne(taken), () => {
    count.set(count.add(mux(taken, -1, 1)), { overflow: 'wrap' });
    some.set(given.or(count.ne(1)));
  });
  return some;
}
