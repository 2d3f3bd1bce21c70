// What the thesis leaves as future work (chapter 7): fusion of two views, and the hybrid median that fills holes.
import {
  connect,
  drive,
  fieldsOf,
  fifo,
  fork,
  inputStream,
  moves,
  offer,
  outputStream,
  rasterCounter,
  record,
  registerSlice,
  type Stream,
  slidingWindow,
  stage,
  times,
  wordOf,
} from '../../../blocks/index.js';
import {
  any,
  type Builder,
  bool,
  concat,
  constant,
  module,
  mux,
  type Signal,
  type Type,
  uint,
  vector,
} from '../../../hdl/index.js';
import { kernel } from '../../../ir/index.js';
import { PIXEL_BYTES } from '../plan.js';
import { type Build, computed, depthOf, PIXEL } from './parts.js';
import { medianOfThree, middleTwo, sortTwo } from './sorting.js';

const BYTE = uint(8);
const isKnown = (pixel: Signal): Signal => depthOf(pixel).ne(0);
const byteOf = (pixel: Signal, index: number): Signal => pixel.bits(8 * index + 7, 8 * index);
const eachByte = (make: (index: number) => Signal): Signal =>
  wordOf(times(PIXEL_BYTES, (index) => make(index).to(BYTE)));

/** A hole is all zeros, so where one view has it, the sum is the other's pixel. */
export const fusion = kernel(
  { name: 'dibr_fusion', inputs: { left: PIXEL, right: PIXEL }, outputs: { pixel: PIXEL } },
  ({ left, right }) => {
    const both = isKnown(left).and(isKnown(right));
    const sums = times(PIXEL_BYTES, (index) => byteOf(left, index).add(byteOf(right, index)).add(both));
    return { pixel: eachByte((index) => mux(both, sums[index].shr(1), sums[index].bits(7, 0))) };
  },
);

/** Holes become black and white in turn. The plain median of the result is the lower median of what is known. */
function padded(pixels: readonly Signal[]): { pixels: Signal[]; nextPad: Signal } {
  let white: Signal = constant(0);
  const result = pixels.map((pixel) => {
    const pads = white.and(isKnown(pixel).not());
    white = white.xor(isKnown(pixel).not());
    return pixel.or(mux(pads, 2 ** PIXEL.width - 1, 0));
  });
  return { pixels: result, nextPad: white };
}

/**
 * The filter's left neighbour is its own last result. A median of medians is monotone in each value, so as a function
 * of that one it is a clamp. This gives the clamp's bounds, which leaves only the clamp itself in the loop.
 */
const medianBounds = kernel(
  {
    name: 'dibr_median_bounds',
    inputs: { above: vector(PIXEL, 3), ahead: vector(PIXEL, 5), left_known: bool },
    outputs: { low: PIXEL, high: PIXEL },
  },
  ({ above, ahead, left_known }) => {
    const [upLeft, up, upRight] = above.elements();
    const [centre, right, downLeft, down, downRight] = ahead.elements();
    const plus = padded([centre, up, right, down]);
    const cross = padded([centre, upLeft, upRight, downLeft, downRight]).pixels;
    // A shape with nothing known gives black, so the centre must then be white for the other shape to win.
    const bothKnown = any([left_known, ...[centre, up, right, down].map(isKnown)]).and(
      any([centre, upLeft, upRight, downLeft, downRight].map(isKnown)),
    );
    const bounds = times(PIXEL_BYTES, (index) => {
      const [plusBytes, crossBytes] = [plus.pixels, cross].map((pixels) => pixels.map((pixel) => byteOf(pixel, index)));
      const crossMedian = medianOfThree(...middleTwo(crossBytes), crossBytes[4]);
      const middle = mux(bothKnown, byteOf(centre, index), 255);
      const [low, high] = sortTwo(...middleTwo(plusBytes));
      const plusMedians = [
        mux(left_known.not().and(plus.nextPad), high, low),
        mux(left_known.or(plus.nextPad), high, low),
      ];
      return plusMedians.map((median) => medianOfThree(middle, crossMedian, median));
    });
    return { low: eachByte((index) => bounds[index][0]), high: eachByte((index) => bounds[index][1]) };
  },
);

/** Each pixel's window: `above` from the filter's results, `ahead` from its input, and whether the left result is known. */
function windows(m: Builder, { width, height, device }: Build, pixels: Stream, results: Stream): Stream {
  const offsets = [
    [0, 0],
    [0, 1],
    [1, -1],
    [1, 0],
    [1, 1],
  ];
  const ahead = slidingWindow(m, 'ahead', pixels, { shape: [height, width], offsets, device });
  const line = registerSlice(m, 'next_above', fifo(m, 'line_above', results, { depth: width }));
  const above = slidingWindow(m, 'above', line, { shape: [width], offsets: [[-1], [0], [1]], device });
  const ready = m.wire('window_ready', bool);
  const { x, y } = rasterCounter(m, ['x', 'y'], { width, height, enable: moves(ahead) });
  const isTop = y.at(0);
  const hasAbove = isTop.or(above.valid);
  ahead.ready.set(ready.and(hasAbove));
  above.ready.set(moves(ahead).and(isTop.not()));
  const upper = mux(isTop, 0, above.data.asUnsigned()).to(uint(above.data.type.width)).as(above.data.type);
  const data = record({ above: upper, ahead: ahead.data, ends: x.last });
  const window = stage(m, 'gathered', { data, valid: ahead.valid.and(hasAbove), ready });

  // Whether a result is known follows from the masks alone, long before its value.
  const known = m.register('left_known', bool, { reset: 0, enable: moves(window) });
  const { ends, ...taps } = fieldsOf(window.data);
  known.set(any([known, ...Object.values(taps).flatMap((row) => row.elements().map(isKnown))]).and(ends.not()));
  return { ...window, data: record({ ...taps, left_known: known }) };
}

export function hybridMedian(m: Builder, build: Build, pixels: Stream): Stream {
  const { width, height } = build;
  const ports = { pixels: inputStream<Type>(PIXEL), filtered: outputStream<Type>(PIXEL) };
  const description = 'The hybrid median without the holes, in place: it reads its own results above and to the left.';
  const median = module({ name: 'dibr_median', ports, description }, (m, io) => {
    const left = m.wire('left', PIXEL);
    const feedsBack = m.wire('feeds_back', bool);
    const fedBack = offer(m, 'fed_back', left, feedsBack);
    const bounds = computed(m, 'bounds', build, medianBounds, windows(m, build, io.pixels, fedBack));
    const clamp = (index: number): Signal => {
      const [low, value, high] = [bounds.data.field('low'), left, bounds.data.field('high')].map((each) =>
        byteOf(each, index),
      );
      return mux(value.lt(low), low, mux(value.gt(high), high, value));
    };
    // The stage's register must hold the last result through a gap in the stream.
    const clamped = stage(m, 'clamped', { ...bounds, data: concat() });
    left.set(m.delay('result', eachByte(clamp), { enable: moves(bounds), reset: 0 }));

    const [filtered, again] = fork(m, 'results', { ...clamped, data: left }, 2);
    const isBottom = rasterCounter(m, 'result', { width, height, enable: moves(again) }).y.last;
    feedsBack.set(again.valid.and(isBottom.not()));
    again.ready.set(fedBack.ready);
    connect<Type>(registerSlice(m, 'filtered', filtered), io.filtered);
  });
  return drive(m.instance('median', median), { pixels }).filtered;
}
