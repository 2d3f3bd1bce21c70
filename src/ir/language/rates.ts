// Changes of grid. What a condition keeps stays on the grid that it came from, so its rates are counters and conditions.
import {
  assume,
  checkCount,
  hull,
  integer,
  itemsIn,
  mux,
  type Node,
  type Range,
  type Signal,
} from '../../hdl/index.js';
import { designError, here, THROUGH_HELPERS } from '../../support/index.js';
import { changedGrid, type Decimation, describeGrid, type Grid, rankOf } from '../graph/grid.js';
import { coordinateOn, phaseOn } from '../graph/position.js';
import { MOST_ITEMS } from './outline.js';
import type { Trace } from './trace.js';

/** One whole number for each dimension of a grid. */
export function checkAxes(what: string, given: unknown, grid: Grid, least: number, rank = rankOf(grid)): number[] {
  if (!Array.isArray(given) || given.length !== rank) {
    const example = new Array(rank).fill(Math.max(least, 2)).join(', ');
    throw designError(
      'bad-rate',
      `${what} must be a list of ${rank}, as in \`[${example}]\`: the value is on ${describeGrid(grid)}.`,
    );
  }
  return given.map((each) => checkCount(`Each of ${what.replace(/^The/, 'the')}`, each, least, MOST_ITEMS));
}

/** A state of the compiler's own making. `next` gets its value at `offset`, or at the item before; both are returned. */
export function recur(
  trace: Trace,
  { name, range, grid, offset }: { name: string; range: Range; grid: Grid; offset?: readonly number[] },
  next: (past: Signal) => Signal,
): { readonly past: Signal; readonly now: Signal } {
  const whole = hull(range, { min: 0n, max: 0n });
  const state = trace.declare({ name, range: whole, initial: 0n, grid, site: trace.site ?? here(THROUGH_HELPERS) });
  const past = integer(trace.source({ kind: 'past', state, offset, isInside: offset && true }, whole, name));
  const now = assume(next(past), whole.min, whole.max);
  trace.states.set(state, now.node);
  return { past, now };
}

/** Counts the items of a grid from 0 to `most`, and then goes on from `again`. */
function counted(trace: Trace, grid: Grid, most: number, again: number): Signal {
  const range = { min: 0n, max: BigInt(most) };
  return recur(trace, { name: 'count', range, grid }, (count) => mux(count.eq(most), again, count.add(1))).past;
}

/** The coordinates of an item. Those that a condition keeps are counted. */
export function coordinatesOn(trace: Trace, grid: Grid): Signal[] {
  const { shape } = grid.kept?.among ?? grid;
  if (!shape) throw designError('no-shape', '`index` needs frames of a known size: give the kernel a `shape`.');
  if (!grid.kept)
    return shape.map((_, axis) =>
      trace.once(`${grid.key} index ${axis}`, () => coordinateOn(grid, axis, trace.source)),
    );
  const most = itemsIn(shape) - 1;
  const range = { min: 0n, max: BigInt(most + 1) };
  const count = (): Signal => recur(trace, { name: 'place', range, grid }, (place) => place.add(1)).past;
  return [assume(trace.once(`${grid.key} index`, count), 0, most)];
}

/** The coordinate along an axis, modulo `step`. */
export function phaseOf(trace: Trace, grid: Grid, axis: number, step: number): Signal {
  return trace.once(`${grid.key} phase ${axis} of ${step}`, () =>
    grid.kept ? counted(trace, grid, step - 1, 0) : phaseOn(grid, axis, step, trace.source),
  );
}

/** A source for `values` on another grid. */
export function moved(trace: Trace, values: readonly Node[], grid: Grid, name: string): Node {
  checkCount('The number of items in a frame', itemsIn(grid.shape ?? []), 1, MOST_ITEMS);
  return trace.source({ kind: 'rate', grid }, values.reduce<Range>(hull, values[0]), values[0].name ?? name, values);
}

/** `value`, on the grid of the items of `grid` at which `condition` is 1. */
export function kept(trace: Trace, grid: Grid, condition: Node, value: Node): Node {
  return trace.cast(value, trace.keptBy(condition, grid), grid);
}

/** The items of `value` at `from + k * steps`. */
export function every(trace: Trace, source: Grid, value: Node, steps: number[], from: number[]): Node {
  if (source.kept) {
    const last = Math.max(from[0] + 1, steps[0]) - 1;
    const isPicked = trace.once(`${source.key} every ${steps} from ${from}`, () =>
      counted(trace, source, last, last + 1 - steps[0]).eq(from[0]),
    ).node;
    return kept(trace, source, isPicked, value);
  }
  const counts = source.shape?.map((size, axis) => Math.ceil((size - from[axis]) / steps[axis]));
  if (counts?.some((count) => count < 1)) {
    throw designError('bad-rate', `\`from\` is [${from.join(', ')}], which is beyond ${describeGrid(source)}.`);
  }
  const change: Decimation = { kind: 'pick', source, from, steps, counts };
  return moved(trace, [value], changedGrid(change), 'picked');
}

/** Each item as a block of `steps`, filled row-major from `values`, or all with the one value. */
export function spread(trace: Trace, source: Grid, values: readonly Node[], steps: number[]): Node {
  if (!source.kept) return moved(trace, values, changedGrid({ kind: 'spread', source, steps }), 'spread');
  const { among, condition } = source.kept;
  const along = new Array<number>(Math.max(1, rankOf(among))).fill(1).with(-1, steps[0]);
  const grid = changedGrid({ kind: 'spread', source: among, steps: along });
  const repeated = trace.once(`${source.key} spread ${steps}`, () =>
    integer(moved(trace, [condition], grid, 'kept')),
  ).node;
  const all = values.map((value) => trace.cast(value, among, source));
  return kept(trace, grid, repeated, moved(trace, all, grid, 'spread'));
}
