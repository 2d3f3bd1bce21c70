// Puts a kernel or a whole graph inside a graph.
import { designError, entry } from '../../support/index.js';
import type { Kernel } from '../language/kernel.js';
import { addKernel, type KernelUse } from './cut.js';
import {
  Channel,
  framesOf,
  isKernel,
  type Network,
  Setting,
  type Stage,
  scaled,
  type Traffic,
  type Wiring,
} from './network.js';

type Named = readonly [port: string, channel: Channel];

/** Copies the stages of a graph. Its rates were counted in its own frames, and are now in the outer graph's. */
function addGraph(wiring: Wiring, network: Network, { name, inputs, settings, pulse }: KernelUse): Named[] {
  const outer = pulse.traffic;
  const copies = new Map(network.inputs.map((channel) => [channel, entry(inputs, channel.port)]));
  const within = (traffic: Traffic): Traffic => ({
    ...traffic,
    rate: network.shape ? traffic.rate : scaled(traffic.rate, ...outer.rate),
    step: outer.step === 'item' ? traffic.step : 'other',
    varies: traffic.varies || outer.varies,
  });
  for (const stage of network.stages) {
    const own = [...stage.settings].map(
      ([port, value]) => [port, value instanceof Setting ? entry(settings, value.name) : value] as const,
    );
    const channels = wiring.add(
      { ...stage, name: `${name}_${stage.name}`, settings: new Map(own) as Stage['settings'] },
      stage.inputs.map(({ port, channel }) => [port, entry(copies, channel)]),
      stage.outputs.map(({ port, traffic }) => [port, within(traffic)]),
    );
    for (const [index, channel] of stage.outputs.entries()) copies.set(channel, channels[index]);
  }
  return network.outputs.map(({ port, channel }) => [port, entry(copies, channel)]);
}

function addAsItIs(wiring: Wiring, source: Kernel | Network, use: KernelUse): Named[] {
  if (!isKernel(source)) return addGraph(wiring, source, use);
  const channels = addKernel(wiring, source, use);
  return Object.keys(source.outputs).map((port, index) => [port, channels[index]]);
}

/**
 * Adds the stages of a kernel or a graph, and gives its outputs. One with no shape that remembers or counts its items
 * sees the frames that it is given as one endless stream. Where it keeps their rate, its outputs are in such frames again.
 */
export function addNested(wiring: Wiring, source: Kernel | Network, use: KernelUse): Named[] {
  const { name, inputs, settings, pulse } = use;
  const { shape } = pulse;
  const isEndless = !source.shape && (!isKernel(source) || source.grids !== undefined);
  if ([...settings.values()].some((value) => value instanceof Channel) && !source.shape) {
    if (isEndless || !shape)
      throw designError(
        'no-shape',
        `A reduction holds for a frame, so \`${name}\` needs a \`shape\` to take one as a scalar.`,
      );
    return addAsItIs(wiring, { ...source, shape }, use);
  }
  if (!isEndless || !shape) return addAsItIs(wiring, source, use);
  const regrouped = (port: string, channel: Channel, traffic: Traffic): Named => [
    port,
    wiring.change(`${name}_${port}`, { kind: 'regroup' }, channel, traffic),
  ];
  const endless = [...inputs].map(([port, channel]) =>
    regrouped(port, channel, { ...channel.traffic, shape: undefined, step: 'other' }),
  );
  const streams = new Set(endless.map(([, channel]) => channel));
  const keepsRate = ({ producer }: Channel): boolean =>
    producer !== undefined &&
    isKernel(producer.source) &&
    producer.inputs.every(({ channel }) => streams.has(channel) || keepsRate(channel));
  return addAsItIs(wiring, source, { ...use, inputs: new Map(endless), pulse: endless[0][1] }).map(([port, channel]) =>
    streams.has(channel) || keepsRate(channel)
      ? regrouped(port, channel, framesOf(channel.traffic, channel.type, shape))
      : [port, channel],
  );
}
