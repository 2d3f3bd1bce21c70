// The parts that reductions by axis and block are lowered to, for TIR text, which holds kernels in that form.
import { checkCount, Signal } from '../../hdl/index.js';
import { designError } from '../../support/index.js';
import { changedGrid, type Decimation, describeGrid, type Grid, gridOfShape, rankOf } from '../graph/grid.js';
import { markOn } from '../graph/position.js';
import type { ReductionOptions } from './frame.js';
import { MOST_ITEMS } from './outline.js';
import { checkAxes, moved, phaseOf } from './rates.js';
import type { Trace } from './trace.js';

/** The grid of a value, which must have a fixed rate and at least one axis. */
function regularGridOf(trace: Trace, { node }: Signal): Grid {
  const grid = trace.gridOf([node]) ?? trace.grid;
  if (!grid.kept && rankOf(grid) > 0) return grid;
  throw designError('bad-rate', `This needs a frame or an endless stream, but the value is on ${describeGrid(grid)}.`);
}

/** @internal The coordinate on a value's grid, modulo `step`. */
export function phaseAlong(trace: Trace, value: Signal, axis: number, step: number): Signal {
  const grid = trace.gridOf([value.node]) ?? trace.grid;
  checkCount('The axis', axis, 0, rankOf(grid.kept ? grid : regularGridOf(trace, value)) - 1);
  return phaseOf(trace, grid, axis, checkCount('The step', step, 1, MOST_ITEMS));
}

/** @internal 1 at the first item of each frame of a value, or at the last. */
export function markOf(trace: Trace, value: Signal, mark: 'first' | 'last'): Signal {
  const grid = trace.gridOf([value.node]) ?? trace.grid;
  if (!grid.kept) return markOn(grid, mark, trace.source);
  throw designError(
    'bad-rate',
    `Which of ${describeGrid(grid)} is the ${mark} is not known. Take the mark before the \`where\`.`,
  );
}

/** @internal The last item along an axis, or of each block. */
export function lastOfBlocks(trace: Trace, value: Signal, { axis, block }: ReductionOptions): Signal {
  const source = regularGridOf(trace, value);
  const { shape } = source;
  const dropsAxis = axis !== undefined && shape !== undefined && shape.length > 1;
  if (!dropsAxis && !block)
    throw designError('bad-rate', 'This needs a block, or an axis of a frame of two or more dimensions.');
  if (dropsAxis) checkCount('The axis', axis, 0, shape.length - 1);
  const sizes = dropsAxis
    ? shape.map((size, each) => (each === axis ? size : 1))
    : checkAxes('The block', block, source, 1);
  const steps = sizes.map((size, each) => Math.min(size, shape?.[each] ?? size));
  const counts = shape?.map((size, each) => Math.ceil(size / steps[each]));
  const change: Decimation = { kind: 'pick', source, from: steps.map((step) => step - 1), steps, counts };
  const grid = dropsAxis ? gridOfShape(counts?.toSpliced(axis, 1), change) : changedGrid(change);
  return new Signal({ node: moved(trace, [value.node], grid, 'last'), type: value.type });
}
