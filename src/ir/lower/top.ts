import {
  counter,
  delayLine,
  type PipelineEnd,
  repairFrames,
  type Stream,
  stallOnRefusal,
  sticky,
  transfersIn,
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
import type { DatapathNetlist } from '../compile/warnings/dsps.js';
import { partsOf } from '../graph/parts.js';
import type { Kernel } from '../language/kernel.js';
import type { Target } from '../schedule/target.js';
import { buildStateful, isStateful, type StatefulDatapath } from '../state/datapath.js';
import type { LoopMiss } from '../state/misses.js';
import type { Ring } from '../state/rings.js';
import type { Sweep } from '../state/tables.js';
import { configure } from './configure.js';
import { Phases } from './phases.js';
import type { Pipeline } from './pipeline.js';
import { checkFraming, type FramedIo, framedIo, kernelPorts, SIZE_PORTS } from './ports.js';
import { buildReductions } from './reductions.js';
import type { Sequencer } from './sequencer.js';
import { mostSharers } from './sharing.js';
import { type Fed, Sources } from './sources.js';

/** How a kernel of one grid is built. */
export interface LoweringOptions extends CompileOptions, Buffering {
  /** Adds the input `drain`, which says when the window may step without input. */
  readonly drainPort?: boolean;
  /** For each of its stored frames: the lanes of its stream, and the transfers that its ring holds. */
  readonly storeLanes?: Readonly<Record<string, number>>;
  readonly rings?: Readonly<Record<string, number>>;
  /** It takes nothing for so many cycles after reset. Only with tables or stored frames. */
  readonly startsAt?: number;
  /** Its tables have no second copy, and so frames wait while they are swept. */
  readonly isThrifty?: boolean;
  /** Only for a kernel that is a whole design. */
  readonly framing?: Framing;
}

/** The hardware of a kernel of one grid. */
export interface LoweredKernel {
  /** Its ports are the groups `inputs`, `outputs` and `scalars`, as in `KernelIo`. */
  readonly module: Module;
  readonly datapath: Pipeline | Sequencer | StatefulDatapath;
  readonly sweeps: readonly Sweep[];
  readonly startsAt: number;
  /** Present if one of its loops misses the clock. */
  readonly miss?: LoopMiss;
  /** The interval beyond which it would neither share more hardware nor meet a faster clock. */
  usefulInterval(): number;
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
function takeInputs(
  m: Builder,
  io: FramedIo,
  sources: Sources,
  tick: Signal,
  admits: Signal,
  lanes: number,
  framing: Framing,
): Fed {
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
      valid: all([...streams.map(({ valid }) => valid), admits]),
      items: streams.map(({ data }) => (lanes === 1 ? [data] : data.elements())),
      drain: io.drain,
      size: framing.resizable ? SIZE_PORTS.map((port) => io.scalars[port]) : undefined,
    },
    (source) => io.scalars[source.name ?? ''],
  );
  for (const stream of streams) {
    const others = streams.filter((other) => other !== stream).map(({ valid }) => valid);
    stream.ready.set(all([tick, fed.accepting ?? admits, ...others]));
  }
  if (expects && fed.expects) {
    expects.startsFrame.set(fed.expects.startsFrame);
    expects.endsLine.set(fed.expects.endsLine);
  }
  io.frame_error?.set(sticky(m, 'was_damaged', any((repaired ?? []).map(({ damaged }) => damaged))));
  io.overflow?.set(sticky(m, 'overflowed', any(ports.map(([, { valid, ready }]) => valid.and(ready.not())))));
  return fed;
}

/** 1 from so many cycles after reset on. */
function hasWaited(m: Builder, cycles: number): Signal {
  if (cycles === 0) return constant(1);
  return m.delay('has_waited', constant(1, bool), { enable: counter(m, 'waited', { length: cycles }).last, reset: 0 });
}

