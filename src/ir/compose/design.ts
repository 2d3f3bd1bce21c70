import { transfersIn } from '../../blocks/index.js';
import {
  createDesign,
  type Design,
  decodeScalar,
  encode,
  type Plain,
  type PortData,
  scalarsOf,
  type Timing,
  type Type,
  type Workload,
} from '../../hdl/index.js';
import { MillraceError } from '../../support/index.js';
import { interfaceOf } from '../compile/interface.js';
import { interpret } from '../graph/interpret.js';
import { buildNetwork, lanesIn } from './hardware.js';
import { type Channel, isKernel, type Network, Setting, type Stage } from './network.js';
import { type DataflowOptions, entry, linkLatency, type Plan, planNetwork } from './plan.js';

function entriesOf(type: Type, value: Plain): PortData {
  const bits = encode(type, value);
  return scalarsOf(type).map((part) => decodeScalar(part.type, bits >> BigInt(part.offset)));
}

function dataOf(frame: Workload, port: string): Workload[string] {
  if (Object.hasOwn(frame, port)) return frame[port];
  throw new MillraceError('missing-data', `There is no data for \`${port}\`.`);
}

/** Runs each stage's own model in turn. Gives what every channel carries, and what every stage is given. */
function runModels(
  network: Network,
  frame: Workload,
): { carried: Map<Channel, PortData>; given: Map<Stage, Workload> } {
  const carried = new Map(network.inputs.map((channel) => [channel, dataOf(frame, channel.port) as PortData]));
  const given = new Map<Stage, Workload>();
  for (const stage of network.stages) {
    const { source } = stage;
    const types = isKernel(source) ? Object.values(source.scalars) : source.scalars.map(({ type }) => type);
    const data = Object.fromEntries([
      ...stage.inputs.map(({ port, channel }) => [port, entry(carried, channel)]),
      ...[...stage.scalars].map(([port, value], index) => [
        port,
        value instanceof Setting ? dataOf(frame, value.name) : entriesOf(types[index], value),
      ]),
    ]);
    const results = isKernel(source) ? interpret(source, data) : source.model?.(data);
    given.set(stage, data);
    for (const channel of stage.outputs) carried.set(channel, results?.[channel.port] ?? []);
  }
  return { carried, given };
}

function hasModel({ stages }: Network): boolean {
  return stages.every(({ source }) => isKernel(source) || source.model);
}

/** The cycle of each channel's last transfer, counted from 0. */
function lastsOf(plan: Plan, given: ReadonlyMap<Stage, Workload> | undefined): Map<Channel, number> {
  const { network, firsts, depths, transfers, interval } = plan;
  const streaming = (transfers - 1) * interval;
  const lasts = new Map(network.inputs.map((channel) => [channel, streaming]));
  for (const [stage, block] of plan.stages) {
    const { source, inputs } = stage;
    const [{ channel: fed }] = inputs;
    const arrives = Math.max(...inputs.map((link) => entry(lasts, link.channel) + linkLatency(entry(depths, link))));
    const taking = (transfersIn({ shape: fed.shape ?? [1], lanes: lanesIn(plan, fed) }) - 1) * block.interval;
    const lastTaken = Math.max(arrives, block.start + taking);
    const whole = isKernel(source) ? undefined : source.timing?.cycles(given?.get(stage));
    for (const channel of stage.outputs) {
      const tail = whole === undefined ? block.latencies[channel.port] : whole - 1 - taking;
      const inStep = entry(firsts, channel) + (channel.rate === 'item' ? streaming : 0);
      lasts.set(channel, channel.rate === 'other' || whole !== undefined ? lastTaken + tail : inStep);
    }
  }
  return lasts;
}

function timingOf(plan: Plan): Timing {
  const { network, depths, firsts, interval } = plan;
  const dependsOnData = network.stages.some(({ source }) => !isKernel(source) && source.timing?.dependsOnData);
  const atOutputs = (times: ReadonlyMap<Channel, number>): number[] =>
    network.outputs.map((link) => entry(times, link.channel) + linkLatency(entry(depths, link)));
  const cycles = (workload?: Workload): number => {
    const given = workload && dependsOnData && hasModel(network) ? runModels(network, workload).given : undefined;
    return 1 + Math.max(...atOutputs(lastsOf(plan, given)));
  };
  return { latency: Math.min(...atOutputs(firsts)), interval, cycles, dependsOnData };
}

export function compileNetwork(network: Network, options: DataflowOptions): Design {
  const plan = planNetwork(network, options);
  const top = buildNetwork(plan);
  const { lanes, target, depths } = plan;
  const channels = new Map(network.outputs.map(({ port, channel }) => [port, channel]));
  const links = network.stages.flatMap(({ inputs }) => inputs);
  const model = (frame: Workload): Record<string, PortData> => {
    const { carried } = runModels(network, frame);
    return Object.fromEntries([...channels].map(([port, channel]) => [port, entry(carried, channel)]));
  };
  return createDesign({
    netlist: top.netlist,
    device: target.device,
    clockMHz: target.clockMHz,
    parameters: {
      lanes,
      fifos: Object.fromEntries(links.map((link) => [link.name, entry(depths, link)])),
      drainsTogether: [...plan.stages.values()].some(({ gated }) => gated),
    },
    ...interfaceOf(top, (name, direction) =>
      direction === 'input'
        ? { lanes, shape: network.shape }
        : { lanes: lanesIn(plan, entry(channels, name)), shape: entry(channels, name).shape },
    ),
    timing: timingOf(plan),
    model: hasModel(network) ? model : undefined,
  });
}
