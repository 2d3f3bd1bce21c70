import type { Node } from '../../hdl/index.js';
import type { Dataflow } from '../graph/dataflow.js';
import type { Step } from './steps.js';

/** A function, the time that fits in a stage, and the cycles from one item to the next. */
export interface Problem {
  readonly flow: Dataflow;
  readonly steps: readonly Step[];
  readonly budget: number;
  readonly interval: number;
}

/** The stages in which each node can be without making the pipeline longer. */
export interface Bounds {
  readonly earliest: Int32Array;
  readonly latest: Int32Array;
  readonly lastStage: number;
}

const ROUNDING_ERROR = 1e-9;

/** Whether a node can start `start` nanoseconds into a stage. One that is too slow for any stage gets one to itself. */
export function fitsAt(start: number, { delay }: Step, budget: number): boolean {
  return start === 0 || delay === 0 || start + delay <= budget + ROUNDING_ERROR;
}

/** When a node's result is ready within the stage in which it appears. */
export function readyAt(start: number, node: Node, { delay, latency, arrival }: Step): number {
  return latency > 0 || node.args.length === 0 ? arrival : start + delay;
}

/** As soon as possible, with the users of one shared unit in different cycles of the interval. */
function asSoonAsPossible({ flow, steps, budget, interval }: Problem): Int32Array {
  const stages = new Int32Array(steps.length);
  const times = new Float64Array(steps.length);
  const taken = new Map<object, Set<number>>();
  for (const node of flow.nodes) {
    const step = steps[node.id];
    let [stage, start] = [0, 0];
    for (const { id } of node.args) {
      const appears = stages[id] + steps[id].latency;
      if (appears > stage) [stage, start] = [appears, times[id]];
      else if (appears === stage) start = Math.max(start, times[id]);
    }
    if (!fitsAt(start, step, budget)) [stage, start] = [stage + 1, 0];
    if (step.shares) {
      const cycles = taken.get(step.shares) ?? new Set();
      while (cycles.has(stage % interval)) stage++;
      taken.set(step.shares, cycles.add(stage % interval));
    }
    stages[node.id] = stage;
    times[node.id] = readyAt(start, node, step);
  }
  return stages;
}

/** As late as possible. Inputs and shared units stay where they are. */
function asLateAsPossible({ flow, steps, budget }: Problem, earliest: Int32Array, lastStage: number): Int32Array {
  // The stage by which each result must appear, and the time that its users need in that stage.
  const due = new Int32Array(steps.length).fill(lastStage);
  const needed = new Float64Array(steps.length);
  const stages = new Int32Array(steps.length);
  for (const node of flow.nodes.toReversed()) {
    const { id, args } = node;
    const step = steps[id];
    const own = readyAt(0, node, step);
    const together = own === 0 || needed[id] === 0 || own + needed[id] <= budget + ROUNDING_ERROR;
    const fixed = args.length === 0 || step.shares !== undefined;
    stages[id] = fixed ? earliest[id] : Math.max(earliest[id], due[id] - step.latency - (together ? 0 : 1));
    const tail = step.delay + (step.latency === 0 && stages[id] === due[id] ? needed[id] : 0);
    for (const arg of args) {
      if (stages[id] < due[arg.id]) [due[arg.id], needed[arg.id]] = [stages[id], tail];
      else if (stages[id] === due[arg.id]) needed[arg.id] = Math.max(needed[arg.id], tail);
    }
  }
  return stages;
}

export function boundsOf(problem: Problem): Bounds {
  const earliest = asSoonAsPossible(problem);
  const lastStage = problem.flow.outputs.reduce(
    (most, { id }) => Math.max(most, earliest[id] + problem.steps[id].latency),
    0,
  );
  return { earliest, latest: asLateAsPossible(problem, earliest, lastStage), lastStage };
}
