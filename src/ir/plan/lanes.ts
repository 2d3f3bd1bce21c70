// Gives every stream its lanes, and turns each change of grid into parts that can be built.
import { gcd } from '../../blocks/index.js';
import { itemsIn, type Type, uint } from '../../hdl/index.js';
import { designError, entry } from '../../support/index.js';
import { outputTraffic } from '../compose/cut.js';
import {
  type Change,
  Channel,
  type Field,
  framesOf,
  isDesign,
  isKernel,
  isStored,
  type Link,
  type Network,
  type Stage,
  scaled,
  type Traffic,
  Wiring,
} from '../compose/network.js';
import { grainOf, occupancyOf } from './patterns.js';

function greatestDivisor(of: number, most: number): number {
  let divisor = Math.min(of, most);
  while (of % divisor !== 0) divisor--;
  return divisor;
}

const times = <T>(count: number, make: (index: number) => T): T[] =>
  Array.from({ length: count }, (_, index) => make(index));

/** A stream whose items are made of `fields` values, and what the rest of each block is made of. */
interface Spreading {
  readonly channel: Channel;
  readonly fields: number;
  readonly values: readonly Field[];
}

class Laning {
  readonly wiring = new Wiring();
  private readonly copies: Map<Channel, Channel>;

  constructor(
    inputs: readonly Channel[],
    private readonly lanes: number,
  ) {
    this.copies = new Map(
      inputs.map((channel) => [channel, new Channel({ ...channel.traffic, lanes }, undefined, channel.port)]),
    );
  }

  of(channel: Channel): Channel {
    return entry(this.copies, channel);
  }

  place(stage: Stage): void {
    const outputs = this.outputsOf(stage);
    for (const [index, channel] of stage.outputs.entries()) this.copies.set(channel, outputs[index]);
  }

  /** The items that a condition keeps leave in the lanes that they came in, with a mask. */
  output(link: Link): Link {
    const { producer, type } = link.channel;
    const source = producer?.source;
    const isMasked = source && 'kind' in source && source.kind === 'keep' && !source.decimation;
    return isMasked
      ? { ...link, channel: this.of(producer.inputs[0].channel), masks: type }
      : { ...link, channel: this.of(link.channel) };
  }

  private outputsOf(stage: Stage): Channel[] {
    const { name, source, inputs, outputs } = stage;
    const given = inputs.map(({ channel }) => this.of(channel));
    const [{ traffic }] = given;
    const connected = (channels: readonly Channel[]): [string, Channel][] =>
      inputs.map(({ port }, index) => [port, channels[index]]);
    if (isDesign(source)) {
      const channels = given.map((channel, index) =>
        this.forDesign(stage, inputs[index], channel, source.inputs[index].lanes),
      );
      return this.wiring.add(
        stage,
        connected(channels),
        outputs.map(({ port, traffic: own }, index) => [port, { ...own, lanes: source.outputs[index].lanes }]),
      );
    }
    if (isKernel(source)) {
      const counts = given
        .filter((_, index) => !isStored(stage, inputs[index]))
        .map((channel) => channel.traffic.lanes);
      // A frame's end pushes out a transfer that is not full. An endless stream has none, so it is never widened.
      const lanes = traffic.shape ? Math.max(...counts) : grainOf(counts);
      const channels = given.map((channel, index) =>
        isStored(stage, inputs[index]) ? channel : this.inLanes(`${name}_${inputs[index].port}`, channel, lanes),
      );
      return this.wiring.add(stage, connected(channels), outputTraffic(source, channels[0].traffic));
    }
    const [change, to] = [source as Change, outputs[0].traffic];
    if (change.kind === 'spread') return [this.spread(name, given[0], change.steps, change.values, to)];
    const { counts } = occupancyOf(traffic, change.kind === 'keep' ? (change.decimation ?? 'any') : 'all');
    return [
      this.wiring.change(name, change, given[0], { ...to, lanes: to.shape ? Math.max(...counts) : grainOf(counts) }),
    ];
  }

  /** A design that is given the graph's own items must have been built for the graph's lanes. */
  private forDesign({ name, site }: Stage, { port }: Link, channel: Channel, wanted: number): Channel {
    const { shape, lanes, step } = channel.traffic;
    if (wanted === lanes || (step === 'other' && (shape || lanes % wanted === 0)))
      return this.inLanes(`${name}_${port}`, channel, wanted);
    const message = `\`${port}\` of \`${name}\` takes ${wanted} a transfer, but is given ${lanes}. Compile the graph with \`lanes: ${wanted}\`.`;
    throw designError('lane-mismatch', message, site);
  }

