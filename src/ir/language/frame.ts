import {
  biasOf,
  checkCount,
  conditionOf,
  constant,
  type FloatType,
  fixed,
  infinityOf,
  integer,
  isNan,
  itemsIn,
  mux,
  type Node,
  numberType,
  type Operand,
  orderKey,
  Signal,
  select,
  sourceNode,
  type Type,
} from '../../hdl/index.js';
import {
  ANYTHING,
  anyValues,
  BOOLEAN,
  checkNoSurplus,
  checkOptions,
  checkSoleArgument,
  designError,
  optionsAmong,
} from '../../support/index.js';
import type { Reduction } from '../graph/dataflow.js';
import { type Grid, rankOf } from '../graph/grid.js';
import { checkAxes, coordinatesOn, every, kept, phaseOf, spread } from './rates.js';
import { overBlocks, overFrame } from './reductions.js';
import { State, type StateOptions } from './state.js';
import { Stored, type StoredOptions } from './stored.js';
import { Table } from './table.js';
import type { Trace } from './trace.js';

/** What a reduction is over: by default, a whole frame. */
export type ReductionOptions =
  | {
      /** Along this axis, which the result's grid lacks. */
      readonly axis?: number;
      readonly block?: undefined;
    }
  | {
      /** Over blocks of this shape, cut short at the frame's edges. */
      readonly block?: readonly number[];
      readonly axis?: undefined;
    };

type Reducing = [options?: ReductionOptions];

const isFloat = (signal: Signal): signal is Signal<FloatType> => signal.type.kind === 'float';
const signalOf = (operand: Operand): Signal => (operand instanceof Signal ? operand : constant(operand));

/** What a kernel's body knows beyond the current item: its place, states, tables, other rates and whole frames. */
export class Frame {
  /** @internal */
  readonly trace: Trace;

  /** @internal */
  constructor(trace: Trace) {
    this.trace = trace;
  }

  /** The coordinates of the current item, slowest first. */
  get index(): readonly Signal[] {
    return coordinatesOn(this.trace, this.trace.grid);
  }

  /**
   * The coordinates on a value's grid, slowest first.
   * @param value - Any value on that grid.
   */
  indexOf(value: Signal, ...surplus: []): readonly Signal[] {
    checkSoleArgument('`indexOf`', surplus, 'frame.indexOf(value)');
    return coordinatesOn(this.trace, this.gridOf(signalOf(value).node));
  }

  /**
   * A value that depends on its own earlier values. Its grid is that of what it is set to, or else the kernel's.
   * @param name - What errors and the Verilog call it.
   * @param type - The type of its items.
   * @param options - Its first value, and whether it lasts from frame to frame.
   * @example
   * ```ts
   * const total = frame.state('total', uint(16));
   * const running = total.set(total.last.add(x), { overflow: 'wrap' });
   * ```
   */
  state<T extends Type>(name: string, type: T, options: StateOptions<T> = {}, ...surplus: []): State<T> {
    checkNoSurplus('`state`', surplus, 'frame.state(name, type, { initial, keep })');
    return new State(this.trace, name, type, options);
  }

  /**
   * An array that items read and write, in the order of the items and then of the body.
   * @param name - What errors and the Verilog call it.
   * @param type - The type of a word.
   * @param depth - How many words it has.
   * @param options - The first value of every word, and whether the words last from frame to frame.
   * @example
   * ```ts
   * const bins = frame.table('bins', uint(16), 256);
   * bins.set(pixel, bins.get(pixel).add(1), { overflow: 'wrap' });
   * ```
   */
  table<T extends Type>(name: string, type: T, depth: number, options: StateOptions<T> = {}, ...surplus: []): Table<T> {
    checkNoSurplus('`table`', surplus, 'frame.table(name, type, depth, { initial, keep })');
    return new Table(this.trace, name, type, depth, options);
  }

  /**
   * A whole frame of a value, to be read in any order. The hardware holds whatever has to wait for it.
   * @param value - What to keep.
   * @param options - Whether to read the frame before instead.
   * @example
   * ```ts
   * const [row, column] = frame.index;
   * const transposed = frame.stored(pixel).get(column, row);
   * ```
   */
  stored<T extends Type>(value: Signal<T>, ...rest: [options?: StoredOptions<T>]): Stored<T> {
    const options = optionsAmong('`stored`', rest, 'frame.stored(value, { previous, initial })');
    checkOptions<StoredOptions>('`stored`', options as StoredOptions, { previous: BOOLEAN, initial: ANYTHING });
    let whole = signalOf(value) as Signal<T>;
    const grid = this.gridOf(whole.node);
    const { shape } = grid.kept?.among ?? {};
    if (shape) {
      const list = this.table('kept', whole.type, itemsIn(shape));
      list.set(coordinatesOn(this.trace, grid)[0], whole);
      whole = list.contents;
    }
    return new Stored(this.trace, whole, this.gridOf(whole.node), options);
  }

