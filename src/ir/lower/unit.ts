import type { Builder, Signal } from '../../hdl/index.js';

/** Where in a pipeline something is being built. */
export interface Placement {
  readonly m: Builder;
  /** Nothing may change while this is 0. */
  readonly enable: Signal;
  readonly stage: number;
  /** An item is in this stage in the enabled cycles, counted from reset, that equal `stage` modulo this. */
  readonly interval: number;
}

/** Hardware that a pipeline schedules as one piece: a table, a shared multiplier, a function of another kind. */
export interface Unit {
  /** The stages from its operands to its result. */
  readonly latency: number;
  /** Nanoseconds that it needs in its first stage, or `Infinity` if its operands must come straight from registers. */
  readonly delay: number;
  /** Nanoseconds after the clock edge at which its result is ready, if it has latency. */
  readonly arrival: number;
  /** The fewest cycles from one item to the next. */
  readonly interval: number;
  /** Units with the same `shares` are one piece of hardware, and must start in different cycles. */
  readonly shares?: object;
  /** It starts no more than so many stages before each of these units. */
  readonly after?: readonly (readonly [Unit, number])[];
  /** What it gives is a register with its operand, which the pipeline then need not have again. */
  readonly holdsOperand?: boolean;
  build(args: readonly Signal[], placement: Placement): Signal;
}
