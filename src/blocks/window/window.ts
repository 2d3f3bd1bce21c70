import { type Device, resolveDevice } from '../../devices/index.js';
import {
  type Builder,
  bool,
  checkCount,
  designError,
  input,
  module,
  output,
  type Plain,
  type PortSpecs,
  pack,
  type Signal,
  type Type,
  type VectorType,
  vector,
  type Wire,
} from '../../hdl/index.js';
import type { Stream } from '../stream.js';
import type { Border } from './border.js';
import { type Offset, planWindow, type WindowOutline } from './plan.js';
import { buildWindow, tapName, type WindowFeed, type WindowTaps } from './taps.js';

/** An instance of a window over several inputs, for a pipeline that stalls by one `enable`. */
export function placeWindow(
  m: Builder,
  name: string,
  outline: WindowOutline,
  feed: WindowFeed,
  device: Device,
): WindowTaps {
  const { inputs, lanes } = outline;
  const ports: Record<string, PortSpecs[string]> = {
    enable: input(bool),
    in_valid: input(bool),
    out_valid: output(bool),
  };
  for (const { name: stream, type, offsets } of inputs) {
    ports[`in.${stream}`] = input(vector(type, lanes));
    for (const offset of offsets) ports[`at.${tapName(stream, offset)}`] = output(vector(type, lanes));
  }
  const description = `The neighbours of each item in frames of ${outline.shape.join(' x ')}, with the ${outline.border} border.`;
  const definition = module({ name, ports, description }, (inner, values) => {
    const io = values as Record<string, Wire>;
    const items = inputs.map((each) => io[`in.${each.name}`].elements());
    const { valid, taps } = buildWindow(
      inner,
      outline,
      planWindow(outline),
      { enable: io.enable, valid: io.in_valid, items },
      device,
    );
    io.out_valid.set(valid);
    inputs.forEach(({ name: stream, offsets }, index) => {
      for (const [tap, offset] of offsets.entries()) io[`at.${tapName(stream, offset)}`].set(taps[index][tap]);
    });
  });
  const io = m.instance('window', definition) as Record<string, Wire>;
  io.enable.set(feed.enable);
  io.in_valid.set(feed.valid);
  for (const [index, each] of inputs.entries()) io[`in.${each.name}`].set(feed.items[index]);
  const taps = inputs.map((each) => each.offsets.map((offset) => io[`at.${tapName(each.name, offset)}`].elements()));
  return { valid: io.out_valid, taps };
}

export interface WindowOptions<T extends Type> {
  /** The frame, slowest dimension first. */
  readonly shape: readonly number[];
  /** The neighbours wanted, each with one step for each dimension. */
  readonly offsets: readonly Offset[];
  /** `constant` by default. */
  readonly border?: Border;
  readonly borderValue?: Plain<T>;
  /** Decides which stretches are worth a RAM. */
  readonly device?: string | Device;
}

/**
 * A line-buffered window: for each item of each frame, the vector of its neighbours at `offsets`. It takes one item
 * a clock, also across frames, and finishes a frame without needing the next. Reset starts a new frame.
 */
export function slidingWindow<T extends Type>(
  m: Builder,
  name: string,
  source: Stream<T>,
  options: WindowOptions<T>,
): Stream<VectorType<T>> {
  const { shape, offsets, border = 'constant', borderValue } = options;
  const { type } = source.data;
  for (const size of shape) checkCount('A dimension', size, 1);
  for (const offset of offsets) checkOffset(offset, shape);
  const distinct = [...new Map(offsets.map((offset) => [String(offset), offset])).values()];
  const ready = m.wire(`${name}_ready`, bool);
  const enable = m.wire(`${name}_enable`, bool);
  const { valid, taps } = placeWindow(
    m,
    name,
    { shape, lanes: 1, border, inputs: [{ name: 'item', type, offsets: distinct, borderValue: borderValue as Plain }] },
    { enable, valid: source.valid, items: [[source.data]] },
    resolveDevice(options.device),
  );
  enable.set(ready.or(valid.not()));
  source.ready.set(enable);
  const items: Signal[] = offsets.map(
    (offset) => taps[0][distinct.findIndex((each) => String(each) === String(offset))][0],
  );
  return { data: pack<Type>(vector(type, offsets.length), items) as Signal<VectorType<T>>, valid, ready };
}

export function checkOffset(offset: Offset, shape: readonly number[]): void {
  if (offset.length === shape.length && offset.every((step) => Number.isSafeInteger(step))) return;
  throw designError(
    'bad-offset',
    `A frame of ${shape.join(' x ')} takes ${shape.length} whole ${shape.length === 1 ? 'offset' : 'offsets'}, ` +
      `not (${offset.map(String).join(', ')}).`,
  );
}
