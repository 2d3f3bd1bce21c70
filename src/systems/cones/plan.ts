// The geometry of a tile: its levels of cones, the blocks that each computes, and the order in which they run.
import { byAxis, frameSizeOf, type Reach, reachOf } from './footprint.js';
import type { Loop, LoopStep, Pair } from './loop.js';
import type { ConeSettings } from './options.js';

/** The hardware for the levels of one depth, or for the finish. */
export interface ConeKind {
  readonly name: string;
  readonly steps: readonly LoopStep[];
  readonly reach: Reach;
  /** The blocks of the level below that one firing reads. */
  readonly span: Pair;
}

export interface Level {
  readonly kind: ConeKind;
  /** The iterations of the pass that come before it. */
  readonly done: number;
  /** Its first cell, from the tile's. */
  readonly origin: Pair;
  /** The blocks that it computes. */
  readonly blocks: Pair;
  /** The cycles of one row of blocks, which is also the blocks in a row that it reads. */
  readonly sweep: number;
  /** The wavefront of its first row. */
  readonly lag: number;
}

export interface TilePlan extends ConeSettings {
  readonly loop: Loop;
  readonly frame: Pair;
  readonly tiles: Pair;
  readonly levels: readonly Level[];
  readonly kinds: readonly ConeKind[];
  /** The most blocks that any firing reads. There is a bank of RAM for each row of those. */
  readonly span: Pair;
  /** The cells that are fetched for a tile, and the first of them from the tile's. */
  readonly fetched: Pair;
  readonly fetchOrigin: Pair;
  readonly perPass: number;
  /** Whether the state ever goes out to memory and comes back. */
  readonly multiPass: boolean;
  /** Whether a pass can have fewer iterations left than it has levels for. */
  readonly skippable: boolean;
}

function kindOf(name: string, steps: readonly LoopStep[], { block, tile }: ConeSettings): ConeKind {
  const reach = reachOf(steps);
  const [rows, columns] = byAxis((axis) => 1 + Math.ceil((reach.before[axis] + reach.after[axis]) / block[axis]));
  // The sequencer needs two cycles for a sweep.
  return { name, steps, reach, span: [rows, Math.max(columns, tile[1] === block[1] ? 2 : 1)] };
}

export function planTiles(loop: Loop, settings: ConeSettings): TilePlan {
  const { block, tile, depths, runTimeIterations } = settings;
  const byDepth = new Map(
    Array.from(new Set(depths), (depth) => [
      depth,
      kindOf(`cone${depth}`, new Array(depth).fill(loop.update), settings),
    ]),
  );
  const order = depths.map((depth) => byDepth.get(depth) as ConeKind);
  if (loop.finish) order.push(kindOf('finish', [loop.finish], settings));

  const haloFrom = (first: number, side: keyof Reach): Pair =>
    byAxis((axis) => order.slice(first).reduce((cells, { reach }) => cells + reach[side][axis], 0));
  const regionFrom = (first: number): { origin: Pair; size: Pair } => {
    const [before, after] = [haloFrom(first, 'before'), haloFrom(first, 'after')];
    return {
      origin: byAxis((axis) => 0 - before[axis]),
      size: byAxis((axis) => tile[axis] + before[axis] + after[axis]),
    };
  };
  let [done, lag] = [0, 0];
  const levels = order.map((kind, index): Level => {
    const { origin, size } = regionFrom(index + 1);
    const blocks = byAxis((axis) => Math.ceil(size[axis] / block[axis]));
    if (index > 0) [done, lag] = [done + depths[index - 1], lag + kind.span[0]];
    return { kind, done, origin, blocks, sweep: blocks[1] + kind.span[1] - 1, lag };
  });

  const frame = frameSizeOf(loop.update);
  const kinds = [...new Set(order)];
  const perPass = depths.reduce((total, depth) => total + depth, 0);
  const { origin: fetchOrigin, size: fetched } = regionFrom(0);
  return {
    ...settings,
    loop,
    frame,
    tiles: byAxis((axis) => Math.ceil(frame[axis] / tile[axis])),
    levels,
    kinds,
    span: byAxis((axis) => Math.max(...kinds.map(({ span }) => span[axis]))),
    fetched,
    fetchOrigin,
    perPass,
    multiPass: runTimeIterations || perPass < loop.iterations,
    skippable: runTimeIterations || loop.iterations % perPass !== 0,
  };
}

/** The wavefront after a level's last. */
export function endOf({ lag, blocks }: Level): number {
  return lag + blocks[0];
}

/**
 * The order of work. In each wavefront every level that has its inputs sweeps one row of blocks, the deepest first,
 * so a row is used as early as it can be, and its place is free again just before the level below needs it.
 */
export function wavefrontsOf({ levels }: TilePlan): Level[][] {
  return Array.from({ length: endOf(levels[levels.length - 1]) }, (_, wavefront) =>
    levels.filter((level) => level.lag <= wavefront && wavefront < endOf(level)).reverse(),
  );
}

/** The words of each bank that hold one fetched tile. */
export function inputWords({ levels: [first], span: [banks] }: TilePlan): number {
  return Math.ceil((first.blocks[0] + banks - 1) / banks) * first.sweep;
}

/** The words that hold one finished tile. */
export function outputWords({ tile, block }: TilePlan): number {
  return (tile[0] / block[0]) * (tile[1] / block[1]);
}
