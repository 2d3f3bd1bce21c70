import { type Device, resolveDevice } from '../../devices/index.js';
import {
  type Builder,
  bool,
  checkChoice,
  checkCount,
  type Plain,
  pack,
  type Signal,
  type Type,
  type VectorType,
  vector,
} from '../../hdl/index.js';
import { anyValues, checkOptions, designError, LIST, type Rules } from '../../support/index.js';
import { checkStreamBlock } from '../arguments.js';
import type { Stream } from '../stream/stream.js';
import { type Border, croppedShape, marginsOf } from './border.js';
import { BUFFERS, type LineBuffer, type Offset } from './outline.js';
import { placeWindow } from './place.js';

export interface WindowOptions<T extends Type> {
  /** The frame, slowest dimension first. */
  readonly shape: readonly number[];
  /** The neighbours wanted, each with one step for each dimension. */
  readonly offsets: readonly Offset[];
  /** `constant` by default. */
  readonly border?: Border;
  readonly borderValue?: Plain<T>;
  /** `auto` by default. */
  readonly buffer?: LineBuffer;
  /** Decides which stretches are worth a RAM. */
  readonly device?: string | Device;
}

const RULES: Rules<WindowOptions<Type>> = {
  shape: LIST,
  offsets: LIST,
  ...anyValues('border', 'borderValue', 'buffer', 'device'),
};

/**
 * A line-buffered window: for each item of each frame, the vector of its neighbours at `offsets`. It takes one item
 * a clock, also across frames, and finishes a frame without needing the next. Reset starts a new frame.
 *
 * @param m - The module's builder.
 * @param name - The name of its module, and the start of its wires' names.
 * @param source - The items of each frame, in raster order.
 * @param options - The frame's `shape`, the `offsets` wanted, the `border`, and how lines are buffered.
 * @example
 * ```ts
 * const above = slidingWindow(m, 'column', io.pixel, { shape: [480, 640], offsets: [[-1, 0], [0, 0]] });
 * ```
 */
export function slidingWindow<T extends Type>(
  m: Builder,
  name: string,
  source: Stream<T>,
  options: WindowOptions<T>,
  ...surplus: []
): Stream<VectorType<T>> {
  checkStreamBlock(m, name, source, surplus, 'slidingWindow(m, name, stream, { shape, offsets })');
  checkOptions('`slidingWindow`', options, RULES);
  const { shape, offsets, border = 'constant', borderValue, buffer = 'auto' } = options;
  const { type } = source.data;
  for (const size of shape) checkCount('A dimension', size, 1);
  for (const offset of offsets) checkOffset(offset, shape);
  checkChoice('buffer', buffer, BUFFERS);
  const margins = border === 'none' ? marginsOf(offsets, shape.length) : undefined;
  croppedShape(shape, margins);
  const distinct = [...new Map(offsets.map((offset) => [String(offset), offset])).values()];
  const ready = m.wire(`${name}_ready`, bool);
  const enable = m.wire(`${name}_enable`, bool);
  const { valid, taps } = placeWindow(
    m,
    name,
    {
      shape,
      lanes: 1,
      border,
      margins,
      buffer,
      inputs: [{ name: 'item', type, offsets: distinct, borderValue: borderValue as Plain }],
    },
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

function checkOffset(offset: Offset, shape: readonly number[]): void {
  if (offset.length === shape.length && offset.every((step) => Number.isSafeInteger(step))) return;
  throw designError(
    'bad-offset',
    `A frame of ${shape.join(' x ')} takes ${shape.length} whole ${shape.length === 1 ? 'offset' : 'offsets'}, ` +
      `not (${offset.map(String).join(', ')}).`,
  );
}
