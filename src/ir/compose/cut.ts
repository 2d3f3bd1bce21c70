// Cuts a kernel into stages at its changes of grid. Each stage is a kernel of one grid, and streams join them.
import { croppedShape } from '../../blocks/index.js';
import { constantNode, isConstant, type Node, numberType, type Plain, sameType, type Type } from '../../hdl/index.js';
import { entry, groupBy, remembered } from '../../support/index.js';
import { collect, type Dataflow, originNode, originOf, type Recurrence, storageOf } from '../graph/dataflow.js';
import { changedGrid, type Expansion, type Grid, gridOfShape, perFrame } from '../graph/grid.js';
import type { Kernel } from '../language/kernel.js';
import { borderValueOf } from '../language/outline.js';
import { decimateEarly } from '../passes/decimation.js';
import { bundled, Changes, type Result, type Stages, type Streamed } from './changes.js';
import { isStreamed, isWindowed, Levels } from './levels.js';
import { Channel, framesOf, type Setting, type Stage, type Traffic, type Use, type Wiring } from './network.js';
import { Piece, type Supply, type Whole } from './piece.js';

/** The outputs of a kernel of one grid that is given `traffic`. */
export function outputTraffic({ outputs, reduced, flow }: Kernel, traffic: Traffic): [string, Traffic][] {
  return Object.entries(outputs).map(([port, type], index) => {
    const origin = originOf(flow.outputs[index]);
    if (origin?.kind === 'contents') return [port, { ...framesOf(traffic, type, [origin.table.depth]), lanes: 1 }];
    if (!reduced.includes(port)) return [port, { ...traffic, type }];
    return [port, { ...framesOf(traffic, type, [1]), step: traffic.step === 'other' ? 'other' : 'frame', lanes: 1 }];
  });
}

/** The outputs of a kernel with the border `none`, as those with any other border and then a decimation. */
function cropped({ flow, shape = [], margins = [] }: Kernel, source: Grid): { flow: Dataflow; grid: Grid } {
  const from = margins.map(({ before }) => before);
  const grid = changedGrid({
    kind: 'pick',
    source,
    from,
    steps: from.map(() => 1),
    counts: croppedShape(shape, margins),
  });
  const outputs = flow.outputs.map((node) =>
    originNode({ kind: 'rate', grid }, node, node.name ?? 'inside', node.site, [node]),
  );
  return { flow: collect([], outputs), grid };
}

class Cutter implements Whole, Stages {
  private readonly own: Grid;
  private readonly flow: Dataflow;
  private readonly grids: readonly Grid[];
  private readonly levels: Levels;
  private readonly effects: Map<Recurrence | undefined, Node[]>;
  /** The keys of the stages that have a window. */
  private readonly windows: ReadonlySet<string>;
  private readonly pieces = new Map<string, Piece>();
  private readonly built = new Map<Piece, Channel[]>();
  private readonly supplies = new Map<Node, Map<string, Supply>>();
  private readonly changes: Changes;
  private readonly outputs = new Map<Node, readonly [string, Type]>();

  constructor(
    private readonly wiring: Wiring,
    readonly kernel: Kernel,
    private readonly use: Use,
  ) {
    const ports = Object.entries(kernel.outputs);
    const own = gridOfShape(kernel.shape);
    const crop = kernel.margins && cropped(kernel, own);
    this.own = own;
    this.changes = new Changes(wiring, this, own, use.pulse);
    this.flow = decimateEarly(crop?.flow ?? kernel.flow, kernel);
    this.grids = ports.map(
      ([port], index) => crop?.grid ?? kernel.grids?.[index] ?? (kernel.reduced.includes(port) ? perFrame(own) : own),
    );
    this.levels = new Levels(this.flow, own, (scalar) => use.settings.get(scalar) instanceof Channel);
    this.effects = groupBy(this.flow.outputs.slice(ports.length), storageOf);
    const homes = this.flow.nodes.filter(isWindowed).map((node) => this.levels.of(node));
    this.windows = new Set(homes.map(({ grid, level }) => `${grid?.key} ${level}`));
    for (const [index, port] of ports.entries()) remembered(this.outputs, this.flow.outputs[index], () => port);
  }

