// Which lanes of a window's transfer have results, and where those are in their frame.
import { all, any, assume, constant, type Signal } from '../../hdl/index.js';
import type { WindowOutline, WindowTaps } from './outline.js';
import type { Place } from './position.js';

type Question = (place: Place) => Signal;

/** Whether the item in a lane completes a window that lies inside the frame. */
function isKept({ margins = [] }: WindowOutline, lane: number, place: Place): Signal {
  const early = margins.map(({ before, after }, axis) => place.nearStart(axis, lane, before + after));
  return any([...early, place.isPadding(lane)]).not();
}

/** Whether a transfer has any result. */
export function hasResult(outline: WindowOutline, place: Place): Signal {
  if (!outline.margins) return constant(1);
  return any(Array.from({ length: outline.lanes }, (_, lane) => isKept(outline, lane, place)));
}

/** `answer` gives a signal that is in step with the taps. */
export function framingOf(
  outline: WindowOutline,
  answer: (label: string, question: Question) => Signal,
): Pick<WindowTaps, 'mask' | 'marks' | 'coordinates'> {
  const { shape, margins } = outline;
  const lanes = Array.from({ length: outline.lanes }, (_, lane) => lane);
  const inKeptLane = (place: Place, holds: (lane: number) => Signal): Signal =>
    any(lanes.map((lane) => isKept(outline, lane, place).and(holds(lane))));
  const startsFrame: Question = (place) =>
    margins
      ? inKeptLane(place, (lane) =>
          all(margins.map(({ before, after }, axis) => place.nearStart(axis, lane, before + after + 1))),
        )
      : all(shape.map((_, axis) => place.nearStart(axis, 0, 1)));
  const endsLine: Question = (place) =>
    margins ? inKeptLane(place, (lane) => place.nearEnd(shape.length - 1, lane, 1)) : place.endsLine();
  const coordinateOf = (axis: number, lane: number): Signal =>
    answer(`index${axis}_lane${lane}`, (place) => {
      const centre = place.coordinate(axis, lane).sub(margins?.[axis].after ?? 0);
      return assume(centre.max(0), 0, shape[axis] - 1);
    });
  return {
    ...(margins &&
      lanes.length > 1 && {
        mask: lanes.map((lane) => answer(`keeps${lane}`, (place) => isKept(outline, lane, place))),
      }),
    ...(outline.video && {
      marks: { startsFrame: answer('starts_frame', startsFrame), endsLine: answer('line_ends', endsLine) },
    }),
    ...(outline.indexed && { coordinates: shape.map((_, axis) => lanes.map((lane) => coordinateOf(axis, lane))) }),
  };
}
