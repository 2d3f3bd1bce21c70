// Sums and extremes. A block is reduced axis by axis, each with a state that restarts and a decimation at its end.
import { all, any, hull, integer, itemsIn, mux, type Node, type Range, type Signal } from '../../hdl/index.js';
import { designError } from '../../support/index.js';
import type { Reduction } from '../graph/dataflow.js';
import { changedGrid, type Decimation, type Grid, gridOfShape, rankOf } from '../graph/grid.js';
import { markOn } from '../graph/position.js';
import { moved, phaseOf, recur } from './rates.js';
import type { Trace } from './trace.js';

/** What to reduce: the key alone, or for an extreme, also other values at the item that has it. */
interface Operands {
  readonly op: Reduction;
  readonly key: Node;
  readonly others: readonly Node[];
}

const timesUpTo = ({ min, max }: Range, count: number): Range =>
  hull({ min, max }, { min: min * BigInt(count), max: max * BigInt(count) });

/** The key and the others over a whole frame. */
export function overFrame(trace: Trace, grid: Grid, operands: Operands): Node[] {
  const { op, key, others } = operands;
  if (grid.kept) {
    const { among, condition } = grid.kept;
    const orElse = (node: Node, value: bigint): Node =>
      mux(integer(condition), integer(trace.cast(node, among, grid)), value).node;
    // An item that is dropped never wins, and so where none is kept, the results are 0.
    const losing = { sum: 0n, min: key.max + 1n, max: key.min - 1n }[op];
    const carried = op === 'sum' ? [] : [key, ...others].map((node) => orElse(node, 0n));
    if (among.shape?.length === 0) return [key, ...others].map((node) => orElse(node, 0n));
    return overFrame(trace, among, { op, key: orElse(key, losing), others: carried }).slice(op === 'sum' ? 0 : 1);
  }
  if (!grid.shape)
    throw designError(
      'no-shape',
      `\`${op}\` needs frames of a known size: give the kernel a \`shape\`, or give a \`block\`.`,
    );
  if (grid.shape.length === 0)
    throw designError('reduction-too-late', 'A reduction has one item a frame, so it cannot be reduced again.');
  const origin = { kind: 'reduction', op, source: grid === trace.grid ? undefined : grid } as const;
  const count = BigInt(itemsIn(grid.shape));
  if (op === 'sum') return [trace.source(origin, { min: key.min * count, max: key.max * count }, 'total', [key])];
  const name = op === 'min' ? 'least' : 'greatest';
  return [key, ...others].map((wanted) => trace.source(origin, wanted, name, wanted === key ? [key] : [key, wanted]));
}

/** The running results along an axis, which start again wherever `starts` is 1. */
function running(
  trace: Trace,
  grid: Grid,
  axis: number,
  size: number,
  starts: Signal,
  { op, key, others }: Operands,
): Node[] {
  const offset = grid.shape?.map((_, each) => (each === axis ? -1 : 0));
  const value = integer(key);
  const range = op === 'sum' ? timesUpTo(key, size) : key;
  const { past, now } = recur(trace, { name: `${op}_so_far`, range, grid, offset }, (before) =>
    mux(starts, value, op === 'sum' ? before.add(value) : before[op](value)),
  );
  const wins = any([starts, op === 'min' ? value.lt(past) : value.gt(past)]);
  const follow = (other: Node): Node =>
    recur(trace, { name: `at_${op}`, range: other, grid, offset }, (before) => mux(wins, integer(other), before)).now
      .node;
  return [now.node, ...others.map(follow)];
}

/** Blocks of the items that a condition keeps. The last is cut short when the frame ends. */
function overKept(trace: Trace, grid: Grid, size: number, operands: Operands): Node[] {
  const { among, condition } = grid.kept as NonNullable<Grid['kept']>;
  const phase = phaseOf(trace, grid, 0, size);
  const isKept = integer(condition);
  const outside = (node: Node): Signal => integer(trace.cast(node, among, grid));
  const ends = trace.once(`${grid.key} block ${size}`, () => {
    const place = outside(phase.node);
    const isLast = markOn(among, 'last', trace.source);
    return mux(isKept, any([place.eq(size - 1), isLast]), all([isLast, place.ne(0)]));
  });
  return running(trace, grid, 0, size, phase.eq(0), operands).map((result) => {
    const held = recur(trace, { name: 'held', range: result, grid: among }, (before) =>
      mux(isKept, outside(result), before),
    );
    return trace.cast(held.now.node, trace.keptBy(ends.node, among), among);
  });
}

/** The key and the others over blocks of a shape. With `dropped`, the result's grid lacks that axis. */
export function overBlocks(
  trace: Trace,
  whole: Grid,
  block: readonly number[],
  given: Operands,
  dropped?: number,
): Node[] {
  if (whole.kept) return overKept(trace, whole, block[0], given);
  let [grid, values] = [whole, [given.key, ...given.others]];
  // The fastest axis goes first, so that a tie goes to the item that is first in raster order.
  for (let axis = rankOf(whole) - 1; axis >= 0; axis--) {
    const source = grid;
    const size = Math.min(block[axis], source.shape?.[axis] ?? Number.POSITIVE_INFINITY);
    if (size === 1 && axis !== dropped) continue;
    const [key, ...others] = values;
    if (size > 1)
      values = running(trace, source, axis, size, phaseOf(trace, source, axis, size).eq(0), {
        op: given.op,
        key,
        others,
      });
    const steps = (source.shape ?? [0]).map((_, each) => (each === axis ? size : 1));
    const counts = source.shape?.map((length, each) => Math.ceil(length / steps[each]));
    const change: Decimation = { kind: 'pick', source, from: steps.map((step) => step - 1), steps, counts };
    grid = axis === dropped ? gridOfShape(counts?.toSpliced(axis, 1), change) : changedGrid(change);
    const picked = grid;
    values = values.map((value) => moved(trace, [value], picked, given.op));
  }
  return values;
}
