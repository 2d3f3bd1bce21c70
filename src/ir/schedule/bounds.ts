import type { Node } from '../../hdl/index.js';
import { remembered } from '../../support/index.js';
import { componentsOf } from '../graph/cycles.js';
import type { Dataflow } from '../graph/dataflow.js';
import type { NodeTiming } from './steps.js';

/** A function, the time that fits in a stage, and the cycles from one item to the next. */
export interface Problem {
  readonly flow: Dataflow;
  readonly steps: readonly NodeTiming[];
  readonly budget: number;
  readonly interval: number;
}

/** The stages in which each node can be without making the pipeline longer. */
export interface Bounds {
  readonly earliest: Int32Array;
  readonly latest: Int32Array;
  readonly lastStage: number;
  /** The nodes of a loop that no stages satisfy. The bounds then mean nothing. */
  readonly stuck?: readonly Node[];
}

const ROUNDING_ERROR = 1e-9;

/** Whether a node can start `start` nanoseconds into a stage. One that is too slow for any stage gets one to itself. */
export function fitsAt(start: number, { delay }: NodeTiming, budget: number): boolean {
  return start === 0 || delay === 0 || start + delay <= budget + ROUNDING_ERROR;
}

/** When a node's result is ready within the stage in which it appears. */
export function readyAt(start: number, node: Node, { delay, latency, arrival }: NodeTiming): number {
  return latency > 0 || node.args.length === 0 ? arrival : start + delay;
}

const isTied = ({ after }: NodeTiming): boolean => after.length > 0;

/**
 * As soon as possible but not before `floors`, with the users of one shared unit in different cycles of the interval.
 * A loop is gone round until it stays where it is: each round settles at least one of its back edges, if any stages can.
 */
function asSoonAsPossible(
  { flow, steps, budget, interval }: Problem,
  floors: Int32Array,
): Pick<Bounds, 'earliest' | 'stuck'> {
  const stages = floors.slice();
  const times = new Float64Array(steps.length);
  const turns = new Map<object, Map<number, Node>>();
  const moves = (node: Node): boolean => {
    const step = steps[node.id];
    let [stage, start] = [stages[node.id], 0];
    for (const [other, slack] of step.after) stage = Math.max(stage, stages[other.id] - slack);
    for (const { id } of node.args) {
      const appears = stages[id] + steps[id].latency;
      if (appears > stage) [stage, start] = [appears, times[id]];
      else if (appears === stage) start = Math.max(start, times[id]);
    }
    if (!fitsAt(start, step, budget)) [stage, start] = [stage + 1, 0];
    if (step.shares) {
      const taken = remembered(turns, step.shares, () => new Map());
      if (taken.get(stages[node.id] % interval) === node) taken.delete(stages[node.id] % interval);
      while (taken.has(stage % interval)) stage++;
      taken.set(stage % interval, node);
    }
    const moved = stages[node.id] !== stage;
    stages[node.id] = stage;
    times[node.id] = readyAt(start, node, step);
    return moved;
  };
  if (!steps.some(isTied)) flow.nodes.forEach(moves);
  for (const loop of steps.some(isTied)
    ? componentsOf(flow.nodes, (node) => [...node.args, ...steps[node.id].after.map(([other]) => other)])
    : []) {
    let rounds = 2 * loop.filter(({ id }) => isTied(steps[id])).length + 2;
    while (loop.filter(moves).length > 0 && loop.length > 1)
      if (--rounds === 0) return { earliest: stages, stuck: loop };
  }
  return { earliest: stages };
}

/** As late as possible, but not after `ceilings`. */
function asLateAsPossible(
  { flow, steps, budget }: Problem,
  earliest: Int32Array,
  ceilings: Int32Array,
  lastStage: number,
): Int32Array {
  // The stage by which each result must appear, and the time that its users need in that stage.
  const due = new Int32Array(steps.length).fill(lastStage);
  const needed = new Float64Array(steps.length);
  const stages = new Int32Array(steps.length);
  for (const node of flow.nodes.toReversed()) {
    const { id, args } = node;
    const step = steps[id];
    const own = readyAt(0, node, step);
    const together = own === 0 || needed[id] === 0 || own + needed[id] <= budget + ROUNDING_ERROR;
    stages[id] = Math.max(earliest[id], Math.min(ceilings[id], due[id] - step.latency - (together ? 0 : 1)));
    const tail = step.delay + (step.latency === 0 && stages[id] === due[id] ? needed[id] : 0);
    for (const arg of args) {
      if (stages[id] < due[arg.id]) [due[arg.id], needed[arg.id]] = [stages[id], tail];
      else if (stages[id] === due[arg.id]) needed[arg.id] = Math.max(needed[arg.id], tail);
    }
  }
  return stages;
}

/** Inputs, shared units, and the reads and writes of what is remembered have one stage each. The rest have a range. */
export function boundsOf(problem: Problem): Bounds {
  const { flow, steps } = problem;
  const within = (
    { earliest, stuck }: Pick<Bounds, 'earliest' | 'stuck'>,
    loosened?: (ceilings: Int32Array) => void,
  ): Bounds => {
    const lastStage = flow.outputs.reduce((most, { id }) => Math.max(most, earliest[id] + steps[id].latency), 0);
    const isFixed = ({ id, args }: Node): boolean =>
      args.length === 0 || steps[id].shares !== undefined || isTied(steps[id]);
    const ceilings = Int32Array.from(flow.nodes, (node) => (isFixed(node) ? earliest[node.id] : lastStage));
    loosened?.(ceilings);
    return { earliest, latest: asLateAsPossible(problem, earliest, ceilings, lastStage), lastStage, stuck };
  };
  const soonest = asSoonAsPossible(problem, new Int32Array(steps.length));
  if (soonest.stuck || !steps.some(isTied)) return within(soonest);
  // An earlier value costs nothing until it is read, so it is read as near to its update as its users allow.
  const reads = flow.nodes.flatMap((update) =>
    steps[update.id].after.flatMap(([read, slack]) => (read.args.length === 0 ? [{ read, update, slack }] : [])),
  );
  const late = within(soonest, (ceilings) => {
    for (const { read, update, slack } of reads) ceilings[read.id] = soonest.earliest[update.id] + slack;
  });
  const floors = new Int32Array(steps.length);
  for (const { read } of reads) floors[read.id] = late.latest[read.id];
  const settled = within(asSoonAsPossible(problem, floors));
  return settled.stuck || settled.lastStage > late.lastStage ? within(soonest) : settled;
}
