// Catchment basins by rainfall simulation, after Yeong, Ngau, Ang and Seng, "Efficient Processing of a Rainfall
// Simulation Watershed on an FPGA-Based Architecture with Fast Access to Neighbourhood Pixels" (2009).
import {
  activity,
  connect,
  drive,
  fork,
  inputStream,
  keyed,
  mapStream,
  moves,
  outputStream,
  registerSlice,
  type Sink,
  type Stream,
  sticky,
  valueBits,
} from '../../blocks/index.js';
import {
  any,
  type Builder,
  bool,
  type Design,
  module,
  mux,
  output,
  type PortData,
  type Signal,
  sint,
  struct,
  uint,
} from '../../hdl/index.js';
import { compile, type TargetOptions } from '../../ir/index.js';
import { MillraceError } from '../../support/index.js';
import { core } from '../core.js';
import { arrowing } from './arrowing.js';
import { type Demand, demandOf, timingOf } from './demand.js';
import { basinFiles } from './files.js';
import { labelling } from './labelling.js';
import { basinsOf } from './model.js';
import { type Parameters, parameters, type Sizes, sizesOf } from './parameters.js';

const FLAGS = ['label_overflow', 'queue_overflow', 'path_overflow'] as const;
type Flag = (typeof FLAGS)[number];

function faults({ labelBits, queueDepth, pathDepth }: Sizes): Record<Flag, string> {
  return {
    label_overflow: `The frame has more than ${2 ** labelBits - 1} basins. Raise \`labelBits\`, or set it to auto.`,
    queue_overflow: `A plateau overfills queues of ${queueDepth}. Raise \`queueDepth\`, or set it to auto.`,
    path_overflow: `A path is more than ${pathDepth} pixels long. Raise \`pathDepth\`, or set it to auto.`,
  };
}

/** The first flag that the hardware would raise, and the value of its parameter that would do. */
function excess(sizes: Sizes, basins: number, demand: Demand): [Flag, number] | undefined {
  if (demand.queueDepth > sizes.queueDepth) return ['queue_overflow', demand.queueDepth];
  if (valueBits(basins) > sizes.labelBits) return ['label_overflow', valueBits(basins)];
  return demand.pathDepth > sizes.pathDepth ? ['path_overflow', demand.pathDepth] : undefined;
}

/** The length of the latest run of cycles in which an engine was `busy`. */
function stopwatch(m: Builder, name: string, busy: Signal, bits: number): Signal {
  const cycles = m.register(name, uint(bits));
  const wasBusy = m.delay(`${name}_runs`, busy, { reset: 0 });
  m.when(busy, () => cycles.set(mux(wasBusy, cycles, 0).add(1), { overflow: 'wrap' }));
  return cycles;
}

function hardware(given: Parameters, target: TargetOptions): Design {
  const sizes = sizesOf(given);
  const { width, height, pixels, bits, labelBits, arrows } = sizes;
  const cycleBits = valueBits(4 * pixels);
  const summary = struct({ basins: uint(labelBits), arrowing: uint(cycleBits), labelling: uint(cycleBits) });
  const ports = {
    pixel: inputStream(uint(bits)),
    out: outputStream(uint(labelBits)),
    ...(arrows && { arrows: outputStream(sint(Math.max(labelBits + 1, 3))) }),
    summary: outputStream(summary),
    ...keyed(FLAGS, () => output(bool)),
  };

  const top = module({ name: 'watershed', ports }, (m, io) => {
    const first = drive(m.instance('arrowing', arrowing(sizes)), { pixel: io.pixel });
    const second = m.instance('labelling', labelling(sizes));
    const spoilt = first.label_overflow.or(first.queue_overflow);
    drive(second, { arrow: first.arrow, writes: first.writes, start: first.done, spoilt });

    m.section('Overflows');
    const raised = [first.label_overflow, first.queue_overflow, second.path_overflow];
    for (const [index, flag] of FLAGS.entries()) io[flag].set(sticky(m, `${flag}_seen`, raised[index]));
    // No basin has the number 0, so a spoilt frame cannot pass for a good one.
    const unlessSpoilt = (value: Signal): Signal => mux(any(raised), 0, value);

    m.section('Results');
    const [labels, ways] = arrows ? fork(m, 'result', second.result, 2) : [second.result];
    const send = (name: string, stream: Stream, sink: Sink, pick: (result: Signal) => Signal): void => {
      const picked = mapStream(stream, (result) => unlessSpoilt(pick(result)));
      connect(registerSlice(m, name, picked), sink);
    };
    send('labels', labels, io.out, (result) => result.field('label'));
    if (io.arrows) {
      send('ways', ways, io.arrows, (result) =>
        mux(result.field('isMinimum'), result.field('label'), result.field('direction').neg().sub(1)),
      );
    }
    const reporting = activity(m, 'reporting', second.ends).until(moves(io.summary));
    io.summary.valid.set(reporting);
    io.summary.data.set({
      basins: unlessSpoilt(first.arrow.field('label')),
      arrowing: stopwatch(m, 'arrowing_cycles', first.busy, cycleBits),
      labelling: unlessSpoilt(stopwatch(m, 'labelling_cycles', second.busy, cycleBits)),
    });
    first.may_start.set(second.idle.and(reporting.not()));
  });

  const frame = { shape: [height, width] };
  return compile(top, {
    ...target,
    streams: { pixel: frame, out: frame, arrows: frame, summary: { shape: [1] } },
    timing: timingOf(sizes, (pixel) => demandOf(sizes, pixel, basinsOf(sizes, pixel).arrows)),
  });
}

export const watershed = core({
  name: 'watershed',
  summary: 'Catchment basins by rainfall: each pixel takes the number of the minimum that it drains to.',
  parameters,
  files: basinFiles,
  hardware,
  faults: (given) => faults(sizesOf(given)),

  model: (given) => (frame) => {
    const sizes = sizesOf(given);
    const pixel = frame.pixel as PortData;
    const { labels, arrows, count } = basinsOf(sizes, pixel);
    const demand = demandOf(sizes, pixel, arrows);
    const [flag, needed] = excess(sizes, count, demand) ?? [];
    if (flag) {
      const message = `\`${flag}\` is raised. ${faults(sizes)[flag]} This frame needs ${needed}.`;
      throw new MillraceError('fault', message, { kind: 'failure' });
    }
    return { out: labels, ...(sizes.arrows && { arrows }), summary: [count, demand.arrowing, demand.labelling] };
  },

  /** Noise of four levels, which is full of plateaus; or something plainer, if that would exceed a capacity. */
  sample(given, random) {
    const sizes = sizesOf(given);
    const noise = (levels: number): number[] =>
      Array.from({ length: sizes.pixels }, () => Math.floor(random() * Math.min(levels, 2 ** sizes.bits)));
    const fits = (pixel: number[]): boolean => {
      const { arrows, count } = basinsOf(sizes, pixel);
      return !excess(sizes, count, demandOf(sizes, pixel, arrows));
    };
    const frames = [4, 2 ** 16, 2, 1].map(noise);
    return { pixel: frames.find(fits) ?? frames[0] };
  },
});
