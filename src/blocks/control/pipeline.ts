import type { Builder, Operand, Signal, Type } from '../../hdl/index.js';
import { checkArgument, checkNoSurplus } from '../../support/index.js';
import { BUILDER, OPERAND } from '../arguments.js';

/** Makes the registers of a pipeline that stalls as a whole. Its functions can be used on their own. */
export interface PipelineRegisters {
  /** `value` one step later, in a register that has no reset: for data. */
  later<T extends Type>(name: string, value: Signal<T>): Signal<T>;
  /** The same in a register that resets to 0: for valid bits and other control. */
  flag(name: string, value: Signal): Signal;
}

/**
 * Pipeline registers that share one clock enable.
 *
 * @param m - The module's builder.
 * @param enable - The pipeline takes a step in each cycle in which this is 1.
 * @example
 * ```ts
 * const { later, flag } = pipelineRegisters(m, io.out.ready);
 * io.in.ready.set(io.out.ready);
 * io.out.data.set(later('doubled', io.in.data.mul(2)));
 * io.out.valid.set(flag('valid', io.in.valid));
 * ```
 */
export function pipelineRegisters(m: Builder, enable: Operand, ...surplus: []): PipelineRegisters {
  const usage = 'pipelineRegisters(m, enable)';
  checkArgument('The first argument', m, BUILDER, usage);
  checkArgument('The enable', enable, OPERAND, usage);
  checkNoSurplus('`pipelineRegisters`', surplus, usage);
  return {
    later: (name, value, ...extra: []) => m.delay(name, value, { enable }, ...extra),
    flag: (name, value, ...extra: []) => m.delay(name, value, { enable, reset: 0 }, ...extra),
  };
}
