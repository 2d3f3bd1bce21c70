import type { Node } from '../../hdl/index.js';
import { type Dataflow, withOrigin } from '../graph/dataflow.js';
import { type Prepared, prepare } from '../passes/prepare.js';
import type { Problem } from '../schedule/bounds.js';
import { type Stages, schedule } from '../schedule/schedule.js';
import { describeNode, longestPath, stepsOf } from '../schedule/steps.js';
import type { Target } from '../schedule/target.js';
import { type Datapath, functionModule, terminals } from './datapath.js';
import { buildStages } from './stages.js';

/** A function to be built, and its surroundings. */
export interface Request {
  readonly name: string;
  readonly flow: Dataflow;
  readonly target: Target;
  readonly outputNames?: readonly string[];
  /** The nanoseconds by which an input is later than a register's output would be. */
  readonly arrivalOf?: (input: Node) => number;
  /** Leaves out the registers after the last stage, for a caller that has its own. */
  readonly open?: boolean;
}

/** A datapath whose operators each have a stage. */
export interface Pipeline extends Datapath {
  /** The primitives that were built, and their stages. */
  readonly flow: Dataflow;
  readonly stages: Stages;
}

function lower(
  { name, outputNames, open = false }: Request,
  problem: Problem & { readonly flow: Prepared },
  stages: Stages,
): Pipeline {
  const { flow, interval } = problem;
  const latency = stages.lastStage + (open ? 0 : 1);
  const description = `Results appear ${latency} enabled cycles after their inputs.`;
  const instantiate = functionModule(
    {
      name,
      description,
      inputs: flow.inputs,
      outputs: terminals(flow.outputs, outputNames),
      droppedProducts: flow.droppedProducts,
    },
    (m, enable, args) => buildStages(m, enable, args, problem, stages, !open),
  );
  return {
    flow,
    stages,
    latency,
    interval,
    place: (m, label, enable, lanes) =>
      lanes.map((args, lane) => instantiate(m, lanes.length > 1 ? `${label}${lane}` : label, enable, args)),
  };
}

/** `interval`, or that of the slowest unit. */
export function slowestInterval({ nodes }: Dataflow, interval: number): number {
  return withOrigin(nodes, 'unit').reduce((slowest, [, { unit }]) => Math.max(slowest, unit.interval), interval);
}

/** Tells the target that each node has to fit in a cycle. */
export function requireSteps({ flow, steps }: Problem, target: Target): void {
  for (const node of flow.nodes) {
    const { delay, arrival } = steps[node.id];
    target.require(Math.max(Number.isFinite(delay) ? delay : 0, arrival), () => describeNode(node), node.site);
  }
}

/** As many stages as the clock needs. It takes an item every `interval` cycles, or as its slowest unit allows. */
export function buildPipeline(request: Request, interval = 1): Pipeline {
  const { target, arrivalOf = () => 0 } = request;
  const flow = prepare(request.flow, target, true);
  const steps = stepsOf(flow, target, arrivalOf);
  const problem = { flow, steps, budget: target.budget, interval: slowestInterval(flow, interval) };
  requireSteps(problem, target);
  return lower(request, problem, schedule(problem));
}

/** One block of logic. `delay` is its slowest path in nanoseconds, which has to fit the clock. */
export function buildLogic(request: Request, interval = 1): Pipeline & { readonly delay: number } {
  const { target, arrivalOf = () => 0 } = request;
  const flow = prepare(request.flow, target, false);
  const steps = stepsOf(flow, target, arrivalOf);
  const { delay, path, last } = longestPath(flow, steps);
  target.require(delay, path, last?.site);
  const stages = { stageOf: new Int32Array(flow.nodes.length), lastStage: 0 };
  return { ...lower(request, { flow, steps, budget: delay, interval }, stages), delay };
}
