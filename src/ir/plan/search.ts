import type { Network } from '../compose/network.js';
import type { Target } from '../schedule/target.js';
import { Blocks } from './blocks.js';
import { lackOfRoom } from './capacity.js';
import { framesInRound, withLanes } from './lanes.js';
import { cyclesFor, entryTimes, transfersDuring } from './pace.js';
import { outputTimesOf, type Plan, type PlanOptions } from './plan.js';
import { type Limits, Planner } from './planner.js';

/** The frames whose times must agree for a period to count as even, and the most periods that are tried. */
const FRAMES_COMPARED = 8;
const MOST_PERIODS = 8;

/** The cycles from reset until the last result of so many frames. */
function endOf(plan: Plan, frames: number): number {
  const entries = entryTimes(plan.pace, plan.start, transfersDuring(plan.network.inputs[0], frames));
  return Math.max(...outputTimesOf(plan, entries).map((times) => times.last || 0));
}

/** A period to try, if some frames would take longer than others. The copies of a table and slow ticks can cause that. */
function evenPeriod(plan: Plan): number | undefined {
  const { network, pace, stages } = plan;
  const period = cyclesFor(pace, transfersDuring(network.inputs[0], 1));
  const mayVary = [...stages.values()].some(({ tick, lowered }) => period % tick !== 0 || lowered?.sweeps.length);
  if (!network.shape || !mayVary || framesInRound(network) > 1) return undefined;
  const ends = Array.from({ length: FRAMES_COMPARED }, (_, frame) => endOf(plan, frame + 1));
  const steps = ends.slice(1).map((end, frame) => end - ends[frame]);
  return steps.every((step) => step === period) ? undefined : Math.max(period + 1, ...steps);
}

/** Slows the inputs until every stage keeps up, and then a little more if that makes all frames take the same time. */
function steadyPlan(network: Network, blocks: Blocks, options: PlanOptions, limits: Limits): Plan {
  const planFor = (least: Limits): Plan => {
    const result = new Planner(network, blocks, options, least).run();
    return 'pace' in result ? result : planFor(result);
  };
  const first = planFor(limits);
  for (let [plan, tries] = [first, 0]; tries < MOST_PERIODS; tries++) {
    const round = evenPeriod(plan);
    if (round === undefined) return plan;
    plan = planFor({ ...limits, transfer: plan.pace.spacing, round });
  }
  return first;
}

/** Plans a network for its target. Where RAM is short, frames wait for each other instead. */
export function planNetwork(described: Network, target: Target, options: PlanOptions): Plan {
  const network = withLanes(described, options.lanes ?? 1);
  const blocks = new Blocks(target, options);
  const transfer = (options.isOneKernel && options.interval) || 1;
  const plan = steadyPlan(network, blocks, options, { transfer, round: 0, isThrifty: false });
  if (!lackOfRoom(plan)) return plan;
  const round = endOf({ ...plan, start: 0 }, framesInRound(network)) + 2;
  const thrifty = steadyPlan(network, blocks, options, { transfer, round, isThrifty: true });
  const error = lackOfRoom(thrifty);
  if (error) throw error;
  return thrifty;
}
