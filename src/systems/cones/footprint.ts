// Which cells a step reads, and so which cells a cone has to compute.
import { borderCoordinate } from '../../blocks/index.js';
import type { Node } from '../../hdl/index.js';
import { originOf } from '../../ir/index.js';
import { type Field, type LoopStep, type Pair, pairOf } from './loop.js';

export interface Tap {
  readonly field: Field;
  readonly input: string;
  readonly offset: Pair;
}

/** How far something reads towards lower and higher coordinates. */
export interface Reach {
  readonly before: Pair;
  readonly after: Pair;
}

const KEY_BIAS = 2 ** 20;

/** Cells, in the order in which they were added. */
export class Region {
  private readonly cells = new Map<number, Pair>();

  static keyOf([row, column]: Pair): number {
    return (row + KEY_BIAS) * 2 * KEY_BIAS + column + KEY_BIAS;
  }

  get size(): number {
    return this.cells.size;
  }

  add(cell: Pair): void {
    this.cells.set(Region.keyOf(cell), cell);
  }

  has(cell: Pair): boolean {
    return this.cells.has(Region.keyOf(cell));
  }

  inRasterOrder(): Pair[] {
    return [...this.cells.values()].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  }
}

export function byAxis(value: (axis: 0 | 1) => number): Pair {
  return [value(0), value(1)];
}

export function cellsOf([rows, columns]: Pair): Pair[] {
  return Array.from({ length: rows * columns }, (_, index) => [Math.floor(index / columns), index % columns]);
}

export function frameSizeOf({ kernel }: LoopStep): Pair {
  return pairOf(kernel.shape ?? [1], 1);
}

export function tapOf(step: LoopStep, node: Node): Tap | undefined {
  const origin = originOf(node);
  if (origin?.kind !== 'tap') return undefined;
  return { field: step.reads.get(origin.input) as Field, input: origin.input, offset: pairOf(origin.offset, 0) };
}

/** The nodes that one output of a step depends on, operands first. */
export function nodesBehind({ flow }: LoopStep, output: number): Node[] {
  const live = new Set([flow.outputs[output]]);
  for (const node of flow.nodes.toReversed()) if (live.has(node)) for (const arg of node.args) live.add(arg);
  return flow.nodes.filter((node) => live.has(node));
}

/** An offset along one axis, and every other distance that the border turns it into. */
function distancesOf({ kernel }: LoopStep, offset: number, size: number): number[] {
  const distances = new Set([offset]);
  for (let depth = 0; depth < Math.min(Math.abs(offset), size); depth++) {
    const from = offset < 0 ? depth : size - 1 - depth;
    const to = borderCoordinate(kernel.border, from + offset, size);
    if (to !== undefined) distances.add(to - from);
  }
  return [...distances];
}

/** The taps among `nodes`. With `borders`, also those that stand in for them at the frame's edges. */
export function tapsAmong(step: LoopStep, nodes: readonly Node[], borders: boolean): Tap[] {
  const size = frameSizeOf(step);
  return nodes.flatMap((node) => {
    const tap = tapOf(step, node);
    if (!tap || !borders) return tap ?? [];
    const [rows, columns] = tap.offset.map((offset, axis) => distancesOf(step, offset, size[axis]));
    return rows.flatMap((row) => columns.map((column): Tap => ({ ...tap, offset: [row, column] })));
  });
}

export function reachOfTaps(taps: readonly Tap[]): Reach {
  const furthest = (sign: number): Pair =>
    byAxis((axis) => taps.reduce((most, { offset }) => Math.max(most, sign * offset[axis]), 0));
  return { before: furthest(-1), after: furthest(1) };
}

/** Of steps that run one after another, borders included. */
export function reachOf(steps: readonly LoopStep[]): Reach {
  const each = new Map([...new Set(steps)].map((step) => [step, reachOfTaps(tapsAmong(step, step.flow.nodes, true))]));
  const total = (side: keyof Reach): Pair =>
    byAxis((axis) => steps.reduce((cells, step) => cells + (each.get(step)?.[side][axis] ?? 0), 0));
  return { before: total('before'), after: total('after') };
}
