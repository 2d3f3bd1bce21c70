import {
  type Builder,
  checkCount,
  REGISTER_RULES,
  type RegisterOptions,
  type Signal,
  type Type,
} from '../../hdl/index.js';
import { ANYTHING, checkOptions, type Rules } from '../../support/index.js';
import { checkPlacement } from '../arguments.js';

export interface DelayLineOptions<T extends Type> extends RegisterOptions<T> {
  /** The registers in the line. With none, it is a wire. */
  readonly cycles: number;
}

const RULES: Rules<DelayLineOptions<Type>> = { cycles: ANYTHING, ...REGISTER_RULES };

/** `value`, a number of enabled cycles later. Its registers are `NAME_d1`, `NAME_d2` and so on. */
export function delayLine<T extends Type>(
  m: Builder,
  name: string,
  value: Signal<T>,
  options: DelayLineOptions<T>,
  ...surplus: []
): Signal<T> {
  checkPlacement(m, name, surplus, 'delayLine(m, name, value, { cycles, enable })');
  checkOptions('`delayLine`', options, RULES);
  const { cycles, ...clocking } = options;
  checkCount(`The cycles of \`${name}\``, cycles, 0);
  let delayed = value;
  for (let cycle = 1; cycle <= cycles; cycle++) delayed = m.delay(`${name}_d${cycle}`, delayed, clocking);
  return delayed;
}