function ringsOf({ stores = {} }: Kernel, { storeLanes = {}, rings = {} }: LoweringOptions): Map<string, Ring> {
  return new Map(
    Object.entries(stores).map(([name, store]) => {
      const lanes = storeLanes[name];
      const size = transfersIn({ shape: store.grid.shape ?? [], lanes });
      return [name, { store, lanes, size, depth: rings[name] ?? size + 1 }];
    }),
  );
}

/** A kernel of one grid as a module with stream ports: inputs joined, then window, datapath and reductions, all stalled by one `enable`. */
export function lowerKernel(kernel: Kernel, target: Target, options: LoweringOptions): LoweredKernel {
  const {
    lanes = 1,
    schedule = 'pipe',
    interval = 1,
    drainPort,
    buffer,
    passes,
    framing = {},
    isThrifty = false,
    storeLanes,
    startsAt = 0,
  } = options;
  const { name, shape = [], reduced } = kernel;
  checkFraming(kernel, framing);
  const parts = partsOf(kernel);
  const sources = new Sources(kernel, parts.perItem, { ...framing, lanes, buffer, passes }, target);
  const { arrivalOf } = sources;
  const rings = ringsOf(kernel, options);
  const layout = { shape: kernel.shape, lanes };
  const stateful = isStateful(parts, rings)
    ? buildStateful({ kernel, parts, layout, rings, isThrifty, schedule, arrivalOf }, target, interval)
    : undefined;
  const datapath =
    stateful ??
    configure(
      { name: `${name}_datapath`, flow: parts.perItem, target, outputNames: parts.streamed, arrivalOf },
      schedule,
      interval,
    );
  const sweeps = stateful?.sweeps ?? [];
  const latency = sources.latency * datapath.interval + datapath.latency;
  const latencies = Object.fromEntries(parts.streamed.map((output) => [output, latency]));
  for (const sweep of sweeps) if (sweep.output !== undefined) latencies[sweep.output] = sweep.latency;

  const own = kernelPorts(kernel, lanes, framing, { storeLanes, swept: [...parts.swept.values()] });
  const specs = { ...(drainPort && { drain: input(bool) }), ...own };
  const top = module({ name, ports: specs }, (m, ports) => {
    const io = framedIo(ports);
    const scalar = (source: Node): Signal => io.scalars[source.name ?? ''];
    const stallable = framing.backPressure === false ? undefined : m.register('enable', bool, { reset: 1 });
    const enable = stallable ?? constant(1);
    const phases = new Phases(m, enable, datapath.interval);
    const admits = sweeps.length + rings.size > 0 ? m.wire('admits', bool) : undefined;
    const isOpen = all([admits ?? 1, hasWaited(m, startsAt)]);
    const fed = takeInputs(m, io, sources, phases.tick(0), isOpen, lanes, framing);
    const inLanes = (): Signal[][] =>
      Array.from({ length: lanes }, (_, lane) => parts.perItem.inputs.map((source) => fed.argumentOf(source, lane)));
    const results =
      'place' in datapath
        ? datapath.place(m, lanes > 1 && schedule !== 'seq' ? 'lane' : 'datapath', enable, inLanes())
        : datapath.build(m, { ...fed, io, enable, phases, admits });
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
  const netlist: DatapathNetlist = { ...top.netlist, droppedProducts: stateful?.droppedProducts };
  return {
    module: { ...top, netlist },
    datapath,
    sweeps,
    startsAt,
    miss: stateful?.miss,
    usefulInterval: () =>
      Math.max(
        schedule === 'pipe' ? mostSharers(parts.perItem, target) * (stateful ? lanes : 1) : 1,
        stateful?.miss?.interval() ?? 1,
      ),
    lanes,
    windowLatency: sources.latency,
    latencies,
    continuous: framing.continuous,
    smallest: storage?.kind === 'resizable' ? storage.smallest : undefined,
    startUp,
    leadSaved,
  };
}
