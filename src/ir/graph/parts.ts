import type { Node } from '../../hdl/index.js';
import type { Kernel } from '../language/kernel.js';
import { argumentNode, collect, type Dataflow, originOf, type Reduction, type TableDeclaration } from './dataflow.js';

/** Reductions that share one accumulator. Operands are positions among the outputs of `perItem`. */
export interface Accumulation {
  readonly op: Reduction;
  readonly key: number;
  /** What to give for the frame: the sum, or each of these operands at the extreme. */
  readonly results: readonly { readonly operand: number; readonly node: Node }[];
}

/** A kernel, cut at its reductions. */
export interface KernelParts {
  /** From taps, coordinates and scalars to the outputs in `streamed`, the operands of the reductions, and the effects. */
  readonly perItem: Dataflow;
  /** How many of its outputs come before the effects. */
  readonly values: number;
  readonly streamed: readonly string[];
  /** The tables whose contents are outputs, and the names of those. */
  readonly swept: ReadonlyMap<TableDeclaration, string>;
  readonly accumulations: readonly Accumulation[];
  /** From the accumulations' results, in order, and then scalars, to the kernel's `reduced` outputs. */
  readonly perFrame: Dataflow;
}

function sourcesOf({ nodes }: Dataflow, kinds: readonly string[]): Node[] {
  return nodes.filter((node) => kinds.includes(originOf(node)?.kind ?? ''));
}

/** The part of a graph that computes `outputs`, with whichever taps, coordinates and scalars it uses as further inputs. */
function extract(inputs: readonly Node[], outputs: readonly Node[], aliases?: ReadonlyMap<Node, Node>): Dataflow {
  const part = collect(inputs, outputs, { alias: (source) => aliases?.get(source) });
  return { ...part, inputs: [...part.inputs, ...sourcesOf(part, ['tap', 'index', 'mark', 'scalar'])] };
}

/** Of a kernel of one grid. */
export function partsOf({ flow, outputs, reduced }: Kernel): KernelParts {
  const names = Object.keys(outputs);
  const nodeOf = (name: string): Node => flow.outputs[names.indexOf(name)];
  const swept = new Map<TableDeclaration, string>();
  const streamed = names.filter((name) => {
    const origin = originOf(nodeOf(name));
    if (origin?.kind === 'contents') swept.set(origin.table, name);
    return origin?.kind !== 'contents' && !reduced.includes(name);
  });
  const operands = streamed.map(nodeOf);
  const positionOf = (node: Node): number => {
    const known = operands.indexOf(node, streamed.length);
    return known >= 0 ? known : operands.push(node) - 1;
  };
  const groups = new Map<string, { op: Reduction; key: number; results: Accumulation['results'][number][] }>();
  for (const node of flow.nodes) {
    const origin = originOf(node);
    if (origin?.kind !== 'reduction') continue;
    const [key, operand = key] = node.args.map(positionOf);
    const group = groups.get(`${origin.op} ${key}`) ?? { op: origin.op, key, results: [] };
    groups.set(`${origin.op} ${key}`, group);
    group.results.push({ operand, node });
  }
  const accumulations = [...groups.values()];
  const totals = accumulations.flatMap(({ results }) => results.map(({ node }) => node));
  const aliases = new Map(totals.map((node) => [node, argumentNode(node, node.name ?? 'total')]));
  return {
    perItem: extract([], [...operands, ...flow.outputs.slice(names.length)]),
    values: operands.length,
    streamed,
    swept,
    accumulations,
    perFrame: extract([...aliases.values()], reduced.map(nodeOf), aliases),
  };
}
