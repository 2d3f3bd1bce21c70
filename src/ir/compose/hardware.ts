import {
  connect,
  fifo,
  fork,
  inputStream,
  moves,
  outputStream,
  registerSlice,
  type Sink,
  type Stream,
} from '../../blocks/index.js';
import {
  all,
  type Builder,
  bool,
  constant,
  group,
  input,
  type Module,
  module,
  type NumberType,
  type PortSpecs,
  type Signal,
  type StreamPort,
  type Wire,
} from '../../hdl/index.js';
import { designError } from '../../support/index.js';
import { type KernelIo, laneType } from '../lower/top.js';
import { allPassed, Entrance } from './entrance.js';
import { type Channel, type Link, linksOf, Setting, type Stage } from './network.js';
import { entry, type Plan, SLICE } from './plan.js';

export function lanesIn({ stages, lanes }: Plan, { producer, port }: Channel): number {
  return producer
    ? entry(stages, producer).outputs[producer.outputs.findIndex((each) => each.port === port)].lanes
    : lanes;
}

function portsOf(plan: Plan): PortSpecs {
  const { inputs, outputs, scalars } = plan.network;
  const named = (members: readonly (readonly [string, PortSpecs[string]])[]): PortSpecs[string] =>
    group(Object.fromEntries(members), { nameOf: (_, member) => member });
  return {
    inputs: named(inputs.map(({ port, type }) => [port, inputStream(laneType(type, plan.lanes))])),
    outputs: named(
      outputs.map(({ port, channel }) => [port, outputStream(laneType(channel.type, lanesIn(plan, channel)))]),
    ),
    scalars: named(Object.entries(scalars).map(([name, type]) => [name, input(type)])),
  };
}

/** The slice comes last, because a RAM's output is too slow for a kernel's first stage. */
function buffered(m: Builder, { name }: Link, source: Stream, depth: number): Stream {
  if (depth === 0) return source;
  const queued = depth > SLICE ? fifo(m, `${name}_fifo`, source, { depth: depth - SLICE }) : source;
  return registerSlice(m, `${name}_slice`, queued);
}

function streamAt(ports: Readonly<Record<string, Wire>>, { name, signals, frameGroup }: StreamPort): Stream & Sink {
  if (signals.ready === undefined || signals.mask || signals.user || frameGroup) {
    throw designError(
      'framed-stage',
      `A graph joins plain streams, so \`${name}\` needs back-pressure, padded frames, no video marks and no mask of lanes.`,
    );
  }
  return {
    data: ports[signals.data],
    valid: ports[signals.valid] as Wire<NumberType>,
    ready: ports[signals.ready] as Wire<NumberType>,
  };
}

/** Builds the inside of a graph's top module. */
class Assembly {
  private readonly links: readonly Link[];
  private readonly arrivals = new Map<Link, Stream>();
  private readonly entrance: Entrance;
  /** For each gated window, whether all that has entered the graph has left its kernel. */
  private readonly drained: Signal[] = [];
  /** No fewer transfers than fit between the entrance and each channel. */
  private readonly storage = new Map<Channel, number>();

  constructor(
    private readonly m: Builder,
    private readonly io: KernelIo,
    private readonly plan: Plan,
  ) {
    this.links = linksOf(plan.network);
    this.entrance = new Entrance(m, plan, Object.values(io.inputs));
  }

  build(): void {
    const { m, io, plan, entrance } = this;
    const readies = plan.network.inputs.flatMap((channel) => {
      this.storage.set(channel, 0);
      return this.usesOf(channel).map((link) => {
        const ready = m.wire(`${link.name}_room`, bool);
        this.send(link, { data: io.inputs[channel.port].data, valid: entrance.enters, ready });
        return ready;
      });
    });
    entrance.room.set(all(readies));
    for (const stage of plan.network.stages) this.place(stage);
    for (const link of plan.network.outputs) connect(entry(this.arrivals, link), io.outputs[link.port]);
    entrance.closeUntil(this.drained);
  }

  private usesOf(channel: Channel): Link[] {
    return this.links.filter((link) => link.channel === channel);
  }

  private send(link: Link, source: Stream): void {
    this.arrivals.set(link, buffered(this.m, link, source, entry(this.plan.depths, link)));
  }

  private place(stage: Stage): void {
    const { m, io, plan } = this;
    const block = entry(plan.stages, stage);
    m.section(stage.name);
    const ports = m.instance(stage.name, block.module) as Record<string, Wire>;
    const inputs = block.inputs.map((port) => streamAt(ports, port));
    const outputs = block.outputs.map((port) => streamAt(ports, port));
    for (const [index, link] of stage.inputs.entries()) connect(entry(this.arrivals, link), inputs[index]);
    const controls = block.gated || block.paced ? 1 : 0;
    const values = [...stage.scalars.values()];
    for (const [index, { signal, type }] of block.scalars.entries()) {
      if (index < controls) ports[signal].set(this.drainOf(stage, inputs[0], outputs[0]));
      else {
        const value = values[index - controls];
        ports[signal].set(value instanceof Setting ? io.scalars[value.name] : constant(value, type));
      }
    }
    for (const [index, channel] of stage.outputs.entries()) {
      this.storage.set(channel, this.storageBefore(stage) + block.lead + block.latencies[channel.port] + 1);
      const uses = this.usesOf(channel);
      if (uses.length === 0) outputs[index].ready.set(1);
      const branches = uses.length === 0 ? [] : fork(m, `${stage.name}_${channel.port}`, outputs[index], uses.length);
      for (const [use, branch] of branches.entries()) this.send(uses[use], branch);
    }
  }

  private storageBefore({ inputs }: Stage): number {
    return Math.min(...inputs.map((link) => entry(this.storage, link.channel) + entry(this.plan.depths, link)));
  }

  /** When a stage's window may step without input. */
  private drainOf(stage: Stage, taken: Stream, given: Stream): Signal {
    const { m, plan, entrance } = this;
    const { gated, paced, start, lead, latencies } = entry(plan.stages, stage);
    const conditions = paced ? [entrance.inPhase(start)] : [];
    if (!gated) return all(conditions);
    const before = this.storageBefore(stage);
    // With less than a frame on its way, the only end of a frame that the window can be at is the last.
    if (before >= plan.transfers) {
      conditions.push(allPassed(m, `${stage.name}_caught_up`, before, entrance.enters, moves(taken)));
    }
    const [{ rate, port }] = stage.outputs;
    const most = before + lead + latencies[port] + 1;
    const added = rate === 'frame' ? entrance.endsFrame : entrance.enters;
    this.drained.push(allPassed(m, `${stage.name}_drained`, most, added, moves(given)));
    return all([entrance.draining, ...conditions]);
  }
}

export function buildNetwork(plan: Plan): Module {
  return module({ name: plan.network.name, ports: portsOf(plan) }, (m, io) => {
    new Assembly(m, io as unknown as KernelIo, plan).build();
  });
}
