// Builds a cone: one traced step, instantiated for every cell that an output window depends on.
import { remembering, tapName } from '../../blocks/index.js';
import { BIT, Graph, keepLive, type Node, rangeOfType } from '../../hdl/index.js';
import { type Dataflow, originOf } from '../../ir/index.js';
import { designError } from '../../support/index.js';
import { cellsOf, frameSizeOf, nodesBehind, Region, reachOf, reachOfTaps, tapOf, tapsAmong } from './footprint.js';
import type { Field, LoopStep, Pair } from './loop.js';
import { BorderedField, ConePosition, type Placing } from './position.js';

export interface ConeOutline {
  readonly steps: readonly LoopStep[];
  readonly window: Pair;
  readonly outputs: readonly Field[];
  /** By axis. Without them the cone is for the inside of the frame, and applies no border. */
  readonly placings?: readonly Placing[];
  /** Gives each step an input that makes it leave its fields as they are. */
  readonly skippable?: boolean;
}

/** What an input of a cone stands for. Cells count from the window's first. */
export type ConeInput =
  | { readonly kind: 'cell'; readonly field: Field; readonly cell: Pair }
  | { readonly kind: 'origin'; readonly axis: number }
  | { readonly kind: 'begins-at'; readonly axis: number; readonly coordinate: number }
  | { readonly kind: 'active'; readonly step: number }
  | { readonly kind: 'scalar'; readonly name: string };

export interface UnrolledCone {
  /** Its outputs go field by field, each in raster order. */
  readonly flow: Dataflow;
  readonly inputs: readonly ConeInput[];
  readonly outputNames: readonly string[];
  /** The cells that it reads, and those that it updates, whatever the number of fields. */
  readonly cellsRead: number;
  readonly updates: number;
}

/** A field between one step that writes it and the next. */
interface Version {
  readonly needed: Region;
  readonly values: Map<number, Node>;
}

type Versions = ReadonlyMap<Field, Version>;

/** Far more than any device holds, and about what a process does. */
const MOST_NODES = 4_000_000;
const AXIS_NAMES = ['row', 'column'];

const newVersion = (): Version => ({ needed: new Region(), values: new Map() });

function versionIn(versions: Versions, field: Field): Version {
  return versions.get(field) as Version;
}

/** The versions before each step, and after the last, with the cells needed of each. It works back from the window. */
function planVersions({ steps, window, outputs, placings, skippable }: ConeOutline): Versions[] {
  const fields = new Set([...steps.flatMap(({ reads, writes }) => [...reads.values(), ...writes]), ...outputs]);
  const levels = [new Map(Array.from(fields, (field) => [field, newVersion()]))];
  for (const { writes } of steps) {
    levels.push(new Map([...levels[levels.length - 1], ...writes.map((field) => [field, newVersion()] as const)]));
  }
  for (const field of outputs) {
    for (const cell of cellsOf(window)) versionIn(levels[steps.length], field).needed.add(cell);
  }
  for (let level = steps.length - 1; level >= 0; level--) {
    const step = steps[level];
    step.writes.forEach((written, output) => {
      const taps = tapsAmong(step, nodesBehind(step, output), placings !== undefined);
      for (const [row, column] of versionIn(levels[level + 1], written).needed.inRasterOrder()) {
        if (skippable) versionIn(levels[level], written).needed.add([row, column]);
        for (const { field, offset } of taps) {
          versionIn(levels[level], field).needed.add([row + offset[0], column + offset[1]]);
        }
      }
    });
  }
  return levels;
}

class Unroller {
  readonly graph = new Graph();
  readonly inputs = new Map<Node, ConeInput>();
  private readonly scalars = new Map<string, Node>();
  private readonly position: ConePosition;

  constructor(private readonly outline: ConeOutline) {
    const { placings, steps } = outline;
    const origin = AXIS_NAMES.map((name, axis) => {
      const anywhere = { min: 0n, max: BigInt(frameSizeOf(steps[0])[axis]) };
      return this.input({ kind: 'origin', axis }, placings?.[axis].range ?? anywhere, name);
    });
    const flags = remembering<Node>();
    this.position = new ConePosition(this.graph, origin, placings, (axis, coordinate) => {
      const name = tapName(`at_${AXIS_NAMES[axis]}`, [coordinate]);
      return flags(name, () => this.input({ kind: 'begins-at', axis, coordinate }, BIT, name));
    });
  }

  readInputs(versions: Versions): void {
    for (const [field, { needed, values }] of versions) {
      for (const cell of needed.inRasterOrder()) {
        const node = this.input({ kind: 'cell', field, cell }, rangeOfType(field.type), tapName(field.name, cell));
        values.set(Region.keyOf(cell), node);
      }
    }
  }

