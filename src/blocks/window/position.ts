import { all, any, assume, constant, itemsIn, mux, type Signal } from '../../hdl/index.js';

/** How a frame is cut into transfers: `lanes` consecutive items at a time, across the ends of rows. */
export interface Raster {
  readonly shape: readonly number[];
  readonly lanes: number;
  /** Whether a frame starts right after the one before, even in the middle of a transfer, with no padding. */
  readonly continuous?: boolean;
}

/** The frames from one that starts a transfer to the next that does. */
export function framesInGroup({ shape, lanes, continuous }: Raster): number {
  return continuous ? lanes / gcd(itemsIn(shape), lanes) : 1;
}

/** Of a frame, or of a group of continuous frames. */
export function transfersIn(raster: Raster): number {
  return Math.ceil((framesInGroup(raster) * itemsIn(raster.shape)) / raster.lanes);
}

/** What can be asked about where the lanes of a transfer are, whether or not the frame's size is fixed. */
export interface Place {
  /** Whether a lane is among the first `count` along an axis. */
  nearStart(axis: number, lane: number, count: number): Signal;
  nearEnd(axis: number, lane: number, count: number): Signal;
  coordinate(axis: number, lane: number): Signal;
  /** Whether a lane is past the end of the frame. */
  isPadding(lane: number): Signal;
  /** Whether some lane has the last item of a line. */
  endsLine(): Signal;
  isLast(): Signal;
}

/** Follows a stream through its frames. */
export interface Tracker {
  /** `question`'s answer for the current transfer. */
  track(label: string, question: (place: Place) => Signal): Signal;
}

/** The distance between neighbours along each axis. */
export function stridesOf(shape: readonly number[]): number[] {
  return shape.map((_, axis) => itemsIn(shape.slice(axis + 1)));
}

export function gcd(a: number, b: number): number {
  return b === 0 ? a : gcd(b, a % b);
}

/** Lane 0 only ever lands on multiples of this along each axis, so its coordinates are stored divided by it. */
export function grainOf({ shape, lanes }: Raster): number[] {
  return shape.map((size, axis) => (axis === shape.length - 1 ? gcd(size, lanes) : 1));
}

/** A few equalities are smaller and faster than a carry chain. */
const FEW = 4;

/** Whether `value`, which is below `size`, is one of the `count` values from `first` up, going round at `size`. */
function among(value: Signal, size: number, first: number, count: number): Signal {
  if (count <= 0 || count >= size) return constant(count <= 0 ? 0 : 1);
  const start = ((first % size) + size) % size;
  if (count > size / 2) return among(value, size, start + count, size - count).eq(0);
  if (count <= FEW) return any(Array.from({ length: count }, (_, step) => value.eq((start + step) % size)));
  const end = start + count;
  if (end > size) return value.ge(start).or(value.lt(end - size));
  return all([value.ge(start), end === size ? 1 : value.lt(end)]);
}

/** Where the lanes of one transfer are in the frame, worked out from where lane 0 is. It has no state. */
export class Position implements Place {
  private readonly grain: number[];

  constructor(
    private readonly raster: Raster,
    /** Lane 0's coordinates, each divided by its axis's grain. */
    readonly stored: readonly Signal[],
  ) {
    this.grain = grainOf(raster);
  }

  /** The constant position of a transfer. */
  static of(raster: Raster, transfer: number): Position {
    const item = (transfer % transfersIn(raster)) * raster.lanes;
    const grain = grainOf(raster);
    const digit = (stride: number, axis: number): number => Math.floor(item / stride) % raster.shape[axis];
    return new Position(
      raster,
      stridesOf(raster.shape).map((stride, axis) => constant(digit(stride, axis) / grain[axis])),
    );
  }

  /** Whether a lane's coordinate on `axis` is one of the `count` from `first` up. */
  within(axis: number, lane: number, first: number, count: number): Signal {
    const from = first - this.digit(axis, lane);
    return mux(this.carry(axis + 1, lane), this.baseWithin(axis, from - 1, count), this.baseWithin(axis, from, count));
  }

  nearStart(axis: number, lane: number, count: number): Signal {
    return this.within(axis, lane, 0, count);
  }

  nearEnd(axis: number, lane: number, count: number): Signal {
    return this.within(axis, lane, this.raster.shape[axis] - count, count);
  }

  endsLine(): Signal {
    return this.nearEnd(this.raster.shape.length - 1, 0, this.raster.lanes);
  }

  /** Whether going on by `lane` items passes the end of `axis`. */
  carry(axis: number, lane: number): Signal {
    const { shape } = this.raster;
    if (axis === shape.length) return constant(0);
    const digit = this.digit(axis, lane);
    const passes = (step: number): Signal => this.baseWithin(axis, shape[axis] - step, step);
    return mux(this.carry(axis + 1, lane), passes(digit + 1), passes(digit));
  }

  isPadding(lane: number): Signal {
    const { shape, lanes, continuous } = this.raster;
    if (continuous) return constant(0);
    const inLastTransfer = itemsIn(shape) - (transfersIn(this.raster) - 1) * lanes;
    return lane < inLastTransfer ? constant(0) : this.isLast();
  }

  isLast(): Signal {
    return this.isAt(transfersIn(this.raster) - 1);
  }

  isFirst(): Signal {
    return this.isAt(0);
  }

  isAt(transfer: number): Signal {
    const other = Position.of(this.raster, transfer);
    return all(this.stored.map((value, axis) => value.eq(other.stored[axis])));
  }

  coordinate(axis: number, lane: number): Signal {
    const size = this.raster.shape[axis];
    const grain = this.grain[axis];
    const digit = this.digit(axis, lane);
    const base = this.stored[axis].mul(grain);
    const ahead = base.add(digit).add(this.carry(axis + 1, lane));
    return assume(mux(this.carry(axis, lane), ahead.sub(size), ahead), 0, size - 1);
  }

  /** The step from lane 0 to `lane` along one axis, leaving out carries. */
  digit(axis: number, lane: number): number {
    const { shape } = this.raster;
    return Math.floor(lane / itemsIn(shape.slice(axis + 1))) % shape[axis];
  }

  private baseWithin(axis: number, first: number, count: number): Signal {
    const grain = this.grain[axis];
    const from = Math.ceil(first / grain);
    return among(this.stored[axis], this.raster.shape[axis] / grain, from, Math.ceil((first + count) / grain) - from);
  }
}
