// Frames in external memory: which stretches to move, and the AXI4 requests for them.
import {
  type AxiBus,
  activity,
  addressType,
  burstReader,
  burstWriter,
  counter,
  fieldsOf,
  mapStream,
  moves,
  requestType,
  type Stream,
  valueBits,
  valueType,
  WRAP,
  writeBeatType,
} from '../../../blocks/index.js';
import { type Builder, bool, constant, mux, pack, type Signal, struct, type Type, uint } from '../../../hdl/index.js';
import { kernel } from '../../../ir/index.js';
import { type DibrPlan, PIXEL_BYTES } from '../plan.js';
import { type Build, computed, placeIn, repeated } from './parts.js';

/** Bursts of a tile's row, and enough of them under way for about 100 cycles of latency. */
const BURSTS = { burst: 16, outstanding: 8 };

/** `length` pixels from (u, v) on. One of no length is dropped. */
export const spanType = ({ pitch, rows, tile }: DibrPlan): Type =>
  struct({ u: addressType(pitch), v: addressType(rows * tile), length: valueType(pitch) });

/** The rows of each tile, cut to the frame. */
export function tileSpans(m: Builder, name: string, plan: DibrPlan, tiles: Stream): Stream {
  const { tile, width, height, columns } = plan;
  const place = fieldsOf(tiles.data);
  return repeated(m, name, tiles, tile, (y) => {
    const { u, v } = placeIn(plan, place, constant(0), y);
    const length = mux(place.column.eq(columns - 1), width - (columns - 1) * tile, tile);
    return pack(spanType(plan), { u, v, length: mux(v.lt(height), length, 0) });
  });
}

/** The lines of a frame, once for each `start`. */
export function lineSpans(m: Builder, name: string, plan: DibrPlan, start: Signal): Stream {
  const ready = m.wire(`${name}_ready`, bool);
  const valid = m.wire(`${name}_valid`, bool);
  const line = counter(m, name, { length: plan.height, enable: valid.and(ready) });
  valid.set(activity(m, `${name}_running`, start).until(ready.and(line.last)));
  return { data: pack(spanType(plan), { u: 0, v: line.value, length: plan.width }), valid, ready };
}

type Requests = Parameters<typeof burstReader>[3];

function requestsFor(m: Builder, name: string, build: Build, spans: Stream, base: Signal): Requests {
  const { addressBits, pitch } = build;
  const outputs = requestType(addressBits, valueBits(PIXEL_BYTES * pitch)).fields;
  const inputs = Object.fromEntries(Object.entries(fieldsOf(spans.data)).map(([field, { type }]) => [field, type]));
  const locate = kernel(
    { name: 'dibr_address', inputs, scalars: { base: uint(addressBits) }, outputs },
    ({ u, v, length, base }) => ({
      // Pixels are whole words, so the two lowest bits need no adder.
      address: base.shr(2).add(v.mul(pitch).add(u)).shl(2).to(outputs.address, WRAP),
      length: length.mul(PIXEL_BYTES).to(outputs.length, WRAP),
    }),
  );
  return computed(m, `${name}_request`, build, locate, spans, { base }) as Requests;
}

/** Gives the bus words of each span of the frame at `base`, as `{ data, last }`. */
export function readSpans(
  m: Builder,
  name: string,
  build: Build,
  bus: AxiBus,
  spans: Stream,
  base: Signal,
): ReturnType<typeof burstReader> {
  return burstReader(m, name, bus, requestsFor(m, name, build, spans, base), BURSTS);
}

/** Takes the bus words of each span as `{ data, keep }`. */
export function writeSpans(
  m: Builder,
  name: string,
  build: Build,
  bus: AxiBus,
  { spans, words, base }: { spans: Stream; words: Stream; base: Signal },
): ReturnType<typeof burstWriter> {
  const busBits = bus.wdata.type.width;
  const beats = mapStream(words, (word) => word.as(writeBeatType(busBits)));
  const burst = Math.max(2, (8 * PIXEL_BYTES * build.tile) / busBits);
  return burstWriter(m, name, bus, { requests: requestsFor(m, name, build, spans, base), beats }, { burst });
}

/** Writes a whole frame after each `start`. `done` is 1 for a cycle when all of it has been answered. */
export function writeFrame(
  m: Builder,
  name: string,
  build: Build,
  bus: AxiBus,
  { start, pixels, base }: { start: Signal; pixels: Stream; base: Signal },
): { done: Signal; error: Signal } {
  const words = mapStream(pixels, (data) => pack(writeBeatType(8 * PIXEL_BYTES), { data, keep: 2 ** PIXEL_BYTES - 1 }));
  const { idle, error } = writeSpans(m, name, build, bus, {
    spans: lineSpans(m, `${name}_line`, build, start),
    words,
    base,
  });
  const { last } = counter(m, `${name}_count`, { length: build.width * build.height, enable: moves(pixels) });
  return { done: activity(m, `${name}_ending`, moves(pixels).and(last)).until(idle).and(idle), error };
}
