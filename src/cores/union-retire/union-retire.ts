// Connected components analysis in one pass, after Bailey and Klaiber, "Union-Retire for Connected Components
// Analysis on FPGA", J. Imaging 8(4), 2022.
import {
  connect,
  counter,
  framedInput,
  moves,
  outputStream,
  registerSlice,
  repairFrames,
  type Sink,
  type Stream,
} from '../../blocks/index.js';
import {
  type Builder,
  bool,
  type Design,
  group,
  module,
  mux,
  output,
  pack,
  type StructType,
  struct,
  uint,
  type Wire,
} from '../../hdl/index.js';
import { compile, type TargetOptions } from '../../ir/index.js';
import { core } from '../core.js';
import { BOUNDED_DEPTH, bounded } from './bounded/bounded.js';
import { combinerOf } from './features.js';
import { objectFiles } from './files.js';
import { objectModel } from './model.js';
import { paper } from './paper/paper.js';
import { paperTiming } from './paper/timing.js';
import { featuresOf, type Parameters, parameters } from './parameters.js';
import type { Findings } from './scheme.js';

interface Io {
  readonly pixel: Stream;
  readonly objects: Sink & { readonly last: Wire };
  readonly frame_error?: Wire;
  readonly stalls?: Wire;
}

/** With video marks, a damaged frame is made whole, and reported until a reset. */
function wholeFrames(m: Builder, { pixel, frame_error }: Io, { width, height }: Parameters): Stream {
  if (!frame_error) return pixel;
  const arrives = m.wire('arrives', bool);
  const x = counter(m, 'arriving_x', { length: width, enable: arrives });
  const y = counter(m, 'arriving_y', { length: height, enable: arrives.and(x.last) });
  const repaired = repairFrames(m, 'pixel', pixel, { startsFrame: x.at(0).and(y.at(0)), endsLine: x.last });
  arrives.set(moves(repaired));
  frame_error.set(m.delay('was_damaged', frame_error.or(repaired.damaged), { reset: 0 }));
  return repaired;
}

/** A frame's end rides on a record of the same step, so that there is never more than one transfer for a pixel. */
function transferOf(type: StructType, findings: Findings, { minArea }: Parameters): Omit<Stream<StructType>, 'ready'> {
  const { complete, features, endsFrame } = findings;
  const found = minArea > 1 ? complete.and(features.field('area').ge(minArea)) : complete;
  const fields = Object.keys(features.type.fields).map((name) => [name, mux(found, features.field(name), 0)]);
  return { data: pack(type, { ...Object.fromEntries(fields), found, last: endsFrame }), valid: found.or(endsFrame) };
}

function hardware(given: Parameters, target: TargetOptions): Design {
  const { width, height, bits, links, video } = given;
  const combiner = combinerOf(featuresOf(given), given);
  const transfer: StructType = struct({ ...combiner.type.fields, found: bool, last: bool });
  const objects = outputStream(transfer);
  const ports = {
    pixel: framedInput(uint(bits), video),
    objects: group({ ...objects.members, last: output(bool) }, objects),
    ...(video && { frame_error: output(bool) }),
    ...(links === 'paper' && { stalls: output(uint(32)) }),
  };

  const top = module({ name: 'union_retire', ports }, (m, values) => {
    const io = values as unknown as Io;
    const enable = m.wire('enable', bool);
    const findings = { bounded, paper }[links](m, wholeFrames(m, io, given), given, combiner, enable);
    m.section('Output');
    const records = registerSlice(m, 'records', { ...transferOf(transfer, findings, given), ready: enable });
    connect<StructType>(records, io.objects as Sink<StructType>);
    io.objects.last.set(records.data.field('last'));
    io.stalls?.set(counter(m, 'stall_count', { length: 2 ** 32, enable: findings.stalls }).value);
  });

  // A stretch is seen to end one pixel late, and the output has a register.
  const latency = 1 + BOUNDED_DEPTH + 1;
  const steady = { latency, interval: 1, period: width * height, cycles: () => width * height + latency };
  const timing = links === 'bounded' ? steady : paperTiming(given);
  return compile(top, { ...target, streams: { pixel: { shape: [height, width] } }, timing });
}

export const unionRetire = core({
  name: 'union-retire',
  summary: "Connected components in one pass: each object's box, area or other features, as soon as it ends.",
  parameters,
  files: objectFiles,
  hardware,
  model: objectModel,
});
