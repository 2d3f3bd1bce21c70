import { Graph } from '../graph/graph.js';
import type { Node } from '../graph/node.js';
import { type Range, wrap } from '../graph/range.js';
import { mapParts, type Parts } from './netlist.js';

/** A module between passes. */
export interface Draft {
  readonly parts: Parts<Node>;
  readonly nodes: readonly Node[];
}

/** Builds the graph again with a new range for each node, folding whatever that allows. */
export function rebuild({ parts, nodes }: Draft, rangeFor: (node: Node) => Range): Draft {
  const graph = new Graph();
  const copies: Node[] = [];
  const copyOf = (node: Node): Node => copies[node.id];
  for (const node of nodes) copies.push(graph.copy(node, node.args.map(copyOf), rangeFor(node)));
  const mapped = mapParts(parts, copyOf);
  const registers = mapped.registers
    .filter(({ node }) => node.op === 'source')
    .map((each) => (each.reset ? { ...each, reset: wrap(each.reset, each.node) } : each))
    .map((each) => (each.initial ? { ...each, initial: wrap(each.initial, each.node) } : each));
  return { parts: { ...mapped, registers }, nodes: graph.nodes };
}
