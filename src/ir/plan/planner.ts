// Chooses the pace of a network, the interval of each stage and the depth of each FIFO.
// `docs/internals/fifo-sizing.md` has the argument.
import { checkCount } from '../../hdl/index.js';
import { designError, entry, suggest } from '../../support/index.js';
import { MOST_INTERVAL } from '../compile/options.js';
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
import type { Block, Blocks, Variation } from './blocks.js';
import { safeDepths } from './deadlock.js';
import { framesInRound } from './lanes.js';
import { type Loop, loopsOf } from './loops.js';
import { cyclesFor, entryTimes, type Floor, paceOf, transfersDuring } from './pace.js';
import { transfersOf } from './patterns.js';
import { linkLatency, type PlacedStage, type Plan, type PlanOptions, SLICE, timesOf } from './plan.js';
import { backlog, type Series } from './series.js';
import { ringOffers } from './timetable.js';

/** The places that a ring of stored frames loses because it says from a register whether it has room. */
const RING_SPARE = 1;

function buildable(depth: number): number {
  return depth <= SLICE ? SLICE : Math.max(depth, 2 * SLICE);
}

/** The depth at which a link never refuses. */
function depthForRate(offers: Series, takes: Series): number {
  if (backlog(offers, takes) <= SLICE) return SLICE;
  // A queue hears a cycle late that its slice has room, and a burst can find the slice empty.
  return buildable(backlog(offers, takes.plus(1)) + (offers.isEven && takes.isEven ? 0 : SLICE));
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

/** What a plan may not beat. */
export interface Limits extends Floor {
  /** To save RAM, a table has no second copy. */
  readonly isThrifty: boolean;
}

/** One try at a plan. */
export class Planner {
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
        if (isWire) return 0;
        // No depth suits every stream whose length depends on the data, so such a one may stall its source.
        const isUneven = link.channel.traffic.varies && stage.inputs.length === 1;
        return isUneven ? SLICE : depthForRate(given[index], times.takes[index]);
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
