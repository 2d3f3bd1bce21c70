// What has been chosen for a network, and what follows from it.
import type { Workload } from '../../hdl/index.js';
import { entry } from '../../support/index.js';
import type { Buffering, CompileOptions, Framing } from '../compile/options.js';
import type { Link, Network, Stage } from '../compose/network.js';
import type { Target } from '../schedule/target.js';
import { loopError } from '../state/misses.js';
import type { Block } from './blocks.js';
import { framesInRound } from './lanes.js';
import { type Pace, transfersDuring } from './pace.js';
import type { Series } from './series.js';
import { type StageTimes, timeStage } from './timetable.js';

/** `schedule` and `interval` are for the kernels whose stage sets neither. */
export interface DataflowOptions extends CompileOptions, Pick<Framing, 'video' | 'backPressure' | 'overflow'> {
  /** Depths to use in place of the computed ones, by the names in the design's `parameters.fifos`. */
  readonly fifos?: Readonly<Record<string, number>>;
}

/** What a plan is made for. */
export interface PlanOptions extends CompileOptions, Buffering, Pick<DataflowOptions, 'fifos'> {
  /** The network is one kernel, so `interval` is that of its inputs, and nothing need come before its only stage. */
  readonly isOneKernel?: boolean;
}

/** A stage's hardware, in its place. */
export interface PlacedStage extends Block {
  /** Its window drains only when the whole graph does. */
  readonly gated: boolean;
}

/** All that is chosen about a network. */
export interface Plan {
  /** As it is built: its channels have their lanes. */
  readonly network: Network;
  readonly target: Target;
  readonly pace: Pace;
  /** The cycles for which the inputs wait after reset, while tables are cleared. */
  readonly start: number;
  /** Its one stage has the ports to itself, with no entrance and no buffers. */
  readonly isDirect: boolean;
  readonly stages: ReadonlyMap<Stage, PlacedStage>;
  /** The transfers that each link holds: 0 for a wire. */
  readonly depths: ReadonlyMap<Link, number>;
}

/** A link is a register slice of two transfers, after a queue of at least two if it has to hold more. */
export const SLICE = 2;

/** The cycles that a transfer takes through a link of this depth. */
export function linkLatency(depth: number): number {
  return depth <= 2 * SLICE ? depth / SLICE : 3;
}

/** When a stage takes and gives its transfers, if they arrive at these times. */
export function timesOf(
  stage: Stage,
  block: PlacedStage,
  arrivals: readonly Series[],
  workload?: Workload,
): StageTimes {
  const settling = block.lowered?.datapath.latency ?? 0;
  return timeStage(stage, { ...block, drains: block.gated ? 'finally' : 'always', settling, workload }, arrivals);
}

/** When each output offers its transfers, if those of the inputs come at `entries` at the earliest and nothing stalls. */
export function outputTimesOf(plan: Plan, entries: Series, given?: ReadonlyMap<Stage, Workload>): Series[] {
  const { network, stages, depths } = plan;
  const offers = new Map(network.inputs.map((channel) => [channel, entries]));
  const arrivalAt = (link: Link): Series => entry(offers, link.channel).plus(linkLatency(entry(depths, link)));
  for (const [stage, block] of stages) {
    const times = timesOf(stage, block, stage.inputs.map(arrivalAt), given?.get(stage));
    for (const [index, channel] of stage.outputs.entries()) offers.set(channel, times.offers[index]);
  }
  return network.outputs.map(arrivalAt);
}

/** Fails if a clock was asked for and is missed, or if a loop cannot keep the pace at any. */
export function checkClock({ network, stages, target }: Plan): void {
  const frames = framesInRound(network);
  const misses = [...stages].flatMap(([{ name, options, isDerived, inputs }, { lowered }]) => {
    const miss = lowered?.miss;
    // A part of a kernel on another grid gets its interval from that of the kernel's inputs.
    const share = isDerived
      ? transfersDuring(inputs[0].channel, frames) / transfersDuring(network.inputs[0], frames)
      : 1;
    if (!miss || (target.clockMHz === undefined && miss.bestMHz !== undefined)) return [];
    const stage = Object.keys(options).length > 0 ? name.replace(/_part\d+$/, '') : undefined;
    return [{ ...miss, stage, interval: () => Math.ceil(miss.interval() * share) }];
  });
  if (misses.some(({ bestMHz = 0 }) => bestMHz <= target.bestMHz)) throw loopError(misses, target);
  target.check();
}
