import { isConstant, type Net, NONE, type Node, nounOf } from '../../hdl/index.js';
import { entry, locate } from '../../support/index.js';
import { type Dataflow, originOf, withOrigin } from '../graph/dataflow.js';
import type { Target } from './target.js';

/** What the scheduler needs to know of a node. */
export interface NodeTiming {
  readonly delay: number;
  readonly latency: number;
  /** When its result is ready in its cycle, if it is an input or has latency. */
  readonly arrival: number;
  /** What a register after it costs, in proportion to its bits. */
  readonly cost: number;
  /** Constants and scalars are there in every stage, with no registers. */
  readonly steady: boolean;
  readonly shares: object | undefined;
  /** The back edges: it is no more than so many stages before each of these nodes. */
  readonly after: readonly (readonly [Node, number])[];
}

/** The bits of a node that are not constant. */
function liveBits(node: Node): number {
  if (node.op !== 'concat') return node.width;
  let [left, live] = [node.width, 0];
  for (const [field, arg] of node.args.entries()) {
    const width = Math.min(left, node.params[field] ?? left);
    left -= width;
    if (!isConstant(arg)) live += Math.min(width, arg.width);
  }
  return live;
}

/** `arrivalOf` gives the nanoseconds by which an input is later than a register's output would be. */
export function stepsOf({ nodes }: Dataflow, target: Target, arrivalOf: (input: Node) => number): NodeTiming[] {
  const steps: NodeTiming[] = [];
  const nodesOf = new Map(withOrigin(nodes, 'unit').map(([node, { unit }]) => [unit, node]));
  for (const node of nodes) {
    const origin = originOf(node);
    const unit = origin?.kind === 'unit' ? origin.unit : undefined;
    const isInput = node.op === 'source' && !unit;
    const rewired = node.op === 'slice' || node.op === 'concat';
    const steady =
      node.op === 'const' || origin?.kind === 'scalar' || (rewired && node.args.every(({ id }) => steps[id].steady));
    steps.push({
      delay: unit?.delay ?? target.delayOf(node),
      latency: unit?.latency ?? 0,
      arrival: unit?.arrival ?? (isInput && !steady ? arrivalOf(node) : 0),
      // Among equal cuts, prefer the one before a rewiring: its registers have the better names.
      cost: steady ? 0 : 16 * liveBits(node) + (rewired ? 1 : 0),
      steady,
      shares: unit?.shares,
      after: unit?.after?.map(([other, slack]) => [entry(nodesOf, other), slack]) ?? NONE,
    });
  }
  return steps;
}

/** A node in the words of an error. */
export function describeNode(node: Node): string {
  const origin = originOf(node);
  if (origin?.kind === 'unit') return `the logic of \`${node.name}\``;
  return node.op === 'source'
    ? `\`${node.name}\``
    : `a ${Math.max(node.width, ...node.args.map(({ width }) => width))}-bit \`${node.op}\``;
}

/** The slowest path through a function with no registers, and a description of it. */
export function longestPath(
  flow: Dataflow,
  steps: readonly NodeTiming[],
): { delay: number; path: () => string; last?: Node } {
  const times: number[] = [];
  const latest = (nodes: readonly Node[]): Node | undefined =>
    nodes.reduce<Node | undefined>((best, node) => (best && times[best.id] >= times[node.id] ? best : node), undefined);
  for (const { id, args } of flow.nodes)
    times.push(
      steps[id].latency > 0
        ? steps[id].arrival
        : (times[latest(args)?.id ?? -1] ?? steps[id].arrival) + steps[id].delay,
    );
  const last = latest([...flow.outputs, ...flow.nodes.flatMap(({ id, args }) => (steps[id].latency > 0 ? args : []))]);
  const path = (): string => {
    const names: string[] = [];
    for (let node = last; node; node = steps[node.id].latency > 0 ? undefined : latest(node.args)) {
      const place = locate(node.site);
      if (steps[node.id].delay > 0 || node.op === 'source')
        names.push(nounOf(node as Net) + (place ? ` (${place})` : ''));
    }
    const shown = names.length > 8 ? [...names.slice(0, 4), '...', ...names.slice(-4)] : names;
    return `the path ${shown.reverse().join(' -> ')}`;
  };
  return { delay: last ? times[last.id] : 0, path, last };
}
