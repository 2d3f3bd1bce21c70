// Cuts a kernel into stages at its changes of grid. Each stage is a kernel of one grid, and streams join them.
import { croppedShape } from '../../blocks/index.js';
import {
  apply,
  BIT,
  bool,
  constantNode,
  isConstant,
  type Node,
  numberType,
  type Plain,
  sameType,
  type Type,
  uint,
  unsignedRange,
} from '../../hdl/index.js';
import { entry, groupBy, lazily, remembered } from '../../support/index.js';
import { collect, type Dataflow, originNode, originOf, type Recurrence, storageOf } from '../graph/dataflow.js';
import {
  changedGrid,
  type Decimation,
  type Expansion,
  frameOf,
  type Grid,
  gridOfShape,
  perFrame,
} from '../graph/grid.js';
import { isPicked } from '../graph/position.js';
import type { Kernel } from '../language/kernel.js';
import { borderValueOf } from '../language/outline.js';
import { decimateEarly } from '../passes/decimation.js';
import { isStreamed, isWindowed, Levels } from './levels.js';
import {
  Channel,
  type Field,
  framesOf,
  type Setting,
  type Stage,
  scaled,
  type Traffic,
  type Use,
  type Wiring,
} from './network.js';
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

/** Values side by side, the first lowest. */
function bundled(values: readonly Node[], widths: readonly number[]): { node: Node; type: Type } {
  const width = widths.reduce((bits, each) => bits + each, 0);
  return { node: apply('concat', [...values, constantNode(0n)], widths, unsignedRange(width)), type: uint(width) };
}

