import {
  type DeclaredBox,
  demandedBits,
  Graph,
  Importer,
  type ImportRules,
  keepLive,
  type Node,
  type Range,
  sourceNode,
  trimmedRange,
} from '../../hdl/index.js';
import type { Site } from '../../support/index.js';
import type { Unit } from '../lower/unit.js';
import type { Grid } from './grid.js';

/**
 * A function in SSA form. Operands come before their users, and a node's `id` is its position. Outputs after those
 * that its owner names are effects: updates of states, and writes.
 */
export interface Dataflow {
  readonly nodes: readonly Node[];
  readonly inputs: readonly Node[];
  readonly outputs: readonly Node[];
}

/** How a frame's items become one. */
export type Reduction = 'sum' | 'min' | 'max';

/** What is known of an item's place in its frame. An offset asks whether the item at that distance is in the frame too. */
export type Mark = 'first' | 'last' | 'padding' | readonly number[];

/** A value whose earlier items can be read. */
export interface Recurrence {
  readonly name: string;
  readonly range: Range;
  /** Absent only inside the compiler, where nothing reads it before it has been written. */
  readonly initial?: bigint;
  /** Whether the item before a frame's first is the last of the frame before. */
  readonly keep?: boolean;
  grid?: Grid;
  site?: Site;
}

/** An array that items read and write. */
export interface TableDeclaration extends Recurrence {
  readonly initial: bigint;
  readonly depth: number;
}

/** A frame that is kept for later reading. */
export interface Store extends Recurrence {
  readonly initial: bigint;
  readonly grid: Grid;
  /** Whether a frame reads the one before it. */
  readonly previous: boolean;
}

/** What a source in a dataflow graph stands for. A `grid` that is absent is the kernel's own. */
export type Origin =
  | { readonly kind: 'tap'; readonly input: string; readonly offset: readonly number[] }
  | { readonly kind: 'scalar'; readonly name: string }
  /** A coordinate. With a `shape`, it is one in that other division of the grid's items, which repeats on an endless grid. */
  | { readonly kind: 'index'; readonly axis: number; readonly grid?: Grid; readonly shape?: readonly number[] }
  | { readonly kind: 'mark'; readonly mark: Mark; readonly grid?: Grid }
  /** A function's input. */
  | { readonly kind: 'argument' }
  /** Over a whole frame of `source`. With a second operand, it gives that at the first item at which the first is extreme. */
  | { readonly kind: 'reduction'; readonly op: Reduction; readonly source?: Grid }
  /** Its operand at a neighbouring item, under the kernel's border rule. */
  | { readonly kind: 'offset'; readonly offset: readonly number[]; readonly grid?: Grid }
  /** A state at an earlier item: by default the one before. If `isInside`, it is never used beyond the frame. */
  | { readonly kind: 'past'; readonly state: Recurrence; readonly offset?: readonly number[]; readonly isInside?: true }
  /** Gives a state its operand as the value at this item. */
  | { readonly kind: 'update'; readonly state: Recurrence }
  /** Operands: the access before it, and the index. */
  | { readonly kind: 'read'; readonly table: TableDeclaration }
  /** Operands: the access before it, the index, the word, and whether to write. */
  | { readonly kind: 'write'; readonly table: TableDeclaration }
  | { readonly kind: 'contents'; readonly table: TableDeclaration; readonly grid: Grid }
  /** The word of one of the host's tables that its operand names. */
  | { readonly kind: 'lookup'; readonly name: string }
  /** Its operands on another grid, as that grid's `change` says. */
  | { readonly kind: 'rate'; readonly grid: Grid }
  /** Only as an output: its first operand, at the items at which its second is 1. */
  | { readonly kind: 'where'; readonly grid: Grid }
  /** Operands: a value, and the place in raster order of the item of it that is wanted. */
  | { readonly kind: 'stored'; readonly store: Store }
  /** The same in a stage, where the value is an input and the place is the only operand. */
  | { readonly kind: 'fetch'; readonly input: string }
  /** A function that is built in one way whatever surrounds it. It gives the outputs side by side, the first lowest. */
  | { readonly kind: 'call'; readonly style: 'comb' | 'seq'; readonly name: string; readonly body: Dataflow }
  /** Existing Verilog. It gives the outputs side by side, the first lowest. */
  | { readonly kind: 'black-box'; readonly box: DeclaredBox }
  /** Hardware that lowering has chosen already. */
  | { readonly kind: 'unit'; readonly unit: Unit };

