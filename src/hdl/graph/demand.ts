import { demandOn, type Node } from './node.js';
import { type Range, unsignedRange } from './range.js';

/** Marks the low `bits` of a node as used, or all of them. */
export type Request = (node: Node, bits?: number) => void;

/**
 * How many low bits of each node anything looks at, by its id; 0 means that the node is dead. `seed` makes the
 * first requests, and `behind` passes a request for a source on to whatever feeds it.
 */
export function demandedBits(
  nodes: readonly Node[],
  seed: (request: Request) => void,
  behind?: (source: Node, bits: number, request: Request) => void,
): Int32Array {
  const demand = new Int32Array(nodes.length);
  const pending: Node[] = [];
  const request: Request = (node, bits = node.width) => {
    const wanted = Math.min(bits, node.width);
    if (wanted <= demand[node.id]) return;
    demand[node.id] = wanted;
    pending.push(node);
  };
  seed(request);
  for (let node = pending.pop(); node; node = pending.pop()) {
    const bits = demand[node.id];
    for (let index = 0; index < node.args.length; index++) request(node.args[index], demandOn(node, index, bits));
    if (node.op === 'source') behind?.(node, bits, request);
  }
  return demand;
}

/** The range of a node that keeps only its low `bits`. */
export function trimmedRange(node: Node, bits: number): Range {
  return bits >= node.width || node.op === 'const' ? node : unsignedRange(bits);
}
