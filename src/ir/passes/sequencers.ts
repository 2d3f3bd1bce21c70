// The schedule `seq` for a function that remembers: what lies between one read of a RAM and the next runs on a sequencer.
import { makeNode, type Node } from '../../hdl/index.js';
import { groupBy } from '../../support/index.js';
import { argumentNode, collect, type Dataflow, isCall, isWiring, trim } from '../graph/dataflow.js';
import { callNodes } from '../language/functions.js';

const isOperator = (node: Node): boolean => (node.op !== 'source' && node.op !== 'const') || isCall(node);

function copied(node: Node, copies: ReadonlyMap<Node, Node>): Node {
  const args = node.args.map((arg) => copies.get(arg) ?? arg);
  return Object.assign(makeNode(node.op, args, node.params, node, node.site, node.name), { origin: node.origin });
}

/** The same function, with all its operators in `seq` calls. */
export function inSequencers(name: string, flow: Dataflow): Dataflow {
  const levels: number[] = [];
  for (const { args } of flow.nodes)
    levels.push(
      args.reduce((most, arg) => Math.max(most, levels[arg.id] + Number(!isOperator(arg) && arg.args.length > 0)), 0),
    );
  const copies = new Map<Node, Node>();
  for (const [level, nodes] of [...groupBy(flow.nodes, ({ id }) => levels[id])].sort(([a], [b]) => a - b)) {
    const operators = nodes.filter(isOperator);
    const region = new Set(operators.every(isWiring) ? [] : operators);
    if (region.size > 0) {
      const inputs = [...new Set(operators.flatMap(({ args }) => args))].filter(
        (arg) => !region.has(arg) && arg.op !== 'const',
      );
      const used = new Set([
        ...flow.outputs,
        ...flow.nodes.filter((node) => !region.has(node)).flatMap(({ args }) => args),
      ]);
      const outputs = operators.filter((node) => used.has(node));
      const inside = new Map(
        inputs.map((input, index) => [input, argumentNode(input, input.name ?? `operand${index}`)]),
      );
      for (const node of operators) inside.set(node, copied(node, inside));
      const [ins, outs] = [inputs, outputs].map((list) => list.map((node) => inside.get(node) ?? node));
      const results = callNodes(
        'seq',
        level > 0 ? `${name}${level + 1}` : name,
        trim(collect(ins, outs)),
        inputs.map((input) => copies.get(input) ?? input),
      );
      for (const [index, output] of outputs.entries()) copies.set(output, results[index]);
    }
    for (const node of nodes) if (!region.has(node) && node.args.length > 0) copies.set(node, copied(node, copies));
  }
  return collect(
    flow.inputs,
    flow.outputs.map((node) => copies.get(node) ?? node),
  );
}
