import type { Builder, Signal } from '../../hdl/index.js';

/** `value`, this many enabled cycles later. */
export function later(m: Builder, name: string, value: Signal, cycles: number, enable: Signal, reset?: 0): Signal {
  let delayed = value;
  for (let cycle = 1; cycle <= cycles; cycle++) delayed = m.delay(`${name}_d${cycle}`, delayed, { enable, reset });
  return delayed;
}