export function originOf(node: Node): Origin | undefined {
  return node.origin as Origin | undefined;
}

/** The nodes with origins of one kind, each with its origin. */
export function withOrigin<Kind extends Origin['kind']>(
  nodes: readonly Node[],
  kind: Kind,
): [Node, Extract<Origin, { kind: Kind }>][] {
  return nodes.flatMap((node): [Node, Extract<Origin, { kind: Kind }>][] => {
    const origin = originOf(node);
    return origin?.kind === kind ? [[node, origin as Extract<Origin, { kind: Kind }>]] : [];
  });
}

/** The state or table whose items a source reads or writes. */
export function storageOf(node: Node): Recurrence | undefined {
  const origin = originOf(node);
  return origin && ('state' in origin ? origin.state : 'table' in origin ? origin.table : undefined);
}

/** Whether a source is a function of its operands alone, and so at home in any kernel. */
export function isCall(node: Node): boolean {
  const kind = originOf(node)?.kind;
  return kind === 'call' || kind === 'black-box';
}

export function originNode(origin: Origin, range: Range, name: string, site?: Site, args?: readonly Node[]): Node {
  const node = sourceNode(range, name, site, args);
  node.origin = origin;
  return node;
}

export function argumentNode(range: Range, name: string): Node {
  return originNode({ kind: 'argument' }, range, name);
}

/** Slices, concatenations and constants take no logic and no time. */
export function isWiring({ op }: Node): boolean {
  return op === 'slice' || op === 'concat' || op === 'const';
}

/** The graph that computes `outputs` from `inputs`: folded, shared, and with nothing dead. */
export function collect(inputs: readonly Node[], outputs: readonly Node[], rules?: ImportRules): Dataflow {
  const graph = new Graph();
  const importer = new Importer(graph, rules);
  const [ins, outs] = [inputs, outputs].map((roots) => roots.map((root) => importer.import(root)));
  return { nodes: keepLive(graph.nodes, [...ins, ...outs]), inputs: ins, outputs: outs };
}

/** The same function, with each node replaced by what `replace` gives for it, and so on within that. */
export function rewrite({ inputs, outputs }: Dataflow, replace: ImportRules['replace']): Dataflow {
  return collect(inputs, outputs, { replace });
}

/** The same function without the effects, from output `first` on, that nothing before them depends on. */
export function withLiveEffects(flow: Dataflow, first: number): Dataflow {
  const effects = flow.outputs.slice(first);
  const live = new Set(flow.outputs.slice(0, first));
  const needed = new Set<Recurrence | undefined>();
  for (const node of live) {
    for (const arg of node.args) live.add(arg);
    const storage = storageOf(node);
    if (!storage || needed.has(storage)) continue;
    needed.add(storage);
    for (const effect of effects) if (storageOf(effect) === storage) live.add(effect);
  }
  const kept = effects.filter((effect) => needed.has(storageOf(effect)));
  return kept.length === effects.length ? flow : collect(flow.inputs, [...flow.outputs.slice(0, first), ...kept]);
}

/** Every operator keeps only the low bits that reach an output. */
export function trim({ nodes, inputs, outputs }: Dataflow): Dataflow {
  const demand = demandedBits(nodes, (request) => {
    for (const output of outputs) request(output);
  });
  const graph = new Graph();
  const copies: Node[] = [];
  const copyOf = (node: Node): Node => copies[node.id];
  for (const node of nodes) {
    copies.push(
      graph.copy(node, node.args.map(copyOf), node.op === 'source' ? node : trimmedRange(node, demand[node.id])),
    );
  }
  const [ins, outs] = [inputs.map(copyOf), outputs.map(copyOf)];
  return { nodes: keepLive(graph.nodes, [...ins, ...outs]), inputs: ins, outputs: outs };
}

/** Where each output of a call starts in its result. */
export function outputOffsets({ outputs }: Dataflow): number[] {
  let end = 0;
  return outputs.map(({ width }) => {
    end += width;
    return end - width;
  });
}
