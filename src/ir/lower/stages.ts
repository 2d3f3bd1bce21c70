import {
  apply,
  type Builder,
  constant,
  integer,
  isOperation,
  type Net,
  type Node,
  nounOf,
  type Signal,
} from '../../hdl/index.js';
import { originOf } from '../graph/dataflow.js';
import type { Problem } from '../schedule/bounds.js';
import type { Stages } from '../schedule/schedule.js';
import { integerLike } from './datapath.js';
import { Phases } from './phases.js';

/** A node's operator on signals, keeping its range, its line and its name. */
export function rebuilt(node: Node, args: readonly Signal[]): Signal {
  if (!isOperation(node.op)) return integer(node);
  const result = integer(
    apply(
      node.op,
      args.map((arg) => arg.node),
      node.params,
      node,
      node.site,
    ),
  );
  return node.name === undefined ? result : result.named(node.name);
}

const isSum = ({ op }: Node): boolean => op === 'add' || op === 'sub';

/**
 * A sum of sums within one stage. Yosys would merge them into a compressor tree, which takes half as many LUTs
 * again as the carry chains do. A spare low bit, which it then removes, keeps them apart.
 */
function separateSum(node: Node, args: readonly Signal[]): Signal {
  const doubled = args.map((arg) => arg.shl(1).node);
  const wide = apply(
    node.op === 'add' ? 'add' : 'sub',
    doubled,
    [],
    { min: 2n * node.min, max: 2n * node.max },
    node.site,
  );
  const result = integer(apply('slice', [wide], [1], node, node.site));
  return node.name === undefined ? result : result.named(node.name);
}

/** Builds a scheduled function in `m`. If `registered`, its outputs have registers after the last stage. */
export function buildStages(
  m: Builder,
  enable: Signal,
  args: readonly Signal[],
  { flow, steps, interval }: Problem,
  { stageOf, lastStage }: Stages,
  registered: boolean,
  phases = new Phases(m, enable, interval),
): Signal[] {
  const end = lastStage + (registered ? 1 : 0);
  const lastUse = new Int32Array(flow.nodes.length);
  const starting = Array.from({ length: lastStage + 1 }, (): Node[] => []);
  for (const node of flow.nodes) {
    starting[stageOf[node.id]].push(node);
    for (const { id } of node.args) lastUse[id] = Math.max(lastUse[id], stageOf[node.id]);
  }
  for (const { id } of flow.outputs) lastUse[id] = end;

  const values = new Map(flow.inputs.map((node, index) => [node, args[index]]));
  const current = (node: Node): Signal => values.get(node) ?? integer(node);
  let live: Node[] = [];
  starting.forEach((nodes, stage) => {
    if (end > 0) m.section(`Stage ${stage + 1}`);
    const held = new Map<Node, Signal>();
    for (const node of nodes) {
      const origin = originOf(node);
      const operands = node.args.map(current);
      if (origin?.kind === 'unit') {
        const result = origin.unit.build(operands, { m, enable, stage, interval });
        const { holdsOperand } = origin.unit;
        if (holdsOperand && result.type.width >= node.args[0].width) held.set(node.args[0], result);
        values.set(node, integerLike(node, holdsOperand ? constant(0) : result));
      } else if (isSum(node) && node.args.some((arg) => isSum(arg) && stageOf[arg.id] === stage)) {
        values.set(node, separateSum(node, operands));
      } else if (node.op !== 'source') values.set(node, rebuilt(node, operands));
      if (!steps[node.id].steady) live.push(node);
    }
    live = live.filter(({ id }) => lastUse[id] > stage);
    for (const node of live) {
      // A register keeps its value until the next item comes, a whole interval later.
      const age = stage - stageOf[node.id] - steps[node.id].latency;
      if (age < 0 || age % interval !== 0) continue;
      const register = held.get(node);
      const name = `${nounOf(node as Net)}_s${stage + 1}`;
      values.set(
        node,
        register ? integerLike(node, register) : m.delay(name, current(node), { enable: phases.tick(stage) }),
      );
    }
  });
  return flow.outputs.map(current);
}
