// Chooses the pace of a network, the interval of each stage and the depth of each FIFO.
// `docs/internals/fifo-sizing.md` has the argument.
import { checkCount, type Workload } from '../../hdl/index.js';
import { designError, entry, suggest } from '../../support/index.js';
import { type Buffering, type CompileOptions, type Framing, MOST_INTERVAL } from '../compile/options.js';
import {
  type Channel,
  isDesign,
  isKernel,
  isStored,
  type Link,
  linksOf,
  type Network,
  PULSE,
  type Stage,
} from '../compose/network.js';
import type { Target } from '../schedule/target.js';
import { loopError } from '../state/misses.js';
import { type Block, Blocks, type Variation } from './blocks.js';
import { lackOfRoom } from './capacity.js';
import { safeDepths } from './deadlock.js';
import { framesInRound, withLanes } from './lanes.js';
import { type Loop, loopsOf } from './loops.js';
import { cyclesFor, entryTimes, type Floor, type Pace, paceOf, transfersDuring } from './pace.js';
import { transfersOf } from './patterns.js';
import { backlog, type Series } from './series.js';
import { ringOffers, type StageTimes, timeStage } from './timetable.js';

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
/** The places that a ring of stored frames loses because it says from a register whether it has room. */
const RING_SPARE = 1;
/** The frames whose times must agree for a period to count as even, and the most periods that are tried. */
const FRAMES_COMPARED = 8;
const MOST_PERIODS = 8;

function buildable(depth: number): number {
  return depth <= SLICE ? SLICE : Math.max(depth, 2 * SLICE);
}

function linkLatency(depth: number): number {
  return depth <= 2 * SLICE ? depth / SLICE : 3;
}

/** The depth at which a link never refuses. */
function depthForRate(offers: Series, takes: Series): number {
  if (backlog(offers, takes) <= SLICE) return SLICE;
  // A queue hears a cycle late that its slice has room, and a burst can find the slice empty.
  return buildable(backlog(offers, takes.plus(1)) + (offers.isEven && takes.isEven ? 0 : SLICE));
}

