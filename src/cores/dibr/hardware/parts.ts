// Small pieces of stream plumbing, and the types that the units share.
import { counter, moves, registerSlice, type Stream } from '../../../blocks/index.js';
import {
  type Builder,
  bool,
  concat,
  type NumberType,
  pack,
  type Signal,
  select,
  struct,
  type Type,
  uint,
} from '../../../hdl/index.js';
import type { Kernel, pipelined, TargetOptions } from '../../../ir/index.js';
import { bitsFor, FINE_LEVEL_BITS, LEVEL_BITS, PIXEL_BYTES, type Plan } from '../plan.js';

/** The plan, and what depends on the device and the clock. */
export interface Build extends Plan {
  readonly device: TargetOptions['device'];
  scheduled(datapath: Kernel): ReturnType<typeof pipelined>;
}

export const WRAP = { overflow: 'wrap' } as const;
export const PIXEL = uint(8 * PIXEL_BYTES);

export const indexType = (count: number): NumberType => uint(bitsFor(count));
export const depthOf = (pixel: Signal): Signal => pixel.bits(LEVEL_BITS - 1, 0);
export const times = <T>(count: number, make: (index: number) => T): T[] =>
  Array.from({ length: count }, (_, index) => make(index));

/** What the warp reads of a source pixel, and what it writes to the target. */
export const sourceType = ({ high }: Plan): NumberType => (high ? uint(LEVEL_BITS) : PIXEL);
export const warpedType = ({ high }: Plan): NumberType => (high ? uint(FINE_LEVEL_BITS) : PIXEL);

/** A lane's result: 53 bits at 1024 × 768. */
export const landingType = (plan: Plan): Type =>
  struct({ lands: bool, item: warpedType(plan), u: indexType(plan.width), v: indexType(plan.height) });

/** A struct of these signals. */
export function record(fields: Readonly<Record<string, Signal>>): Signal {
  return pack<Type>(struct(Object.fromEntries(Object.entries(fields).map(([name, { type }]) => [name, type]))), fields);
}

export function fieldsOf(value: Signal): Record<string, Signal> {
  const names = value.type.kind === 'struct' ? Object.keys(value.type.fields) : [];
  return Object.fromEntries(names.map((name) => [name, value.field(name)]));
}

export const fieldStream = (stream: Stream, name: string): Stream => ({ ...stream, data: stream.data.field(name) });

/** A new stream, whose consumer will set `ready`. */
export function offer(m: Builder, name: string, data: Signal, valid: Signal): Stream {
  return { data, valid, ready: m.wire(`${name}_ready`, bool) };
}

/** A flag that `set` raises and `clear` lowers. */
export function flag(m: Builder, name: string, set: Signal, clear: (self: Signal) => Signal): Signal {
  const self = m.register(name, bool, { reset: 0 });
  self.set(set.or(self.and(clear(self).not())));
  return self;
}

/** Counts up to `most` things that come and go. */
export function tally(m: Builder, name: string, most: number, comes: Signal, goes: Signal): Signal {
  const count = m.register(name, indexType(most + 1), { reset: 0, enable: comes.ne(goes) });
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

/** Sends each item to the branch that `choice` names. */
export function route(m: Builder, name: string, source: Stream, count: number, choice: Signal): Stream[] {
  const branches = times(count, (index) =>
    offer(m, `${name}${index}`, source.data, source.valid.and(choice.eq(index))),
  );
  source.ready.set(
    select(
      choice,
      branches.map(({ ready }) => ready),
    ),
  );
  return branches;
}

/** Takes the items of the source that `choice` names. */
export function merge(m: Builder, name: string, sources: readonly Stream[], choice: Signal): Stream {
  const merged = offer(
    m,
    name,
    select(
      choice,
      sources.map(({ data }) => data),
    ),
    select(
      choice,
      sources.map(({ valid }) => valid),
    ),
  );
  for (const [index, { ready }] of sources.entries()) ready.set(merged.ready.and(choice.eq(index)));
  return merged;
}

/** Whose turn it is, if each of `count` takes `length` of a stream's items. */
export function turns(m: Builder, name: string, stream: Stream, count: number, length: number): Signal {
  return counter(m, name, { length: count * length, enable: moves(stream) }).value.shr(bitsFor(length));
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
  { tile }: Plan,
  { column, row }: Record<string, Signal>,
  x: Signal,
  y: Signal,
): { u: Signal; v: Signal } {
  return { u: concat(column, x.to(indexType(tile))), v: concat(row, y.to(indexType(tile))) };
}

export const isInFrame = ({ width, height }: Plan, { u, v }: { u: Signal; v: Signal }): Signal =>
  u.lt(width).and(v.lt(height));
