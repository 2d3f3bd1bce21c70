// Sizes the FIFOs of a dataflow graph. `docs/composition.md` has the argument.
import { transfersIn } from '../../blocks/index.js';
import { checkCount } from '../../hdl/index.js';
import { checkOptions, designError, RECORD, suggest } from '../../support/index.js';
import { COMPILE_RULES, type CompileOptions, checkCompileOptions } from '../compile/options.js';
import { Target } from '../schedule/target.js';
import { type Loop, loopsOf } from './loops.js';
import { type Channel, isKernel, type Link, linksOf, type Network, type Stage } from './network.js';
import { type Block, Blocks } from './stages.js';

/** `schedule` and `interval` are for the kernels whose stage sets neither. */
export interface DataflowOptions extends CompileOptions {
  /** Depths to use in place of the computed ones, by the names in the design's `parameters.fifos`. */
  readonly fifos?: Readonly<Record<string, number>>;
}

export interface PlacedStage extends Block {
  /** The cycle in which it takes its first transfer, counted from 0. */
  readonly start: number;
  /** Its window drains only when the whole graph does. */
  readonly gated: boolean;
  /** Its window drains no faster than the graph runs. */
  readonly paced: boolean;
}

export interface Plan {
  readonly network: Network;
  readonly target: Target;
  readonly lanes: number;
  readonly transfers: number;
  /** Cycles from one input transfer to the next. */
  readonly interval: number;
  readonly stages: ReadonlyMap<Stage, PlacedStage>;
  /** The transfers that each link holds: 0 for a wire. */
  readonly depths: ReadonlyMap<Link, number>;
  /** The cycle in which each channel offers its first transfer. */
  readonly firsts: ReadonlyMap<Channel, number>;
}

/** The value of a key that is known to be there. */
export function entry<K, V>(map: ReadonlyMap<K, V>, key: K): V {
  const value = map.get(key);
  if (value === undefined) throw new Error('A part of a dataflow graph was used before it was placed.');
  return value;
}

/** A link is a register slice of two transfers, after a queue of at least two if it has to hold more. */
export const SLICE = 2;

function buildable(depth: number): number {
  return depth <= SLICE ? SLICE : Math.max(depth, 2 * SLICE);
}

export function linkLatency(depth: number): number {
  return depth <= 2 * SLICE ? depth / SLICE : 3;
}

/** The depth at which a link never refuses, if transfers come every `period` cycles and each stays for `wait`. */
function depthForRate(wait: number, period: number): number {
  // A queue hears a cycle late that its slice has room.
  return wait < SLICE * period ? SLICE : buildable(Math.floor((wait + 1) / period) + 1);
}

