import { all, assume, type Builder, bitsToIndex, constant, mux, type Signal, sint, uint } from '../../hdl/index.js';
import { WRAP } from '../shorthand.js';
import type { FrameSize } from './frame-size.js';
import type { Place, Raster, Tracker } from './position.js';

const COLUMNS = 1;

/**
 * A `Scan` for frames whose size is set at run time. It also counts down to the ends of lines and frames, so that no
 * question needs a comparison with the size. A transfer holds at most one line's end.
 */
export class ResizableScan implements Tracker, Place {
  /** Lane 0's row and column. */
  private readonly passed: readonly Signal[];
  /** The rows below the next, and the items of the line beyond the next transfer's first. */
  private readonly spare: readonly Signal[];

  constructor(
    m: Builder,
    name: string,
    private readonly raster: Raster,
    size: FrameSize,
    advance: Signal,
    /** As for a `Scan`. Without it, the scan starts again whenever the size settles. */
    idle?: Signal,
  ) {
    const { shape, lanes } = raster;
    const enable = idle ? advance : advance.or(size.settling);
    const [row, column] = ['row', 'column'].map((label, axis) =>
      m.register(`${name}_${label}`, uint(bitsToIndex(shape[axis])), { enable }),
    );
    const [rowsLeft, itemsLeft] = ['rows_left', 'items_left'].map((label, axis) =>
      m.register(`${name}_${label}`, sint(bitsToIndex(shape[axis]) + 1), { enable }),
    );
    this.passed = [row, column];
    this.spare = [rowsLeft, itemsLeft];
    const lineStep = size.hold(`${name}_line_step`, size.width.sub(lanes));
    const firstItems = size.hold(`${name}_first_items`, size.width.sub(lanes + 1));
    const firstRows = size.hold(`${name}_first_rows`, size.height.sub(2));
    column.set(mux(this.endsLine(), itemsLeft.not(), column.add(lanes)), WRAP);
    itemsLeft.set(itemsLeft.add(mux(this.endsLine(), lineStep, -lanes)), WRAP);
    m.when(this.endsLine(), () => {
      row.set(row.add(1), WRAP);
      rowsLeft.set(rowsLeft.sub(1), WRAP);
    });
    m.when((idle ?? size.settling).or(this.isLast()), () => {
      row.set(0);
      column.set(0);
      rowsLeft.set(firstRows, WRAP);
      itemsLeft.set(firstItems, WRAP);
    });
  }

  track(_label: string, question: (place: Place) => Signal): Signal {
    return question(this);
  }

  nearStart(axis: number, lane: number, count: number): Signal {
    if (count <= 0) return constant(0);
    const [row, column] = this.passed;
    if (axis !== COLUMNS) return mux(this.inNextLine(lane), isBelow(row, count - 1), isBelow(row, count));
    return mux(this.inNextLine(lane), this.endsBefore(lane - count).eq(0), isBelow(column, count - lane));
  }

  nearEnd(axis: number, lane: number, count: number): Signal {
    if (axis === COLUMNS) return all([this.endsBefore(lane + count), this.inNextLine(lane).eq(0)]);
    const [rowsLeft] = this.spare;
    return mux(this.inNextLine(lane), isBelow(rowsLeft, count), isBelow(rowsLeft, count - 1));
  }

  coordinate(axis: number, lane: number): Signal {
    const [row, column] = this.passed;
    const value =
      axis === COLUMNS
        ? mux(this.inNextLine(lane), this.spare[COLUMNS].not().add(lane - this.raster.lanes), column.add(lane))
        : row.add(all([this.inNextLine(lane), this.isPadding(lane).not()]));
    return assume(value, 0, this.raster.shape[axis] - 1);
  }

  isPadding(lane: number): Signal {
    return all([this.inNextLine(lane), isBelow(this.spare[0], 0)]);
  }

  endsLine(): Signal {
    return this.endsBefore(this.raster.lanes);
  }

  isLast(): Signal {
    return this.isPadding(this.raster.lanes);
  }

  private inNextLine(lane: number): Signal {
    return this.endsBefore(lane);
  }

  /** Whether lane 0's line has no more than this many items left. */
  private endsBefore(items: number): Signal {
    const { lanes } = this.raster;
    const left = this.spare[COLUMNS];
    if (items <= 0) return constant(0);
    if (items >= lanes) return isBelow(left, items - lanes);
    const low = bitsToIndex(lanes);
    return all([isBelow(left, 0), left.bits(low - 1, 0).lt(2 ** low + items - lanes)]);
  }
}

/** `value < limit` for a small limit, from the sign and a test for zero, with no long carry chain. */
function isBelow(value: Signal, limit: number): Signal {
  const { width, signed } = value.node;
  const negative = signed ? value.bit(width - 1) : constant(0);
  if (limit <= 0) return negative;
  const low = bitsToIndex(limit);
  return negative.or(all([value.shr(low).eq(0), value.bits(low - 1, 0).lt(limit)]));
}
