// The area model of Rana et al.: a straight line through two synthesised cones, over their register counts.

import { remembering } from '../../blocks/index.js';
import { balanceSums, type Dataflow, isWiring, Target, trim } from '../../ir/index.js';
import { checkNoSurplus, designError } from '../../support/index.js';
import { reachOf } from './footprint.js';
import type { LoopStep, Pair } from './loop.js';
import { type UnrolledCone, unrollCone } from './unroll.js';

/** A cone's `registers`, and the area that synthesis gave it, in any unit. */
export interface AreaMeasurement {
  readonly registers: number;
  readonly area: number;
}

/** The area of a cone with this many registers. */
export type AreaModel = (registers: number) => number;

/**
 * Predicts a cone's area from its register count, by a straight line through two synthesised cones: equations (2) and
 * (3) of Rana et al. Their register size cancels, so it is not asked for.
 *
 * @param x - One cone's `registers` and measured `area`.
 * @param y - The same of a cone with another number of registers.
 */
export function twoSynthesisModel(x: AreaMeasurement, y: AreaMeasurement, ...surplus: []): AreaModel {
  checkNoSurplus('`twoSynthesisModel`', surplus, 'twoSynthesisModel(first, second)');
  if (![x?.registers, x?.area, y?.registers, y?.area].every((value) => Number.isFinite(value) && value >= 0)) {
    throw designError('bad-measurement', 'Each measurement needs `registers` and `area`, neither below zero.');
  }
  if (x.registers === y.registers) {
    throw designError(
      'bad-measurement',
      `Both cones have ${x.registers} registers, so no line runs through them. Measure one with a larger window.`,
    );
  }
  const slope = (x.area - y.area) / (x.registers - y.registers);
  return (registers) => y.area + slope * (registers - y.registers);
}

/** A cone for the inside of the frame. */
export function innerCone(step: LoopStep, window: Pair, depth: number): UnrolledCone {
  return unrollCone({ steps: new Array(depth).fill(step), window, outputs: step.writes });
}

/** The paper's count Reg: the distinct operations, once the sums that no neighbour shares have been rebuilt as they will be in hardware. */
export function registersIn(flow: Dataflow): number {
  const { nodes } = trim(balanceSums(flow, new Target({})));
  return nodes.filter((node) => node.op !== 'source' && !isWiring(node)).length;
}

/**
 * Counts registers for any window. Once a window is wider than the stencil, each further row or column adds the same
 * operations as the last, so four small cones of a depth give all the large ones.
 */
export function registerCounter(step: LoopStep): (window: Pair, depth: number) => number {
  const { before, after } = reachOf([step]);
  const known = remembering<number>();
  const counted = (window: Pair, depth: number): number =>
    known(`${window} ${depth}`, () => registersIn(innerCone(step, window, depth).flow));
  const along = (axis: number, side: number, count: (side: number) => number): number => {
    const settled = before[axis] + after[axis] + 2;
    if (side <= settled + 1) return count(side);
    return count(settled) + (side - settled) * (count(settled + 1) - count(settled));
  };
  return (window, depth) =>
    along(0, window[0], (rows) => along(1, window[1], (columns) => counted([rows, columns], depth)));
}
