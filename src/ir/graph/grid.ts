// Every value of a kernel lives on a grid: it has one item for each point of it.
import { gcd, stridesOf } from '../../blocks/index.js';
import { itemsIn, type Node } from '../../hdl/index.js';

/** Along each axis, the `counts` items at `from + k * steps`. A position past the end is the last item. */
export interface Decimation {
  readonly kind: 'pick';
  readonly source: Grid;
  readonly from: readonly number[];
  readonly steps: readonly number[];
  /** Absent on an endless grid. */
  readonly counts?: readonly number[];
}

/** Each item becomes a block of `steps`. */
export interface Expansion {
  readonly kind: 'spread';
  readonly source: Grid;
  readonly steps: readonly number[];
}

/** The items come when a frame of `source` has passed, as a reduction and a table's contents do. */
interface Summary {
  readonly kind: 'summary';
  readonly source: Grid;
}

/** Grids with the same key are the same, however each was made. */
export interface Grid {
  readonly key: string;
  /** Empty for a whole-frame reduction. Absent for an endless grid, and for the items that a condition keeps. */
  readonly shape?: readonly number[];
  /** Of an endless grid: its items for so many of the kernel's inputs, in lowest terms. */
  readonly rate?: readonly [items: number, inputs: number];
  /** Of the items that a condition keeps: the grid that they are among, and a value on it that is 1 for each. */
  readonly kept?: { readonly among: Grid; readonly condition: Node };
  /** Absent for the kernel's own grid. */
  readonly change?: Decimation | Expansion | Summary;
}

/** The grid of frames of a shape, or with none, the endless grid of a kernel's inputs. */
export function gridOfShape(shape: readonly number[] | undefined, change?: Grid['change']): Grid {
  return shape ? { key: `[${shape}]`, shape, change } : { key: '1/1', rate: [1, 1] };
}

function endlessGrid(change: Decimation | Expansion): Grid {
  const [items, inputs] = change.source.rate ?? [1, 1];
  const [more, fewer] =
    change.kind === 'spread' ? [items * change.steps[0], inputs] : [items, inputs * change.steps[0]];
  const common = gcd(more, fewer);
  return { key: `${more / common}/${fewer / common}`, rate: [more / common, fewer / common], change };
}

/** The grid that a change of rate gives. */
export function changedGrid(change: Decimation | Expansion): Grid {
  const { shape } = change.source;
  if (!shape) return endlessGrid(change);
  if (change.kind === 'pick') return gridOfShape(change.counts, change);
  // The one item of a reduction can be spread over any shape.
  return gridOfShape(
    change.steps.map((step, axis) => step * (shape[axis] ?? 1)),
    change,
  );
}

/** The dimensions that offsets and steps have on a grid. */
export function rankOf({ shape }: Grid): number {
  return shape?.length ?? 1;
}

/** The shape of a stream on a grid: a reduction is a frame of one item. */
export function frameOf({ shape }: Grid): readonly number[] | undefined {
  return shape?.length === 0 ? [1] : shape;
}

/** A grid in the words of an error. */
export function describeGrid({ shape, rate = [1, 1], kept }: Grid): string {
  if (kept) return 'the items that a condition keeps';
  if (shape) return shape.length === 0 ? 'one item a frame' : `frames of ${shape.join(' x ')}`;
  return rate[0] === rate[1]
    ? 'every item of the stream'
    : `${rate[0]} item${rate[0] > 1 ? 's' : ''} for ${rate[1]} of the input`;
}

/** Whether one grid has more items than another. */
export function isDenser(a: Grid, b: Grid): boolean {
  const size = ({ shape, rate = [1, 1] }: Grid): number => (shape ? itemsIn(shape) : rate[0] / rate[1]);
  return size(a) > size(b);
}

/** The grid of a whole-frame reduction. */
export function perFrame(source: Grid): Grid {
  return gridOfShape([], { kind: 'summary', source });
}

/** How many items earlier, in raster order, the one at an offset is. */
export function distanceOf(offset: readonly number[], shape: readonly number[] = [1]): number {
  return stridesOf(shape).reduce((items, stride, axis) => items - offset[axis] * stride, 0);
}
