// How a gate's product with the array is divided, and what that costs (section 3.2 of the paper).
import { type Edge, scaled, ZERO } from './diagrams.js';

/** One square of a matrix that is cut into `partitions` rows and columns. */
export interface Block {
  readonly row: number;
  readonly column: number;
  /** With every weight on the way to it, its own too. */
  readonly edge: Edge;
}

/** Algorithm 2's work for one block. */
export interface CachedBlock extends Block {
  readonly buffer: number;
  /** The earlier block of this column that has the same node, and whose result need only be scaled. */
  readonly like?: Block;
}

/** The terms of the paper's equations 5 and 6. */
export interface Costs {
  /** K1: the multiply-accumulates without the cache. */
  readonly macs: number;
  /** K2: those outside its hits. */
  readonly missedMacs: number;
  /** H. */
  readonly hits: number;
  /** b. */
  readonly buffers: number;
  /** C1 and C2. */
  readonly uncached: number;
  readonly cached: number;
}

/** The paper's d. One instruction of WebAssembly holds one amplitude, in a scaling as in any other product. */
const SIMD_WIDTH = 1;

/** The blocks that are not zero: the paper's `Assign`. */
export function blocksOf(matrix: Edge, partitions: number): Block[] {
  const blocks: Block[] = [];
  const assign = (edge: Edge, row: number, column: number, parts: number): void => {
    if (edge === ZERO) return;
    if (parts === 1) blocks.push({ row, column, edge });
    else {
      for (let at = 0; at < 4; at++)
        assign(scaled(edge.node.edges[at], edge.re, edge.im), 2 * row + (at >> 1), 2 * column + (at & 1), parts / 2);
    }
  };
  assign(matrix, 0, 0, partitions);
  return blocks;
}

/** A column takes the first buffer in which no other column writes any of its rows. */
export function withCache(blocks: readonly Block[]): CachedBlock[] {
  const columns: Block[][] = [];
  for (const block of blocks) {
    columns[block.column] ??= [];
    columns[block.column].push(block);
  }
  const written: number[] = [];
  const placed: CachedBlock[] = [];
  for (const own of columns) {
    const rows = own.reduce((mask, { row }) => mask | (1 << row), 0);
    let buffer = 0;
    while (buffer < written.length && written[buffer] & rows) buffer++;
    written[buffer] |= rows;
    for (const block of own) {
      const first = own.find(({ edge }) => edge.node === block.edge.node);
      placed.push({
        row: block.row,
        column: block.column,
        edge: block.edge,
        buffer,
        like: first === block ? undefined : first,
      });
    }
  }
  return placed;
}

/** Predicts both ways to apply a matrix. */
export function costsOf(matrix: Edge, partitions: number): Costs {
  const blocks = withCache(blocksOf(matrix, partitions));
  const missed = blocks.filter(({ like }) => !like);
  const { entries: macs, level } = matrix.node;
  const missedMacs = missed.reduce((total, { edge }) => total + edge.node.entries, 0);
  const hits = blocks.length - missed.length;
  const buffers = 1 + Math.max(...blocks.map(({ buffer }) => buffer));
  const cached =
    missedMacs / partitions + (2 ** (level + 1) / (SIMD_WIDTH * partitions)) * (hits / partitions + buffers);
  return { macs, missedMacs, hits, buffers, uncached: macs / partitions, cached };
}

/** The blocks in groups that share no row and no column. Once a group is done, its input is not needed. */
export function independentGroups(blocks: readonly Block[]): Block[][] {
  let groups: { rows: number; columns: number; blocks: Block[] }[] = [];
  for (const block of blocks) {
    const joined = { rows: 1 << block.row, columns: 1 << block.column, blocks: [block] };
    groups = groups.filter((group) => {
      if (!((group.rows >> block.row) & 1 || (group.columns >> block.column) & 1)) return true;
      joined.rows |= group.rows;
      joined.columns |= group.columns;
      joined.blocks = [...group.blocks, ...joined.blocks];
      return false;
    });
    groups.push(joined);
  }
  return groups.map((group) => group.blocks);
}
