// Builds a planned network: its stages, and the forks and buffers between them.
import { connect, fifo, fork, moves, registerSlice, type Sink, type Stream } from '../../blocks/index.js';
import {
  all,
  type Builder,
  bool,
  constant,
  type Module,
  module,
  type NumberType,
  type Signal,
  type StreamPort,
  uint,
  type Wire,
} from '../../hdl/index.js';
import { designError, entry } from '../../support/index.js';
import type { Framing } from '../compile/options.js';
import { type Channel, isOnlyCounted, type Link, linksOf, Setting, type Stage } from '../compose/network.js';
import { type FramedIo, framedIo, laneType } from '../lower/ports.js';
import { transfersOf } from '../plan/patterns.js';
import { type Plan, SLICE } from '../plan/plan.js';
import { giveOutput, inputStreams, networkPorts } from './boundary.js';
import { allPassed, Entrance } from './entrance.js';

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

/** Builds the inside of a network's top module. */
class Assembly {
  private readonly links: readonly Link[];
  private readonly arrivals = new Map<Link, Stream>();
  /** For each gated window, whether all that has entered the graph has left its kernel. */
  private readonly drained: Signal[] = [];
  /** No fewer transfers than fit between the entrance and each channel. */
  private readonly storage = new Map<Channel, number>();

  constructor(
    private readonly m: Builder,
    private readonly io: FramedIo,
    private readonly plan: Plan,
  ) {
    this.links = linksOf(plan.network);
    for (const channel of plan.network.inputs) this.storage.set(channel, 0);
  }

  build(framing: Framing): void {
    const { m, io, plan } = this;
    const { network } = plan;
    const streams = inputStreams(m, io, network, framing);
    const entrance = plan.isDirect ? undefined : new Entrance(m, plan, [...streams.values()]);
    const readies = network.inputs.flatMap((channel) =>
      this.usesOf(channel).map((link) => {
        const { type, lanes } = channel.traffic;
        const stream = streams.get(channel.port);
        const data = stream?.data ?? constant(lanes === 1 ? 0 : new Array(lanes).fill(0), laneType(type, lanes));
        const source = entrance
          ? { data, valid: entrance.enters, ready: m.wire(`${link.name}_room`, bool) }
          : entry(streams, channel.port);
        this.send(link, source);
        return source.ready;
      }),
    );
    entrance?.room.set(all(readies));
    for (const stage of network.stages) this.place(stage, entrance);
    for (const link of network.outputs) giveOutput(m, entry(this.arrivals, link), io.outputs[link.port], link);
    entrance?.closeUntil(this.drained);
  }

  private usesOf(channel: Channel): Link[] {
    return this.links.filter((link) => link.channel === channel);
  }

  private send(link: Link, source: Stream): void {
    const { m, plan } = this;
    const isCounted = plan.network.stages.some((stage) => stage.inputs.includes(link) && isOnlyCounted(stage, link));
    const arrival = buffered(
      m,
      link,
      isCounted ? { ...source, data: constant(0, uint(0)) } : source,
      entry(plan.depths, link),
    );
    const { type } = source.data;
    this.arrivals.set(link, isCounted ? { ...arrival, data: constant(0, uint(type.width)).as(type) } : arrival);
  }

  private place(stage: Stage, entrance: Entrance | undefined): void {
    const { m, io, plan } = this;
    const block = entry(plan.stages, stage);
    m.section(stage.name);
    const ports = m.instance(stage.name, block.module) as Record<string, Wire>;
    const inputs = block.inputs.map((port) => streamAt(ports, port));
    const outputs = block.outputs.map((port) => streamAt(ports, port));
    for (const [index, link] of stage.inputs.entries()) connect(entry(this.arrivals, link), inputs[index]);
    for (const [index, { name, signal, type }] of block.scalars.entries()) {
      const value = stage.settings.get(name) ?? 0;
      if (index === 0 && block.gated && entrance)
        ports[signal].set(this.drainOf(stage, entrance, inputs[0], outputs[0]));
      else ports[signal].set(value instanceof Setting ? io.scalars[value.name] : constant(value, type));
    }
    for (const { name, signals } of block.tables ?? []) {
      const host = io.tables?.[(entry(stage.settings, name) as Setting).name];
      for (const pin of host ? (['write', 'address', 'data'] as const) : []) ports[signals[pin]].set(host?.[pin] ?? 0);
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
    const inStep = inputs.filter(
      ({ channel }, index) => index === 0 || channel.traffic.step === inputs[0].channel.traffic.step,
    );
    return Math.min(...inStep.map((link) => entry(this.storage, link.channel) + entry(this.plan.depths, link)));
  }

  /** When a gated window may step without input. */
  private drainOf(stage: Stage, entrance: Entrance, taken: Stream, given: Stream): Signal {
    const { m, plan } = this;
    const { lead, latencies } = entry(plan.stages, stage);
    const before = this.storageBefore(stage);
    // With less than a frame on its way, the only end of a frame that the window can be at is the last.
    const isNear = before < transfersOf(plan.network.inputs[0].traffic);
    const conditions = isNear ? [] : [allPassed(m, `${stage.name}_caught_up`, before, entrance.enters, moves(taken))];
    const [{ traffic, port }] = stage.outputs;
    const most = before + lead + latencies[port] + 1;
    const added = traffic.step === 'frame' ? entrance.endsFrame : entrance.enters;
    this.drained.push(allPassed(m, `${stage.name}_drained`, most, added, moves(given)));
    return all([entrance.draining, ...conditions]);
  }
}

/** The top module of a network. */
export function buildNetwork(plan: Plan, framing: Framing = {}): Module {
  return module({ name: plan.network.name, ports: networkPorts(plan.network, framing) }, (m, io) => {
    new Assembly(m, framedIo(io), plan).build(framing);
  });
}
