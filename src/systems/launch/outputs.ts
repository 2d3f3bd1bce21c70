// What a kernel or a graph gives in one pass, and how to tell that it has finished.
import { itemsIn, type Type } from '../../hdl/index.js';
import {
  type Channel,
  framesInRound,
  isCall,
  isDesign,
  isKernel,
  isStored,
  type Link,
  type Network,
  originOf,
} from '../../ir/index.js';
import { claim, entry } from '../../support/index.js';
import { badLaunch } from './description.js';

type Stage = Network['stages'][number];

/**
 * What is sure to have been read when a stream gives its item n, weakest first: nothing; the inputs' item n; that,
 * and the stream has as many items as they have; or all of their items.
 */
const ORDERS = ['none', 'prefix', 'item', 'frame'] as const;
export type Order = (typeof ORDERS)[number];

/** An output in one pass. */
export interface Output {
  readonly port: string;
  readonly type: Type;
  /** If it is `masked`, this has the items among which a condition keeps some. */
  readonly shape: readonly number[];
  /** It comes from `frame.where`: each item has a bit on top, which says whether it is kept. */
  readonly masked: boolean;
  /** It has one item for a whole frame. */
  readonly reduced: boolean;
  readonly order: Order;
}

/** The stream among whose items a condition keeps those of this one, if that is how it is made. */
function maskedSourceOf({ producer }: Channel): Channel | undefined {
  const source = producer?.source;
  return source && 'kind' in source && source.kind === 'keep' && !source.decimation
    ? producer.inputs[0].channel
    : undefined;
}

/** The frames of a pass. On endless inputs, each item counts as one. */
const framesIn = (network: Network, shape: readonly number[]): number => (network.shape ? 1 : itemsIn(shape));

/** The shape of a channel's items in a pass of `shape`, if their number is fixed. */
export function shapeOf(network: Network, channel: Channel, shape: readonly number[]): readonly number[] | undefined {
  const { rate, varies } = channel.traffic;
  if (channel.shape) return network.shape && channel.shape;
  const items = (framesIn(network, shape) * rate[0]) / rate[1];
  return varies ? undefined : items === itemsIn(shape) ? shape : [items];
}

function ordersOf({ inputs, stages }: Network): Map<Channel, Order> {
  const orders = new Map<Channel, Order>(inputs.map((channel) => [channel, 'item']));
  const afterAllOf = (order: Order): Order => (order === 'item' || order === 'frame' ? 'frame' : 'none');
  for (const stage of stages) {
    const { source } = stage;
    const given = stage.inputs.map((link): Order => {
      const order = entry(orders, link.channel);
      return !isStored(stage, link) ? order : isPrevious(stage, link) ? 'none' : afterAllOf(order);
    });
    const order = ORDERS.findLast((each) => given.includes(each)) ?? 'none';
    const orderOf = ({ port, traffic }: Channel, index: number): Order => {
      if (isDesign(source)) return traffic.step === 'item' ? order : 'none';
      if (isKernel(source)) {
        const isSummary = source.reduced.includes(port) || originOf(source.flow.outputs[index])?.kind === 'contents';
        return isSummary ? afterAllOf(order) : order;
      }
      if (order === 'frame' || source.kind === 'regroup') return order;
      return source.kind === 'keep' && order !== 'none' ? 'prefix' : 'none';
    };
    for (const [index, channel] of stage.outputs.entries()) orders.set(channel, orderOf(channel, index));
  }
  return orders;
}

function isPrevious({ source }: Stage, { port }: Link): boolean {
  return isKernel(source) && source.stores?.[port]?.previous === true;
}

/** Whether the padding of a last transfer would leave no trace in it. */
function forgets({ source }: Stage): boolean {
  const harmless: readonly unknown[] = [undefined, 'tap', 'scalar', 'lookup'];
  return isKernel(source) && source.flow.nodes.every((node) => isCall(node) || harmless.includes(originOf(node)?.kind));
}

