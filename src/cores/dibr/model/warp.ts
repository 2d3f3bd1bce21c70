// The forward warp. Nothing compares depths: a later pixel overwrites an earlier one.
import type { DibrPlan } from '../plan.js';
import type { Projector } from './projection.js';

export interface Order {
  readonly epipole: readonly [u: number, v: number];
  /** Towards the epipole, or away from it. */
  readonly inward: boolean;
  /** Whether rows are the slower axis, and not columns. */
  readonly byRows: boolean;
}

export interface Warped {
  /** The pixels, or at high quality their fine levels. A hole is 0. */
  readonly frame: Uint32Array;
  /** For each step of the scan, the target's tile that it writes, or -1. */
  readonly tiles: Int32Array;
}

/** From both ends to the place nearest `goal`, or the reverse. */
function sheetOrder(count: number, goal: number, inward: boolean): number[] {
  const split = Math.max(0, Math.min(count - 1, goal));
  const places = Array.from({ length: count }, (_, step) => (step < split ? step : count - 1 + split - step));
  return inward ? places : places.reverse();
}

/** Visits a grid in sheets about `goal`. */
function sheets(
  size: readonly number[],
  goal: readonly number[],
  order: Order,
  visit: (x: number, y: number) => void,
): void {
  const [across, down] = size.map((count, axis) => sheetOrder(count, goal[axis], order.inward));
  if (order.byRows) for (const y of down) for (const x of across) visit(x, y);
  else for (const x of across) for (const y of down) visit(x, y);
}

export function warp(
  plan: DibrPlan,
  source: ArrayLike<number>,
  project: Projector,
  order: Order,
  skipsZero: boolean,
): Warped {
  const { width, height, tile, columns, rows, high } = plan;
  const frame = new Uint32Array(width * height);
  const tiles = new Int32Array(columns * rows * tile * tile).fill(-1);
  const found = new Float64Array(3);
  const shift = Math.log2(tile);
  let step = -1;
  sheets(
    [columns, rows],
    order.epipole.map((place) => place >> shift),
    order,
    (column, row) => {
      const [left, top] = [column * tile, row * tile];
      sheets([tile, tile], [order.epipole[0] - left, order.epipole[1] - top], order, (x, y) => {
        step++;
        if (left + x >= width || top + y >= height) return;
        const pixel = source[(top + y) * width + left + x];
        const level = pixel & 255;
        if ((skipsZero && level === 0) || !project(left + x, top + y, level, found)) return;
        const [u, v] = [found[0] | 0, found[1] | 0];
        frame[v * width + u] = high ? found[2] : pixel | Number(level === 0);
        tiles[step] = (v >> shift) * columns + (u >> shift);
      });
    },
  );
  return { frame, tiles };
}

/** The misses of a fully associative cache that evicts the least recently used line. */
export function missesOf(tiles: Int32Array, lines: number): number {
  const held = new Set<number>();
  let [misses, last] = [0, -1];
  for (const tile of tiles) {
    if (tile < 0 || tile === last) continue;
    last = tile;
    if (!held.delete(tile)) misses++;
    held.add(tile);
    if (held.size > lines) held.delete(held.values().next().value as number);
  }
  return misses;
}