/** Depths that rule out deadlock. They count only what stages hold back for good, and nothing that is in a pipeline. */
function safeDepths(
  network: Network,
  blocks: ReadonlyMap<Stage, Block>,
  loops: readonly Loop[],
  spacing: (channel: Channel) => number,
): Map<Link, number> {
  const levels = new Map(network.inputs.map((channel) => [channel, 0]));
  /** The part of a channel's level that its stage cannot be trusted to store when it is blocked. */
  const unsure = new Map(network.inputs.map((channel) => [channel, 0]));
  const depths = new Map<Link, number>();
  for (const stage of network.stages) {
    const { lead, latencies } = entry(blocks, stage);
    const level = Math.max(...stage.inputs.map(({ channel }) => entry(levels, channel)));
    for (const link of stage.inputs) {
      const { channel } = link;
      const owed = level - entry(levels, channel) + entry(unsure, channel);
      const exposed = loops.some(({ links }) => links.has(link));
      depths.set(link, exposed ? buildable(Math.floor(owed / spacing(channel)) + 1) : SLICE);
    }
    const held = lead * spacing(stage.inputs[0].channel);
    const contested = loops.some((loop) => loop.contested && loop.stages.has(stage));
    const soonest = Math.min(...Object.values(latencies));
    for (const channel of stage.outputs) {
      // A reduction's result can be stuck in the pipeline while another output of its kernel is refused.
      const stuck = (latencies[channel.port] - soonest) * spacing(stage.inputs[0].channel);
      const opaque = !isKernel(stage.source) && (contested || stage.outputs.length > 1);
      levels.set(channel, level + held + stuck);
      unsure.set(channel, opaque ? held : stuck);
    }
  }
  return depths;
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

export function planNetwork(network: Network, given: DataflowOptions): Plan {
  checkOptions('A dataflow graph', given, { ...COMPILE_RULES, fifos: RECORD });
  const { fifos = {}, ...rest } = given;
  const options = checkCompileOptions(rest);
  const { lanes = 1 } = options;
  const target = new Target(options);
  const builder = new Blocks(target, options);
  const transfers = transfersIn({ shape: network.shape, lanes });
  const spacing = ({ rate }: Channel): number => (rate === 'frame' ? transfers : 1);
  const drafts = new Map(network.stages.map((stage) => [stage, builder.build(stage)]));
  const interval = Math.max(
    1,
    ...[...drafts].map(([{ inputs }, block]) => Math.ceil(block.interval / spacing(inputs[0].channel))),
  );
  const loops = loopsOf(network, (stage) => entry(drafts, stage).lead > 0);

  // A kernel that is slow anyway loses nothing by keeping the graph's own pace, and then its timing has no jitter.
  const styled = network.stages.map((stage): [Stage, Omit<PlacedStage, 'start'>] => {
    const draft = entry(drafts, stage);
    const inStep = isKernel(stage.source) && stage.inputs[0].channel.rate === 'item';
    const windowed = inStep && draft.lead > 0;
    const gated = windowed && loops.some((loop) => loop.contested && loop.stages.has(stage));
    const paced = windowed && draft.interval === 1 && interval > 1;
    const pace = inStep && draft.interval > 1 && draft.interval < interval ? interval : undefined;
    return [stage, { ...builder.build(stage, { interval: pace, drainPort: gated || paced }), gated, paced }];
  });

  const chosen = chosenDepths(network, fifos);
  const depths = new Map([...safeDepths(network, new Map(styled), loops, spacing), ...chosen]);
  const firsts = new Map(network.inputs.map((channel) => [channel, 0]));
  const stages = new Map<Stage, PlacedStage>();
  for (const [stage, block] of styled) {
    const { rate } = stage.inputs[0].channel;
    const period = spacing(stage.inputs[0].channel) * interval;
    const earliest = Math.max(
      ...stage.inputs.map((link) => entry(firsts, link.channel) + linkLatency(entry(depths, link))),
    );
    const start = Math.ceil(earliest / block.tick) * block.tick;
    // Ticks that are out of step with the transfers can come later for some than for the first.
    const jitter = period % block.tick === 0 ? 0 : block.tick - 1;
    for (const link of stage.inputs.filter((each) => !chosen.has(each) && rate !== 'other')) {
      const wait = start + jitter - entry(firsts, link.channel);
      depths.set(link, Math.max(entry(depths, link), depthForRate(wait, period)));
    }
    for (const channel of stage.outputs) {
      const gathering = channel.rate === 'frame' && rate === 'item' ? (transfers - 1) * interval : 0;
      const filling = isKernel(stage.source) && rate === 'item' ? block.lead * (interval - block.interval) : 0;
      firsts.set(channel, start + gathering + filling + block.latencies[channel.port]);
    }
    stages.set(stage, { ...block, start });
  }
  const links = linksOf(network);
  for (const link of network.outputs) {
    const alone = link.channel.producer && links.every((other) => other === link || other.channel !== link.channel);
    depths.set(link, alone ? 0 : SLICE);
  }
  target.check();
  return { network, target, lanes, transfers, interval, stages, depths, firsts };
}
