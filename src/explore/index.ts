// The package root loads this file, so the machinery behind it waits until it is used.

import { checkNoSurplus, onUsersBehalf } from '../support/index.js';
import type { BackEnds } from './evaluation/back-ends.js';
import type { Explorable } from './evaluation/origin.js';
import type { WorkDone, WorkerOptions } from './execution/worker.js';
import type { ExploreOptions } from './options.js';
import type { Sweep } from './space/point.js';

export { type BackEnds, OWN_BACK_ENDS } from './evaluation/back-ends.js';
export { sweepLoop } from './loop-sweep.js';
export { EXPLORE_RULES, type ExploreOptions, type Progress } from './options.js';
export { shellPath } from './results/command.js';
export { spread } from './search/pareto.js';
export { figureOf, figureText, labelOf, qualityNamesOf, valueText } from './space/figures.js';
export { namesIn, violationOf } from './space/goal.js';
export type { Sweep, SweepPoint } from './space/point.js';
export { type Axes, valuesIn } from './space/space.js';

/**
 * Estimates the variants of a design, and finds the Pareto front: those that no other beats.
 * @param design A catalogue name, a path, anything that `compile` takes, or a function from parameters to one of those.
 * @param options The values to sweep, the objectives and constraints, and the folder for the results.
 */
export async function explore(design: Explorable, options: ExploreOptions, ...surplus: []): Promise<Sweep> {
  checkNoSurplus('`explore`', surplus, 'explore(design, { sweep })');
  return exploreWith({}, design, options);
}

/** As `explore`, with some of its back ends replaced. */
export async function exploreWith(
  backEnds: Partial<BackEnds>,
  design: Explorable,
  options: ExploreOptions,
): Promise<Sweep> {
  const { runSweep } = await import('./sweep.js');
  return onUsersBehalf(() => runSweep(design, options, backEnds));
}

/** Evaluates points for the sweeps on a queue, until it is aborted. */
export async function serveQueue(options: WorkerOptions): Promise<WorkDone> {
  return (await import('./execution/worker.js')).serveQueue(options);
}
