// A kernel of either kind, or a graph, as a module that something else feeds: its ports, its pace and its times.
import { gcd } from '../../blocks/index.js';
import type { Module } from '../../hdl/index.js';
import { entry } from '../../support/index.js';
import type { Network } from '../compose/network.js';
import type { Kernel } from '../language/kernel.js';
import { lowerKernel } from '../lower/top.js';
import { withLanes } from '../plan/lanes.js';
import type { Pace } from '../plan/pace.js';
import { checkClock, outputTimesOf, type PlanOptions } from '../plan/plan.js';
import { planNetwork } from '../plan/search.js';
import type { Series } from '../plan/series.js';
import { timeStage } from '../plan/timetable.js';
import type { Target } from '../schedule/target.js';
import { buildNetwork } from './hardware.js';

/** The hardware of a kernel or a graph. */
export interface ComputeUnit {
  /** It has the port groups `inputs`, `outputs`, `scalars` and, if there are any, `tables`. */
  readonly module: Module;
  /** As it is built: its channels have their lanes. */
  readonly network: Network;
  readonly pace: Pace;
  /** The phases of all its stages repeat after so many cycles, counted from reset. */
  readonly phases: number;
  /** The cycles after reset until it has cleared its tables and waits for nothing. */
  readonly warmUp: number;
  /** The depth of each FIFO, if it is built of stages. */
  readonly fifos?: Readonly<Record<string, number>>;
  /** When each output offers its transfers, if it is warm and idle, and takes its inputs so long after a first phase. */
  timesFor(entries: Series): Series[];
}

/** The unit of a kernel of one grid, with nothing around it. `described` is its network of one stage. */
export function unitOfKernel(kernel: Kernel, described: Network, target: Target, options: PlanOptions): ComputeUnit {
  const { module, datapath, lanes, windowLatency, latencies } = lowerKernel(kernel, target, options);
  const { interval } = datapath;
  const network = withLanes(described, lanes);
  const [stage] = network.stages;
  const lead = Math.max(0, windowLatency - 1);
  const behaviour = { interval, tick: 1, lead, latencies, drains: 'always', settling: 0 } as const;
  const timesFor = (entries: Series): Series[] => {
    const arrivals = stage.inputs.map(() => entries);
    return [...timeStage(stage, behaviour, arrivals).offers];
  };
  const pace = { spacing: interval, burst: 1, period: interval };
  return { module, network, pace, phases: interval, warmUp: 0, timesFor };
}

/** The unit of any network. */
export function unitOfNetwork(described: Network, target: Target, options: PlanOptions): ComputeUnit {
  const plan = planNetwork(described, target, options);
  checkClock(plan);
  const { network, pace, depths } = plan;
  const blocks = [...plan.stages.values()];
  const phases = blocks.reduce((cycles, { tick }) => (cycles / gcd(cycles, tick)) * tick, pace.spacing);
  const waits = blocks.flatMap(({ lowered }) =>
    lowered ? [lowered.startsAt, ...lowered.sweeps.map(({ copies, depth }) => copies * depth + 1)] : [],
  );
  const warmUp = Math.max(plan.start, ...waits);
  const origin = Math.ceil(warmUp / phases) * phases;
  const links = network.stages.flatMap(({ inputs }) => inputs).filter((link) => entry(depths, link) > 0);
  return {
    module: buildNetwork(plan),
    network,
    pace,
    phases,
    warmUp,
    fifos: Object.fromEntries(links.map((link) => [link.name, entry(depths, link)])),
    timesFor: (entries) => outputTimesOf(plan, entries.plus(origin)).map((times) => times.plus(-origin)),
  };
}
