// The steps of high quality, which are not in the thesis.
import { type DibrPlan, FINE_LEVEL_BITS, HIDING_MARGIN, LEVEL_BITS, QUEUES, WEIGHT_BITS } from '../plan.js';
import type { Projector } from './projection.js';

const WHOLE = 2 ** WEIGHT_BITS;

/** One source's view of the target. */
export interface Fetched {
  /** Red, green and blue in the three high bytes. */
  readonly colours: Uint32Array;
  /** Fine levels. A hole is 0. */
  readonly levels: Uint32Array;
  /** For each pixel, the block of the source that it reads, or -1. */
  readonly blocks: Int32Array;
}

/** Each run of holes in a line takes the farther of the pixels at its ends. */
export function fillFromBackground(frame: Uint32Array, width: number): Uint32Array {
  const filled = frame.slice();
  for (let line = 0; line < frame.length; line += width) {
    for (let start = line, end = line; start < line + width; start = ++end) {
      while (end < line + width && frame[end] === 0) end++;
      if (end === start) continue;
      const [before, after] = [start > line ? frame[start - 1] : 0, end < line + width ? frame[end] : 0];
      filled.fill(before && (!after || (before & 255) <= (after & 255)) ? before : after, start, end);
    }
  }
  return filled;
}

/** After `fillFromBackground`: an empty line becomes a copy of the line above, or at the top of the first full one. */
export function fillEmptyLines(frame: Uint32Array, width: number): Uint32Array {
  const filled = frame.slice();
  let full = Math.max(0, frame.findIndex(Boolean));
  for (let line = 0; line < frame.length; line += width) {
    if (frame[line] === 0) filled.set(frame.subarray(full, full + width), line);
    else full = line;
  }
  return filled;
}

/** Fills unknown depth, and widens the foreground by a pixel, so that it takes its blurred edge along. */
export function prepareDepth(source: ArrayLike<number>, width: number, skipsZero: boolean): Uint32Array {
  const given = new Uint32Array(source).map((pixel) => pixel & 255);
  const levels = skipsZero ? fillFromBackground(given, width) : given;
  return levels.map((level, at) =>
    Math.max(level, at % width > 0 ? levels[at - 1] : 0, (at + 1) % width > 0 ? levels[at + 1] : 0),
  );
}

/** The 3 × 3 median, with the border replicated. Holes count as farthest, so it closes cracks and keeps large holes. */
export function medianOfNine(frame: Uint32Array, width: number, height: number): Uint32Array {
  const sorted = new Int32Array(9);
  return frame.map((_, at) => {
    const [x, y] = [at % width, Math.floor(at / width)];
    let count = 0;
    for (let dy = -1; dy <= 1; dy++) {
      const line = Math.max(0, Math.min(height - 1, y + dy)) * width;
      for (let dx = -1; dx <= 1; dx++) {
        const value = frame[line + Math.max(0, Math.min(width - 1, x + dx))];
        let place = count++;
        for (; place > 0 && sorted[place - 1] > value; place--) sorted[place] = sorted[place - 1];
        sorted[place] = value;
      }
    }
    return sorted[4];
  });
}

/** Takes each target pixel back to the source, and interpolates between the four pixels around it. */
export function fetchColours(
  { width, height }: DibrPlan,
  depth: Uint32Array,
  source: ArrayLike<number>,
  project: Projector,
): Fetched {
  const [colours, levels] = [new Uint32Array(depth.length), new Uint32Array(depth.length)];
  const blocks = new Int32Array(depth.length).fill(-1);
  const found = new Float64Array(2);
  const position = (fine: number, size: number): number =>
    Math.max(0, Math.min((size - 1) * WHOLE, Math.floor(fine) - WHOLE / 2));
  for (let at = 0; at < depth.length; at++) {
    if (depth[at] === 0 || !project(at % width, Math.floor(at / width), depth[at], found)) continue;
    const [u, v] = [position(found[0], width), position(found[1], height)];
    const [x, y] = [Math.min(width - 2, u >> WEIGHT_BITS), Math.min(height - 2, v >> WEIGHT_BITS)];
    const [right, down, corner] = [u - x * WHOLE, v - y * WHOLE, y * width + x];
    for (let shift = 8; shift < 32; shift += 8) {
      const upper =
        (WHOLE - right) * ((source[corner] >>> shift) & 255) + right * ((source[corner + 1] >>> shift) & 255);
      const lower =
        (WHOLE - right) * ((source[corner + width] >>> shift) & 255) +
        right * ((source[corner + width + 1] >>> shift) & 255);
      colours[at] |= Math.round(((WHOLE - down) * upper + down * lower) / WHOLE ** 2) << shift;
    }
    levels[at] = depth[at];
    blocks[at] = corner - (x % QUEUES.blockWidth);
  }
  return { colours, levels, blocks };
}

/** A view that is much nearer hides the other. Otherwise the right one counts for `weight` sixteenths. */
export function blend([left, right = left]: readonly Fetched[], weight: number): Uint32Array {
  return left.colours.map((a, at) => {
    const [b, near, other] = [right.colours[at], left.levels[at], right.levels[at]];
    if (near === 0 && other === 0) return 0;
    let share = Math.min(weight, WHOLE);
    if (other === 0 || near > other + HIDING_MARGIN) share = 0;
    if (near === 0 || other > near + HIDING_MARGIN) share = WHOLE;
    let pixel = Math.max(1, Math.max(near, other) >> (FINE_LEVEL_BITS - LEVEL_BITS));
    for (let shift = 8; shift < 32; shift += 8) {
      pixel |= Math.round(((WHOLE - share) * ((a >>> shift) & 255) + share * ((b >>> shift) & 255)) / WHOLE) << shift;
    }
    return pixel;
  });
}
