// Depths that rule out deadlock: those of one order of events in which no pipeline holds anything.
// `docs/internals/fifo-sizing.md` has the argument.
import { entry } from '../../support/index.js';
import { type Channel, isDesign, isKernel, isStored, type Link, type Network, type Stage } from '../compose/network.js';
import type { Block } from './blocks.js';
import type { Loop } from './loops.js';
import { isSwept } from './pace.js';
import { transfersOf } from './patterns.js';
import { backlog, Series } from './series.js';
import { type Behaviour, needsOf, ringOffers, timeStage } from './timetable.js';

/** When a transfer is sure to have been offered, and the earliest that it may be. */
interface Offers {
  readonly must: Series;
  readonly may: Series;
}

/** A window that drains by itself, or a module, may block with less inside than it holds back when it is starved. */
function isTrusted(stage: Stage, loops: readonly Loop[]): boolean {
  const contested = loops.filter((loop) => loop.contested && loop.stages.has(stage));
  if (!isDesign(stage.source)) return contested.every((loop) => loop.isInStep);
  return contested.length === 0 && stage.outputs.length === 1 && stage.outputs[0].traffic.step !== 'other';
}

function offersOf(
  stage: Stage,
  block: Block,
  loops: readonly Loop[],
  takes: Series,
  times: Series,
  channel: Channel,
): Offers {
  const { source, inputs, outputs } = stage;
  const [{ channel: from }] = inputs;
  const { lead, latencies } = block;
  const stored = isTrusted(stage, loops) ? lead : 0;
  if (isDesign(source)) {
    const early = channel.traffic.step === 'other' ? -lead : stored;
    return { must: times, may: takes.through(needsOf(from, channel, takes.length).plus(early).max(0)) };
  }
  if (!isKernel(source) || isSwept(block, channel)) return { must: times, may: times };
  if (!source.reduced.includes(channel.port)) return { must: times, may: takes.slice(stored) };
  // A reduction's result can be stuck in the pipeline while another output of its kernel is refused.
  const stuck =
    latencies[channel.port] -
    Math.min(...outputs.filter((each) => !isSwept(block, each)).map(({ port }) => latencies[port]));
  const each = transfersOf(from.traffic);
  const ends = (later: number): Series => takes.through(Series.of(each - 1 + later, each, takes.length));
  return { must: ends(lead + stuck), may: ends(stored) };
}

/** The transfers that each link on a loop must hold, and each ring of stored frames. */
export function safeDepths(
  network: Network,
  blocks: ReadonlyMap<Stage, Block>,
  loops: readonly Loop[],
  entries: Series,
): { depths: Map<Link, number>; isSettled: boolean } {
  const offers = new Map(
    network.inputs.map((channel): [Channel, Offers] => [channel, { must: entries, may: entries }]),
  );
  const depths = new Map<Link, number>();
  let isSettled = true;
  for (const stage of loops.length > 0 ? network.stages : []) {
    const block = entry(blocks, stage);
    const latencies = Object.fromEntries(
      stage.outputs.map((channel) => [channel.port, isSwept(block, channel) ? 0 : block.lead]),
    );
    const behaviour: Behaviour = { ...block, interval: 1, tick: 1, latencies, drains: 'never', settling: 0 };
    const times = timeStage(
      stage,
      behaviour,
      stage.inputs.map(({ channel }) => entry(offers, channel).must),
    );
    for (const [index, link] of stage.inputs.entries()) {
      const { may } = entry(offers, link.channel);
      const offered = isStored(stage, link) ? ringOffers(stage, link, may) : may;
      // Most of the transfers must have got through, or the time that is looked at is too short to tell.
      isSettled &&= 4 * times.takes[index].length >= 3 * offered.length && offered.length > 0;
      if (loops.some(({ links }) => links.has(link))) depths.set(link, backlog(offered, times.takes[index]));
    }
    for (const [index, channel] of stage.outputs.entries())
      offers.set(channel, offersOf(stage, block, loops, times.takes[0], times.offers[index], channel));
  }
  return { depths, isSettled };
}
