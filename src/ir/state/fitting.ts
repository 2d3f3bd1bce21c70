// Schedules a function that has loops. A loop of distance d has d intervals, and the cheapest means that fit it are used.
import type { Node } from '../../hdl/index.js';
import type { Schedule } from '../compile/options.js';
import { originOf } from '../graph/dataflow.js';
import { callsAsUnits } from '../lower/configure.js';
import { slowestInterval } from '../lower/pipeline.js';
import { shareUnits } from '../lower/sharing.js';
import { flattenParities } from '../passes/parities.js';
import { type Prepared, prepare } from '../passes/prepare.js';
import { inSequencers } from '../passes/sequencers.js';
import { type Bounds, boundsOf, type Problem } from '../schedule/bounds.js';
import { type NodeTiming, stepsOf } from '../schedule/steps.js';
import type { Target } from '../schedule/target.js';
import { type Means, Storage } from './storage.js';
import { type Unrolled, type UnrollRequest, unroll } from './unroll.js';

/** A kernel of one grid that remembers, and how it is to be built. */
export interface FitRequest extends UnrollRequest {
  readonly schedule: Schedule;
  /** The nanoseconds by which an input is later than a register's output would be. */
  readonly arrivalOf: (input: Node) => number;
}

/** One try. It fits if its bounds name no loop that is `stuck`. */
export interface Fit {
  readonly unrolled: Unrolled;
  readonly storage: Storage;
  readonly means: Means;
  readonly problem: Problem & { readonly flow: Prepared };
  readonly bounds: Bounds;
}

/** A read that is far ahead of the write needs many. */
const FORWARDS = [0, 1, 2, 3, 6, 12, 24];

function attempt(request: FitRequest, target: Target, asked: number, means: Means): Fit {
  const { kernel, schedule, arrivalOf } = request;
  const name = `${kernel.name}_datapath`;
  const unrolled = unroll(request, target, means.forwards);
  let flow = schedule === 'seq' ? inSequencers(name, unrolled.flow) : flattenParities(unrolled.flow, target);
  if (schedule !== 'comb') flow = callsAsUnits(flow, target);
  if (schedule === 'pipe' && asked > 1) flow = shareUnits(name, flow, target, asked, means.unshared);
  const prepared = prepare(flow, target, schedule !== 'comb');
  const interval = slowestInterval(prepared, asked);
  const storage = new Storage(prepared, request, target, interval, means);
  const budget = schedule === 'comb' ? Number.POSITIVE_INFINITY : target.budget;
  const problem = {
    flow: { ...prepared, ...storage.flow },
    steps: stepsOf(storage.flow, target, arrivalOf),
    budget,
    interval,
  };
  return { unrolled, storage, means, problem, bounds: boundsOf(problem) };
}

/** Whether a loop is stuck only because a table's reads must be near its write. */
function lacksForwards({ problem }: Fit): boolean {
  const isRead = ({ args }: Node, { latency, after }: NodeTiming): boolean =>
    args.length > 0 && latency > 0 && after.length > 0;
  const steps = problem.steps.map((step, id) => (isRead(problem.flow.nodes[id], step) ? { ...step, after: [] } : step));
  return !boundsOf({ ...problem, steps }).stuck;
}

/** The next means to try for a loop that is stuck, if any would help. */
function nextMeans(last: Fit): Means | undefined {
  const { storage, means, bounds } = last;
  const remedies = new Set(
    bounds.stuck?.flatMap((node): readonly (keyof Means)[] => {
      const origin = originOf(node);
      if (origin?.kind !== 'unit') return [];
      return origin.unit.shares ? ['unshared'] : (storage.remedies.get(origin.unit) ?? []);
    }),
  );
  const forwards = FORWARDS[FORWARDS.indexOf(means.forwards) + 1];
  if (remedies.has('skewed') && !means.skewed) return { ...means, skewed: true };
  if (remedies.has('unshared')) return { ...means, unshared: true, skewed: false };
  const mayHelp = remedies.has('forwards') && forwards !== undefined && (forwards === 1 || lacksForwards(last));
  if (mayHelp) return { ...means, forwards };
  return remedies.has('unclocked') && !means.unclocked ? { ...means, forwards: 0, unclocked: true } : undefined;
}

/** The first try that fits the target's clock at this interval, or else the last. */
export function fit(request: FitRequest, target: Target, interval: number): Fit {
  let last = attempt(request, target, interval, { unshared: false, skewed: false, forwards: 0, unclocked: false });
  for (let means = nextMeans(last); means; means = nextMeans(last)) last = attempt(request, target, interval, means);
  return last;
}
