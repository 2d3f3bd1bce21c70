// The types and the small pieces of hardware that the units share.
import {
  addressBits,
  addressType,
  counter,
  fieldsOf,
  moves,
  record,
  registerSlice,
  type Stream,
  valueType,
  WRAP,
} from '../../../blocks/index.js';
import {
  type Builder,
  bool,
  concat,
  type NumberType,
  type Signal,
  select,
  struct,
  type Type,
  uint,
} from '../../../hdl/index.js';
import type { Kernel, pipelined, TargetOptions } from '../../../ir/index.js';
import { type DibrPlan, FINE_LEVEL_BITS, LEVEL_BITS, PIXEL_BYTES } from '../plan.js';

/** The plan, and what depends on the device and the clock. */
export interface Build extends DibrPlan {
  readonly device: TargetOptions['device'];
  scheduled(datapath: Kernel): ReturnType<typeof pipelined>;
}

export const PIXEL = uint(8 * PIXEL_BYTES);

export const depthOf = (pixel: Signal): Signal => pixel.bits(LEVEL_BITS - 1, 0);

/** What the warp reads of a source pixel, and what it writes to the target. */
export const sourceType = ({ high }: DibrPlan): NumberType => (high ? uint(LEVEL_BITS) : PIXEL);
export const warpedType = ({ high }: DibrPlan): NumberType => (high ? uint(FINE_LEVEL_BITS) : PIXEL);

/** A lane's result: 53 bits at 1024 × 768. */
export const landingType = (plan: DibrPlan): Type =>
  struct({ lands: bool, item: warpedType(plan), u: addressType(plan.width), v: addressType(plan.height) });

export const fieldStream = (stream: Stream, name: string): Stream => ({ ...stream, data: stream.data.field(name) });

/** An up/down counter, from 0 to `most`. */
export function tally(m: Builder, name: string, most: number, comes: Signal, goes: Signal): Signal {
  const count = m.register(name, valueType(most), { reset: 0, enable: comes.ne(goes) });
  count.set(count.add(select(comes, [-1, 1])), WRAP);
  return count;
}

/** Gives each item `count` times, as what `itemOf` makes of its number and of whether it is the last. */
export function repeated(
  m: Builder,
  name: string,
  source: Stream,
  count: number,
  itemOf: (index: Signal, last: Signal) => Signal,
): Stream {
  const ready = m.wire(`${name}_ready`, bool);
  const { value, last } = counter(m, name, { length: count, enable: source.valid.and(ready) });
  source.ready.set(ready.and(last));
  return { data: itemOf(value, last), valid: source.valid, ready };
}

/** The index of a round robin in which each of `count` branches takes `length` items of a stream. */
export function turns(m: Builder, name: string, stream: Stream, count: number, length: number): Signal {
  return counter(m, name, { length: count * length, enable: moves(stream) }).value.shr(addressBits(length));
}

/** Runs a kernel on a stream. Its arguments are the item's fields and `more`, and its results come as a struct. */
export function computed(
  m: Builder,
  name: string,
  { scheduled }: Build,
  datapath: Kernel,
  source: Stream,
  more: Readonly<Record<string, Signal>> = {},
): Stream {
  const enable = m.wire(`${name}_enable`, bool);
  const args = { ...fieldsOf(source.data), ...more };
  const { outputs, valid } = scheduled(datapath).call(m, name, args, { enable, valid: source.valid });
  source.ready.set(enable);
  return registerSlice(m, `${name}_result`, { data: record(outputs), valid, ready: enable });
}

/** The place in the frame of the pixel at (x, y) in a tile. */
export function placeIn(
  { tile }: DibrPlan,
  { column, row }: Record<string, Signal>,
  x: Signal,
  y: Signal,
): { u: Signal; v: Signal } {
  return { u: concat(column, x.to(addressType(tile))), v: concat(row, y.to(addressType(tile))) };
}

export const isInFrame = ({ width, height }: DibrPlan, { u, v }: { u: Signal; v: Signal }): Signal =>
  u.lt(width).and(v.lt(height));
