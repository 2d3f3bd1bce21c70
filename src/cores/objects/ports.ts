// The two ends of a core that finds objects: pixels in, and records out.
import {
  connect,
  framedInput,
  type Inside,
  moves,
  outputStream,
  rasterCounter,
  registerSlice,
  repairFrames,
  type Stream,
  sticky,
} from '../../blocks/index.js';
import {
  type Builder,
  bool,
  group,
  mux,
  output,
  pack,
  type Signal,
  type StructType,
  struct,
  type Type,
  uint,
} from '../../hdl/index.js';
import type { Combiner, FeatureVector } from './features.js';
import { type ObjectParameters, thresholdOf } from './parameters.js';

/** What a core has to say in one step. */
export interface Findings {
  /** An object is complete, with these features. */
  readonly complete: Signal;
  readonly features: FeatureVector;
  /** No more objects of this frame follow. */
  readonly endsFrame: Signal;
}

export const objectPorts = ({ bits, video }: ObjectParameters, combiner: Combiner) => {
  const objects = outputStream<StructType>(struct({ ...combiner.type.fields, found: bool, last: bool }));
  return {
    pixel: framedInput<Type, boolean>(uint(bits), video),
    objects: group({ ...objects.members, last: output(bool) }, objects),
    ...(video && { frame_error: output(bool) }),
  };
};

type ObjectIo = Inside<typeof objectPorts>;

/** With video marks, a damaged frame is made whole, and reported until a reset. */
export function wholeFrames(m: Builder, { pixel, frame_error }: ObjectIo, { width, height }: ObjectParameters): Stream {
  if (!frame_error) return pixel;
  const arrives = m.wire('arrives', bool);
  const { x, y } = rasterCounter(m, 'arriving', { width, height, enable: arrives });
  const repaired = repairFrames(m, 'pixel', pixel, { startsFrame: x.at(0).and(y.at(0)), endsLine: x.last });
  arrives.set(moves(repaired));
  frame_error.set(sticky(m, 'was_damaged', repaired.damaged));
  return repaired;
}

export function isObject(value: Signal, given: ObjectParameters): Signal {
  return given.polarity === 'bright' ? value.ge(thresholdOf(given)) : value.lt(thresholdOf(given));
}

/**
 * Takes the findings in each cycle in which it sets `enable`, which comes from a register. A frame's end rides on a
 * record of the same step, so that there is never more than one transfer for a step.
 */
export function sendRecords(
  m: Builder,
  { objects }: ObjectIo,
  { complete, features, endsFrame }: Findings,
  enable: Stream['ready'],
  { minArea }: ObjectParameters,
): void {
  m.section('Output');
  const found = minArea > 1 ? complete.and(features.field('area').ge(minArea)) : complete;
  const fields = Object.keys(features.type.fields).map((name) => [name, mux(found, features.field(name), 0)]);
  const data = pack(objects.data.type, { ...Object.fromEntries(fields), found, last: endsFrame });
  const records = registerSlice(m, 'records', { data, valid: found.or(endsFrame), ready: enable });
  connect(records, objects);
  objects.last.set(records.data.field('last'));
}
