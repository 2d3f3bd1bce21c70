// Shibata's ripple adder with garbage lines, its hybrids with Vedral's, and the same adder in V gates.
import { flip, gate, type Step, upTo } from '../toolkit/steps.js';

/** The qubits that every adder has. It leaves the sum's low bits in `b`. */
export interface AdderWires {
  readonly a: readonly number[];
  readonly b: readonly number[];
  /** The sum's top bit. */
  readonly top: number;
  /** Declares the adder's further lines, which start at 0. */
  work(count: number): number[];
}

/**
 * The paper's adder, or with `erased` its hybrid (section 5.3).
 *
 * @param erased The carries to return to 0, each by the bit that it goes into: from 1 to n − 1.
 */
export function rippleAdder({ a, b, top, work }: AdderWires, erased: readonly number[] = []): Step[] {
  const carryOut = [...work(a.length - 1), top];
  const generate = (bit: number): Step => flip(carryOut[bit], a[bit], b[bit]);
  const halfSum = (bit: number): Step => flip(b[bit], a[bit]);
  // Bit 0 is a half adder.
  const propagate = (bit: number): Step[] => (bit > 0 ? [flip(carryOut[bit], carryOut[bit - 1], b[bit])] : []);
  const sum = (bit: number): Step[] => (bit > 0 ? [flip(b[bit], carryOut[bit - 1])] : []);
  const erase = (bit: number): Step[] => [...propagate(bit), halfSum(bit), generate(bit), halfSum(bit)];
  const erasing = new Set(erased);
  const bits = upTo(a.length);
  return [
    ...bits.flatMap((bit) => [generate(bit), halfSum(bit), ...propagate(bit)]),
    ...bits.toReversed().flatMap((bit) => [...(erasing.has(bit + 1) ? erase(bit) : []), ...sum(bit)]),
  ];
}

/**
 * The most carries that can be erased within a depth. Carry i is last read in layer i + 3. Neighbours must then be
 * erased one after another, downwards, in five layers each (two for carry 1), but a kept carry lets the run below it
 * start on its own. So each run is made as long as it can be, from the bottom.
 */
export function erasableWithin(bits: number, depth: number): number[] {
  const erased: number[] = [];
  let layers = 0;
  for (let carry = 1; carry < bits; carry++) {
    layers += carry === 1 ? 2 : 5;
    if (carry + 3 + layers <= depth) erased.push(carry);
    else layers = 0;
  }
  return erased;
}

/** The carries to erase so that at most `garbage` remain, at the least depth. */
export function carriesToErase(bits: number, garbage: number): number[] {
  const count = Math.max(0, bits - 1 - garbage);
  let depth = bits + 2;
  while (erasableWithin(bits, depth).length < count) depth++;
  return erasableWithin(bits, depth).slice(0, count);
}

/** Our variant of cost 6n − 2. A V from each input and a V† from their parity make a NOT just if most are 1. */
export function compactAdder({ a, b, top, work }: AdderWires): Step[] {
  const carryOut = [...work(a.length - 1), top];
  return carryOut.flatMap((carry, bit) => {
    const addends = bit > 0 ? [a[bit], carryOut[bit - 1]] : [a[bit]];
    return [
      gate('sx', carry, [b[bit]]),
      ...addends.flatMap((addend) => [gate('sx', carry, [addend]), flip(b[bit], addend)]),
      gate('sxdg', carry, [b[bit]]),
    ];
  });
}
