import type { Sweep } from '../space/point.js';

/** What `points.json` holds. The report holds the same. */
export interface SweepFile extends Omit<Sweep, 'reused' | 'front'> {
  readonly format: 'millrace-sweep';
  readonly version: 1;
  /** The DESIGN argument. Absent for a design in memory. */
  readonly design?: string;
  /** The ids of the front's points. */
  readonly front: readonly number[];
}
