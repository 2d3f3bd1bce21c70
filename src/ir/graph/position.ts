// Values that say where on its grid an item is.
import { all, any, BIT, constant, integer, itemsIn, type Node, type Range, type Signal } from '../../hdl/index.js';
import { type Mark, type Origin, originNode } from './dataflow.js';
import type { Decimation, Grid } from './grid.js';

/** Makes a source. A kernel's body passes its own, which also notes the source as the kernel's. */
export type SourceMaker = (origin: Origin, range: Range, name: string) => Node;

const upTo = (count: number): Range => ({ min: 0n, max: BigInt(count - 1) });

/** An item's coordinate along one axis of a grid that has a shape. */
export function coordinateOn(grid: Grid, axis: number, make: SourceMaker = originNode): Signal {
  return integer(make({ kind: 'index', axis, grid }, upTo(grid.shape?.[axis] ?? 1), `index${axis}`));
}

/** That coordinate modulo `step`. Where it can, it gets a counter of its own in place of a divider. */
export function phaseOn(grid: Grid, axis: number, step: number, make: SourceMaker = originNode): Signal {
  const { shape } = grid;
  if (step === 1) return constant(0);
  if (!shape) return integer(make({ kind: 'index', axis: 0, grid, shape: [step] }, upTo(step), 'phase'));
  if (step >= shape[axis]) return coordinateOn(grid, axis, make);
  if (shape[axis] % step !== 0) return coordinateOn(grid, axis, make).mod(step);
  const inner = itemsIn(shape.slice(axis + 1));
  const factors = [itemsIn(shape) / step / inner, step, ...(inner > 1 ? [inner] : [])];
  return integer(make({ kind: 'index', axis: 1, grid, shape: factors }, upTo(step), `phase${axis}`));
}

/** 1 for a frame's first item, for its last, or for a lane that is past its end. */
export function markOn(grid: Grid, mark: Mark, make: SourceMaker = originNode): Signal {
  return grid.shape ? integer(make({ kind: 'mark', mark, grid }, BIT, `is_${mark}`)) : constant(0);
}

/** 1 for the items that a decimation takes. On an endless grid, it is also 1 for those of its phase before `from`. */
export function isPicked({ source, from, steps, counts }: Decimation): Signal {
  const { shape } = source;
  if (!shape || !counts) return phaseOn(source, 0, steps[0]).eq(from[0] % steps[0]);
  const along = shape.map((size, axis) => {
    const [first, step] = [from[axis], steps[axis]];
    const last = first + (counts[axis] - 1) * step;
    const at = coordinateOn(source, axis);
    if (counts[axis] === 1) return at.eq(Math.min(first, size - 1));
    const bounds = [first < step ? 1 : at.ge(first), last + step >= size ? 1 : at.le(last)];
    const isRegular = all([phaseOn(source, axis, step).eq(first % step), ...bounds]);
    return last < size ? isRegular : any([isRegular, at.eq(size - 1)]);
  });
  return all([...along, markOn(source, 'padding').eq(0)]);
}
