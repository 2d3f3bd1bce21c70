// The last pass, from the views' warped frames to the result.
import { join, type Stream } from '../../../blocks/index.js';
import { type Builder, constant, type Signal } from '../../../hdl/index.js';
import { addressOf } from '../plan.js';
import { fillEmptyLines, fillFromBackground } from './background.js';
import { lineSpans, readSpans } from './frames.js';
import { blend, fetchColours } from './high.js';
import { type Buses, coefficientsIn, type Settings, warpedFrame } from './interface.js';
import { type Build, computed, fieldStream } from './parts.js';
import { fusion, hybridMedian } from './standard.js';

export interface Composition {
  readonly buses: Buses;
  readonly settings: Settings;
  readonly start: Signal;
}

export interface Composed {
  readonly pixels: Stream;
  /** Of the buses that it reads. */
  readonly errors: readonly Signal[];
}

function composeStandard(m: Builder, build: Build, [left, right]: readonly Stream[]): Composed {
  const fused = right
    ? fieldStream(computed(m, 'fusion', build, fusion, join(m, 'views', { left, right })), 'pixel')
    : left;
  return { pixels: build.filter ? hybridMedian(m, build, fused) : fused, errors: [] };
}

function composeHigh(
  m: Builder,
  build: Build,
  views: readonly Stream[],
  { buses, settings, start }: Composition,
): Composed {
  const fetched = build.sides.map((side, index) =>
    fetchColours(m, side, build, buses[`${side}_colour`], {
      start,
      warped: views[index],
      coefficients: coefficientsIn(settings, side, build.back),
      base: settings[addressOf(side)],
    }),
  );
  const [seen, errors] = [fetched.map((view) => view.seen), fetched.map((view) => view.error)];
  const pixels = blend(m, build, seen, settings.right_weight);
  if (!build.filter) return { pixels, errors };
  return { pixels: fillEmptyLines(m, build, fillFromBackground(m, 'holes', build, pixels, constant(1))), errors };
}

/** `left` brings the left view's warped frame. The right one's is read here. */
export function compose(m: Builder, build: Build, left: Stream, composition: Composition): Composed {
  const { buses, settings, start } = composition;
  m.section('Composition');
  const readers = build.sides.slice(1).map((side) => {
    const lines = lineSpans(m, 'second_line', build, start);
    return readSpans(m, 'second', build, buses.second, lines, settings[addressOf(warpedFrame(build, side))]);
  });
  const views = [left, ...readers.map(({ beats }) => fieldStream(beats, 'data'))];
  const { pixels, errors } = build.high ? composeHigh(m, build, views, composition) : composeStandard(m, build, views);
  return { pixels, errors: [...readers.map(({ error }) => error), ...errors] };
}
