// The cycle of every transfer into and out of a stage, when no output stalls it.
import type { Workload } from '../../hdl/index.js';
import { type Channel, isDesign, isKernel, isStored, type Stage } from '../compose/network.js';
import type { Block } from './blocks.js';
import { transfersDuring } from './pace.js';
import { outputTimes, transfersOf, workOf } from './patterns.js';
import { Series } from './series.js';

/** A stage's transfers. */
export interface StageTimes {
  /** For each input, when its transfers are taken; for a stored frame, when they are needed no more. */
  readonly takes: readonly Series[];
  /** For each output, when its transfers are offered. */
  readonly offers: readonly Series[];
}

/** How a stage is timed. */
export interface Behaviour extends Pick<Block, 'interval' | 'tick' | 'lead' | 'latencies' | 'pattern' | 'lowered'> {
  /** Its window steps without input between any two frames, only after the last, or never. */
  readonly drains: 'always' | 'finally' | 'never';
  /** The cycles from a frame's last transfer until it is done with its tables and stored frames. */
  readonly settling: number;
  /** For a design: what it is given, if its time depends on that. */
  readonly workload?: Workload;
}

const placesOf = (first: number, step: number, length: number): Series =>
  Series.of(first, step, Math.ceil((length - first) / step));

/** When a window gives the result of each transfer: `lead` steps after it was taken. */
function throughWindow(takes: Series, each: number, { lead, interval, drains }: Behaviour): Series {
  if (lead === 0 || drains === 'never') return takes.slice(lead);
  const steps = new Series();
  const starts: number[] = [];
  for (let first = 0; first < takes.length; first += each) {
    starts.push(steps.length);
    const last = steps.append(takes.slice(first, first + each)).last;
    const isFinal = first + each >= takes.length;
    const idle = isFinal ? lead : drains === 'always' ? (takes.at(first + each) - last) / interval - 1 : 0;
    steps.push(last + interval, interval, Math.min(lead, idle));
  }
  return starts.reduce((times, start) => times.append(steps.slice(start + lead, start + lead + each)), new Series());
}

function timeKernel(stage: Stage, behaviour: Behaviour, arrivals: readonly Series[]): StageTimes {
  const { source, inputs, outputs } = stage;
  const { interval, tick, lead, latencies, settling, lowered } = behaviour;
  const { stores = {}, reduced = [] } = isKernel(source) ? source : {};
  const joined = arrivals.filter((_, index) => !isStored(stage, inputs[index])).reduce((a, b) => a.max(b));
  const each = inputs[0].channel.shape ? transfersOf(inputs[0].channel.traffic) : joined.length;
  const rings = inputs.flatMap(({ port, channel }, index) =>
    isStored(stage, inputs[index])
      ? [{ index, size: transfersOf(channel.traffic), ahead: Number(stores[port].previous), frees: new Series() }]
      : [],
  );
  // Each copy of a table is swept once after reset, and then after each frame that uses it.
  const sweeps = (lowered?.sweeps ?? []).map((sweep) => ({
    ...sweep,
    starts: Array.from({ length: sweep.copies }, (_, copy) => copy * sweep.depth),
  }));
  const takes = new Series();
  for (let frame = 0; takes.length < joined.length; frame++) {
    const filled = rings.map(({ index, size, ahead }) => [arrivals[index], (frame + 1 - ahead) * size] as const);
    if (filled.some(([times, count]) => count > times.length)) break;
    const opens = Math.max(
      frame === 0 ? (lowered?.startsAt ?? 0) : takes.last + interval,
      ...sweeps.map(({ starts, depth, everyFrame }) => starts[everyFrame ? frame : 0] + depth + 1),
      ...filled.map(([times, count]) => (count === 0 ? 0 : times.at(count - 1) + 1)),
    );
    takes.append(
      joined
        .slice(frame * each, (frame + 1) * each)
        .max(opens)
        .queued(interval)
        .roundedUp(tick),
    );
    if (takes.length % each !== 0) break;
    const done = takes.last + settling;
    for (const { starts, depth } of sweeps) starts.push(Math.max(done + 1, starts[starts.length - 1] + depth));
    for (const { frees, size } of rings) frees.push(done, 0, size);
  }
  const results = throughWindow(takes, each, behaviour);
  const offerOf = ({ port }: Channel): Series => {
    const sweep = sweeps.find(({ output }) => output === port);
    if (sweep)
      return sweep.starts
        .slice(sweep.copies)
        .reduce((times, start) => times.push(start + latencies[port], 1, sweep.depth), new Series());
    const complete = reduced.includes(port) ? results.through(placesOf(each - 1, each, results.length)) : results;
    return complete.plus(latencies[port] - lead * interval);
  };
  return {
    takes: inputs.map((_, index) => rings.find((ring) => ring.index === index)?.frees ?? takes),
    offers: outputs.map(offerOf),
  };
}

/** For each transfer that a design gives, the one that it has taken by then: it is trusted to give them evenly. */
export function needsOf(from: Channel, to: Channel, taken: number): Series {
  const [ins, outs] =
    from.shape && to.shape
      ? [from, to].map((channel) => transfersDuring(channel, 1))
      : [from.traffic.lanes, to.traffic.lanes].reverse();
  return Series.of(ins - 1, ins, Math.floor((taken * outs) / ins)).divided(outs);
}

function timeDesign({ source, inputs, outputs }: Stage, behaviour: Behaviour, arrivals: readonly Series[]): StageTimes {
  const { interval, latencies, workload, drains } = behaviour;
  const [{ channel: from }] = inputs;
  const takes = arrivals.reduce((a, b) => a.max(b)).queued(interval);
  const offerOf = (to: Channel): Series => {
    const needs = needsOf(from, to, takes.length);
    if (needs.length === 0 || drains === 'never') return takes.through(needs.plus(behaviour.lead)).queued(1);
    const times = takes
      .through(needs)
      .plus(Math.max(0, latencies[to.port] - needs.at(0) * interval))
      .queued(1);
    const whole = isDesign(source) ? source.timing?.cycles(workload) : undefined;
    if (whole === undefined || !(from.shape || workload)) return times;
    // Its own figure for a frame says when the last transfer comes.
    const taking = ((from.shape ? transfersOf(from.traffic) : takes.length) - 1) * interval;
    return times.slice(0, times.length - 1).push(takes.last + whole - 1 - taking);
  };
  return { takes: inputs.map(() => takes), offers: outputs.map(offerOf) };
}

/** `arrivals` has the cycles from which each input's transfers are there to be taken. */
export function timeStage(stage: Stage, behaviour: Behaviour, arrivals: readonly Series[]): StageTimes {
  if (isKernel(stage.source)) return timeKernel(stage, behaviour, arrivals);
  const pattern = behaviour.pattern?.(arrivals[0].length);
  if (!pattern) return timeDesign(stage, behaviour, arrivals);
  const takes = arrivals[0].queued(workOf(pattern, arrivals[0].length));
  return { takes: [takes], offers: [outputTimes(pattern, takes)] };
}

/** When the transfers of a stored frame fill their ring. The frame before the first is there from the start. */
export function ringOffers({ source }: Stage, { port, channel }: Stage['inputs'][number], arrivals: Series): Series {
  const isAhead = isKernel(source) && source.stores?.[port].previous;
  return Series.of(-1, 0, isAhead ? transfersOf(channel.traffic) : 0).append(arrivals);
}
