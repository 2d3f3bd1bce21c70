// The accelerator's cycles and traffic, exactly, for a memory that never stalls.
import { NOMINAL_LATENCY } from '../../blocks/index.js';
import type { MemoryTraffic } from '../../hdl/index.js';
import type { ConeKind, TilePlan } from './plan.js';
import { wavefrontsOf } from './plan.js';
import { isUsedIn, type Plane, type Planes, wordsTouched } from './planes.js';

/** The registers of the request path and of the burst reader. */
const READ_STAGES = 9;
/** From a step of the storer to the burst writer's buffer. */
const STORE_STAGES = 3;
/** From the sequencer to a cone's inputs, and to the read of the RAMs on the way. */
export const FEED_STAGES = 5;
export const ADDRESS_STAGES = 2;
/** The controller's wait for the first tile's addresses. */
export const SETUP_CYCLES = 4;
/** The cycle that starts a round, and the one that sees it over. */
const ROUND_OVERHEAD = 2;

export type Latencies = (kind: ConeKind) => number;

/** Results reach the RAM between levels in order, because every cone that writes there is padded to this latency. */
export function innerLatency({ levels }: TilePlan, latencyOf: Latencies): number {
  return Math.max(0, ...levels.slice(0, -1).map(({ kind }) => latencyOf(kind)));
}

/** The fewest cycles from one wavefront to the next that let each row land before the next level reads it. */
export function shortestWavefront(plan: TilePlan, latencyOf: Latencies): number {
  const { levels } = plan;
  const landing = innerLatency(plan, latencyOf) + FEED_STAGES - ADDRESS_STAGES;
  return Math.max(1, ...levels.slice(1).map(({ sweep }, below) => levels[below].kind.span[1] + landing + sweep));
}

/** The cycles for which one tile keeps the cones busy. */
function computeCycles(plan: TilePlan, latencyOf: Latencies): number {
  const shortest = shortestWavefront(plan, latencyOf);
  const lengths = wavefrontsOf(plan).map((levels) => levels.reduce((cycles, { sweep }) => cycles + sweep, 1));
  const last = lengths.pop() ?? 0;
  const drain = FEED_STAGES + latencyOf(plan.levels[plan.levels.length - 1].kind);
  return lengths.reduce((cycles, length) => cycles + Math.max(length, shortest), last + drain);
}

function loadCycles({ tile, fetched, fetchOrigin }: TilePlan, { steps }: Plane, tileRow: number): number {
  const rowsAbove = Math.max(0, -(tileRow * tile[0] + fetchOrigin[0]));
  const wait = rowsAbove + READ_STAGES + NOMINAL_LATENCY - (2 + rowsAbove * steps);
  return 1 + fetched[0] * steps + Math.max(0, wait);
}

/** The cycle, counted from the start of the last tile's round, in which all its writes have been answered. */
function answeredAt({ frame, tile, tiles }: TilePlan, plane: Plane): number {
  const { lanes, chunk, steps, burst } = plane;
  const [top, left] = tiles.map((count, axis) => (count - 1) * tile[axis]);
  let committed = 0;
  for (let row = top; row < frame[0]; row++) {
    const item = row * frame[1] + left;
    const [first, offset] = [Math.floor(item / lanes), item % lanes];
    const words = wordsTouched(plane, offset, frame[1] - left);
    const buffered = (word: number): number =>
      1 + (row - top) * steps + Math.ceil(((word + 1) * lanes - offset) / chunk) + STORE_STAGES;
    for (let word = 0; word < words; word++) {
      const closing = Math.min(words - 1, word + burst - 1 - ((first + word) % burst));
      committed = Math.max(committed + 1, buffered(closing) + 2, buffered(word) + 1 + NOMINAL_LATENCY);
    }
  }
  return committed + 2;
}

/** In each round one tile is loaded, the one before it computed, and the one before that stored. */
function passCycles(plan: TilePlan, reads: readonly Plane[], writes: readonly Plane[], compute: number): number {
  const [rows, columns] = plan.tiles;
  const tiles = rows * columns;
  const store = Math.max(...writes.map(({ steps }) => 1 + plan.tile[0] * steps));
  const roundAt = (round: number): number => {
    const loads = round < tiles ? reads.map((plane) => loadCycles(plan, plane, Math.floor(round / columns))) : [];
    return ROUND_OVERHEAD + Math.max(...loads, round >= 1 && round <= tiles ? compute : 0, round >= 2 ? store : 0);
  };
  let cycles = SETUP_CYCLES + roundAt(0) + roundAt(1);
  for (let round = 2; round <= tiles; ) {
    // The tiles of one row take the same time.
    const alike = round < tiles ? columns - (round % columns) : 1;
    cycles += alike * roundAt(round);
    round += alike;
  }
  return cycles + 1 + Math.max(roundAt(tiles + 1), ...writes.map((plane) => answeredAt(plan, plane)));
}

/** The bus words of one plane in one pass, if each tile moves `size` cells from `origin`, cut to the frame. */
function wordsMoved(
  { frame, tile, tiles }: TilePlan,
  plane: Plane,
  origin: readonly number[],
  size: readonly number[],
): number {
  const { lanes } = plane;
  const cut = (axis: number, index: number): [number, number] => {
    const from = index * tile[axis] + origin[axis];
    return [Math.max(0, from), Math.min(frame[axis], from + size[axis])];
  };
  const rowsByOffset = new Map<number, number>();
  for (let index = 0; index < tiles[0]; index++) {
    const [from, to] = cut(0, index);
    for (let row = from; row < to; row++) {
      const offset = (row * frame[1]) % lanes;
      rowsByOffset.set(offset, (rowsByOffset.get(offset) ?? 0) + 1);
    }
  }
  let words = 0;
  for (let index = 0; index < tiles[1]; index++) {
    const [from, to] = cut(1, index);
    for (const [offset, rows] of rowsByOffset) words += rows * wordsTouched(plane, (offset + from) % lanes, to - from);
  }
  return words;
}

/** Adds up `cost` over the passes of a run. */
function overPasses(plan: TilePlan, planes: Planes, iterations: number, cost: (used: Planes) => number): number {
  const passes = Math.max(1, Math.ceil(iterations / plan.perPass));
  const pass = (first: boolean, last: boolean): number => {
    const used = (plane: Plane): boolean => isUsedIn(plane, first, last);
    return cost({ ...planes, reads: planes.reads.filter(used), writes: planes.writes.filter(used) });
  };
  return passes === 1 ? pass(true, true) : pass(true, false) + (passes - 2) * pass(false, false) + pass(false, true);
}

/** From the cycle of `start` to that of `finish`. */
export function runCycles(plan: TilePlan, planes: Planes, latencyOf: Latencies, iterations: number): number {
  const compute = computeCycles(plan, latencyOf);
  return 1 + overPasses(plan, planes, iterations, ({ reads, writes }) => passCycles(plan, reads, writes, compute));
}

export function runTraffic(plan: TilePlan, planes: Planes, iterations: number): MemoryTraffic {
  const { busBits } = planes;
  const bytes = (side: 'reads' | 'writes', origin: readonly number[], size: readonly number[]): number =>
    overPasses(plan, planes, iterations, (used) =>
      used[side].reduce((total, plane) => total + (wordsMoved(plan, plane, origin, size) * busBits) / 8, 0),
    );
  return {
    bytesRead: bytes('reads', plan.fetchOrigin, plan.fetched),
    bytesWritten: bytes('writes', [0, 0], plan.tile),
    busBits,
  };
}
