import { bitsToIndex, expand, isConstant, type Node, type Op, type Signal, uint, type Wire } from '../../hdl/index.js';
import { groupBy } from '../../support/index.js';
import { loopsIn } from '../graph/cycles.js';
import { type Dataflow, originNode, rewrite, trim } from '../graph/dataflow.js';
import { balanceSums } from '../passes/sums.js';
import type { Target } from '../schedule/target.js';
import { functionalUnit, unitKey } from './functional-unit.js';
import { Phases } from './phases.js';
import type { Placement, Unit } from './unit.js';

const COSTLY: readonly Op[] = [
  'mul',
  'div',
  'mod',
  'sqrt',
  'fadd',
  'fmul',
  'fdiv',
  'fsqrt',
  'fconvert',
  'ffrom',
  'fto',
];

/** Whether an operator is worth a unit that others share. */
export function isCostly({ op }: Node): boolean {
  return COSTLY.includes(op);
}

/** The most operators that could share one unit. Without DSPs, a product by a constant is only adders. */
export function mostSharers({ nodes }: Dataflow, { device }: Target): number {
  const costly = nodes.filter(
    (node) => isCostly(node) && !(isConstant(node.args.at(-1) ?? node) && (node.op !== 'mul' || device.dsps === 0)),
  );
  return Math.max(0, ...[...groupBy(costly, unitKey).values()].map(({ length }) => length));
}

/** Expands all but the operators that are worth a unit, and tables. */
export function expandCheap(node: Node, args: readonly Node[]): Node | undefined {
  const byConstant = (node.op === 'div' || node.op === 'mod') && isConstant(args[1]);
  const isTable = node.op === 'select' && args.slice(1).every((arg) => isConstant(arg));
  return (COSTLY.includes(node.op) && !byConstant) || isTable ? undefined : expand(node, args);
}

/** One functional unit for all the members, which take turns at it. */
function takeTurns(name: string, members: readonly Node[], target: Target): Unit[] {
  const choices = members[0].args.map((_, operand) => members.map(({ args }) => args[operand]));
  const hardware = functionalUnit({ name, members, choices, target, selectorArrival: 0 });
  const turns: { args: readonly Signal[]; stage: number }[] = [];
  let result: Wire | undefined;

  const finish = ({ m, enable, interval }: Placement): Signal => {
    const phase = new Phases(m, enable, interval).counter.value;
    const first = turns.findIndex(({ stage }) => stage % interval === 0);
    const turn = m.register(`${name}_turn`, uint(bitsToIndex(members.length)), { reset: Math.max(0, first), enable });
    for (const [index, { stage }] of turns.entries())
      m.when(phase.eq((stage + interval - 1) % interval), () => turn.set(index));
    const inputs = choices.flatMap((_, operand) => [turn, ...turns.map(({ args }) => args[operand])]);
    return hardware.place(m, name, enable, [inputs])[0][0];
  };

  return members.map((_, index) => ({
    latency: hardware.latency + 1,
    delay: Number.POSITIVE_INFINITY,
    arrival: 0,
    interval: members.length,
    shares: hardware,
    build(args: readonly Signal[], placement: Placement): Signal {
      const { m, enable, stage } = placement;
      result ??= m.register(`${name}_result`, uint(hardware.flow.outputs[0].width), { enable });
      turns[index] = { args, stage };
      if (Object.keys(turns).length === members.length) result.set(finish(placement));
      return result;
    },
  }));
}

/** Lets up to `interval` costly operators of one kind, the nearest in size, share each functional unit. */
export function shareUnits(
  name: string,
  whole: Dataflow,
  target: Target,
  interval: number,
  sparesLoops = false,
): Dataflow {
  const flow = trim(balanceSums(trim(rewrite(whole, expandCheap)), target, interval));
  // A tight loop has no time to wait for a turn.
  const loops = sparesLoops ? loopsIn(flow) : new Map();
  const byKind = groupBy(
    flow.nodes.filter((node) => isCostly(node) && !loops.has(node)),
    unitKey,
  );
  const units = new Map<Node, Unit>();
  for (const kind of byKind.values()) {
    kind.sort((a, b) => b.width - a.width);
    for (let first = 0; first + 1 < kind.length; first += interval) {
      const members = kind.slice(first, first + interval);
      for (const [index, unit] of takeTurns(`${name}_${kind[0].op}`, members, target).entries())
        units.set(members[index], unit);
    }
  }
  return rewrite(flow, (node, args) => {
    const unit = units.get(node);
    return unit && originNode({ kind: 'unit', unit }, node, node.name ?? node.op, node.site, args);
  });
}
