// One stage of a kernel that is being cut: its share of the graph, and the streams that it needs from other stages.
import { makeNode, type Node, type Plain, type Type, walk } from '../../hdl/index.js';
import { claim, remembered } from '../../support/index.js';
import { collect, originNode, originOf, type Store, storageOf, trim } from '../graph/dataflow.js';
import { frameOf, type Grid } from '../graph/grid.js';
import type { Kernel } from '../language/kernel.js';
import type { Channel } from './network.js';

/** A stream that will be there once every stage knows what is wanted of it. */
export type Supply = () => Channel;

/** What a piece asks of the kernel that it is cut from. */
export interface Whole {
  readonly kernel: Kernel;
  /** What stands for a node in this piece, unless it computes that itself. */
  standIn(piece: Piece, node: Node): Node | undefined;
  /** The operands that a piece needs to compute a node. */
  operandsOf(node: Node): readonly Node[];
  /** The node in a piece, given its operands there, if it is not a plain copy. */
  translate(piece: Piece, node: Node, args: readonly Node[]): Node | undefined;
  /** The updates or the writes of the state or table that a node uses. */
  effectsFor(node: Node): readonly Node[];
}

interface Port {
  readonly name: string;
  readonly supply: Supply;
}

/** A key that is a number would move to the front of an object. */
const portName = (name = 'value'): string => (/^\d|^$/.test(name) ? `value${name}` : name);

/** The values of one grid at one level. */
export class Piece {
  readonly inputs = new Map<object | string, Port & { readonly borderValue?: Plain }>();
  readonly stores = new Map<object | string, Port & { readonly store: Store }>();
  private readonly results: { readonly name: string; readonly node: Node; readonly type: Type }[] = [];
  private readonly effects = new Map<Node, Node | undefined>();
  private readonly copies = new Map<Node, Node>();
  private readonly sources = new Map<string, Node>();
  private readonly inputNames: Set<string>;
  private readonly outputNames = new Set<string>();

  constructor(
    private readonly whole: Whole,
    readonly grid: Grid,
  ) {
    this.inputNames = new Set(Object.keys({ ...whole.kernel.scalars, ...whole.kernel.tables }));
  }

  /** Makes a value an output, and gives its place among them. With `isMade`, it is computed here whatever its home. */
  give(node: Node, type: Type, name: string | undefined, isMade = false): number {
    const copy = isMade ? this.copyOf(node, node.args.map(this.import)) : this.import(node);
    for (const [effect, known] of this.effects) if (!known) this.effects.set(effect, this.import(effect));
    return this.results.push({ name: claim(this.outputNames, portName(name)), node: copy, type }) - 1;
  }

  /** The name of the input that `key` stands for. */
  input(key: object | string, name: string | undefined, find: () => Supply, borderValue?: Plain): string {
    return remembered(this.inputs, key, () => ({
      name: claim(this.inputNames, portName(name)),
      supply: find(),
      borderValue,
    })).name;
  }

  /** An item of an input, with the range and the name of `like`. */
  tap(input: string, offset: readonly number[] | undefined, like: Node): Node {
    const origin = { kind: 'tap', input, offset: offset ?? frameOf(this.grid)?.map(() => 0) ?? [] } as const;
    return this.once([input, origin.offset], () => originNode(origin, like, like.name ?? input, like.site));
  }

  /** The item at `place` of a stored frame. */
  fetch(key: object | string, store: Store, place: Node, find: () => Supply): Node {
    const { name } = remembered(this.stores, key, () => ({
      name: claim(this.inputNames, `${portName(store.name)}_frame`),
      supply: find(),
      store,
    }));
    return originNode({ kind: 'fetch', input: name }, store.range, store.name, store.site, [place]);
  }

  /** The same source for equal keys. */
  once(key: unknown, make: () => Node): Node {
    return remembered(this.sources, JSON.stringify(key), make);
  }

  /** As a kernel of one grid. Its inputs' stages are made first. */
  toKernel(name: string): Kernel {
    const { kernel } = this.whole;
    const inputs = [...this.inputs.values()];
    const effects = [...this.effects.values()].flatMap((effect) => effect ?? []);
    const flow = trim(collect([], [...this.results.map(({ node }) => node), ...effects]));
    const used = new Set(
      flow.nodes
        .map(originOf)
        .flatMap((origin) => (origin?.kind === 'scalar' || origin?.kind === 'lookup' ? origin.name : [])),
    );
    const inUse = <T>(ports: Readonly<Record<string, T>> = {}): Record<string, T> =>
      Object.fromEntries(Object.entries(ports).filter(([port]) => used.has(port)));
    return {
      kind: 'kernel',
      name,
      shape: frameOf(this.grid),
      border: kernel.border === 'none' ? 'constant' : kernel.border,
      borderValue: Object.fromEntries(
        inputs.flatMap(({ name: port, borderValue }) => (borderValue === undefined ? [] : [[port, borderValue]])),
      ),
      inputs: Object.fromEntries(inputs.map(({ name: port, supply }) => [port, supply().type])),
      stores: Object.fromEntries(
        [...this.stores.values()].map(({ name: port, supply, store }) => [port, { ...store, type: supply().type }]),
      ),
      outputs: Object.fromEntries(this.results.map(({ name: port, type }) => [port, type])),
      scalars: inUse(kernel.scalars),
      tables: inUse(kernel.tables),
      reduced: this.results.filter(({ node }) => originOf(node)?.kind === 'reduction').map(({ name: port }) => port),
      flow,
    };
  }

  private readonly import = (root: Node): Node => {
    const { whole, copies } = this;
    const isDone = (node: Node): boolean => {
      const standIn = copies.get(node) ?? whole.standIn(this, node);
      if (standIn) copies.set(node, standIn);
      return standIn !== undefined;
    };
    const visit = (node: Node): void => {
      copies.set(
        node,
        this.copyOf(
          node,
          whole.operandsOf(node).map((arg) => copies.get(arg) ?? arg),
        ),
      );
    };
    walk(root, whole.operandsOf, isDone, visit);
    return copies.get(root) ?? root;
  };

  private copyOf(node: Node, args: readonly Node[]): Node {
    if (storageOf(node))
      for (const effect of this.whole.effectsFor(node)) this.effects.set(effect, this.effects.get(effect));
    const copy = makeNode(node.op, args, node.params, node, node.site, node.name);
    copy.origin = node.origin;
    return this.whole.translate(this, node, args) ?? copy;
  }
}