  cut(): Channel[] {
    const supplies = Object.entries(this.kernel.outputs).map(([port, type], index) =>
      this.output(this.flow.outputs[index], this.grids[index], port, type),
    );
    for (const piece of this.pieces.values())
      if (piece.inputs.size === 0) piece.input('pulse', 'pulse', () => this.changes.pulseOf(piece.grid));
    return supplies.map((supply) => supply());
  }

  standIn(piece: Piece, node: Node): Node | undefined {
    const { levels, kernel, use } = this;
    const origin = originOf(node);
    const { grid, level } = levels.of(node);
    if (levels.isPortable(node) || !grid) return undefined;
    const isHere = !isStreamed(node) && this.pieces.get(this.keyOf(grid, level)) === piece;
    const inputOf = (value: Node): string => {
      const centre = originOf(value);
      if (centre?.kind !== 'tap' || !isStreamed(value))
        return piece.input(value, value.name, () => this.supplyOf(value, grid));
      return given(centre.input);
    };
    const given = (port: string): string =>
      piece.input(`input ${port}`, port, () => () => entry(use.inputs, port), borderValueOf(kernel, port));
    if (!isHere) return piece.tap(inputOf(node), undefined, node);
    if (origin?.kind === 'tap') return piece.tap(given(origin.input), origin.offset, node);
    if (origin?.kind !== 'offset') return undefined;
    // A value that has folded to an input still has the border of a value, so it is a stream of its own.
    return piece.tap(
      piece.input(node.args[0], node.args[0].name, () => this.supplyOf(node.args[0], grid)),
      origin.offset,
      node,
    );
  }

  readonly operandsOf = (node: Node): readonly Node[] =>
    originOf(node)?.kind === 'stored' ? node.args.slice(1) : node.args;

  translate(piece: Piece, node: Node, args: readonly Node[]): Node | undefined {
    const origin = originOf(node);
    if (origin?.kind === 'stored')
      return piece.fetch(origin.store, origin.store, args[0], () => this.supplyOf(node.args[0], origin.store.grid));
    if (origin?.kind === 'index' || origin?.kind === 'mark') {
      const local = { ...origin, grid: undefined };
      return piece.once(local, () => originNode(local, node, node.name ?? origin.kind, node.site));
    }
    const channel = origin?.kind === 'scalar' && this.use.settings.get(origin.name);
    if (!(channel instanceof Channel)) return undefined;
    const store = {
      name: node.name ?? '',
      range: node,
      initial: 0n,
      previous: false,
      grid: perFrame(this.own),
      site: this.use.site,
    };
    return piece.fetch(store.name, store, constantNode(0n), () => () => channel);
  }

  effectsFor(node: Node): readonly Node[] {
    return this.effects.get(storageOf(node)) ?? [];
  }

  compute(grid: Grid, operands: readonly Node[], value: Streamed, name: string): Supply {
    return this.given(grid, this.levels.highest(operands), value, name);
  }

  addState(state: Recurrence, update: Node): void {
    this.effects.set(state, [update]);
  }

  /** With no window in it, the stage below takes in what has to wait. */
  private keyOf({ key }: Grid, level: number): string {
    return `${key} ${this.windows.has(`${key} ${level & ~1}`) ? level : level & ~1}`;
  }

  /** A stream of a value from the stage of `grid` at `level`. */
  private given(grid: Grid, level: number, { node, type }: Streamed, name: string, isMade = false): Supply {
    this.changes.derive(grid);
    const piece = remembered(this.pieces, this.keyOf(grid, level), () => new Piece(this, grid));
    const place = piece.give(node, type, name, isMade);
    return () => this.build(piece)[place];
  }

