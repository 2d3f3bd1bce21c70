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

/**
 * `value`, a number of enabled cycles later. Its registers are `NAME_d1`, `NAME_d2` and so on.
 *
 * @param m - The module's builder.
 * @param name - The start of its registers' names.
 * @param value - What enters the line.
 * @param options - The number of `cycles`, and what any register takes, such as `enable` and `reset`.
 */
export function delayLine<T extends Type>(
  m: Builder,
  name: string,
  value: Signal<T>,
  options: DelayLineOptions<T>,
  ...surplus: []
): Signal<T> {
  checkPlacement(m, name, surplus, 'delayLine(m, name, value, { cycles, enable })');
  checkOptions('`delayLine`', options, RULES);
  checkCount(`The cycles of \`${name}\``, options.cycles, 0);
  return delayTaps(m, `${name}_d`, value, options)[options.cycles];
}

/**
 * A shift register with every stage in view: item n of the result is `value`, n enabled cycles later.
 *
 * @param m - The module's builder.
 * @param name - Its registers are `NAME1`, `NAME2` and so on.
 * @param value - What enters it, and item 0 of the result.
 * @param options - The number of `cycles`, and what any register takes, such as `enable` and `reset`.
 */
export function delayTaps<T extends Type>(
  m: Builder,
  name: string,
  value: Signal<T>,
  options: DelayLineOptions<T>,
  ...surplus: []
): Signal<T>[] {
  checkPlacement(m, name, surplus, 'delayTaps(m, name, value, { cycles, enable })');
  checkOptions('`delayTaps`', options, RULES);
  const { cycles, ...clocking } = options;
  checkCount(`The cycles of \`${name}\``, cycles, 0);
  const taps = [value];
  for (let cycle = 1; cycle <= cycles; cycle++) taps.push(m.delay(`${name}${cycle}`, taps[cycle - 1], clocking));
  return taps;
}
