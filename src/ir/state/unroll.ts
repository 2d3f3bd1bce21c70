// Turns what a kernel does to an item into what it does to a transfer. States become lines, and tables become banks.
import {
  apply,
  BIT,
  constantNode,
  isConstant,
  makeNode,
  type Node,
  type Range,
  rangeOfType,
  unsignedRange,
} from '../../hdl/index.js';
import { entry, remembered } from '../../support/index.js';
import { loopsIn } from '../graph/cycles.js';
import {
  argumentNode,
  collect,
  type Dataflow,
  type Mark,
  originNode,
  originOf,
  storageOf,
  type TableDeclaration,
  trim,
  withLiveEffects,
  withOrigin,
} from '../graph/dataflow.js';
import type { KernelParts } from '../graph/parts.js';
import type { Kernel } from '../language/kernel.js';
import { type Layout, rangeInLane } from '../lower/places.js';
import type { Target } from '../schedule/target.js';
import { type Banking, clamped, TableLanes } from './banks.js';
import { LineUses } from './lines.js';
import type { Ring } from './rings.js';
import { StateLanes, type Unrolling } from './states.js';

/** What drives an input of a transfer's function. */
export type Feed =
  /** A tap, a scalar, a coordinate or a mark. */
  | { readonly kind: 'source'; readonly source: Node; readonly lane: number }
  /** 1 in every second frame. */
  | { readonly kind: 'parity' }
  /** Where in a ring the frame starts, and whether it is the one before the first. */
  | { readonly kind: 'base' | 'blank'; readonly ring: string };

/** A kernel of one grid, and how it is to be unrolled. */
export interface UnrollRequest {
  readonly kernel: Kernel;
  readonly parts: KernelParts;
  readonly layout: Layout;
  readonly rings: ReadonlyMap<string, Ring>;
  /** Tables have one copy, and so frames wait while they are swept. */
  readonly isThrifty: boolean;
}

/** The function of a transfer. Its outputs are the values of each lane in turn, and then effects. */
export interface Unrolled {
  readonly flow: Dataflow;
  readonly feeds: readonly Feed[];
  readonly bankings: readonly Banking[];
}

class Unroller implements Unrolling {
  readonly layout: Layout;
  readonly lines = new LineUses();
  private readonly inputs = new Map<string, { node: Node; feed: Feed }>();
  private readonly states: Map<object | undefined, StateLanes>;
  /** The states whose values come from their forms. */
  private readonly formed = new Map<Node, StateLanes>();
  private readonly tables = new Map<TableDeclaration, TableLanes>();
  private readonly lookups = new Map<string, Map<Node, Node>>();

  constructor(
    private readonly request: UnrollRequest,
    readonly target: Target,
    private readonly forwards: number,
  ) {
    const { perItem } = request.parts;
    const loops = loopsIn(perItem);
    this.layout = request.layout;
    this.states = new Map(
      withOrigin(perItem.outputs, 'update').map(([update, { state }]) => {
        const [value] = update.args;
        const isOnLoop = (node: Node): boolean =>
          !this.formed.has(value) && loops.has(node) && loops.get(node) === loops.get(update);
        const lanes = new StateLanes(state, value, isOnLoop, this);
        if (lanes.form) this.formed.set(value, lanes);
        return [state, lanes];
      }),
    );
  }

  run(): Unrolled {
    const { perItem, values, swept } = this.request.parts;
    const outputs = Array.from({ length: this.layout.lanes }, (_, lane) => {
      const copies: Node[] = [];
      const inLane = ({ id }: Node): Node => copies[id];
      for (const node of perItem.nodes) copies.push(this.copyOf(node, lane, inLane));
      return perItem.outputs.slice(0, values).map(inLane);
    }).flat();
    for (const table of swept.keys()) this.tableOf(table);
    const effects = [...this.states.values(), ...this.tables.values()].flatMap((storage) => storage.finish());
    const inputs = [...this.inputs.values()];
    // A table that is read out is live whether or not items read it.
    const isSwept = (effect: Node): boolean =>
      [...swept.keys()].some((table) => this.tableOf(table).banking.banks.some((bank) => bank === storageOf(effect)));
    const roots = [...outputs, ...effects.filter(isSwept)];
    const whole = collect(
      inputs.map(({ node }) => node),
      [...roots, ...effects.filter((effect) => !isSwept(effect))],
      { alias: (node) => this.lines.aliases.get(node), lendsName: () => false },
    );
    const bankings = [...this.tables.values()].map(({ banking }) => banking);
    return { flow: trim(withLiveEffects(whole, roots.length)), feeds: inputs.map(({ feed }) => feed), bankings };
  }

  markAt(mark: Mark, lane: number): Node {
    return this.placed(
      originNode({ kind: 'mark', mark }, BIT, typeof mark === 'string' ? `is_${mark}` : 'is_inside'),
      lane,
    );
  }

