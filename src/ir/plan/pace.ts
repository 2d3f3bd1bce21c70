// How fast a network's inputs may come, so that no stage falls behind for good.
import { periodOf } from '../../hdl/index.js';
import { entry } from '../../support/index.js';
import { type Channel, isDesign, isKernel, type Network, type Stage } from '../compose/network.js';
import type { Block } from './blocks.js';
import { transfersOf, workOf } from './patterns.js';
import { Series } from './series.js';

/** The inputs are taken `spacing` cycles apart, in bursts of `burst` transfers that start `period` cycles apart. */
export interface Pace {
  readonly spacing: number;
  readonly burst: number;
  readonly period: number;
}

/** The fewest cycles that are allowed for a transfer and for a round. */
export interface Floor {
  readonly transfer: number;
  readonly round: number;
}

/** The cycles that so many transfers take, in the long run. */
export function cyclesFor({ period, burst }: Pace, transfers: number): number {
  return (period * transfers) / burst;
}

/** A burst leaves at most so many transfers waiting for the slowest stage. */
const MOST_WAITING = 64;

/** The transfers of a channel while the inputs have so many frames. */
export function transfersDuring({ traffic }: Channel, frames: number): number {
  const { shape, rate, lanes } = traffic;
  return shape ? transfersOf(traffic) * Math.ceil(frames) : Math.ceil((frames * rate[0]) / rate[1] / lanes);
}

/** The cycles for which a stage is busy with those frames: with their transfers, and at the least from one to the next. */
function busyFor(stage: Stage, block: Block, frames: number): { streaming: number; least: number } {
  const { source, inputs, outputs } = stage;
  const transfers = transfersDuring(inputs[0].channel, frames);
  if (block.pattern) {
    // An endless decimation may start late.
    const rounds =
      'decimation' in source && !inputs[0].channel.shape
        ? 1 + Math.ceil((source.decimation?.from[0] ?? 0) / transfers)
        : 0;
    const work = workOf(block.pattern((rounds + 1) * transfers), (rounds + 1) * transfers);
    return { streaming: work.at((rounds + 1) * transfers) - work.at(rounds * transfers), least: 0 };
  }
  const taking = transfers * block.interval;
  if (isDesign(source)) {
    const { timing } = source;
    const period = timing && !timing.dependsOnData && inputs[0].channel.shape ? (periodOf(timing) ?? 0) : 0;
    return {
      streaming: Math.max(taking, ...outputs.map((channel) => transfersDuring(channel, frames))),
      least: frames * period,
    };
  }
  const { sweeps = [], datapath: { latency = 0 } = {} } = block.lowered ?? {};
  const turns = sweeps
    .filter(({ everyFrame }) => everyFrame)
    .map(({ depth, copies }) => {
      const cycle = Math.ceil((taking / frames - block.interval + latency + depth + 2) / block.tick) * block.tick;
      return Math.max(depth, Math.ceil(cycle / copies));
    });
  return { streaming: taking, least: frames * Math.max(0, ...turns) };
}

/** The fastest pace at which `transfers` take no fewer than `cycles`, and not many wait. */
function evenPace(transfers: number, cycles: number): Pace {
  const paceOf = (burst: number): Pace => {
    const period = Math.ceil(cycles / (transfers / burst));
    let spacing = Math.floor(period / burst);
    while (period % spacing !== 0) spacing--;
    return { spacing, burst, period };
  };
  let best = paceOf(1);
  for (let divisor = 1; divisor ** 2 <= transfers && cycles % transfers !== 0; divisor++) {
    for (const pace of transfers % divisor === 0 ? [paceOf(divisor), paceOf(transfers / divisor)] : []) {
      const { spacing, burst, period } = pace;
      const gain = best.period * burst - period * best.burst;
      if (burst * (1 - (spacing * burst) / period) <= MOST_WAITING && (gain > 0 || (gain === 0 && burst < best.burst)))
        best = pace;
    }
  }
  return best;
}

/** The pace for rounds of so many frames. */
export function paceOf(network: Network, blocks: ReadonlyMap<Stage, Block>, frames: number, floor: Floor): Pace {
  const transfers = transfersDuring(network.inputs[0], frames);
  let [streaming, least] = [transfers * floor.transfer, floor.round];
  // What follows a reduction or a table's contents overlaps the next frame, and need not slow the items of this one.
  const later = new Set<Channel>();
  for (const stage of network.stages) {
    const { source, inputs, outputs } = stage;
    const block = entry(blocks, stage);
    const busy = busyFor(stage, block, frames);
    const isLater = later.has(inputs[0].channel);
    streaming = Math.max(streaming, isLater ? 0 : busy.streaming);
    least = Math.max(least, busy.least, busy.streaming);
    for (const channel of outputs) {
      const isSummary = isKernel(source) && (source.reduced.includes(channel.port) || isSwept(block, channel));
      if (isLater || isSummary) later.add(channel);
    }
  }
  const even = evenPace(transfers, streaming);
  if (cyclesFor(even, transfers) >= least) return even;
  const spacing = Math.min(Math.ceil(streaming / transfers), Math.floor(least / transfers));
  return { spacing, burst: transfers, period: Math.ceil(least / spacing) * spacing };
}

/** Whether a channel has the contents of one of its stage's tables. */
export function isSwept({ lowered }: Block, { port }: Channel): boolean {
  return lowered?.sweeps.some(({ output }) => output === port) ?? false;
}

/** The cycles in which so many transfers enter, if the first may at `start`. */
export function entryTimes({ spacing, burst, period }: Pace, start: number, transfers: number): Series {
  if (period === spacing * burst) return Series.of(start, spacing, transfers);
  const times = new Series();
  for (let first = start; times.length < transfers; first += period)
    times.push(first, spacing, Math.min(burst, transfers - times.length));
  return times;
}
