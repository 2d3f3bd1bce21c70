// What the estimator has learnt from the tools. The figures are in `calibrated.ts`, which `npm run calibrate` writes.

/** In nanoseconds, unless stated. */
export interface Delays {
  readonly clockToOutput: number;
  readonly setup: number;
  readonly lut: number;
  /** Each rank of dedicated multiplexers after a LUT. */
  readonly wideMux: number;
  /** From an operand onto a carry chain, along one place of it, and from it to a sum. */
  readonly carryIn: number;
  readonly carryStep: number;
  readonly carryOut: number;
  /** A route to one nearby pin, and what each doubling of the fan-out adds. */
  readonly route: number;
  readonly fanout: number;
  /** What a route adds if it goes to a carry chain, to an enable or reset, or to or from a RAM or DSP. */
  readonly chainRoute: number;
  readonly controlRoute: number;
  readonly blockRoute: number;
  /** What an enable or reset takes on the global network. */
  readonly globalRoute: number;
  /** What its other routes add in a design of 1,000 cells. 0 where no router is known to choose by fan-out. */
  readonly globalDetour: number;
  /** The share by which routes grow each time that the design's side grows by that of 1,000 cells. */
  readonly spread: number;
  /** What each e-fold of nearly critical paths adds, since the unluckiest of them sets the clock. */
  readonly crowding: number;
  /** The share of its delay that a further level of deep control logic keeps. */
  readonly deepControl: number;
  readonly ram: number;
  readonly dsp: number;
}

export interface Calibration {
  readonly tools: string;
  /** Yosys's LUTs for each that the estimator's own mapper makes, by what they are for. */
  readonly lutWeights: Readonly<Record<string, number>>;
  readonly delays: Delays;
  /** What the delays were fitted to: routed designs, Yosys's logic delays, or nothing. */
  readonly timedBy: 'routing' | 'logic' | 'library';
}