function timesOf(stage: Stage, block: PlacedStage, arrivals: readonly Series[], workload?: Workload): StageTimes {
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

function chosenDepths(network: Network, fifos: Readonly<Record<string, number>>): Map<Link, number> {
  const links = network.stages.flatMap(({ inputs }) => inputs);
  const chosen = Object.entries(fifos).map(([name, depth]): [Link, number] => {
    const link = links.find((each) => each.name === name);
    if (link) return [link, buildable(checkCount(`The depth of \`${name}\``, depth, SLICE, 2 ** 24))];
    const names = links.map((each) => each.name);
    throw designError('unknown-fifo', `There is no FIFO \`${name}\`. ${suggest(name, names)}`);
  });
  return new Map(chosen);
}

/** An interval from `wanted` to `allowed` that keeps in step with the transfers and the rounds, if one is near. */
function steadyInterval(wanted: number, allowed: number, round: number): number {
  const most = Math.min(allowed, MOST_INTERVAL, Math.max(8 * wanted, 64));
  const near = Array.from({ length: most - wanted + 1 }, (_, more) => wanted + more).filter(
    (interval) => round % interval === 0,
  );
  return near.find((interval) => allowed % interval === 0) ?? near[0] ?? wanted;
}

interface Limits extends Floor {
  /** To save RAM, a table has no second copy. */
  readonly isThrifty: boolean;
}

class Planner {
  /** Each stage as it would be alone. */
  private readonly drafts: ReadonlyMap<Stage, Block>;
  private readonly loops: readonly Loop[];
  private readonly links: readonly Link[];
  private readonly chosen: ReadonlyMap<Link, number>;
  /** A round has so many frames, input transfers and cycles. */
  private readonly round: { readonly frames: number; readonly transfers: number; readonly cycles: number };
  private readonly plan: Plan & { readonly stages: Map<Stage, PlacedStage>; readonly depths: Map<Link, number> };
  private readonly rings = new Map<Link, number>();

  constructor(
    network: Network,
    private readonly blocks: Blocks,
    options: PlanOptions,
    private readonly limits: Limits,
  ) {
    const { inputs, stages, outputs } = network;
    const drafts = new Map(stages.map((stage) => [stage, blocks.build(stage, { isThrifty: limits.isThrifty })]));
    this.drafts = drafts;
    this.loops = loopsOf(network, (stage) => entry(drafts, stage).lead > 0);
    this.links = linksOf(network);
    this.chosen = chosenDepths(network, options.fifos ?? {});
    const frames = framesInRound(network);
    const transfers = transfersDuring(inputs[0], frames);
    const pace = paceOf(network, drafts, frames, limits);
    this.round = { frames, transfers, cycles: cyclesFor(pace, transfers) };
    const isDirect =
      options.isOneKernel === true &&
      stages.length === 1 &&
      isKernel(stages[0].source) &&
      this.round.cycles === transfers * entry(drafts, stages[0]).interval &&
      !stages[0].inputs.some((link) => isStored(stages[0], link)) &&
      outputs.every(({ channel }) => channel.producer) &&
      inputs.every((channel) => channel.port !== PULSE && this.usesOf(channel) === 1);
    // The first copy of a table must be clear when the first frame starts, and the others when it ends.
    const clearing = [...drafts].flatMap(([stage, { lowered, interval }]) => {
      const taking = transfersOf(stage.inputs[0].channel.traffic) * interval;
      return lowered?.sweeps.map(({ depth, copies }) => Math.max(depth + 1, copies * depth - taking)) ?? [];
    });
    const start = Math.ceil(Math.max(0, ...clearing) / pace.spacing) * pace.spacing;
    this.plan = { network, target: blocks.target, pace, start, isDirect, stages: new Map(), depths: new Map() };
  }

  /** The plan, or if its stages turn out slower than their drafts, the limits to try next. */
  run(): Plan | Limits {
    const { plan, round } = this;
    const { network, depths } = plan;
    for (const link of this.links) depths.set(link, this.chosen.get(link) ?? (this.mayBeWire(link) ? 0 : SLICE));
    const entries = (rounds: number): Series => entryTimes(plan.pace, plan.start, rounds * round.transfers);
    for (let rounds = 4; ; rounds *= 2) {
      const safe = safeDepths(network, this.drafts, this.loops, entries(rounds));
      if (!safe.isSettled) continue;
      for (const stage of network.stages)
        for (const link of stage.inputs) if (safe.depths.has(link)) this.deepen(stage, link, entry(safe.depths, link));
      break;
    }
    // The rounds must outlast the latency, and go on until a further one asks for nothing more.
    for (let rounds = 3; ; ) {
      const before = String([...depths.values(), ...this.rings.values()]);
      const offers = new Map(network.inputs.map((channel) => [channel, entries(rounds)]));
      for (const stage of network.stages) this.place(stage, offers);
      const slower = this.slowerLimits();
      if (slower) return slower;
      const ends = [...offers].map(([channel, times]) =>
        times.length > 0
          ? times.at(Math.min(times.length, transfersDuring(channel, round.frames)) - 1)
          : Number.POSITIVE_INFINITY,
      );
      const latest = Math.max(...ends);
      const needed = Number.isFinite(latest) ? 2 + Math.ceil((latest - plan.start) / round.cycles) : 2 * rounds;
      const isSteady =
        [...offers.values()].every(({ isEven }) => isEven) ||
        before === String([...depths.values(), ...this.rings.values()]);
      if (rounds >= needed && isSteady) return plan;
      rounds = Math.max(rounds + 1, needed);
      if (rounds > 2 * needed + network.stages.length + 8)
        throw new Error(`The FIFOs of \`${network.name}\` grow without end.`);
    }
  }

  /** A longer interval and larger rings lengthen a pipeline, for which its tables then wait. */
  private slowerLimits(): Limits | undefined {
    const { plan, round, limits } = this;
    const pace = paceOf(plan.network, plan.stages, round.frames, limits);
    const cycles = cyclesFor(pace, round.transfers);
    return cycles > round.cycles ? { ...limits, transfer: pace.spacing, round: cycles } : undefined;
  }

  private usesOf(channel: Channel): number {
    return this.links.filter((link) => link.channel === channel).length;
  }

  /** A kernel ends in a register that can hold a refused transfer, and a change of grid starts with one. */
  private mayBeWire(link: Link): boolean {
    const { network, isDirect } = this.plan;
    const { producer } = link.channel;
    const consumer = network.stages.find(({ inputs }) => inputs.includes(link))?.source;
    if (!producer) return isDirect;
    const isChange = (source: Stage['source']): boolean => !isKernel(source) && !isDesign(source);
    if (this.usesOf(link.channel) > 1) return false;
    return consumer ? isChange(consumer) && isKernel(producer.source) : !isChange(producer.source);
  }

  /** Says whether it had to. */
  private deepen(stage: Stage, link: Link, wanted: number): boolean {
    const { depths } = this.plan;
    const [sizes, depth] = isStored(stage, link)
      ? [this.rings, Math.max(wanted, transfersOf(link.channel.traffic)) + RING_SPARE]
      : [depths, buildable(wanted)];
    const known = sizes.get(link) ?? 0;
    if (depth <= known || (sizes === depths && (this.chosen.has(link) || (known === 0 && wanted <= 1)))) return false;
    sizes.set(link, depth);
    return true;
  }

  private place(stage: Stage, offers: Map<Channel, Series>): void {
    const { plan } = this;
    const given = stage.inputs.map(({ channel }) => entry(offers, channel));
    const draft = entry(this.drafts, stage);
    const gated =
      isKernel(stage.source) &&
      draft.lead > 0 &&
      stage.inputs[0].channel.traffic.step === 'item' &&
      this.loops.some((loop) => loop.contested && loop.isInStep && loop.stages.has(stage));
    const variation = isKernel(stage.source)
      ? { ...this.intervalOf(stage, given), drainPort: gated, isThrifty: this.limits.isThrifty }
      : {};
    for (let deepened = true; deepened; ) {
      const rings = Object.fromEntries(
        stage.inputs.flatMap((link) => (this.rings.has(link) ? [[link.port, entry(this.rings, link)]] : [])),
      );
      const arrivals = stage.inputs.map((link, index) => given[index].plus(linkLatency(entry(plan.depths, link))));
      const block = {
        ...this.blocks.build(stage, { ...variation, rings, startsAt: this.startOf(stage, arrivals) }),
        gated,
      };
      const times = timesOf(stage, block, arrivals);
      plan.stages.set(stage, block);
      for (const [index, channel] of stage.outputs.entries()) offers.set(channel, times.offers[index]);
      const needs = stage.inputs.map((link, index) => {
        if (isStored(stage, link)) return backlog(ringOffers(stage, link, arrivals[index]), times.takes[index].plus(1));
        const isWire =
          entry(plan.depths, link) === 0 && (plan.isDirect || given[index].plus(times.takes[index], -1).least() >= 0);
        return isWire
          ? 0
          : link.channel.traffic.varies && stage.inputs.length === 1
            ? SLICE
            : depthForRate(given[index], times.takes[index]);
      });
      deepened = stage.inputs.map((link, index) => this.deepen(stage, link, needs[index])).includes(true);
    }
  }

  /** The first frame has no frame before it to wait for. It waits as long as the others do, so that all take the same time. */
  private startOf({ source, inputs }: Stage, arrivals: readonly Series[]): number {
    const period = Math.floor(this.round.cycles / this.round.frames);
    const starts = inputs.map(({ port, channel }, index) =>
      isKernel(source) && source.stores?.[port]?.previous
        ? arrivals[index].at(transfersOf(channel.traffic) - 1) + 1 - period
        : 0,
    );
    return Math.max(...starts) > arrivals[0].at(0) ? Math.max(...starts) : 0;
  }

  /** A stage on a slow grid takes the time that it can use: to share hardware, and for its loops. */
  private intervalOf(stage: Stage, offers: readonly Series[]): Variation {
    const { round } = this;
    const { interval: own, lead, lowered } = entry(this.drafts, stage);
    const transfers = transfersDuring(stage.inputs[0].channel, round.frames);
    const allowed = Math.min(MOST_INTERVAL, Math.floor(round.cycles / transfers));
    if (allowed <= own) return {};
    const gaps = offers.filter((_, index) => !isStored(stage, stage.inputs[index])).reduce((a, b) => a.max(b));
    // A window that drained faster than it is fed would flood what follows it.
    const unhurried = lead > 0 ? gaps.slice(1).plus(gaps, -1).least() : 1;
    const useful = this.blocks.askedFor(stage).interval ?? lowered?.usefulInterval() ?? 1;
    const wanted = Math.max(own, Math.min(allowed, Math.max(unhurried, useful)));
    return { interval: wanted === 1 ? 1 : steadyInterval(wanted, allowed, round.cycles) };
  }
}

/** Fails if a clock was asked for and is missed, or if a loop cannot keep the pace at any. */
export function checkClock({ network, stages, target }: Plan): void {
  const frames = framesInRound(network);
  const misses = [...stages].flatMap(([{ isDerived, inputs }, { lowered }]) => {
    const miss = lowered?.miss;
    // A part of a kernel on another grid gets its interval from that of the kernel's inputs.
    const share = isDerived
      ? transfersDuring(inputs[0].channel, frames) / transfersDuring(network.inputs[0], frames)
      : 1;
    if (!miss || (target.clockMHz === undefined && miss.bestMHz !== undefined)) return [];
    return [{ ...miss, interval: () => Math.ceil(miss.interval() * share) }];
  });
  if (misses.length > 0) throw loopError(misses, target);
  target.check();
}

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