  private build(piece: Piece): Channel[] {
    return remembered(this.built, piece, () => {
      const { kernel, use, own } = this;
      const links = [...piece.inputs.values(), ...piece.stores.values()].map(
        ({ name, supply }) => [name, supply()] as const,
      );
      const part = `part${this.built.size + 1}`;
      const isDerived = piece.grid.key !== own.key;
      const { schedule, interval } = kernel.defaults ?? {};
      const source = {
        ...piece.toKernel(`${kernel.name}_${part}`),
        defaults: { schedule, interval: isDerived ? undefined : interval },
      };
      const settings = new Map(
        Object.keys({ ...source.scalars, ...source.tables }).map((port) => [
          port,
          entry(use.settings, port) as Setting | Plain,
        ]),
      );
      const outline = {
        name: `${use.name}_${part}`,
        source,
        options: use.options,
        isDerived,
        settings,
        site: use.site,
      };
      return this.wiring.add(outline, links, outputTraffic(source, links[0][1].traffic));
    });
  }

  private typeOf(node: Node): Type {
    const origin = originOf(node);
    if (origin?.kind === 'tap' && isStreamed(node)) return this.kernel.inputs[origin.input];
    return this.outputs.get(node)?.[1] ?? numberType(node, 0);
  }

  private output(node: Node, grid: Grid, port: string, type: Type): Supply {
    const origin = originOf(node);
    if (origin?.kind === 'where')
      return this.changes.where(node.args[0], node.args[1], { grid: origin.grid, name: port, type });
    return sameType(this.typeOf(node), type)
      ? this.supplyOf(node, grid)
      : this.compute(grid, [node], { node, type }, port);
  }

  /** The stream of a value. `grid` matters only for one that fits any. */
  private supplyOf(node: Node, grid: Grid): Supply {
    const known = remembered(this.supplies, node, () => new Map<string, Supply>());
    return remembered(known, grid.key, () => this.newSupply(node, grid));
  }

  private newSupply(node: Node, grid: Grid): Supply {
    const { levels, own } = this;
    const origin = originOf(node);
    const value = { node, type: this.typeOf(node) };
    const name = this.outputs.get(node)?.[0] ?? node.name ?? 'value';
    if (origin?.kind === 'tap' && isStreamed(node)) return () => entry(this.use.inputs, origin.input);
    if (origin?.kind === 'reduction')
      return this.given(origin.source ?? own, levels.highest(node.args), value, name, true);
    if (origin?.kind === 'contents')
      return this.given(origin.table.grid ?? own, levels.levelOf(origin.table), value, name, true);
    if (origin?.kind !== 'rate') return this.compute(grid, [node], value, name);
    const { change } = origin.grid;
    const result = { grid: origin.grid, name, type: value.type };
    return change?.kind === 'pick'
      ? this.changes.pick(change, node.args[0], result)
      : this.spread(change as Expansion, node.args, result);
  }

  /** Each value crosses once, and constants not at all. */
  private spread({ source, steps }: Expansion, nodes: readonly Node[], result: Result): Supply {
    const { width } = result.type;
    const fields = [...new Set(nodes.filter((node) => !isConstant(node)))];
    const values = nodes.map((node) => (isConstant(node) ? node.min : fields.indexOf(node)));
    const isWhole = fields.length === 1 && this.typeOf(fields[0]).width === width;
    const bundle = bundled(fields, new Array(fields.length).fill(width));
    const supply = isWhole ? this.supplyOf(fields[0], source) : this.compute(source, fields, bundle, result.name);
    return this.changes.spread(supply, steps, values, result);
  }
}

/** Adds the stages of a kernel to a network, and gives a channel for each of its outputs. */
export function addKernel(wiring: Wiring, kernel: Kernel, use: Use): Channel[] {
  const { name, options, site, inputs, settings, pulse } = use;
  const isWhole = !kernel.grids && !kernel.margins && ![...settings.values()].some((value) => value instanceof Channel);
  if (!isWhole) return new Cutter(wiring, kernel, use).cut();
  const outline = { name, source: kernel, options, site, settings: settings as Stage['settings'] };
  return wiring.add(outline, inputs, outputTraffic(kernel, pulse.traffic));
}
