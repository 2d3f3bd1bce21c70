import {
  delayLine,
  type PipelineEnd,
  repairFrames,
  type Stream,
  stallOnRefusal,
  sticky,
  withSideBand,
} from '../../blocks/index.js';
import {
  all,
  any,
  type Builder,
  bool,
  concat,
  constant,
  input,
  type Module,
  module,
  type Node,
  type Signal,
  type Type,
  uint,
} from '../../hdl/index.js';
import type { Buffering, CompileOptions, Framing } from '../compile/options.js';
import { partsOf } from '../graph/parts.js';
import type { Kernel } from '../language/kernel.js';
import type { Target } from '../schedule/target.js';
import { configure } from './configure.js';
import { Phases } from './phases.js';
import type { Pipeline } from './pipeline.js';
import { checkFraming, type FramedIo, kernelPorts, SIZE_PORTS } from './ports.js';
import { buildReductions } from './reductions.js';
import type { Sequencer } from './sequencer.js';
import { type Fed, Sources } from './sources.js';

export { type KernelIo, kernelPorts, laneType } from './ports.js';

export interface LoweringOptions extends CompileOptions, Buffering {
  readonly drainPort?: boolean;
  /** Only for a kernel that is a whole design. */
  readonly framing?: Framing;
}

export interface LoweredKernel {
  /** Its ports are the groups `inputs`, `outputs` and `scalars`, as in `KernelIo`. */
  readonly module: Module;
  readonly datapath: Pipeline | Sequencer;
  readonly lanes: number;
  /** The transfers that the window holds back, of which `latencies` counts each as one interval. */
  readonly windowLatency: number;
  /** For each output, the cycles from an input transfer to the result that it completes, when nothing stalls. */
  readonly latencies: Readonly<Record<string, number>>;
  readonly continuous?: boolean;
  /** If it is resizable: the smallest frame, the intervals for which it waits after a reset, and its shorter lead. */
  readonly smallest?: readonly number[];
  readonly startUp: number;
  leadSaved(shape: readonly number[]): number;
}

/** Integers as the bits of a stream's data, the first lowest. */
function transferOf(values: readonly Signal[], type: Type, transfer: Type): Signal {
  return concat(...values.map((value) => value.to(uint(type.width), { overflow: 'wrap' })).reverse()).as(transfer);
}

/** Joins the inputs, repaired if they are video, and feeds them to the sources in the cycles of `tick`. */
function takeInputs(m: Builder, io: FramedIo, sources: Sources, tick: Signal, lanes: number, framing: Framing): Fed {
  const ports = Object.entries(io.inputs);
  const expects = framing.video && {
    startsFrame: m.wire('expects_start', bool),
    endsLine: m.wire('expects_end', bool),
  };
  const repaired = expects ? ports.map(([name, stream]) => repairFrames(m, name, stream, expects)) : undefined;
  const streams: Stream[] = repaired ?? ports.map(([, stream]) => stream);
  const fed = sources.build(
    m,
    {
      enable: tick,
      valid: all(streams.map(({ valid }) => valid)),
      items: streams.map(({ data }) => (lanes === 1 ? [data] : data.elements())),
      drain: io.drain,
      size: framing.resizable ? SIZE_PORTS.map((port) => io.scalars[port]) : undefined,
    },
    (source) => io.scalars[source.name ?? ''],
  );
  for (const stream of streams) {
    const others = streams.filter((other) => other !== stream).map(({ valid }) => valid);
    stream.ready.set(all([tick, fed.accepting ?? 1, ...others]));
  }
  if (expects && fed.expects) {
    expects.startsFrame.set(fed.expects.startsFrame);
    expects.endsLine.set(fed.expects.endsLine);
  }
  io.frame_error?.set(sticky(m, 'was_damaged', any((repaired ?? []).map(({ damaged }) => damaged))));
  io.overflow?.set(sticky(m, 'overflowed', any(ports.map(([, { valid, ready }]) => valid.and(ready.not())))));
  return fed;
}

/** A kernel as a module with stream ports: inputs joined, then window, datapath and reductions, all stalled by one `enable`. */
export function lowerKernel(kernel: Kernel, target: Target, options: LoweringOptions): LoweredKernel {
  const { lanes = 1, schedule = 'pipe', interval = 1, drainPort, buffer, passes, framing = {} } = options;
  const { name, shape = [], reduced } = kernel;
  checkFraming(kernel, options.framing);
  const parts = partsOf(kernel);
  const sources = new Sources(kernel, parts.perItem, { ...framing, lanes, buffer, passes }, target);
  const datapath = configure(
    {
      name: `${name}_datapath`,
      flow: parts.perItem,
      target,
      outputNames: parts.streamed,
      arrivalOf: sources.arrivalOf,
    },
    schedule,
    interval,
  );
  const latency = sources.latency * datapath.interval + datapath.latency;
  const latencies = Object.fromEntries(parts.streamed.map((output) => [output, latency]));

  const specs = { ...(drainPort && { drain: input(bool) }), ...kernelPorts(kernel, lanes, framing) };
  const top = module({ name, ports: specs }, (m, ports) => {
    const io = ports as unknown as FramedIo;
    const scalar = (source: Node): Signal => io.scalars[source.name ?? ''];
    const stallable = framing.backPressure === false ? undefined : m.register('enable', bool, { reset: 1 });
    const enable = stallable ?? constant(1);
    const phases = new Phases(m, enable, datapath.interval);
    const fed = takeInputs(m, io, sources, phases.tick(0), lanes, framing);
    const results = datapath.place(m, lanes > 1 && schedule !== 'seq' ? 'lane' : 'datapath', enable, fed.args);
    const valid = phases.delayValid('valid', fed.valid, datapath.latency);
    const alongside = (label: string, flag: Signal): Signal =>
      delayLine(m, label, flag, { cycles: Math.ceil(datapath.latency / datapath.interval), enable: phases.tick(0) });
    const sideBand = {
      mask: fed.mask?.map((keeps, lane) => alongside(`keeps${lane}`, keeps)),
      marks: fed.marks && {
        startsFrame: alongside('starts_frame', fed.marks.startsFrame),
        endsLine: alongside('ends_line', fed.marks.endsLine),
      },
    };

    const end = (output: string, values: readonly Signal[], when: Signal): PipelineEnd => {
      const sink = io.outputs[output];
      const data = transferOf(values, kernel.outputs[output], sink.data.type);
      return { name: output, valid: when, ...withSideBand(m, output, { data, ...sideBand }, sink) };
    };
    const ends = parts.streamed.map((output, index) =>
      end(
        output,
        results.map((lane) => lane[index]),
        valid,
      ),
    );
    if (reduced.length > 0) {
      const request = { name, parts, outputNames: reduced, raster: { shape, lanes }, target };
      const totals = buildReductions(m, request, { enable, valid, lanes: results, scalar });
      for (const [index, output] of reduced.entries()) {
        ends.push(end(output, [totals.results[index]], totals.valid));
        latencies[output] = latency + totals.latency;
      }
    }
    m.section('Back-pressure');
    if (stallable) stallOnRefusal(m, stallable, ends);
    for (const { sink, data, valid: when } of stallable ? [] : ends) {
      sink.data.set(data);
      sink.valid.set(when);
    }
  });
  const { storage, startUp, leadSaved } = sources;
  return {
    module: top,
    datapath,
    lanes,
    windowLatency: sources.latency,
    latencies,
    continuous: framing.continuous,
    smallest: storage?.kind === 'resizable' ? storage.smallest : undefined,
    startUp,
    leadSaved,
  };
}