  runStep(level: number, before: Versions, after: Versions): void {
    const { graph, outline } = this;
    const step = outline.steps[level];
    const active = outline.skippable ? this.input({ kind: 'active', step: level }, BIT, `active${level}`) : undefined;
    const readTap = this.tapReader(step, before);
    const copiesAt = new Map<number, Node[]>();
    step.writes.forEach((field, output) => {
      const nodes = nodesBehind(step, output);
      const { needed, values } = versionIn(after, field);
      for (const cell of needed.inRasterOrder()) {
        const key = Region.keyOf(cell);
        const copies = copiesAt.get(key) ?? [];
        copiesAt.set(key, copies);
        for (const node of nodes) copies[node.id] ??= readTap(node, cell) ?? this.copy(step, node, cell, copies);
        const value = copies[step.flow.outputs[output].id];
        const old = versionIn(before, field).values.get(key) as Node;
        values.set(key, active ? graph.apply('mux', [active, value, old]) : value);
      }
    });
  }

  private tapReader(step: LoopStep, versions: Versions): (node: Node, cell: Pair) => Node | undefined {
    const taps = tapsAmong(step, step.flow.nodes, false);
    const sides = new Map(
      Array.from(step.reads.values(), (field) => {
        const { values } = versionIn(versions, field);
        const reach = reachOfTaps(this.outline.placings ? taps.filter((tap) => tap.field === field) : []);
        const valueAt = (cell: Pair): Node | undefined => values.get(Region.keyOf(cell));
        const bordered = new BorderedField(this.graph, this.position, step, reach, valueAt);
        return [field, { bordered, known: remembering<Node | undefined>() }];
      }),
    );
    return (node, [row, column]) => {
      const tap = tapOf(step, node);
      const side = tap && sides.get(tap.field);
      if (!tap || !side) return undefined;
      const cell: Pair = [row + tap.offset[0], column + tap.offset[1]];
      return side.known(Region.keyOf(cell), () => side.bordered.read(tap, cell));
    };
  }

  private copy(step: LoopStep, node: Node, cell: Pair, copies: readonly Node[]): Node {
    const { graph, position } = this;
    const axisOf = (source: Node | undefined): number | undefined => {
      const origin = source && originOf(source);
      return origin?.kind === 'index' ? origin.axis + 2 - (step.kernel.shape?.length ?? 2) : undefined;
    };
    const origin = originOf(node);
    if (origin?.kind === 'scalar') return this.scalar(origin.name, node);
    const own = axisOf(node);
    if (own !== undefined) return position.coordinate(own, cell[own], node);
    // Testing for one row or column needs no adder, and in most cells can never hold.
    const tested = node.op === 'eq' || node.op === 'ne' ? axisOf(node.args[0]) : undefined;
    if (tested !== undefined && node.args[1].op === 'const') {
      const there = position.isAt(tested, cell[tested], Number(node.args[1].min));
      return node.op === 'eq' ? there : graph.apply('not', [there], [], BIT);
    }
    return graph.copy(
      node,
      node.args.map(({ id }) => copies[id]),
    );
  }

  private scalar(name: string, model: Node): Node {
    const node = this.scalars.get(name) ?? this.graph.copy(model, []);
    this.scalars.set(name, node);
    this.inputs.set(node, { kind: 'scalar', name });
    return node;
  }

  private input(meaning: ConeInput, { min, max }: Placing['range'], name: string): Node {
    const node =
      min === max ? this.graph.constant(min) : this.graph.source({ min, max }, name, [], { kind: 'argument' });
    if (min !== max) this.inputs.set(node, meaning);
    return node;
  }
}

function checkSize({ steps, window }: ConeOutline): void {
  let [[rows, columns], nodes] = [window, 0];
  for (const [fitting, step] of steps.toReversed().entries()) {
    nodes += rows * columns * step.flow.nodes.length;
    if (nodes > MOST_NODES) {
      throw designError(
        'cone-too-large',
        `A cone of ${window.join(' x ')} cells and depth ${steps.length} would take millions of operations. ` +
          (fitting > 0 ? `With this window, \`depth\` can be at most ${fitting}.` : 'Lower `window`.'),
      );
    }
    const { before, after } = reachOf([step]);
    [rows, columns] = [rows + before[0] + after[0], columns + before[1] + after[1]];
  }
}

function cellsIn(versions: readonly Version[]): number {
  return new Set(versions.flatMap(({ values }) => [...values.keys()])).size;
}

/** Every operation is made once: the graph finds an equal one, whichever cell or step asked for it first. */
export function unrollCone(outline: ConeOutline): UnrolledCone {
  const { steps, window, outputs: fields } = outline;
  checkSize(outline);
  const levels = planVersions(outline);
  const unroller = new Unroller(outline);
  unroller.readInputs(levels[0]);
  let updates = 0;
  steps.forEach(({ writes }, level) => {
    unroller.runStep(level, levels[level], levels[level + 1]);
    updates += cellsIn(writes.map((field) => versionIn(levels[level + 1], field)));
  });
  const outputs = fields.flatMap((field) =>
    cellsOf(window).map((cell) => versionIn(levels[steps.length], field).values.get(Region.keyOf(cell)) as Node),
  );
  const nodes = keepLive(unroller.graph.nodes, outputs);
  const sources = nodes.filter((node) => unroller.inputs.has(node));
  return {
    flow: { nodes, inputs: sources, outputs },
    inputs: sources.map((node) => unroller.inputs.get(node) as ConeInput),
    outputNames: fields.flatMap(({ name }) => cellsOf(window).map((cell) => tapName(`next_${name}`, cell))),
    cellsRead: cellsIn([...levels[0].values()]),
    updates,
  };
}
