// The cycle model.
import type { Timing, Workload } from '../../hdl/index.js';
import { loadedFrom, relax } from './model.js';
import type { Sizes } from './parameters.js';

/** Clocks of an iteration, from 0 when its first estimate enters the rows. */
export interface Clocks {
  readonly firstSupport: number;
  readonly firstEstimate: number;
  readonly lastEstimate: number;
  readonly period: number;
}

function clocksOf({ objects, labels, pairs, dividerLatency }: Sizes, probabilistic: boolean): Clocks {
  const words = probabilistic ? pairs : objects;
  const firstSupport = 4 * words - 1;
  const firstEstimate = firstSupport + (probabilistic ? 3 + labels + dividerLatency : 5);
  return { firstSupport, firstEstimate, lastEstimate: firstEstimate + words - 1, period: firstEstimate + 2 };
}

/** The transfers that carry one estimate of everything. */
const transfersOf = ({ objects, pairs, hasProbabilistic }: Sizes): number => (hasProbabilistic ? pairs : objects);

/** The settings, a clock to start, the comparator, and the output's register. */
const OVERHEAD = 5;

/** From the settings to the last estimate sent, with no stall. */
export function cyclesOf(sizes: Sizes, probabilistic: boolean, iterations: number): number {
  const { lastEstimate, period } = clocksOf(sizes, probabilistic);
  return (sizes.pairs + 2) * transfersOf(sizes) + (iterations - 1) * period + lastEstimate + OVERHEAD;
}

/** For an estimate that is given no problem. */
const NOMINAL_ITERATIONS = 10;

export function timingOf(sizes: Sizes): Timing {
  const cycles = (workload?: Workload): number => {
    if (!workload) return cyclesOf(sizes, sizes.hasProbabilistic, NOMINAL_ITERATIONS);
    const problem = loadedFrom(sizes, workload);
    return cyclesOf(sizes, problem.probabilistic, relax(sizes, problem).iterations);
  };
  return {
    latency: cycles() - transfersOf(sizes),
    interval: 1,
    cycles,
    period: (workload) => cycles(workload) - 1,
    dependsOnData: true,
  };
}