  /**
   * The items at `from + k * steps` in each dimension, on a smaller grid.
   * @param steps - One for each dimension.
   * @param value - What to decimate.
   * @param options - The first item's coordinates: all 0 by default.
   * @example
   * ```ts
   * const half = frame.every([2, 2], pixel);
   * ```
   */
  every<T extends Type>(
    steps: readonly number[],
    value: Signal<T>,
    options: { readonly from?: readonly number[] } = {},
    ...surplus: []
  ): Signal<T> {
    checkNoSurplus('`every`', surplus, 'frame.every(steps, value, { from })');
    checkOptions('`every`', options, anyValues('from'));
    const { node, type } = signalOf(value) as Signal<T>;
    const grid = this.gridOf(node);
    const strides = checkAxes('The steps of `every`', steps, grid, 1);
    const from = checkAxes('`from`', options.from ?? strides.map(() => 0), grid, 0);
    return new Signal({ node: every(this.trace, grid, node, strides, from), type });
  }

  /**
   * Makes each item a block, on a larger grid.
   * @param steps - The block's size in each dimension.
   * @param values - The block's items, row-major. A single value fills all of it.
   * @example
   * ```ts
   * const stuffed = frame.spread([4], [x, 0, 0, 0]);
   * ```
   */
  spread<T extends Type>(steps: readonly number[], values: Signal<T> | readonly Signal<T>[]): Signal<T>;
  spread(steps: readonly number[], values: Operand | readonly Operand[]): Signal;
  spread(steps: readonly number[], values: Operand | readonly Operand[], ...surplus: []): Signal {
    checkNoSurplus('`spread`', surplus, 'frame.spread(steps, [a, b])');
    const given: readonly Operand[] = Array.isArray(values) ? values : [values];
    const grid = this.gridOf(...given.flatMap((value) => (value instanceof Signal ? [value.node] : [])));
    const rank = rankOf(grid) || Math.max(1, steps?.length ?? 1);
    const sizes = checkAxes('The steps of `spread`', steps, grid, 1, rank);
    const count = checkCount('The items in a block', itemsIn(sizes), 1, MOST_IN_BLOCK);
    if (given.length !== count && given.length !== 1) {
      throw designError(
        'bad-rate',
        `A block of ${sizes.join(' x ')} takes ${count} values, or one for all, not ${given.length}.`,
      );
    }
    // A choice among them has the type that holds them all.
    const { type } = select(choiceOf(given.length), given);
    const nodes = given.map((value) => signalOf(value).to(type).node);
    return new Signal({ node: spread(this.trace, grid, nodes, sizes), type });
  }

  /**
   * The items for which a condition holds. Values that one condition keeps share a grid, whose length is not known.
   * @param condition - 1 for each item to keep.
   * @param value - What to keep.
   * @example
   * ```ts
   * const corners = frame.where(score.gt(threshold), concat(...frame.index));
   * ```
   */
  where<T extends Type>(condition: Operand, value: Signal<T>): Signal<T>;
  where(condition: Operand, value: Operand): Signal;
  where(condition: Operand, value: Operand, ...surplus: []): Signal {
    checkNoSurplus('`where`', surplus, 'frame.where(condition, value)');
    const [holds, { node, type }] = [conditionOf(condition), signalOf(value)];
    return new Signal({ node: kept(this.trace, this.gridOf(holds, node), holds, node), type });
  }

  /**
   * The exact sum. A sum of floats is rounded once, at the end, so it does not depend on the order or the lanes.
   * @param operand - What to add up.
   * @param options - An `axis` or a `block` to sum over, in place of the whole frame.
   */
  sum(operand: Operand, ...rest: Reducing): Signal {
    const options = optionsAmong('`sum`', rest, 'frame.sum(value, { axis })') as ReductionOptions;
    const value = numeric(operand, 'sum');
    if (isFloat(value)) return this.floatSum(value, options);
    const [node] = this.reduce('sum', value.node, [], options);
    return new Signal({ node, type: numberType(node, value.type.kind === 'number' ? value.type.fractionBits : 0) });
  }

  /**
   * The least value.
   * @param value - What to compare.
   * @param options - An `axis` or a `block` to look over, in place of the whole frame.
   */
  min(value: Signal, ...rest: Reducing): Signal {
    return this.extremes('min', value, [value], optionsAmong('`min`', rest, 'frame.min(value, { axis })'))[0];
  }

  /**
   * The greatest value.
   * @param value - What to compare.
   * @param options - An `axis` or a `block` to look over, in place of the whole frame.
   */
  max(value: Signal, ...rest: Reducing): Signal {
    return this.extremes('max', value, [value], optionsAmong('`max`', rest, 'frame.max(value, { axis })'))[0];
  }

