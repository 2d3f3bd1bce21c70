import { type Builder, checkCount, type RegisterOptions, type Signal, type Type } from '../hdl/index.js';

export interface DelayLineOptions<T extends Type> extends RegisterOptions<T> {
  /** The registers in the line. With none, it is a wire. */
  readonly cycles: number;
}

/** `value`, a number of enabled cycles later. Its registers are `NAME_d1`, `NAME_d2` and so on. */
export function delayLine<T extends Type>(
  m: Builder,
  name: string,
  value: Signal<T>,
  { cycles, ...options }: DelayLineOptions<T>,
): Signal<T> {
  checkCount(`The cycles of \`${name}\``, cycles, 0);
  let delayed = value;
  for (let cycle = 1; cycle <= cycles; cycle++) delayed = m.delay(`${name}_d${cycle}`, delayed, options);
  return delayed;
}
