// What a pixel's neighbours say about it.
import { any, concat, mux, type Signal } from '../../hdl/index.js';
import type { Neighbourhood } from './banks.js';

export interface Slope {
  /** For each direction, whether the neighbour is on the same level. */
  readonly level: readonly Signal[];
  readonly onPlateau: Signal;
  readonly descends: Signal;
  /** If it descends: the direction of the lowest neighbour. */
  readonly steepest: Signal;
}

interface Candidate {
  readonly value: Signal;
  readonly isLower: Signal;
}

/** The first of two candidates wins a tie. */
function lowerOf(first: Candidate, second: Candidate): Candidate & { readonly isSecond: Signal } {
  const isSecond = second.isLower.and(first.isLower.not().or(second.value.lt(first.value)));
  return { isSecond, value: mux(isSecond, second.value, first.value), isLower: first.isLower.or(second.isLower) };
}

/** A neighbour that is not `inside` the frame has no value at all: a stand-in of 255 would equal a real 255. */
export function slopeOf({ centre, around }: Neighbourhood, inside: readonly Signal[]): Slope {
  const level = around.map((value, direction) => inside[direction].and(value.eq(centre)));
  const [west, north, east, south] = around.map((value, direction) => ({
    value,
    isLower: inside[direction].and(value.lt(centre)),
  }));
  const [early, late] = [lowerOf(west, north), lowerOf(east, south)];
  const lowest = lowerOf(early, late);
  return {
    level,
    onPlateau: any(level).named('on_plateau'),
    descends: lowest.isLower.named('descends'),
    steepest: concat(lowest.isSecond, mux(lowest.isSecond, late.isSecond, early.isSecond)).named('steepest'),
  };
}
