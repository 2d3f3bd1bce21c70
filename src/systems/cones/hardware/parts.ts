// Small pieces that the accelerator's units share.

import { addressBits, addressType, delayTaps, WRAP } from '../../../blocks/index.js';
import {
  type Builder,
  mux,
  type NumberType,
  numberType,
  type Operand,
  type Signal,
  shapeOf,
  type Wire,
} from '../../../hdl/index.js';

/** The narrowest integer type for these values. */
export function typeFor(min: number, max: number): NumberType {
  return numberType(shapeOf({ min: BigInt(min), max: BigInt(max) }), 0);
}

/** The low bits that index `count` things. A cone of one level has no words between levels. */
export function indexBits(value: Signal, count: number): Signal {
  return value.bits(addressBits(Math.max(1, count)) - 1, 0);
}

/** `count` parts of `width` bits, `pitch` apart, the lowest first. */
export function partsOf(word: Signal, count: number, width: number, pitch: number = width): Signal[] {
  return Array.from({ length: count }, (_, index) => word.bits(index * pitch + width - 1, index * pitch));
}

/** Rotates items towards index 0 and keeps the first `kept`: one rank of two-way choices for each bit of `by`. */
export function rotated(items: readonly Signal[], by: Signal, kept: number = items.length): Signal[] {
  let result = items;
  for (let bit = by.node.width - 1; bit >= 0; bit--) {
    const before = result;
    result = before.map((item, index) => mux(by.bit(bit), before[(index + 2 ** bit) % before.length], item));
  }
  return result.slice(0, kept);
}

export function delayed(m: Builder, name: string, value: Signal, cycles: number, reset?: number): Signal {
  return delayTaps(m, `${name}_s`, value, { cycles, reset })[cycles];
}

/** A register that loads `from` while `load` is 1, and otherwise adds `by` while `step` is. */
export function stepper(
  m: Builder,
  name: string,
  type: NumberType,
  { load, from, step, by }: Readonly<Record<'load' | 'step', Signal> & Record<'from' | 'by', Operand>>,
): Wire<NumberType> {
  const value = m.register(name, type, { enable: load.or(step) });
  value.set(mux(load, from, value.add(by)), WRAP);
  return value;
}

export interface Odometer {
  readonly value: Signal;
  readonly last: Signal;
  /** 1 when it steps from its last value to 0. */
  readonly wraps: Signal;
}

/** A counter that `clear` puts back to `start`, so that it needs no reset and can stop anywhere. */
export function odometer(
  m: Builder,
  name: string,
  length: number,
  { clear, step, start = 0 }: { clear: Signal; step: Signal; start?: number },
): Odometer {
  const enable = clear.or(step);
  const value = m.register(name, addressType(length), { enable });
  const comes = length === 1 ? value.eq(0) : value.eq(length - 2);
  const last = m.delay(`${name}_last`, mux(clear, Number(start === length - 1), comes), { enable });
  value.set(mux(clear, start, mux(last, 0, value.add(1))), WRAP);
  return { value, last, wraps: step.and(last) };
}
