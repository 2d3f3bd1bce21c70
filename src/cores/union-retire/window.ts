// The 2 x 2 window over the binary image, from a row buffer one bit wide.
import { counter, pipelineRegisters, type Stream } from '../../blocks/index.js';
import { all, any, type Builder, bool, constant, mux, type Signal } from '../../hdl/index.js';
import type { Combiner, FeatureVector } from '../objects/features.js';
import { isObject } from '../objects/ports.js';
import type { Parameters } from './parameters.js';

/**
 * ```
 * a b   the row above
 * c d   this row, with d the newest pixel
 * ```
 * In a step without a window, all four are 0.
 */
export interface Window {
  readonly a: Signal;
  readonly b: Signal;
  readonly c: Signal;
  readonly d: Signal;
  /** `a` and `c` end a row, and `b` and `d` start the next. If that has not come yet, they are 0. */
  readonly split: Signal;
  /** It is split, and every object of a frame has now been passed. */
  readonly endsFrame: Signal;
  /** `a` and `c` are in different frames. */
  readonly leftApart: Signal;
  /** `b` and `d` are. */
  readonly apart: Signal;
  /** `d` is in its frame's last row. */
  readonly lastRow: Signal;
  /** The features of `d`, or the identity if it is background. */
  readonly pixel: FeatureVector;
}

export interface WindowOptions {
  /** The window moves on, and takes a pixel if there is one. */
  readonly enable: Signal;
  /**
   * Whether a frame's last row passes once more, as the row above: over the next frame's first row, or over a blank
   * one if that frame does not follow at once.
   */
  readonly flushes: boolean;
}

/** Gives a window one step after its newest pixel. */
export function slideWindow(
  m: Builder,
  pixels: Stream,
  given: Parameters,
  combiner: Combiner,
  { enable, flushes }: WindowOptions,
): Window {
  const { width, height } = given;
  const { later, flag } = pipelineRegisters(m, enable);

  m.section('Position');
  const blank = m.wire('blank', bool);
  const arrives = pixels.valid.or(blank);
  const x = counter(m, 'x', { length: width, enable: enable.and(arrives) });
  const endsRow = arrives.and(x.last);
  const y = counter(m, 'y', { length: height, enable: all([enable, endsRow, blank.not()]) });
  const firstRow = y.at(0);
  const endsLastRow = all([endsRow, y.last, blank.not()]);
  const flushing = flushes
    ? m.delay('flushing', endsLastRow, { enable: enable.and(endsRow), reset: 0 })
    : constant(0, bool);
  const staysBlank = flushes ? flag('stays_blank', blank.and(x.last.not())) : constant(0, bool);
  blank.set(flushes ? staysBlank.or(all([flushing, x.at(0), pixels.valid.not()])) : 0);
  pixels.ready.set(enable.and(staysBlank.not()));

  m.section('Window');
  const valid = flag('valid', arrives);
  const d = flag('d', all([pixels.valid, staysBlank.not(), isObject(pixels.data, given)]));
  const place = { x: later('column', x.value), y: later('row', y.value), value: later('value', pixels.data) };
  const rowBuffer = m.ram('row_buffer', { type: bool, depth: width, readDuringWrite: width > 1 ? 'never' : 'new' });
  rowBuffer.write(place.x, d, { enable: enable.and(valid) });
  const hasAbove = flag('has_above', arrives.and(any([firstRow.not(), flushing])));
  const b = hasAbove.and(rowBuffer.read(x.value, { enable })).named('b');
  const apart = later('apart', firstRow);
  const split = flag('split', flag('ends_row', endsRow));
  const steps = valid.or(split);
  const { flag: left } = pipelineRegisters(m, enable.and(steps));
  return {
    a: left('a', b).and(steps),
    b,
    c: left('c', d).and(steps),
    d,
    split,
    endsFrame: flag('ends_frame', flag('last_column', flushes ? endsRow.and(flushing) : endsLastRow)),
    leftApart: left('left_apart', apart),
    apart,
    lastRow: later('last_row', y.last),
    pixel: mux(d, combiner.of(place), combiner.identity),
  };
}

/** The first pixel of a run on the row above, and of one on this row. */
export function runStarts({ a, b, c, d, split }: Window): { above: Signal; here: Signal } {
  return { above: b.and(split.or(a.not())), here: d.and(split.or(c.not())) };
}
