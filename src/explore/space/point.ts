// What a sweep gives. The report's page shares this file and the two beside it, so they import only types.
import type { Device } from '../../devices/index.js';
import type { Cost } from '../../estimator/index.js';
import type { Warning } from '../../hdl/index.js';

export type Params = Readonly<Record<string, unknown>>;

/** What the tools and a simulation made of a point. A figure that could not be had is absent. */
export interface Confirmation {
  readonly luts?: number;
  readonly ffs?: number;
  readonly brams?: number;
  readonly dsps?: number;
  readonly fits?: boolean;
  /** The clock rate after routing. */
  readonly fmaxMHz?: number;
  /** The cycles of one simulated run. */
  readonly cycles?: number;
  /** Runs a second, from the routed clock and the simulated cycles. */
  readonly ewgt?: number;
  readonly matchesModel?: boolean;
  /** The versions of Yosys and nextpnr that gave the figures. */
  readonly tools?: string;
  readonly notes: readonly string[];
  /** Why the point cannot be used as it is. */
  readonly failure?: string;
}

export interface Estimated {
  /** All that it takes to build the point: the swept values, the fixed ones, and what the input files implied. */
  readonly params: Params;
  readonly device: Device;
  /** What `estimate` gives, less the critical path. */
  readonly cost: Omit<Cost, 'criticalPath'>;
  readonly quality?: Readonly<Record<string, number>>;
}

/** One variant of a design that could be built, with its estimate. */
export interface SweepPoint extends Estimated {
  /** Its position in the space, with the last axis running fastest. */
  readonly id: number;
  /** Whether it meets the constraints. */
  readonly feasible: boolean;
  /** The warnings of its design. Only the points of the front have them. */
  readonly warnings?: readonly Warning[];
  readonly measured?: Confirmation;
}

export interface InvalidPoint {
  readonly id: number;
  readonly params: Params;
  readonly code: string;
  readonly reason: string;
}

export interface Goal {
  /** The figures to make small. With no objective named, `luts`. */
  readonly minimize: readonly string[];
  /** The figures to make large. With no objective named, `ewgt`, or `itemsPerSecond` for an endless stream with no data. */
  readonly maximize: readonly string[];
  /** Lower limits, by figure. */
  readonly atLeast: Readonly<Record<string, number>>;
  /** Upper limits, by figure. */
  readonly atMost: Readonly<Record<string, number>>;
  /** Whether a point must fit its device to be feasible. True by default. */
  readonly mustFit: boolean;
}

/** What `explore` found: every point that it evaluated, and the Pareto front. */
export interface Sweep {
  /** The names of the axes, and the number of points that they span. */
  readonly axes: readonly string[];
  readonly size: number;
  readonly goal: Goal;
  /** How many points were looked at, valid or not, and how many of those the store already had. */
  readonly evaluated: number;
  readonly reused: number;
  /** In the order of their ids. */
  readonly points: readonly SweepPoint[];
  readonly invalid: readonly InvalidPoint[];
  /** The feasible points that no other beats, the best in the first objective first. */
  readonly front: readonly SweepPoint[];
}