/** An endless stream goes on from pass to pass, so each must take and give whole transfers, and as many as the next. */
export function checkLength(network: Network, shape: readonly number[]): void {
  const { name, stages, inputs } = network;
  for (const { source } of stages) {
    const decimation = 'decimation' in source ? source.decimation : undefined;
    if (!decimation || decimation.source.shape || decimation.from[0] < decimation.steps[0]) continue;
    throw badLaunch(
      `\`${name}\` skips the first ${decimation.from[0]} items of an endless stream, so its first pass would give fewer than the others. Make \`from\` less than ${decimation.steps[0]}, or give it a \`shape\`.`,
    );
  }
  const round = framesInRound(network);
  if (framesIn(network, shape) % round === 0 || stages.every(forgets)) return;
  const { lanes } = inputs[0].traffic;
  const [rates, orLanes] = lanes > 1 ? [`rates and ${lanes} lanes`, ', or take other lanes'] : ['rates', ''];
  throw badLaunch(
    network.shape
      ? `With its ${rates}, the endless streams in \`${name}\` come out even only every ${round} frames, and a pass is one. Change the graph's \`shape\`${orLanes}.`
      : `\`${name}\` is endless, so each pass goes on where the last ended. With its ${rates}, a pass must have a multiple of ${round} items, not ${itemsIn(shape)}. Change the memories or the launch's \`shape\`${orLanes}.`,
  );
}

/** The outputs of a pass whose inputs have this shape. */
export function outputsOf(network: Network, inputShape: readonly number[]): Output[] {
  checkLength(network, inputShape);
  const orders = ordersOf(network);
  return network.outputs.map(({ port, channel }) => {
    const among = maskedSourceOf(channel);
    const shape = shapeOf(network, among ?? channel, inputShape);
    if (!shape) {
      throw badLaunch(
        `\`${port}\` has no fixed number of items, so nothing would say when a pass has ended. Make \`frame.where\` the last step, or let a module state the \`shape\` of its \`streams\`.`,
      );
    }
    const reduced = channel.shape !== undefined && itemsIn(shape) === 1 && channel.traffic.step !== 'item';
    return { port, type: channel.type, shape, masked: among !== undefined, reduced, order: entry(orders, channel) };
  });
}

/** Whether a stage may have given all of a pass before it has had all of this input. */
function mayRunAhead(stage: Stage, link: Link): boolean {
  const { source } = stage;
  const decimation = 'decimation' in source ? source.decimation : undefined;
  if (!decimation) return isDesign(source) || isPrevious(stage, link);
  const { from, steps, counts = [1] } = decimation;
  const sizes = decimation.source.shape ?? steps;
  return sizes.some((size, axis) => from[axis] + (counts[axis] - 1) * steps[axis] < size - 1);
}

/**
 * The network as a launch builds it. A masked output keeps all its items, so that it too has a fixed number. Each
 * stream that no output waits for becomes a further output, a probe: the host may change scalars and tables after a
 * run, so none may end while work is under way.
 */
export function withProbes(network: Network, shape: readonly number[]): Network {
  const { inputs, stages, scalars, tables } = network;
  const outputs = network.outputs.map((link) => ({ ...link, channel: maskedSourceOf(link.channel) ?? link.channel }));
  const loose = stages.flatMap((stage) => stage.inputs.filter((link) => mayRunAhead(stage, link)));
  const names = new Set([
    ...[...inputs, ...outputs].map(({ port }) => port),
    ...Object.keys({ ...scalars, ...tables }),
  ]);
  const probes = [...new Set(loose.map(({ channel }) => channel))]
    .filter((channel) => shapeOf(network, channel, shape) && outputs.every((link) => link.channel !== channel))
    .map((channel) => {
      const port = claim(names, `${channel.port}_probe`);
      return { name: port, port, channel };
    });
  return { ...network, outputs: [...outputs, ...probes] };
}
