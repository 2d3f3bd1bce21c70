import { makeNode, type Node } from '../../hdl/index.js';
import { originOf } from '../graph/dataflow.js';
import { packOutputs } from '../language/functions.js';

/** A call's body, in terms of its operands. Nothing for any other node. */
export function inlineCall(node: Node, args: readonly Node[]): Node | undefined {
  const origin = originOf(node);
  if (origin?.kind !== 'call') return undefined;
  const { body } = origin;
  const copies = new Map(body.inputs.map((input, index) => [input, args[index]]));
  const copyOf = (original: Node): Node => copies.get(original) ?? original;
  for (const each of body.nodes.filter((candidate) => !copies.has(candidate))) {
    const copy = makeNode(each.op, each.args.map(copyOf), each.params, each, each.site, each.name);
    copy.origin = each.origin;
    copies.set(each, copy);
  }
  return packOutputs(body, body.outputs.map(copyOf));
}
