// High quality, which is not in the thesis: only depth is warped, and each target pixel then fetches its colour.
import {
  type AxiBus,
  addressType,
  counter,
  join,
  mapStream,
  moves,
  record,
  type Stream,
  slidingWindow,
  stage,
  times,
  WRAP,
  wordOf,
} from '../../../blocks/index.js';
import {
  type Builder,
  bool,
  concat,
  mux,
  pack,
  type Signal,
  sint,
  struct,
  type Type,
  uint,
  vector,
} from '../../../hdl/index.js';
import { type Kernel, kernel } from '../../../ir/index.js';
import { type DibrPlan, FINE_LEVEL_BITS, HIDING_MARGIN, LEVEL_BITS, WEIGHT_BITS } from '../plan.js';
import { fillFromBackground } from './background.js';
import { type Build, computed, depthOf, fieldStream, PIXEL } from './parts.js';
import { coefficientsType, project, sumsType } from './projection.js';
import { medianOfThree, sortThree } from './sorting.js';
import { COLOUR, readSquares, SQUARE } from './texels.js';

const WHOLE = 2 ** WEIGHT_BITS;
const [LEVEL, FINE_LEVEL] = [uint(LEVEL_BITS), uint(FINE_LEVEL_BITS)];
export const WEIGHT = uint(WEIGHT_BITS + 1);
const SEEN = { colour: COLOUR, level: FINE_LEVEL };

const asField = (stream: Stream, name: string): Stream => mapStream(stream, (item) => record({ [name]: item }));
const channelOf = (colour: Signal, index: number): Signal => colour.bits(8 * index + 7, 8 * index);
const eachChannel = (make: (index: number) => Signal): Signal =>
  wordOf(times(3, (index) => make(index).to(uint(8), WRAP)));
/** Sixteen times the value that lies `weight` sixteenths of the way from a to b. */
const mix = (a: Signal, b: Signal, weight: Signal): Signal =>
  a
    .mul(WHOLE)
    .add(b.sub(a).mul(weight))
    .to(uint(a.type.width + WEIGHT_BITS), WRAP);

const widening = kernel(
  { name: 'dibr_widening', inputs: { near: vector(LEVEL, 3) }, outputs: { level: LEVEL } },
  ({ near }) => ({
    level: near.elements().reduce<Signal>((a, b) => a.max(b), near.get(0)),
  }),
);

/** Fills unknown depth, and widens the foreground by a pixel, so that it takes its blurred edge along. */
export function prepareDepth(m: Builder, build: Build, pixels: Stream, skipsZero: Signal): Stream {
  const filled = fillFromBackground(m, 'unknown_depth', build, mapStream(pixels, depthOf), skipsZero);
  const near = slidingWindow(m, 'beside', filled, {
    shape: [build.width],
    offsets: [[-1], [0], [1]],
    device: build.device,
  });
  const widened = computed(m, 'widened', build, widening, asField(near, 'near'));
  return mapStream(widened, (each) => each.field('level').to(PIXEL));
}

const medianOfNine = kernel(
  { name: 'dibr_median_of_nine', inputs: { window: vector(FINE_LEVEL, 9) }, outputs: { level: FINE_LEVEL } },
  ({ window }) => {
    const [a, b, c] = times(3, (row) =>
      sortThree(window.get(3 * row), window.get(3 * row + 1), window.get(3 * row + 2)),
    );
    return {
      level: medianOfThree(a[0].max(b[0]).max(c[0]), medianOfThree(a[1], b[1], c[1]), a[2].min(b[2]).min(c[2])),
    };
  },
);

/** Adds to each level the `sums` of its pixel, which change by one addition along the raster. */
function withSums(
  m: Builder,
  name: string,
  plan: DibrPlan,
  start: Signal,
  levels: Stream,
  coefficients: Signal,
): Stream {
  const step = moves(levels);
  const startsLine = counter(m, `${name}_x`, { length: plan.width, enable: step }).at(0);
  const type = sint(plan.back.sumBits);
  const sums = coefficients.elements().map((row, index) => {
    const line = m.register(`${name}_line_sum${index}`, type, { enable: start.or(step.and(startsLine)) });
    line.set(mux(start, row.field('offset'), line.add(row.field('row'))), WRAP);
    const sum = m.register(`${name}_sum${index}`, type, { enable: step });
    sum.set(mux(startsLine, line, sum.add(row.field('column'))), WRAP);
    return sum;
  });
  return mapStream(stage(m, `${name}_level`, levels), (each) =>
    record({ level: each.field('level'), sums: pack<Type>(sumsType(plan.back), sums) }),
  );
}

