import type { Plain, Signal, Type } from '../../hdl/index.js';
import type { Passes } from '../swim/bank-map.js';
import type { Border, Margin } from './border.js';
import type { Raster } from './position.js';

export const BUFFERS = ['auto', 'swim', 'delay'] as const;

/** How lines are kept: in SWIM's partitioned banks, in delay lines, or in whichever is estimated to be cheaper. */
export type LineBuffer = (typeof BUFFERS)[number];

/** One step for each dimension, slowest first. */
export type Offset = readonly number[];

export interface WindowInput {
  readonly name: string;
  readonly type: Type;
  readonly offsets: readonly Offset[];
  /** What the `constant` border holds: zero by default. */
  readonly borderValue?: Plain;
}

export interface WindowOutline extends Raster {
  readonly border: Border;
  /** With the border `none`: the items at the edges that have no result. They cover every offset. */
  readonly margins?: readonly Margin[];
  readonly inputs: readonly WindowInput[];
  readonly buffer?: LineBuffer;
  readonly passes?: Passes;
  /** Whether `shape` is only the largest frame, and the feed says the size. */
  readonly resizable?: boolean;
  /** Whether to give `expects` and `marks`. */
  readonly video?: boolean;
  /** Whether to give `coordinates`. */
  readonly indexed?: boolean;
}

export interface WindowFeed {
  /** Nothing moves while this is 0. While it is 1, a valid transfer is taken if the window is `accepting`. */
  readonly enable: Signal;
  readonly valid: Signal;
  /** For each input, the item in each lane. */
  readonly items: readonly (readonly Signal[])[];
  /** Between frames, the window steps without input only while this is 1: by default, always. */
  readonly drain?: Signal;
  /** Of a resizable window: the height and the width. */
  readonly size?: readonly Signal[];
}

/** Where a transfer is in its frame. */
export interface Marks {
  readonly startsFrame: Signal;
  readonly endsLine: Signal;
}

export interface WindowTaps {
  readonly valid: Signal;
  /** By input, then offset, then lane. */
  readonly taps: readonly (readonly (readonly Signal[])[])[];
  /** With margins and several lanes: whether each lane has a result. */
  readonly mask?: readonly Signal[];
  /** By axis, then lane. */
  readonly coordinates?: readonly (readonly Signal[])[];
  readonly marks?: Marks;
  /** The marks that the next input transfer should have. */
  readonly expects?: Marks;
  /** Of a resizable window: 0 while it changes its size. */
  readonly accepting?: Signal;
}

/** `pixel_m1_p1` for one row up and one column right. */
export function tapName(input: string, offset: Offset): string {
  return [input, ...offset.map((step) => (step < 0 ? `m${-step}` : step > 0 ? `p${step}` : '0'))].join('_');
}
