// Makes up input data for a design, for test benches and conformance tests.
import {
  type Design,
  decodeScalar,
  itemsIn,
  rangeOfType,
  type Scalar,
  scalarsOf,
  type Type,
  type Workload,
} from '../../src/hdl/index.js';
import { checkSeed, randomBits, seeded } from '../../src/support/index.js';
import { filledBy, settingsOf } from './stored.js';

/** The transfers to make for a stream whose length is not fixed. */
export const TRANSFERS = 64;
/** The fewest items that its slowest output is to give. */
const SLOWEST_ITEMS = 16;
/** Values of registers are kept small, since one may be a count of passes. */
const MOST_IN_REGISTER = 3;

/** One frame: the design's own sample if it has one, else random values of each port's type. */
export function sampleWorkload(design: Design, seed = 1): Workload {
  const random = seeded(checkSeed(seed));
  if (design.sample) return design.sample(() => random() / 2 ** 32);
  const items = (type: Type, count: number): Scalar[] => {
    const parts = scalarsOf(type).map((part) => part.type);
    return Array.from({ length: count * parts.length }, (_, index) => {
      const part = parts[index % parts.length];
      return decodeScalar(part, randomBits(random, part.width));
    });
  };
  const one = (type: Type): Scalar | Scalar[] => (scalarsOf(type).length === 1 ? items(type, 1)[0] : items(type, 1));
  const setting = (type: Type): Scalar | Scalar[] =>
    type.kind === 'number' && type.fractionBits === 0
      ? Math.min(1 + (random() % MOST_IN_REGISTER), Number(rangeOfType(type).max))
      : one(type);
  // A decimation must not leave an output with next to nothing.
  const stretch = Math.max(1, ...design.outputs.map(({ rate: [given, taken] = [1, 1] }) => taken / given));
  const transfers = Math.max(TRANSFERS, Math.ceil(SLOWEST_ITEMS * stretch));
  const [frame_height, frame_width] = design.inputs[0]?.shape ?? [];
  return Object.fromEntries([
    ...[...design.inputs, ...filledBy(design)].map(({ name, type, shape, lanes }) => [
      name,
      items(type, shape ? itemsIn(shape) : transfers * lanes),
    ]),
    ...design.scalars.map(({ name, type }) => [name, one(type)]),
    ...(design.tables ?? []).map(({ name, type, depth }) => [name, items(type, depth)]),
    ...settingsOf(design).map(({ name, type }) => [name, setting(type)]),
    ...Object.entries(design.resized ? { frame_height, frame_width } : {}),
  ]);
}
