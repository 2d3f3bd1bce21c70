// For those who work on the passes: a check of the rules that every function keeps, and a listing of one.
import type { Node } from '../../hdl/index.js';
import { type Dataflow, originOf } from '../graph/dataflow.js';

/** Throws if a function is out of order, refers to a node of another, or has one that nothing needs. */
export function verifyFlow({ nodes, inputs, outputs }: Dataflow, after: string): void {
  const fail = (node: Node, fault: string): never => {
    throw new Error(`After the pass ${after}, node ${node.id} (${node.op}) ${fault}.`);
  };
  const needed = new Set([...inputs, ...outputs, ...nodes.flatMap(({ args }) => args)]);
  for (const node of needed) if (nodes[node.id] !== node) fail(node, 'belongs to another function');
  for (const [index, node] of nodes.entries()) {
    if (node.id !== index) fail(node, `is in place ${index}`);
    if (node.args.some(({ id }) => id >= index)) fail(node, 'comes before one of its operands');
    if (node.min > node.max) fail(node, 'has an empty range');
    if (!needed.has(node)) fail(node, 'is dead');
  }
}

/** A function as text, with a line for each node. */
export function printFlow({ nodes, outputs }: Dataflow): string {
  const nameOf = ({ op, id, min }: Node): string => (op === 'const' ? String(min) : `%${id}`);
  const lines = nodes
    .filter(({ op }) => op !== 'const')
    .map((node) => {
      const { op, args, params, min, max, name } = node;
      const parts = [
        originOf(node)?.kind ?? op,
        args.map(nameOf).join(', '),
        params.length > 0 && `[${params.join(', ')}]`,
      ];
      return `${nameOf(node)} = ${parts.filter(Boolean).join(' ')}  ; ${min}..${max}${name ? ` ${name}` : ''}`;
    });
  return [...lines, `return ${outputs.map(nameOf).join(', ')}`].join('\n');
}
