// The datapath of a kernel that has states, tables or stored frames. All its lanes are one pipeline.
import { delayLine } from '../../blocks/index.js';
import { BIT, type Builder, bool, constant, itemsIn, type Node, type Signal, type Wire } from '../../hdl/index.js';
import { entry, lazily } from '../../support/index.js';
import { MOST_INTERVAL } from '../compile/options.js';
import { originNode, originOf } from '../graph/dataflow.js';
import type { KernelParts } from '../graph/parts.js';
import { integerLike } from '../lower/datapath.js';
import type { Phases } from '../lower/phases.js';
import { type Pipeline, requireSteps } from '../lower/pipeline.js';
import type { FramedIo } from '../lower/ports.js';
import { buildStages } from '../lower/stages.js';
import { leastThat } from '../plan/series.js';
import { schedule } from '../schedule/schedule.js';
import { longestPath } from '../schedule/steps.js';
import type { Target } from '../schedule/target.js';
import { type Fit, type FitRequest, fit } from './fitting.js';
import type { LoopMiss } from './misses.js';
import { ringPosition } from './rings.js';
import type { Sweep } from './tables.js';

/** The items as they come. */
export interface Intake {
  readonly io: FramedIo;
  readonly enable: Signal;
  readonly phases: Phases;
  readonly valid: Signal;
  /** To be set to whether items may enter, if it has tables or stored frames. */
  readonly admits?: Wire;
  /** The value of a tap, a scalar, a coordinate or a mark. */
  argumentOf(source: Node, lane: number): Signal;
}

/** A scheduled function that remembers. */
export interface StatefulDatapath extends Omit<Pipeline, 'place'> {
  readonly sweeps: readonly Sweep[];
  readonly droppedProducts: Fit['problem']['flow']['droppedProducts'];
  /** Present if a loop misses the clock. The pipeline is then one for the best clock that it meets. */
  readonly miss?: LoopMiss;
  /** Builds it in `m`. Gives the results of each lane. */
  build(m: Builder, intake: Intake): Signal[][];
}

const REMEMBERING: readonly unknown[] = ['past', 'read', 'lookup', 'fetch'];
/** At this clock, only latencies count. */
const SLOWEST_MHZ = 1e-3;

/** Whether a kernel of one grid needs such a datapath. */
export function isStateful({ perItem, swept }: KernelParts, rings: FitRequest['rings']): boolean {
  return swept.size + rings.size > 0 || perItem.nodes.some((node) => REMEMBERING.includes(originOf(node)?.kind));
}

/** The highest clock below the target's that `fits`. Unless a clock was asked for, one that is near to it will do. */
function bestClock(fits: (clockMHz: number) => boolean, { aimMHz, clockMHz }: Target): number | undefined {
  let [holds, fails] = [Math.floor(aimMHz / 2), Math.ceil(aimMHz)];
  for (; holds >= 1 && !fits(holds); holds = Math.floor(holds / 2)) fails = holds;
  if (holds < 1) return fits(SLOWEST_MHZ) ? SLOWEST_MHZ : undefined;
  while (fails - holds > (clockMHz === undefined ? Math.max(1, holds / 4) : 1)) {
    const middle = Math.floor((holds + fails) / 2);
    if (fits(middle)) holds = middle;
    else fails = middle;
  }
  return holds;
}

/** The fit that is built, and what is wrong with it, if anything. */
function choose(request: FitRequest, target: Target, asked: number): { chosen: Fit; miss?: LoopMiss } {
  const first = fit(request, target, asked);
  const { stuck } = first.bounds;
  if (!stuck) return { chosen: first };
  const fits = (clocked: Target, interval: number): boolean => !fit(request, clocked, interval).bounds.stuck;
  const leastInterval = lazily(() =>
    leastThat((interval) => fits(target, interval), first.problem.interval + 1, MOST_INTERVAL),
  );
  // A sequencer sets its own pace, as it does where there is no loop.
  if (first.problem.interval > asked || request.schedule === 'seq') {
    const chosen = fit(request, target, leastInterval() ?? asked);
    if (!chosen.bounds.stuck) return { chosen };
  }
  const bestMHz = bestClock((clockMHz) => fits(target.at(clockMHz), asked), target);
  const chosen =
    bestMHz === undefined
      ? fit(request, target, leastInterval() ?? MOST_INTERVAL)
      : fit(request, target.at(bestMHz), asked);
  return {
    chosen,
    miss: {
      nodes: stuck,
      lanes: request.layout.lanes,
      bestMHz,
      interval: () => leastInterval() ?? Number.POSITIVE_INFINITY,
    },
  };
}

/** Schedules a kernel of one grid that remembers. */
export function buildStateful(request: FitRequest, target: Target, asked: number): StatefulDatapath {
  const { chosen, miss } = choose(request, target, asked);
  const { unrolled, storage, means, problem, bounds } = chosen;
  const { flow, steps, interval } = problem;
  const { layout, parts, rings } = request;
  if (request.schedule === 'comb') {
    const { delay, path, last } = longestPath(flow, steps);
    target.require(delay, path, last?.site);
  } else if (!miss) requireSteps(problem, target);
  // No write may still be forwarded when its copy of the table is used again.
  const stages = { ...schedule(problem, bounds), lastStage: Math.max(bounds.lastStage, means.forwards * interval - 1) };
  const latency = stages.lastStage + 1;
  const tables = storage.tablesOf(unrolled);

  const build: StatefulDatapath['build'] = (m, { io, enable, phases, valid, admits, argumentOf }) => {
    const fires = (stage: number): Signal => phases.fires('valid', valid, stage);
    const lastLane = (itemsIn(layout.shape ?? []) - 1) % layout.lanes;
    const isLast = layout.shape
      ? argumentOf(originNode({ kind: 'mark', mark: 'last' }, BIT, 'is_last'), lastLane)
      : constant(0);
    const endsFrame = fires(0).and(isLast);
    const done = fires(latency).and(
      delayLine(m, 'is_last', isLast, { cycles: Math.ceil(latency / interval), enable: phases.tick(0) }),
    );
    const isOdd = m.register('is_odd_frame', bool, { reset: 0, enable: endsFrame });
    isOdd.set(isOdd.not());
    const positions = new Map([...rings].map(([name, ring]) => [name, ringPosition(m, name, ring, endsFrame)]));
    const args = unrolled.feeds.map((feed, index) => {
      const value =
        feed.kind === 'source'
          ? argumentOf(feed.source, feed.lane)
          : feed.kind === 'parity'
            ? isOdd
            : entry(positions, feed.ring)[feed.kind];
      return integerLike(flow.inputs[index], value);
    });
    const outputs = buildStages(m, enable, args, problem, stages, true, phases);
    const isReady = storage.connect({ m, io, tick: (stage) => phases.tick(stage), fires, endsFrame, done }, tables);
    admits?.set(isReady);
    return Array.from({ length: layout.lanes }, (_, lane) =>
      outputs.slice(lane * parts.values, (lane + 1) * parts.values),
    );
  };
  return {
    flow,
    stages,
    latency,
    interval,
    sweeps: tables.map(({ sweep }) => sweep),
    droppedProducts: flow.droppedProducts,
    miss,
    build,
  };
}
