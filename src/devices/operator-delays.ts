// What the scheduler budgets for each operator: the calibrated cell and route delays, with a margin for unlucky
// routes. `npm run calibrate` leaves these alone, since a change here changes every pipeline, its own corpus included.
import type { FamilyName } from './families.js';

/** In nanoseconds, each with the route that leads to it. */
export interface OperatorDelays {
  /** Clock to output, set-up, and the margin. */
  readonly register: number;
  readonly lut: number;
  /** What a multiplexer adds to that each time that its width doubles, for the fan-out of its condition. */
  readonly fanout: number;
  /** Onto and off a carry chain, and along one place of it. */
  readonly carryEntry: number;
  readonly carryStep: number;
  readonly ram: number;
  readonly dsp: number;
}

export const OPERATOR_DELAYS: Readonly<Record<FamilyName, OperatorDelays>> = {
  ice40hx: { register: 1.75, lut: 0.95, fanout: 0.08, carryEntry: 1.15, carryStep: 0.16, ram: 2.5, dsp: 0 },
  ice40up: { register: 4.5, lut: 2.8, fanout: 0.2, carryEntry: 3.2, carryStep: 0.36, ram: 2.2, dsp: 11 },
  ecp5: { register: 1.1, lut: 0.95, fanout: 0.08, carryEntry: 1.5, carryStep: 0.036, ram: 5.8, dsp: 5.3 },
  xc7: { register: 0.9, lut: 0.7, fanout: 0.05, carryEntry: 1.3, carryStep: 0.029, ram: 2.8, dsp: 4.3 },
  xcup: { register: 0.45, lut: 0.35, fanout: 0.025, carryEntry: 0.65, carryStep: 0.015, ram: 1.4, dsp: 2.2 },
};
