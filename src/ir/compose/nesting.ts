// Puts a kernel, a design or a whole graph inside a graph.
import type { Design, Plain, StreamPort } from '../../hdl/index.js';
import { designError, entry } from '../../support/index.js';
import type { Kernel } from '../language/kernel.js';
import { addKernel } from './cut.js';
import {
  Channel,
  framesOf,
  isDesign,
  isKernel,
  type Network,
  Setting,
  type Stage,
  type Traffic,
  type Use,
  type Wiring,
} from './network.js';

type Named = readonly [port: string, channel: Channel];

/** A design's output has its input's rate if it has that shape too, and otherwise that of its own shape, if it has one. */
function designTraffic({ timing }: Design, { type, shape }: StreamPort, given: Traffic): Traffic {
  const varies = timing?.dependsOnData ? {} : given.varies;
  if (String(shape) === String(given.shape)) return { ...given, type, varies, step: varies ? 'other' : given.step };
  if (shape && given.shape) return { ...framesOf(given, type, shape), varies: varies && {} };
  return { ...given, type, shape, step: 'other', varies: {} };
}

function addDesign(wiring: Wiring, source: Design, { name, inputs, settings, pulse, site }: Use): Named[] {
  const [reduced] = [...settings].find(([, value]) => value instanceof Channel) ?? [];
  if (reduced !== undefined) {
    const message = `The scalar \`${reduced}\` of \`${name}\` holds for a whole run, and only a kernel can wait for a reduction`;
    throw designError('not-a-scalar', `${message}: give it a scalar of the graph, or a constant.`, site);
  }
  const outputs = source.outputs.map((port) => [port.name, designTraffic(source, port, pulse.traffic)] as const);
  const channels = wiring.add({ name, source, site, settings: settings as Stage['settings'] }, inputs, outputs);
  return channels.map((channel) => [channel.port, channel]);
}

/** Adds the stages of a graph again, as they were written. How a kernel is cut depends on what it is given. */
function addGraph(wiring: Wiring, { inputs, placements = [], outputs }: Network, outer: Use): Named[] {
  const copies = new Map(inputs.map((channel) => [channel, entry(outer.inputs, channel.port)]));
  const given = (value: Setting | Plain | Channel): Setting | Plain | Channel =>
    value instanceof Channel
      ? entry(copies, value)
      : value instanceof Setting
        ? entry(outer.settings, value.name)
        : value;
  for (const { source, use, outputs: written } of placements) {
    const made = addStage(wiring, source, {
      ...use,
      name: `${outer.name}_${use.name}`,
      inputs: new Map([...use.inputs].map(([port, channel]) => [port, entry(copies, channel)])),
      settings: new Map([...use.settings].map(([port, value]) => [port, given(value)])),
      pulse: entry(copies, use.pulse),
    });
    for (const [index, [, channel]] of written.entries()) copies.set(channel, made[index][1]);
  }
  return outputs.map(({ port, channel }) => [port, entry(copies, channel)]);
}

function addAsItIs(wiring: Wiring, source: Kernel | Network, use: Use): Named[] {
  if (!isKernel(source)) return addGraph(wiring, source, use);
  const channels = addKernel(wiring, source, use);
  return Object.keys(source.outputs).map((port, index) => [port, channels[index]]);
}

/**
 * Adds the stages of anything, and gives its outputs. A kernel or a graph with no shape that remembers or counts its items
 * sees the frames that it is given as one endless stream. Where it keeps their rate, its outputs are in such frames again.
 */
export function addStage(wiring: Wiring, source: Kernel | Design | Network, use: Use): Named[] {
  if (isDesign(source)) return addDesign(wiring, source, use);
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
