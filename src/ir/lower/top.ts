import {
  inputStream,
  outputStream,
  type PipelineEnd,
  type Sink,
  type Stream,
  stallOnRefusal,
} from '../../blocks/index.js';
import {
  all,
  bool,
  concat,
  group,
  input,
  type Module,
  module,
  type Node,
  type PortSpecs,
  type Signal,
  type Type,
  uint,
  vector,
} from '../../hdl/index.js';
import type { Kernel } from '../kernel.js';
import type { CompileOptions } from '../options.js';
import { partsOf } from '../parts.js';
import type { Target } from '../target.js';
import { configure } from './configure.js';
import { Phases } from './phases.js';
import type { Pipeline } from './pipeline.js';
import { buildReductions } from './reductions.js';
import type { Sequencer } from './sequencer.js';
import { Sources } from './sources.js';

/** A kernel's ports, by name. The data of a stream with several lanes is a vector. */
export interface KernelIo {
  readonly inputs: Readonly<Record<string, Stream>>;
  readonly outputs: Readonly<Record<string, Sink>>;
  readonly scalars: Readonly<Record<string, Signal>>;
  /** With the option `drainPort`: when the window may step without input. */
  readonly drain?: Signal;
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
}

export function laneType(type: Type, lanes: number): Type {
  return lanes === 1 ? type : vector(type, lanes);
}

/** The ports of anything that takes and gives what a kernel does. */
export function kernelPorts(
  { inputs, outputs, scalars, reduced }: Pick<Kernel, 'inputs' | 'outputs' | 'scalars' | 'reduced'>,
  lanes: number,
): PortSpecs {
  const each = (types: Kernel['inputs'], make: (type: Type, name: string) => PortSpecs[string]): PortSpecs[string] =>
    group(Object.fromEntries(Object.entries(types).map(([name, type]) => [name, make(type, name)])), {
      nameOf: (_, member) => member,
    });
  return {
    inputs: each(inputs, (type) => inputStream(laneType(type, lanes))),
    outputs: each(outputs, (type, name) => outputStream(laneType(type, reduced.includes(name) ? 1 : lanes))),
    scalars: each(scalars, (type) => input(type)),
  };
}

/** Integers as the bits of a stream's data, the first lowest. */
function transferOf(values: readonly Signal[], type: Type, sink: Sink): Signal {
  return concat(...values.map((value) => value.to(uint(type.width), { overflow: 'wrap' })).reverse()).as(
    sink.data.type,
  );
}

/** A kernel as a module with stream ports: inputs joined, then window, datapath and reductions, all stalled by one `enable`. */
export function lowerKernel(
  kernel: Kernel,
  target: Target,
  { lanes = 1, schedule = 'pipe', interval = 1, drainPort }: CompileOptions & { readonly drainPort?: boolean },
): LoweredKernel {
  const { name, shape = [], reduced } = kernel;
  const parts = partsOf(kernel);
  const sources = new Sources(kernel, parts.perItem, lanes, target);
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

  const specs = { ...(drainPort && { drain: input(bool) }), ...kernelPorts(kernel, lanes) };
  const top = module({ name, ports: specs }, (m, ports) => {
    const io = ports as unknown as KernelIo;
    const scalar = (source: Node): Signal => io.scalars[source.name ?? ''];
    const enable = m.register('enable', bool, { reset: 1 });
    const phases = new Phases(m, enable, datapath.interval);
    const streams = Object.values(io.inputs);
    for (const stream of streams) {
      stream.ready.set(all([phases.tick(0), ...streams.filter((other) => other !== stream).map(({ valid }) => valid)]));
    }
    const items = streams.map(({ data }) => (lanes === 1 ? [data] : data.elements()));
    const fed = sources.build(
      m,
      { enable: phases.tick(0), valid: all(streams.map(({ valid }) => valid)), items, drain: io.drain },
      scalar,
    );
    const results = datapath.place(m, lanes > 1 && schedule !== 'seq' ? 'lane' : 'datapath', enable, fed.args);
    const valid = phases.delayValid('valid', fed.valid, datapath.latency);

    const end = (output: string, values: readonly Signal[], when: Signal): PipelineEnd => {
      const sink = io.outputs[output];
      return { name: output, data: transferOf(values, kernel.outputs[output], sink), valid: when, sink };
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
    stallOnRefusal(m, enable, ends);
  });
  return { module: top, datapath, lanes, windowLatency: sources.latency, latencies };
}
