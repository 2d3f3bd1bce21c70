// The cones paper's own sweep, by its two-synthesis model. `explore` builds each point and asks the estimator instead.

import {
  type AreaModel,
  type LoopCost,
  type LoopOptions,
  loopPricer,
  type StencilLoop,
  type TargetOptions,
} from '../ir/index.js';
import { designError, MillraceError, suggest } from '../support/index.js';
import { paretoFront } from './pareto.js';
import { Space } from './space.js';

const AXES = ['window', 'depth', 'instances', 'tile', 'iterationsPerPass', 'busBits'] as const;

/** The values to try for each option of the cones. Each of `lanes` adds a chain. */
export type LoopSpace = { readonly [K in (typeof AXES)[number] | 'lanes']?: readonly LoopOptions[K][] };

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

function combinationsOf(space: LoopSpace): LoopOptions[] {
  const known: readonly string[] = [...AXES, 'lanes'];
  for (const [key, values] of Object.entries(space)) {
    if (!known.includes(key))
      throw designError('unknown-option', `A sweep cannot vary \`${key}\`. ${suggest(key, known)}`);
    if (!Array.isArray(values)) throw designError('bad-option', `\`${key}\` must be a list of the values to try.`);
  }
  const { lanes = [], ...sizes } = space;
  const sized = new Space(sizes, { architecture: 'cones' });
  const cones = sized.ids().map((id): LoopOptions => sized.paramsOf(id));
  return [...cones, ...lanes.map((count): LoopOptions => ({ architecture: 'chain', lanes: count }))];
}

/** Every combination in `space`. A point's `params` are options for `compile`. */
export function sweepLoop(
  source: StencilLoop,
  model: AreaModel,
  space: LoopSpace,
  target: TargetOptions = {},
): LoopSweep {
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