  /**
   * The coordinates, on the value's own grid, of the first item at which it is least.
   * @param value - What to compare.
   * @param options - An `axis` or a `block` to look over, in place of the whole frame.
   */
  argmin(value: Signal, ...rest: Reducing): Signal[] {
    const options = optionsAmong('`argmin`', rest, 'frame.argmin(value, { axis })');
    return this.extremes('min', value, this.placeOf(value, options), options);
  }

  /**
   * The coordinates, on the value's own grid, of the first item at which it is greatest.
   * @param value - What to compare.
   * @param options - An `axis` or a `block` to look over, in place of the whole frame.
   */
  argmax(value: Signal, ...rest: Reducing): Signal[] {
    const options = optionsAmong('`argmax`', rest, 'frame.argmax(value, { axis })');
    return this.extremes('max', value, this.placeOf(value, options), options);
  }

  /** @internal The `wanted` values, at the first item at which `value` is least or greatest. */
  extremes(
    op: Exclude<Reduction, 'sum'>,
    value: Signal,
    wanted: readonly Signal[],
    options: Partial<ReductionOptions> = {},
  ): Signal[] {
    const compared = numeric(value, op);
    const key = isFloat(compared) ? floatKey(op, compared) : compared.node;
    const signals = wanted.map(signalOf);
    const others = signals.map(({ node }) => node).filter((node) => node !== key);
    const [best, ...carried] = this.reduce(op, key, others, options as ReductionOptions);
    return signals.map(
      ({ node, type }) => new Signal({ node: node === key ? best : carried[others.indexOf(node)], type }),
    );
  }

  private gridOf(...nodes: readonly Node[]): Grid {
    return this.trace.gridOf(nodes) ?? this.trace.grid;
  }

  /** An endless grid has no coordinates, so there they are counted within a block. */
  private placeOf(value: Signal, { block }: Partial<ReductionOptions>): readonly Signal[] {
    const grid = this.gridOf(signalOf(value).node);
    if (this.trace.grid.shape || !block) return coordinatesOn(this.trace, grid);
    return [phaseOf(this.trace, grid, 0, checkAxes('`block`', block, grid, 1)[0])];
  }

  private reduce(op: Reduction, key: Node, others: readonly Node[], options: ReductionOptions): Node[] {
    checkOptions(`\`${op}\``, options, anyValues('axis', 'block'));
    const { trace } = this;
    const { axis, block } = options;
    const grid = this.gridOf(key);
    const operands = { op, key, others };
    if (axis !== undefined && block !== undefined) throw designError('bad-option', 'Give `axis` or `block`, not both.');
    if (block !== undefined) return overBlocks(trace, grid, checkAxes('`block`', block, grid, 1), operands);
    if (axis !== undefined) checkCount('`axis`', axis, 0, Math.max(0, rankOf(grid) - 1));
    if (axis === undefined || !grid.shape || grid.shape.length < 2) return overFrame(trace, grid, operands);
    const line = grid.shape.map((size, each) => (each === axis ? size : 1));
    return overBlocks(trace, grid, line, operands, axis);
  }

  /** Every finite float is exact in a wide enough fixed-point type. */
  private floatSum(value: Signal<FloatType>, options: ReductionOptions): Signal {
    const { type } = value;
    const exact = fixed(biasOf(type) + 2, biasOf(type) + type.fractionBits - 1);
    const total = this.sum(value.to(exact, { round: 'floor', overflow: 'wrap' }), options).to(type, { round: 'even' });
    const nan = integer(isNan(value));
    const [up, down] = [false, true].map((negative) =>
      this.max(value.asUnsigned().eq(infinityOf(type, negative)).or(nan), options),
    );
    const special = mux(up, mux(down, constant(Number.NaN, type), Number.POSITIVE_INFINITY), Number.NEGATIVE_INFINITY);
    return mux(up.or(down), special, total);
  }
}

/** The most items that `spread` makes of one. */
const MOST_IN_BLOCK = 2 ** 20;

/** An index that may be any of `count`. Only the type of what it chooses is used. */
function choiceOf(count: number): Signal {
  return integer(sourceNode({ min: 0n, max: BigInt(count - 1) }));
}

function numeric(operand: Operand, what: string): Signal {
  const value = signalOf(operand);
  if (value.type.kind === 'number' || isFloat(value)) return value;
  throw designError('not-a-number', `\`${what}\` needs a number. Take a part with \`.field()\` or \`.get()\`.`);
}

/** Orders floats as integers, with NaN beyond the end that `op` looks for. */
function floatKey(op: 'min' | 'max', value: Signal<FloatType>): Node {
  const key = integer(orderKey(value));
  return mux(integer(isNan(value)), op === 'min' ? key.node.min : key.node.max, key).node;
}