  private inLanes(name: string, channel: Channel, lanes: number): Channel {
    if (channel.traffic.lanes === lanes) return channel;
    return this.wiring.change(`${name}_lanes`, { kind: 'regroup' }, channel, {
      ...channel.traffic,
      lanes,
      step: 'other',
    });
  }

  /** Axis by axis, slowest first, so that what has to be kept is kept before it grows. */
  private spread(
    name: string,
    from: Channel,
    steps: readonly number[],
    values: readonly Field[],
    to: Traffic,
  ): Channel {
    const shape = to.shape?.map((size, axis) => size / steps[axis]);
    const fields = values.reduce<number>(
      (most, value) => (typeof value === 'number' ? Math.max(most, value + 1) : most),
      0,
    );
    let spreading: Spreading = { channel: from, fields, values };
    for (const [axis, step] of steps.slice(0, -1).entries()) {
      if (!shape || step === 1) continue;
      const slab = itemsIn(shape.slice(axis + 1));
      shape[axis] *= step;
      spreading = this.replaySlabs(`${name}_axis${axis}`, spreading, slab, step, [...shape], to.type);
    }
    return this.repeatItems(name, spreading, steps[steps.length - 1], to);
  }

  private replaySlabs(
    name: string,
    given: Spreading,
    slab: number,
    phases: number,
    shape: readonly number[],
    { width }: Type,
  ): Spreading {
    const lanes = greatestDivisor(slab, given.channel.traffic.lanes);
    const channel = this.inLanes(name, given.channel, lanes);
    const size = Math.max(1, given.values.length / phases);
    const columns = times(size, (place) =>
      times(phases, (phase) => given.values[(phase * size + place) % given.values.length]),
    );
    const keyOf = (column: readonly Field[]): string => column.map((field) => `${typeof field}${field}`).join();
    const isFixed = (column: readonly Field[]): boolean =>
      column.every((field) => typeof field === 'bigint' && field === column[0]);
    const kept = new Map(columns.filter((column) => !isFixed(column)).map((column) => [keyOf(column), column]));
    const choices = times(lanes, (lane) =>
      [...kept.values()].map((column) => column.map((field) => inLane(field, lane, given.fields))),
    ).flat();
    const replay = {
      kind: 'replay',
      slab: slab / lanes,
      phases,
      lastPhases: phases,
      fieldWidth: width,
      choices,
    } as const;
    return {
      channel: this.wiring.change(name, replay, channel, framesOf(channel.traffic, uint(kept.size * width), shape)),
      fields: kept.size,
      values: columns.map((column) => (isFixed(column) ? column[0] : [...kept.keys()].indexOf(keyOf(column)))),
    };
  }

  private repeatItems(name: string, { channel, fields, values }: Spreading, step: number, to: Traffic): Channel {
    const { shape, lanes: given, rate } = channel.traffic;
    const lanes = greatestDivisor(given * step, Math.max(given, this.lanes));
    const phases = (given * step) / lanes;
    const inLast = (shape && itemsIn(shape) % given) || given;
    const choices = times(lanes, (lane) =>
      times(phases, (phase) => {
        const item = phase * lanes + lane;
        return inLane(values[(item % step) % values.length], Math.floor(item / step), fields);
      }),
    );
    const replay = {
      kind: 'replay',
      slab: 1,
      phases,
      lastPhases: Math.ceil((inLast * step) / lanes),
      fieldWidth: to.type.width,
      choices,
    } as const;
    return this.wiring.change(name, replay, channel, { ...to, rate: scaled(rate, step), lanes });
  }
}

const inLane = (field: Field, lane: number, fields: number): Field =>
  typeof field === 'bigint' ? field : lane * fields + field;

/** The network as it is built, if its inputs have so many lanes. */
export function withLanes(network: Network, lanes: number): Network {
  const laning = new Laning(network.inputs, lanes);
  for (const stage of network.stages) laning.place(stage);
  const outputs = network.outputs.map((link) => laning.output(link));
  return {
    ...network,
    inputs: network.inputs.map((channel) => laning.of(channel)),
    stages: laning.wiring.liveStages(outputs),
    outputs,
  };
}

/** The fewest frames of the inputs after which every stream has had whole transfers and whole steps. */
export function framesInRound({ inputs, stages }: Network): number {
  const endless = [...inputs, ...stages.flatMap(({ outputs }) => outputs)].filter(({ shape }) => !shape);
  return endless.reduce((round, { traffic }) => {
    const [, frames] = scaled(traffic.rate, 1, traffic.lanes);
    return (round / gcd(round, frames)) * frames;
  }, 1);
}
