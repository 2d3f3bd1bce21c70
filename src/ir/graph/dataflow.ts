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

/** A pure function in SSA form. Operands come before their users, and a node's `id` is its position. */
export interface Dataflow {
  readonly nodes: readonly Node[];
  readonly inputs: readonly Node[];
  readonly outputs: readonly Node[];
}

export type Reduction = 'sum' | 'min' | 'max';

/** What a source in a dataflow graph stands for. */
export type Origin =
  | { readonly kind: 'tap'; readonly input: string; readonly offset: readonly number[] }
  | { readonly kind: 'scalar'; readonly name: string }
  | { readonly kind: 'index'; readonly axis: number }
  /** A function's input. */
  | { readonly kind: 'argument' }
  /** Over a whole frame. With a second operand, it gives that at the first item at which the first is extreme. */
  | { readonly kind: 'reduction'; readonly op: Reduction }
  /** A function that is built in one way whatever surrounds it. It gives the outputs side by side, the first lowest. */
  | { readonly kind: 'call'; readonly style: 'comb' | 'seq'; readonly name: string; readonly body: Dataflow }
  /** Existing Verilog. It gives the outputs side by side, the first lowest. */
  | { readonly kind: 'black-box'; readonly box: DeclaredBox }
  /** Hardware that lowering has chosen already. */
  | { readonly kind: 'unit'; readonly unit: Unit };

export function originOf(node: Node): Origin | undefined {
  return node.origin as Origin | undefined;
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
