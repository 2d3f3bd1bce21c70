// One systolic row for each label.

import { drive, WRAP } from '../../blocks/index.js';
import type { Builder, Signal } from '../../hdl/index.js';
import { element } from './element.js';
import type { Loading } from './loading.js';
import type { Sizes } from './parameters.js';
import { type ByMode, linesOf } from './words.js';

export interface RowInputs {
  /** The estimates, and the same at each later place in the FIFO. */
  readonly store: readonly Signal[];
  /** A support starts in this clock. */
  readonly live: Signal;
  readonly loading: Loading;
  readonly probabilistic: Signal;
}

/** For each label, an object's support and its old estimate. */
export interface Supports {
  readonly y: readonly Signal[];
  readonly w: readonly Signal[];
  readonly live: Signal;
}

type Tap = Record<'x' | 'y' | 'w' | 'live', Signal>;

export function systolicRows(m: Builder, sizes: Sizes, byMode: ByMode, inputs: RowInputs): Supports {
  const { objects, labels, pairs, bits, hasProbabilistic } = sizes;
  const { store, live, loading, probabilistic } = inputs;
  const length = hasProbabilistic ? pairs : objects;
  const leading = element(sizes, sizes);
  const trailing = sizes.mode === 'switchable' ? element(sizes, { hasDiscrete: false, hasProbabilistic }) : leading;

  const row = (label: number): Tap[] => {
    const old = byMode(
      () => store[objects - 1].bit(label),
      () => store[pairs - 1 - label].bits(bits - 1, 0),
    );
    const neutral = byMode(1, 0);
    const taps: Tap[] = [{ x: store[0], y: neutral, w: old, live }];
    for (let place = 0; place < length; place++) {
      const io = m.instance(`pe_${label}_${place}`, place < objects ? leading : trailing);
      const from = taps[place];
      io.x_in.set(from.x, WRAP);
      drive(io, { y_in: from.y, w_in: from.w, loads: loading.into(label, place), probabilistic });
      // A discrete support is complete after N elements, and must not still be on its way when the mode changes.
      io.live_in.set(place === objects ? from.live.and(probabilistic) : from.live);
      io.coefficient.set(loading.word, WRAP);
      taps.push({ x: io.x_out, y: io.y_out, w: io.w_out, live: io.live_out });
    }
    return taps;
  };

  const rows = Array.from({ length: labels }, (_, label) => row(label));
  const end = (taps: readonly Tap[], line: keyof Tap): Signal =>
    byMode(
      () => taps[objects][line].bit(0),
      () => taps[pairs][line],
    );
  const lines = linesOf(sizes);
  return {
    y: rows.map((taps) => end(taps, 'y').to(lines.y)),
    w: rows.map((taps) => end(taps, 'w').to(lines.w)),
    live: end(rows[0], 'live'),
  };
}