/** Where a target pixel lies in the source: a square's corner, and the weights of its odd column and its lower row. */
function backKernel({ back, width, height }: DibrPlan): Kernel {
  const outputs = {
    x: addressType(width),
    y: addressType(height),
    known: bool,
    level: FINE_LEVEL,
    odd: WEIGHT,
    lower: WEIGHT,
  };
  const inputs = { sums: sumsType(back), level: FINE_LEVEL };
  const split = (fine: Signal, size: number): { corner: Signal; weight: Signal } => {
    const position = fine.sub(WHOLE / 2).max(0);
    const beyond = fine.ge((size - 0.5) * WHOLE);
    return {
      corner: mux(beyond, size - 2, position.shr(WEIGHT_BITS)).to(addressType(size), WRAP),
      weight: mux(beyond, WHOLE, position.bits(WEIGHT_BITS - 1, 0)),
    };
  };
  return kernel(
    { name: 'dibr_back_projection', inputs, scalars: { coefficients: coefficientsType(back) }, outputs },
    ({ sums, level, coefficients }) => {
      const { u, v, lands } = project(back, sums, level, coefficients);
      const [across, down] = [split(u, width), split(v, height)];
      const known = lands.and(level.ne(0));
      const odd = mux(across.corner.bit(0), across.weight.neg().add(WHOLE), across.weight);
      return { x: across.corner, y: down.corner, known, level: mux(known, level, 0), odd, lower: down.weight };
    },
  );
}

const interpolation = kernel(
  {
    name: 'dibr_interpolation',
    inputs: { square: SQUARE, level: FINE_LEVEL, odd: WEIGHT, lower: WEIGHT },
    outputs: SEEN,
  },
  ({ square, level, odd, lower }) => {
    const colour = eachChannel((index) => {
      const [a, b, c, d] = square.elements().map((texel) => channelOf(texel, index));
      return mix(mix(a, b, odd), mix(c, d, odd), lower)
        .add(WHOLE ** 2 / 2)
        .shr(2 * WEIGHT_BITS);
    });
    return { colour: mux(level.eq(0), 0, colour), level };
  },
);

/** From a view's warped depth to its `{ colour, level }` at each target pixel. The source's frame is at `base`. */
export function fetchColours(
  m: Builder,
  name: string,
  build: Build,
  bus: AxiBus,
  { start, warped, coefficients, base }: { start: Signal; warped: Stream; coefficients: Signal; base: Signal },
): { seen: Stream; error: Signal } {
  m.section(`Colours of the ${name} view`);
  const offsets = times(9, (tap) => [Math.floor(tap / 3) - 1, (tap % 3) - 1]);
  const { width, height, device } = build;
  const fine = mapStream(warped, (word) => word.to(FINE_LEVEL, WRAP));
  const windows = slidingWindow(m, `${name}_window`, fine, {
    shape: [height, width],
    offsets,
    border: 'replicate',
    device,
  });
  const levels = computed(m, `${name}_median`, build, medianOfNine, asField(windows, 'window'));
  const summed = withSums(m, name, build, start, levels, coefficients);
  const places = computed(m, `${name}_back`, build, backKernel(build), summed, { coefficients });
  const { squares, error } = readSquares(m, name, build, bus, { start, base, places });
  return { seen: computed(m, `${name}_interpolation`, build, interpolation, squares), error };
}

/** The colour, above the level in a source's eight bits. Only a hole has depth 0. */
function pixelOf(colour: Signal, level: Signal): Signal {
  const depth = level.bits(FINE_LEVEL_BITS - 1, FINE_LEVEL_BITS - LEVEL_BITS);
  return concat(colour, depth.or(depth.eq(0).and(level.ne(0))));
}

/** A view that is much nearer hides the other. Otherwise the right one counts for `weight` sixteenths. */
const blending = kernel(
  {
    name: 'dibr_blending',
    inputs: { left: struct(SEEN), right: struct(SEEN) },
    scalars: { weight: WEIGHT },
    outputs: { pixel: PIXEL },
  },
  ({ left, right, weight }) => {
    const [a, b] = [left.field('level'), right.field('level')];
    const hides = (near: Signal, other: Signal): Signal => other.eq(0).or(near.gt(other.add(HIDING_MARGIN)));
    const share = mux(hides(b, a), WHOLE, mux(hides(a, b), 0, weight.min(WHOLE)));
    const colour = eachChannel((index) =>
      mix(channelOf(left.field('colour'), index), channelOf(right.field('colour'), index), share)
        .add(WHOLE / 2)
        .shr(WEIGHT_BITS),
    );
    return { pixel: pixelOf(colour, a.max(b)) };
  },
);

export function blend(m: Builder, build: Build, [left, right]: readonly Stream[], weight: Signal): Stream {
  if (!right) return mapStream(left, (seen) => pixelOf(seen.field('colour'), seen.field('level')));
  return fieldStream(computed(m, 'blend', build, blending, join(m, 'views', { left, right }), { weight }), 'pixel');
}