class Cutter implements Whole {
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
  /** The first way in which each grid is made, which leads back to the kernel's own. */
  private readonly derivations = new Map<string, Grid>();
  private readonly pulses = new Map<string, Supply>();
  /** What decides the length of the outputs that each condition keeps. */
  private readonly conditions = new Map<string, object>();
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
      if (piece.inputs.size === 0) piece.input('pulse', 'pulse', () => this.pulseOf(piece.grid));
    return supplies.map((supply) => supply());
  }

  standIn(piece: Piece, node: Node): Node | undefined {
    const { levels, kernel, use } = this;
    const origin = originOf(node);
    const { grid, level } = levels.of(node);
    if (levels.isPortable(node) || !grid) return undefined;
    const isHere = !isStreamed(node) && this.keyOf(grid, level) === this.keyOfPiece(piece);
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

  /** With no window in it, the stage below takes in what has to wait. */
  private keyOf({ key }: Grid, level: number): string {
    return `${key} ${this.windows.has(`${key} ${level & ~1}`) ? level : level & ~1}`;
  }

  private keyOfPiece(piece: Piece): string | undefined {
    return [...this.pieces].find(([, each]) => each === piece)?.[0];
  }

  /** A stream of `node` from the stage of `grid` at `level`. */
  private given(
    grid: Grid,
    level: number,
    { node, type }: { node: Node; type: Type },
    name?: string,
    isMade = false,
  ): Supply {
    this.derive(grid);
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
    const level = this.levels.highest([node]);
    if (origin?.kind === 'where') {
      const [value, condition] = node.args;
      const marked = this.given(origin.grid, level, bundled([value, condition], [type.width, 1]), port);
      const varies = remembered(this.conditions, `${origin.grid.key} ${condition.id}`, () => ({}));
      return this.keep(marked, port, undefined, (traffic) => ({
        ...traffic,
        type,
        shape: undefined,
        step: 'other',
        varies,
      }));
    }
    return sameType(this.typeOf(node), type)
      ? this.supplyOf(node, grid)
      : this.given(grid, level, { node, type }, port);
  }

  /** The stream of a value. `grid` matters only for one that fits any. */
  private supplyOf(node: Node, grid: Grid): Supply {
    const { levels } = this;
    const origin = originOf(node);
    const value = { node, type: this.typeOf(node) };
    const name = this.outputs.get(node)?.[0] ?? node.name ?? 'value';
    return remembered(
      remembered(this.supplies, node, () => new Map()),
      grid.key,
      () => {
        if (origin?.kind === 'tap' && isStreamed(node)) return () => entry(this.use.inputs, origin.input);
        if (origin?.kind === 'reduction')
          return this.given(origin.source ?? this.own, levels.highest(node.args), value, name, true);
        if (origin?.kind === 'contents')
          return this.given(origin.table.grid ?? this.own, levels.levelOf(origin.table), value, name, true);
        if (origin?.kind !== 'rate') return this.given(grid, levels.highest([node]), value, name);
        const { change } = origin.grid;
        if (change?.kind === 'pick') return this.pick(change, origin.grid, node.args[0], name, value.type);
        return this.spreadValues(change as Expansion, origin.grid, node.args, name, value.type);
      },
    );
  }

  private pick(decimation: Decimation, grid: Grid, value: Node, name: string, type: Type): Supply {
    const { source, from, steps } = decimation;
    let picked = isPicked(decimation).node;
    if (!source.shape && from[0] >= steps[0]) {
      const state = { name: 'has_begun', range: BIT, initial: 0n, grid: source };
      this.effects.set(state, [originNode({ kind: 'update', state }, BIT, state.name, undefined, [constantNode(1n)])]);
      picked = apply('and', [picked, originNode({ kind: 'past', state, offset: [-from[0]] }, BIT, state.name)]);
    }
    const marked = this.given(source, this.levels.highest([value]), bundled([value, picked], [type.width, 1]), name);
    return this.keep(marked, name, decimation, (traffic) => changed(traffic, type, grid, 1, steps[0]));
  }

  private keep(
    marked: Supply,
    name: string,
    decimation: Decimation | undefined,
    thinned: (traffic: Traffic) => Traffic,
  ): Supply {
    return lazily(() =>
      this.wiring.change(`${name}_kept`, { kind: 'keep', decimation }, marked(), thinned(marked().traffic)),
    );
  }

  private spreadValues(change: Expansion, grid: Grid, nodes: readonly Node[], name: string, type: Type): Supply {
    const fields = [...new Set(nodes.filter((node) => !isConstant(node)))];
    const values = nodes.map((node) => (isConstant(node) ? node.min : fields.indexOf(node)));
    const isWhole = fields.length === 1 && this.typeOf(fields[0]).width === type.width;
    const bundle = bundled(
      fields,
      fields.map(() => type.width),
    );
    const supply = isWhole
      ? this.supplyOf(fields[0], change.source)
      : this.given(change.source, this.levels.highest(fields), bundle, name);
    return this.spread(supply, change.steps, values, grid, name, type);
  }

  private spread(
    supply: Supply,
    steps: readonly number[],
    values: readonly Field[],
    grid: Grid,
    name: string,
    type: Type,
  ): Supply {
    return lazily(() => {
      const channel = supply();
      return this.wiring.change(
        `${name}_spread`,
        { kind: 'spread', steps, values },
        channel,
        changed(channel.traffic, type, grid, steps[0], 1),
      );
    });
  }

  private derive(grid: Grid): void {
    if (grid.key === this.own.key || this.derivations.has(grid.key)) return;
    if (grid.change) this.derive(grid.change.source);
    remembered(this.derivations, grid.key, () => grid);
  }

  /** A stream on a grid, whose items say nothing. It comes when the other values on that grid do. */
  private pulseOf({ key }: Grid): Supply {
    return remembered(this.pulses, key, () => {
      const grid = this.derivations.get(key);
      if (!grid?.change) return () => this.use.pulse;
      const { change } = grid;
      const nothing = constantNode(0n);
      if (change.kind === 'pick') return this.pick(change, grid, nothing, 'pulse', bool);
      if (change.kind === 'spread')
        return this.spread(this.pulseOf(change.source), change.steps, [0n], grid, 'pulse', bool);
      const { source } = change;
      const ones = (frameOf(source) ?? []).map(() => 1);
      const from = (frameOf(source) ?? []).map((size) => size - 1);
      const last = this.pick(
        { kind: 'pick', source, from, steps: ones, counts: ones },
        perFrame(source),
        nothing,
        'pulse',
        bool,
      );
      return grid.shape?.length ? this.spread(last, grid.shape, [0n], grid, 'pulse', bool) : last;
    });
  }
}

/** The traffic on another grid. An endless one has `times` items for every `over` of these. */
function changed(traffic: Traffic, type: Type, grid: Grid, times: number, over: number): Traffic {
  const shape = frameOf(grid);
  return shape
    ? framesOf(traffic, type, shape)
    : { ...traffic, type, rate: scaled(traffic.rate, times, over), step: 'other' };
}

/** Adds the stages of a kernel to a network, and gives a channel for each of its outputs. */
export function addKernel(wiring: Wiring, kernel: Kernel, use: Use): Channel[] {
  const { name, options, site, inputs, settings, pulse } = use;
  const isWhole = !kernel.grids && !kernel.margins && ![...settings.values()].some((value) => value instanceof Channel);
  if (!isWhole) return new Cutter(wiring, kernel, use).cut();
  const outline = { name, source: kernel, options, site, settings: settings as Stage['settings'] };
  return wiring.add(outline, inputs, outputTraffic(kernel, pulse.traffic));
}
