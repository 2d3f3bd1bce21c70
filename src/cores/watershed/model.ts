// What the watershed of a frame is, with no thought of banks or queues.
import type { PortData } from '../../hdl/index.js';

export interface Frame {
  readonly width: number;
  readonly height: number;
}

export interface Basins {
  /** -1, -2, -3 or -4 for a pixel that drains west, north, east or south; in a minimum, its number. */
  readonly arrows: Int32Array;
  readonly labels: Uint32Array;
  readonly count: number;
}

/** West, north, east and south, which is also the order in which ties are settled. */
export const DIRECTIONS = [0, 1, 2, 3] as const;

/** The pixel beside `at`, or -1 beyond the frame. */
export function beside({ width, height }: Frame, at: number, direction: number): number {
  if (direction === 0) return at % width > 0 ? at - 1 : -1;
  if (direction === 1) return at >= width ? at - width : -1;
  if (direction === 2) return at % width < width - 1 ? at + 1 : -1;
  return at < width * (height - 1) ? at + width : -1;
}

/** The arrow to the lowest neighbour, or 0 if none is lower than the pixel. */
function steepest(frame: Frame, pixel: PortData, at: number): number {
  let [arrow, lowest] = [0, pixel[at]];
  for (const direction of DIRECTIONS) {
    const next = beside(frame, at, direction);
    if (next >= 0 && pixel[next] < lowest) [arrow, lowest] = [-1 - direction, pixel[next]];
  }
  return arrow;
}

/** Adds to `region` whatever it is joined to on its own level and `claim` accepts, nearest first. */
function grow(frame: Frame, pixel: PortData, region: number[], claim: (next: number, from: number) => boolean): void {
  for (const from of region) {
    for (const direction of DIRECTIONS) {
      const next = beside(frame, from, direction);
      if (next >= 0 && pixel[next] === pixel[from] && claim(next, from)) region.push(next);
    }
  }
}

/** Points each pixel inside a plateau at a neighbour that is one step nearer to a way down. */
function drainPlateaus(frame: Frame, pixel: PortData, arrows: Int32Array): void {
  const distance = arrows.map((arrow) => (arrow === 0 ? -1 : 0));
  const edges = [...arrows.keys()].filter((at) => arrows[at] !== 0);
  grow(frame, pixel, edges, (next, from) => {
    if (distance[next] >= 0) return false;
    distance[next] = distance[from] + 1;
    const nearer = DIRECTIONS.findIndex((direction) => {
      const other = beside(frame, next, direction);
      return pixel[other] === pixel[next] && distance[other] === distance[from];
    });
    arrows[next] = -1 - nearer;
    return true;
  });
}

/** Whatever still has no arrow is a minimum. */
function numberMinima(frame: Frame, pixel: PortData, arrows: Int32Array): number {
  let count = 0;
  for (let at = 0; at < arrows.length; at++) {
    if (arrows[at] !== 0) continue;
    arrows[at] = ++count;
    grow(frame, pixel, [at], (next) => {
      if (arrows[next] !== 0) return false;
      arrows[next] = count;
      return true;
    });
  }
  return count;
}

export function basinsOf(frame: Frame, pixel: PortData): Basins {
  const arrows = Int32Array.from({ length: pixel.length }, (_, at) => steepest(frame, pixel, at));
  drainPlateaus(frame, pixel, arrows);
  const count = numberMinima(frame, pixel, arrows);

  // Each number climbs against the arrows.
  const labels = Uint32Array.from(arrows, (arrow) => Math.max(arrow, 0));
  const reached = [...arrows.keys()].filter((at) => arrows[at] > 0);
  for (const at of reached) {
    for (const direction of DIRECTIONS) {
      const above = beside(frame, at, direction);
      if (above < 0 || arrows[above] !== -1 - (direction ^ 2)) continue;
      labels[above] = labels[at];
      reached.push(above);
    }
  }
  return { arrows, labels, count };
}