  private input(key: unknown, feed: Feed, make: () => Node): Node {
    return remembered(this.inputs, JSON.stringify(key), () => ({ node: make(), feed })).node;
  }

  /** A tap, a scalar, a coordinate or a mark in one lane. */
  private placed(source: Node, lane: number): Node {
    const origin = originOf(source);
    if (!origin) return source;
    const isPlace = origin.kind === 'index' || origin.kind === 'mark';
    const range: Range = isPlace ? rangeInLane(origin, this.layout, lane) : source;
    if (isConstant(range)) return constantNode(range.min);
    const name =
      this.layout.lanes > 1 && origin.kind !== 'scalar' ? `${source.name}_lane${lane}` : (source.name ?? origin.kind);
    const key = [isPlace ? { ...origin, grid: undefined } : source.id, origin.kind === 'scalar' ? 0 : lane];
    return this.input(key, { kind: 'source', source, lane }, () => originNode(origin, range, name, source.site));
  }

  private tableOf(table: TableDeclaration): TableLanes {
    return remembered(this.tables, table, () => {
      const { parts, isThrifty } = this.request;
      const writes = parts.perItem.outputs.filter(
        (node) => originOf(node)?.kind === 'write' && storageOf(node) === table,
      );
      const isDouble = this.layout.shape && !table.keep && !isThrifty;
      const copy = isDouble
        ? this.input('parity', { kind: 'parity' }, () => argumentNode(BIT, 'is_odd_frame'))
        : constantNode(0n);
      return new TableLanes(table, [...new Set(writes)], this.forwards, copy, this);
    });
  }

  private copyOf(node: Node, lane: number, inLane: (node: Node) => Node): Node {
    const origin = originOf(node);
    const args = node.args.map(inLane);
    const formed = this.formed.get(node);
    if (formed?.form) return formed.advance(formed.form, node, lane, inLane);
    switch (origin?.kind) {
      case 'tap':
      case 'scalar':
      case 'index':
      case 'mark':
        return this.placed(node, lane);
      case 'past':
        return entry(this.states, origin.state).read(node, lane);
      case 'update':
        entry(this.states, origin.state).set(lane, args[0]);
        return node;
      case 'read':
        return this.tableOf(origin.table).read(args[1]);
      case 'write':
        this.tableOf(origin.table).write(node, lane, inLane);
        return node;
      case 'lookup': {
        const { length = 1 } = this.request.kernel.tables?.[origin.name] ?? {};
        return this.once(origin.name, args[0], () =>
          originNode(origin, node, origin.name, node.site, [clamped(args[0], length)]),
        );
      }
      case 'fetch':
        return this.once(origin.input, args[0], () => this.fetched(origin.input, node, args[0]));
      default:
        return node.op === 'const'
          ? node
          : Object.assign(makeNode(node.op, args, node.params, node, node.site, node.name), { origin });
    }
  }

  /** Each read is a port of a RAM, so equal ones are made once. */
  private once(memory: string, place: Node, make: () => Node): Node {
    return remembered(
      remembered(this.lookups, memory, () => new Map()),
      place,
      make,
    );
  }

  private fetched(ring: string, node: Node, place: Node): Node {
    const { depth, lanes, store } = entry(this.request.rings, ring);
    const { width } = store.type;
    const addresses = { min: 0n, max: BigInt(depth - 1) };
    const [size, perWord] = [depth, lanes].map((count) => constantNode(BigInt(count)));
    const base = this.input(['base', ring], { kind: 'base', ring }, () => argumentNode(addresses, `${ring}_base`));
    const ahead = apply('add', [base, lanes > 1 ? apply('div', [place, perWord]) : place], [], undefined, node.site);
    const address = apply(
      'mux',
      [apply('lt', [ahead, size]), ahead, apply('sub', [ahead, size])],
      [],
      addresses,
      node.site,
    );
    const word = originNode({ kind: 'fetch', input: ring }, unsignedRange(lanes * width), store.name, node.site, [
      address,
    ]);
    const items = Array.from({ length: lanes }, (_, lane) =>
      apply('slice', [word], [lane * width], rangeOfType(store.type)),
    );
    const item = apply('select', [apply('mod', [place, perWord]), ...items]);
    const blank = store.previous
      ? this.input(['blank', ring], { kind: 'blank', ring }, () => argumentNode(BIT, `${ring}_is_blank`))
      : constantNode(0n);
    return apply('mux', [blank, constantNode(store.initial), item], [], node, node.site);
  }
}

/** `forwards` is how many transfers back the writes of a table are compared with its reads. */
export function unroll(request: UnrollRequest, target: Target, forwards: number): Unrolled {
  return new Unroller(request, target, forwards).run();
}
