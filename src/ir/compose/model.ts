// The software model of a network: each stage in turn, on a whole frame.
import { stridesOf } from '../../blocks/index.js';
import {
  type Design,
  encode,
  itemsIn,
  type Scalar,
  shapeOfType,
  type Type,
  type Workload,
  wrap,
} from '../../hdl/index.js';
import { designError, entry, remembered } from '../../support/index.js';
import { Interpreter, type Items } from '../graph/interpret.js';
import { itemsGiven, readItems, writeItems } from '../graph/items.js';
import type { Kernel } from '../language/kernel.js';
import { networkOf } from './kernel-network.js';
import { type Change, type Channel, isDesign, isKernel, type Network, PULSE, Setting, type Stage } from './network.js';

/** Gives the outputs of one frame after another, and remembers what lasts between them. */
export type Model = (frame: Workload) => Record<string, Scalar[]>;

/** What a model is given. */
export type Ports = Pick<Kernel, 'inputs' | 'scalars' | 'tables' | 'shape'>;

/** The items of every input, scalar and table in one frame, and how many each input has. */
function readFrame({ inputs, scalars, tables = {}, shape }: Ports, frame: Workload): { ports: Items; count: number } {
  const count = shape ? itemsIn(shape) : itemsGiven(Object.entries(inputs), frame);
  const ports = new Map([
    ...Object.entries(inputs).map(([name, type]) => [name, readItems(frame, name, type, count)] as const),
    ...Object.entries(scalars).map(([name, type]) => [name, readItems(frame, name, type, 1)] as const),
    ...Object.entries(tables).map(
      ([name, { element, length }]) => [name, readItems(frame, name, element, length)] as const,
    ),
  ]);
  return { ports, count };
}

/** The ports of a network, as a kernel would have them. */
export function portsOfNetwork({ inputs, scalars, tables, shape }: Network): Ports {
  const streams = inputs.filter(({ port }) => port !== PULSE);
  return { inputs: Object.fromEntries(streams.map(({ port, type }) => [port, type])), scalars, tables, shape };
}

function changed(change: Change, from: Channel, { type, shape }: Channel, items: readonly bigint[]): readonly bigint[] {
  const width = BigInt(type.width);
  const held = shapeOfType(type);
  if (change.kind === 'regroup') return items;
  if (change.kind === 'keep') return items.filter((item) => item >> width === 1n).map((item) => wrap(item, held));
  const { steps, values } = change;
  const whole = shape ?? [items.length * steps[0]];
  const [inWhole, inBlock] = [stridesOf(whole), stridesOf(steps)];
  const inSource = stridesOf(from.shape ? whole.map((size, axis) => size / steps[axis]) : [1]);
  return Array.from({ length: itemsIn(whole) }, (_, item) => {
    let [source, place] = [0, 0];
    for (const [axis, step] of steps.entries()) {
      const coordinate = Math.floor(item / inWhole[axis]) % whole[axis];
      source += Math.floor(coordinate / step) * inSource[axis];
      place += (coordinate % step) * inBlock[axis];
    }
    const value = values[place % values.length];
    return typeof value === 'bigint' ? value : wrap(items[source] >> (BigInt(value) * width), held);
  });
}

/** Whether every stage has a model. */
export function hasModel({ stages }: Network): boolean {
  return stages.every(({ source }) => !isDesign(source) || source.model);
}

/** Runs a network frame after frame. */
export class NetworkModel {
  /** What each stage that is a design was given in the last frame. */
  readonly given = new Map<Stage, Workload>();
  private readonly interpreters = new Map<Stage, Interpreter>();
  private readonly waiting = new Map<Stage, Items>();
  private readonly models = new Map<Stage, Design['model']>();

  constructor(private readonly network: Network) {}

  readonly run: Model = (frame) => {
    const { network } = this;
    const { ports, count } = readFrame(portsOfNetwork(network), frame);
    const carried = new Map(
      network.inputs.map((channel) => [channel, ports.get(channel.port) ?? new Array<bigint>(count).fill(0n)]),
    );
    for (const stage of network.stages) {
      const streams = stage.inputs.map(({ port, channel }) => [port, entry(carried, channel)] as const);
      const settings = [...stage.settings].map(
        ([port, value]) =>
          [
            port,
            value instanceof Setting ? entry(ports, value.name) : [encode(settingType(stage, port), value)],
          ] as const,
      );
      const results = this.runStage(stage, new Map([...streams, ...settings]), streams[0][1]);
      for (const [index, channel] of stage.outputs.entries()) carried.set(channel, results[index]);
    }
    return Object.fromEntries(
      network.outputs.map(({ port, channel }) => [port, writeItems(channel.type, entry(carried, channel))]),
    );
  };

  private runStage(stage: Stage, ports: Items, first: readonly bigint[]): (readonly bigint[])[] {
    const { source, inputs, outputs } = stage;
    if (isKernel(source)) {
      const results = remembered(this.interpreters, stage, () => new Interpreter(source)).run(
        ...this.inStep(stage, source, ports),
      );
      return outputs.map(({ port }) => entry(results, port));
    }
    if (!isDesign(source)) return [changed(source as Change, inputs[0].channel, outputs[0], first)];
    const words = (source.tables ?? []).map(({ name, type }) => ({ name, type }));
    const data = Object.fromEntries(
      [...source.inputs, ...source.scalars, ...words].map(({ name, type }) => [
        name,
        writeItems(type, entry(ports, name)),
      ]),
    );
    this.given.set(stage, data);
    const model = remembered(this.models, stage, () => source.startModel?.() ?? source.model);
    if (!model)
      throw designError('no-model', `\`${stage.name}\` has no software model, so the graph has none.`, stage.site);
    const results = model(data);
    return outputs.map(({ port, type }) => readItems(results, port, type, itemsGiven([[port, type]], results)));
  }

  /** As many items as every input has. On endless streams, the rest wait for the next stretch. */
  private inStep(stage: Stage, { inputs, shape }: Kernel, ports: Items): [Items, number] {
    if (shape) return [ports, itemsIn(shape)];
    const before = this.waiting.get(stage);
    const streams = Object.keys(inputs).map(
      (port) => [port, (before?.get(port) ?? []).concat(entry(ports, port))] as const,
    );
    const count = Math.min(...streams.map(([, items]) => items.length));
    this.waiting.set(stage, new Map(streams.map(([port, items]) => [port, items.slice(count)])));
    return [new Map([...ports, ...streams]), count];
  }
}

/** The type of one of a stage's scalars. */
function settingType({ source }: Stage, port: string): Type {
  const scalars = isDesign(source)
    ? Object.fromEntries(source.scalars.map(({ name, type }) => [name, type]))
    : (source as Kernel).scalars;
  return scalars[port];
}

/** The model of a kernel, from reset on. */
export function startModel(kernel: Kernel): Model {
  if (kernel.grids) return new NetworkModel(networkOf(kernel)).run;
  return (frame) => {
    const { ports, count } = readFrame(kernel, frame);
    const results = new Interpreter(kernel).run(ports, count);
    return Object.fromEntries(
      Object.entries(kernel.outputs).map(([port, type]) => [port, writeItems(type, entry(results, port))]),
    );
  };
}
