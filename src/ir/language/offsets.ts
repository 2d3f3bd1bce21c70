// `value.at(...)`. On an input it is a tap of the window. Otherwise it is a state if it looks back, or a later window's.
import { type Margin, tapName } from '../../blocks/index.js';
import { encode, hull, type Node, only, rangeOfType, Signal, walk } from '../../hdl/index.js';
import { designError, type Site } from '../../support/index.js';
import { originNode, originOf, type Recurrence, withOrigin } from '../graph/dataflow.js';
import { describeGrid, type Grid, rankOf } from '../graph/grid.js';
import { borderValueOf, type KernelOutline } from './outline.js';
import type { Trace } from './trace.js';

const MOST_WINDOW_DIMENSIONS = 3;

/** Offsets as plain numbers, if that is what they are. */
export function checkSteps(name: string, offset: readonly unknown[]): number[] {
  const call = `\`${name}.at(${offset.map(String).join(', ')})\``;
  if (offset.some((step) => step instanceof Signal)) {
    throw designError(
      'data-dependent-index',
      `${call} has an offset that depends on the data. Read each candidate and choose with \`select\`, or use \`frame.stored\`.`,
    );
  }
  if (!offset.every(Number.isSafeInteger)) throw designError('bad-offset', `${call} needs whole offsets.`);
  return offset.map((step) => Number(step) + 0);
}

/** Refuses an offset that has another number of steps than the grid has dimensions. */
export function checkRank(offset: readonly number[], grid: Grid, site?: Site): void {
  const rank = rankOf(grid);
  if (offset.length === rank) return;
  const subject = grid.shape?.length ? `A frame of ${grid.shape.join(' x ')}` : `A value on ${describeGrid(grid)}`;
  const steps = `${rank} whole ${rank === 1 ? 'offset' : 'offsets'}`;
  throw designError('bad-offset', `${subject} takes ${steps}, not (${offset.join(', ')}).`, site);
}

const moves = (offset: readonly number[]): boolean => offset.some((step) => step !== 0);
const looksBack = (offset: readonly number[]): boolean => (offset.find((step) => step !== 0) ?? 0) < 0;

function checkWindow(grid: Grid, site?: Site): void {
  if (rankOf(grid) <= MOST_WINDOW_DIMENSIONS) return;
  const remedy = 'Merge some dimensions, or read the value with `frame.stored`.';
  throw designError('bad-offset', `Offsets reach over at most ${MOST_WINDOW_DIMENSIONS} dimensions. ${remedy}`, site);
}

/** The inputs of a kernel, and the offsets that its body takes. */
export class Offsets {
  /** The current item of each input. */
  readonly items: ReadonlyMap<string, Signal>;
  private readonly taps = new Map<string, Node>();
  private readonly inputs = new Map<Node, string>();

  constructor(
    private readonly outline: KernelOutline,
    private readonly trace: Trace,
  ) {
    const centre = outline.shape?.map(() => 0) ?? [];
    const ports = Object.entries(outline.inputs);
    this.items = new Map(ports.map(([input, type]) => [input, new Signal({ node: this.tap(input, centre), type })]));
    for (const [input, { node }] of this.items) this.inputs.set(node, input);
  }

  /** What `signal.at(...steps)` gives. */
  read(signal: Signal, steps: readonly unknown[]): Signal {
    const { trace } = this;
    const { type } = signal;
    const node = this.sourceOf(signal);
    const input = this.inputs.get(node);
    const offset = checkSteps(input ?? node.name ?? 'value', steps);
    const grid = trace.gridOf([node]);
    if (grid) checkRank(offset, grid);
    if (!moves(offset)) return signal;
    if (input !== undefined && trace.grid.shape) {
      checkWindow(trace.grid);
      return new Signal({ node: this.tap(input, offset), type });
    }
    const name = tapName(node.name ?? 'value', offset);
    return new Signal({ node: trace.source({ kind: 'offset', offset }, hull(node, only(0n)), name, [node]), type });
  }

