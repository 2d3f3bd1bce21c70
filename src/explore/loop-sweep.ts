// The cones paper's own sweep, by its two-synthesis model. `explore` builds each point and asks the estimator instead.

import type { TargetOptions } from '../ir/index.js';
import { checkNoSurplus, checkOptions, designError, MillraceError, type Rule, type Rules } from '../support/index.js';
import { type AreaModel, type LoopCost, type LoopOptions, loopPricer, type StencilLoop } from '../systems/index.js';
import { paretoFront } from './search/pareto.js';
import { Space } from './space/space.js';

type Axis = 'window' | 'depth' | 'instances' | 'tile' | 'iterationsPerPass' | 'busBits' | 'lanes';

/** The values to try for each option of the cones. Each of `lanes` adds a chain. */
export type LoopSpace = { readonly [K in Axis]?: readonly LoopOptions[K][] };

export interface LoopPoint {
  readonly params: LoopOptions;
  readonly cost: LoopCost;
}

export interface LoopSweep {
  readonly points: readonly LoopPoint[];
  /** Of the points that fit, those that no other beats in both area and cycles, the smallest first. */
  readonly front: readonly LoopPoint[];
  /** The combinations that cannot be built, and why. */
  readonly refused: readonly { readonly params: LoopOptions; readonly reason: string }[];
}

const VALUES: Rule = ['a list of the values to try', Array.isArray];
const SPACE_RULES: Rules<LoopSpace> = {
  window: VALUES,
  depth: VALUES,
  instances: VALUES,
  tile: VALUES,
  iterationsPerPass: VALUES,
  busBits: VALUES,
  lanes: VALUES,
};

function combinationsOf(space: LoopSpace): LoopOptions[] {
  checkOptions('A sweep of a loop', space, SPACE_RULES);
  const { lanes = [], ...given } = space;
  const sizes = Object.fromEntries(Object.entries(given).filter(([, values]) => values !== undefined));
  const sized = new Space(sizes, { architecture: 'cones' });
  const cones = sized.ids().map((id): LoopOptions => sized.paramsOf(id));
  return [...cones, ...lanes.map((count): LoopOptions => ({ architecture: 'chain', lanes: count }))];
}

/**
 * Prices every way to build a stencil loop that `space` lists. A point's `params` are options for `compile`.
 * @param source What `iterate` gave.
 * @param model The area of a cone from its registers, as `twoSynthesisModel` gives it.
 * @param space The values to try for each option.
 * @param target The device and the clock.
 */
export function sweepLoop(
  source: StencilLoop,
  model: AreaModel,
  space: LoopSpace,
  target: TargetOptions = {},
  ...surplus: []
): LoopSweep {
  checkNoSurplus('`sweepLoop`', surplus, 'sweepLoop(loop, model, space, { device })');
  if (source?.kind !== 'loop') throw designError('bad-loop', '`sweepLoop` takes what `iterate` returns.');
  const price = loopPricer(source.loop, model, target);
  const points: LoopPoint[] = [];
  const refused: LoopSweep['refused'][number][] = [];
  for (const params of combinationsOf(space)) {
    try {
      points.push({ params, cost: price(params) });
    } catch (error) {
      if (!(error instanceof MillraceError)) throw error;
      refused.push({ params, reason: error.message });
    }
  }
  const fitting = points.filter(({ cost }) => cost.fits);
  return { points, front: paretoFront(fitting, ({ cost }) => [cost.area, cost.cycles]), refused };
}
