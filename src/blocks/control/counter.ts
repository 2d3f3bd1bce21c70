import {
  all,
  assume,
  type Builder,
  bitsToIndex,
  checkCount,
  mux,
  type Operand,
  type Signal,
  uint,
} from '../../hdl/index.js';
import { anyValues, checkOptions, checkSoleArgument, type Rules } from '../../support/index.js';
import { checkPlacement } from '../arguments.js';

/** How far a counter counts, and when. */
export interface CounterOptions {
  /** It counts from 0 to one less than this, and starts again. */
  readonly length: number;
  /** It steps in each cycle in which this is 1. By default, in every cycle. */
  readonly enable?: Operand;
  /** The value after a reset: 0 by default. */
  readonly start?: number;
}

/** The outputs of a `counter`. */
export interface Counter {
  readonly value: Signal;
  /** 1 while the value is `length - 1`. It comes from a register. */
  readonly last: Signal;
  /** A register that is 1 while the value is `count`. */
  at(count: number): Signal;
}

const RULES: Rules<CounterOptions> = anyValues('length', 'enable', 'start');

/**
 * Counts from 0 to `length - 1`, and starts again.
 *
 * @param m - The module's builder.
 * @param name - The register's name.
 * @param options - The `length`, an `enable` for each step, and the value to `start` from after a reset.
 * @example
 * ```ts
 * const { value, last } = counter(m, 'column', { length: 640, enable: moves(io.pixel) });
 * ```
 */
export function counter(m: Builder, name: string, options: CounterOptions, ...surplus: []): Counter {
  checkPlacement(m, name, surplus, 'counter(m, name, { length, enable })');
  checkOptions('`counter`', options, RULES);
  const { length, enable = 1, start = 0 } = options;
  checkCount(`The length of \`${name}\``, length, 1);
  checkCount(`The start of \`${name}\``, start, 0, length - 1);
  const value = m.register(name, uint(bitsToIndex(length)), { reset: start, enable });
  const flag = (label: string, count: number): Signal =>
    m.delay(label, value.eq((count + length - 1) % length), { enable, reset: Number(start === count) });
  const last = flag(`${name}_last`, length - 1);
  const wrapsByItself = length === 2 ** value.type.width;
  value.set(wrapsByItself ? value.add(1) : mux(last, 0, value.add(1)), { overflow: 'wrap' });
  return {
    value: assume(value, 0, length - 1),
    last,
    at(count, ...extra: []): Signal {
      checkSoleArgument('`at`', extra, 'at(count)');
      return count === length - 1 ? last : flag(`${name}_at_${count}`, checkCount('A count', count, 0, length - 1));
    },
  };
}

/** The size of a raster, and when to move through it. */
export interface RasterOptions extends Pick<CounterOptions, 'enable'> {
  readonly width: number;
  readonly height: number;
}

/** A position in raster order. */
export interface RasterCounter {
  /** The column, which moves with every step. */
  readonly x: Counter;
  /** The row, which moves when the column wraps. */
  readonly y: Counter;
  /** 1 at the last column of the last row. */
  readonly last: Signal;
}

const RASTER_RULES: Rules<RasterOptions> = anyValues('width', 'height', 'enable');

/**
 * Counts through the columns and rows of a frame, and then starts again. Reset goes to the first pixel.
 *
 * @param m - The module's builder.
 * @param name - Names the counters `NAME_x` and `NAME_y`. A pair names each in full.
 * @param options - The frame's `width` and `height`, and `enable`, which is 1 for each step.
 * @example
 * ```ts
 * const { x, y } = rasterCounter(m, 'pixel', { width: 640, height: 480, enable: moves(io.pixel) });
 * const startsFrame = x.at(0).and(y.at(0));
 * ```
 */
export function rasterCounter(
  m: Builder,
  name: string | readonly [x: string, y: string],
  options: RasterOptions,
  ...surplus: []
): RasterCounter {
  const names = Array.isArray(name) ? name : [`${name}_x`, `${name}_y`];
  checkPlacement(m, Array.isArray(name) ? name[0] : name, surplus, 'rasterCounter(m, name, { width, height, enable })');
  checkOptions('`rasterCounter`', options, RASTER_RULES);
  const { width, height, enable = 1 } = options;
  const x = counter(m, names[0], { length: width, enable });
  const y = counter(m, names[1], { length: height, enable: all([enable, x.last]) });
  return { x, y, last: x.last.and(y.last) };
}