  /** Once all grids are known, makes each offset of a value a state's or a window's. */
  resolve(): void {
    const { trace, outline } = this;
    const byValue = new Map<Node, [Node, readonly number[]][]>();
    for (const [node, { offset }] of withOrigin([...trace.sources], 'offset'))
      byValue.set(node.args[0], [...(byValue.get(node.args[0]) ?? []), [node, offset]]);
    for (const [value, uses] of byValue) {
      const grid = trace.gridOf([value]) ?? trace.grid;
      for (const [{ site }, offset] of uses) checkRank(offset, grid, site);
      const ahead = uses.find(([, offset]) => !looksBack(offset));
      if (ahead && !grid.shape) {
        const remedy = grid.kept
          ? 'Take the offset before the `where`.'
          : 'Delay the other values instead, or give the kernel a `shape`.';
        throw designError(
          'future-state',
          `On ${describeGrid(grid)}, offsets can only look back. ${remedy}`,
          ahead[0].site,
        );
      }
      if (!grid.shape && !grid.kept && (outline.border ?? 'constant') !== 'constant') {
        const remedy = `Leave out \`border: '${outline.border}'\`, or give the kernel a \`shape\`.`;
        throw designError('no-shape', `An endless stream has only the \`constant\` border. ${remedy}`, uses[0][0].site);
      }
      const isState = !grid.shape || (!ahead && (outline.border ?? 'constant') === 'constant');
      const state = isState ? this.stateOf(value, grid, uses[0][0].site) : undefined;
      if (!state) checkWindow(grid, uses[0][0].site);
      for (const [node, offset] of uses) {
        const made = state
          ? originNode({ kind: 'past', state, offset }, state.range, node.name ?? '', node.site)
          : originNode({ kind: 'offset', offset, grid }, node, node.name ?? '', node.site, node.args);
        trace.sources.add(made);
        trace.aliases.set(node, made);
      }
    }
  }

  /** With the border `none`: how far the offsets reach as they were written, one after another. */
  marginsOf(results: readonly Node[]): Margin[] | undefined {
    const { shape, border } = this.outline;
    if (!shape || border !== 'none') return undefined;
    const reaches = new Map<Node, number[]>();
    const widest = (nodes: readonly Node[]): number[] =>
      Array.from({ length: 2 * shape.length }, (_, side) =>
        Math.max(0, ...nodes.map((node) => reaches.get(node)?.[side] ?? 0)),
      );
    const visit = (node: Node): void => {
      const origin = originOf(node);
      const offset = origin?.kind === 'tap' || origin?.kind === 'offset' ? origin.offset : [];
      const own = (side: number): number => Math.max(0, (side % 2 ? 1 : -1) * (offset[side >> 1] ?? 0));
      reaches.set(
        node,
        widest(node.args).map((reach, side) => reach + own(side)),
      );
    };
    const roots = [...results, ...this.taps.values()];
    for (const root of roots)
      walk(
        root,
        ({ args }) => args,
        (node) => reaches.has(node),
        visit,
      );
    const reach = widest(roots);
    return moves(reach) ? shape.map((_, axis) => ({ before: reach[2 * axis], after: reach[2 * axis + 1] })) : undefined;
  }

  /** A conversion may leave an input's node as it is. The result is still a value, which has no `borderValue`. */
  private sourceOf(signal: Signal): Node {
    const { node } = signal;
    const input = this.inputs.get(node);
    if (input === undefined || this.items.get(input) === signal || borderValueOf(this.outline, input) === undefined)
      return node;
    return this.trace.once(`value of ${input}`, () => signal.named(input)).node;
  }

  private stateOf(value: Node, grid: Grid, site: Site | undefined): Recurrence {
    const input = this.inputs.get(value);
    const border = input === undefined ? undefined : borderValueOf(this.outline, input);
    const initial = input === undefined || border === undefined ? 0n : encode(this.outline.inputs[input], border);
    const state = { name: value.name ?? 'value', range: hull(value, only(0n)), initial, grid, site };
    this.trace.states.set(state, value);
    return state;
  }

  private tap(input: string, offset: readonly number[]): Node {
    const key = JSON.stringify([input, offset]);
    const name = moves(offset) ? tapName(input, offset) : input;
    const node =
      this.taps.get(key) ?? originNode({ kind: 'tap', input, offset }, rangeOfType(this.outline.inputs[input]), name);
    this.trace.sources.add(node);
    this.taps.set(key, node);
    return node;
  }
}
