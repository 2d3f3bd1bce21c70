// The ports of a network, and the marks, masks and flags that only they have.
import {
  connect,
  counter,
  type FramedSink,
  framedInput,
  framedOutput,
  moves,
  repairFrames,
  Scan,
  type Stream,
  sticky,
} from '../../blocks/index.js';
import {
  any,
  type Builder,
  bool,
  concat,
  constant,
  group,
  input,
  output,
  type PortSpecs,
  type Signal,
} from '../../hdl/index.js';
import type { Framing } from '../compile/options.js';
import { type Link, type Network, PULSE, type Traffic } from '../compose/network.js';
import { type FramedIo, flagPorts, laneType, namedPorts, tablePorts } from '../lower/ports.js';
import { transfersOf } from '../plan/patterns.js';
import { fieldsOf, keptLanes } from './repacker.js';

/** A reduction has no lines to mark. */
const hasMarks = ({ shape, step }: Traffic, { video }: Framing): boolean =>
  video === true && shape !== undefined && step !== 'frame';

function outputPort({ channel: { traffic }, masks }: Link, framing: Framing): PortSpecs[string] {
  const { type, shape, lanes } = traffic;
  const { backPressure } = framing;
  if (!masks) return framedOutput(laneType(type, lanes), { video: hasMarks(traffic, framing), backPressure });
  const plain = framedOutput(laneType(masks, lanes), {
    backPressure,
    maskBits: shape || lanes > 1 ? lanes : undefined,
  });
  return group({ ...plain.members, ...(shape && { last: output(bool) }) }, plain);
}

/** The groups `inputs`, `outputs`, `scalars` and `tables`, as a kernel has them. */
export function networkPorts({ inputs, outputs, scalars, tables }: Network, framing: Framing): PortSpecs {
  const streams = inputs.filter(({ port }) => port !== PULSE);
  return {
    inputs: namedPorts(
      streams.map(({ port, traffic }) => [port, framedInput(laneType(traffic.type, traffic.lanes), framing.video)]),
    ),
    outputs: namedPorts(outputs.map((link) => [link.port, outputPort(link, framing)])),
    scalars: namedPorts(Object.entries(scalars).map(([name, type]) => [name, input(type)])),
    ...tablePorts(tables),
    ...flagPorts(framing),
  };
}

function marksOf(
  m: Builder,
  name: string,
  { shape = [], lanes }: Traffic,
  advance: Signal,
): { startsFrame: Signal; endsLine: Signal } {
  const scan = new Scan(m, name, { shape, lanes }, advance);
  return {
    startsFrame: scan.track('first', (place) => place.isFirst()),
    endsLine: scan.track('ends_line', (place) => place.endsLine()),
  };
}

/** The input streams, repaired if they are video. */
export function inputStreams(m: Builder, io: FramedIo, { inputs }: Network, { video }: Framing): Map<string, Stream> {
  const ports = Object.entries(io.inputs);
  io.overflow?.set(sticky(m, 'overflowed', any(ports.map(([, { valid, ready }]) => valid.and(ready.not())))));
  if (!video) return new Map(ports);
  const advance = m.wire('advance', bool);
  const expects = marksOf(m, 'expects', inputs[0].traffic, advance);
  const repaired = ports.map(([name, stream]) => [name, repairFrames(m, name, stream, expects)] as const);
  advance.set(moves(repaired[0][1]));
  io.frame_error?.set(sticky(m, 'was_damaged', any(repaired.map(([, { damaged }]) => damaged))));
  return new Map(repaired);
}

/** Gives a stream to its port. Of the items that a condition keeps, a transfer is given if it has one or ends a frame. */
export function giveOutput(
  m: Builder,
  source: Stream,
  sink: FramedSink,
  { port, channel: { traffic }, masks }: Link,
): void {
  const ready = sink.ready ?? constant(1);
  if (!masks) {
    connect(source, { ...sink, ready });
    const marks = sink.user && marksOf(m, `${port}_marks`, traffic, moves(source));
    if (!marks) return;
    sink.user?.set(marks.startsFrame);
    sink.last?.set(marks.endsLine);
    return;
  }
  const { type, shape, lanes } = traffic;
  const isLast = shape
    ? counter(m, `${port}_position`, { length: transfersOf(traffic), enable: moves(source) }).last
    : constant(0);
  const keeps = keptLanes(source.data, traffic, masks.width, isLast);
  const isGiven = any([...keeps, isLast]);
  sink.data.set(concat(...fieldsOf(source.data, lanes, masks.width, type.width).reverse()).as(sink.data.type));
  sink.valid.set(source.valid.and(isGiven));
  sink.mask?.set(concat(...keeps.reverse()));
  sink.last?.set(isLast);
  source.ready.set(any([ready, isGiven.not(), source.valid.not()]));
}
