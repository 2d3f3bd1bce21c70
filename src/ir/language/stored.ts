import { stridesOf } from '../../blocks/index.js';
import {
  encode,
  hull,
  integer,
  integerOf,
  itemsIn,
  type Operand,
  only,
  type Plain,
  Signal,
  sum,
  type Type,
} from '../../hdl/index.js';
import { designError, here, THROUGH_HELPERS } from '../../support/index.js';
import type { Store } from '../graph/dataflow.js';
import { describeGrid, type Grid } from '../graph/grid.js';
import { notAValue } from './state.js';
import type { Trace } from './trace.js';

/** Which frame `frame.stored` keeps. */
export interface StoredOptions<T extends Type = Type> {
  /** The frame before this one, so that nothing has to wait. */
  readonly previous?: boolean;
  /** With `previous`: every item of the frame before the first. All bits 0 by default. */
  readonly initial?: Plain<T>;
}

/** A whole frame of a value, to be read in any order. `frame.stored` makes one. */
export class Stored<T extends Type = Type> {
  /** @internal For the error if it is used as a value. */
  readonly advice: string = 'A stored frame is not a value: read an item with `get(...coordinates)`.';
  /** The type of an item. */
  readonly type: T;
  private readonly store: Store;

  /** @internal */
  constructor(
    private readonly trace: Trace,
    private readonly value: Signal<T>,
    grid: Grid,
    { previous = false, initial }: StoredOptions<T>,
  ) {
    if (!grid.shape) throw designError('no-shape', '`stored` keeps a whole frame: give the kernel a `shape`.');
    if (initial !== undefined && !previous)
      throw designError(
        'bad-option',
        '`initial` is what the first frame reads of the one before: add `previous: true`.',
      );
    const bits = initial === undefined ? 0n : encode(value.type, initial);
    const range = previous ? hull(value.node, only(bits)) : value.node;
    const name = value.node.name ?? 'stored';
    this.store = { name, range, initial: bits, previous, grid, site: trace.site ?? here(THROUGH_HELPERS) };
    this.type = value.type;
  }

  /** @internal What an operator asks of a signal. */
  get node(): never {
    throw notAValue('A stored frame', '`.get(...coordinates)`');
  }

  /**
   * One item of the frame.
   * @param coordinates - Where it is, slowest dimension first, or none for a whole-frame reduction. They may depend on
   * the data, and one that is beyond the frame gives the nearest item.
   */
  get(...coordinates: readonly Operand[]): Signal<T> {
    const { store } = this;
    const shape = store.grid.shape ?? [];
    if (coordinates.length !== shape.length) {
      throw designError(
        'bad-offset',
        `This value is on ${describeGrid(store.grid)}, so \`get\` takes ${shape.length} coordinates, not ${coordinates.length}.`,
      );
    }
    const strides = stridesOf(shape);
    return this.item(sum(coordinates.map((coordinate, axis) => within(coordinate, shape[axis]).mul(strides[axis]))));
  }

  /** @internal The item at a place in raster order. */
  item(place: Operand): Signal<T> {
    const { trace, value, store } = this;
    const operands = [value.node, within(place, itemsIn(store.grid.shape ?? [])).node];
    return new Signal({
      node: trace.source({ kind: 'stored', store }, store.range, store.name, operands),
      type: value.type,
    });
  }
}

/** The nearest coordinate that is on an axis of `size` items. */
function within(coordinate: Operand, size: number): Signal {
  const given = integer(integerOf(coordinate, 'A coordinate'));
  const above = given.node.min < 0n ? given.max(0) : given;
  return above.node.max >= size ? above.min(size - 1) : above;
}
