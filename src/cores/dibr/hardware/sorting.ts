// Medians from pairs of minimum and maximum, each pair with one comparison.
import { mux, type Signal } from '../../../hdl/index.js';

export function sortTwo(a: Signal, b: Signal): [low: Signal, high: Signal] {
  const ordered = a.lt(b);
  return [mux(ordered, a, b), mux(ordered, b, a)];
}

/** Three comparisons side by side, which then choose. */
export function medianOfThree(a: Signal, b: Signal, c: Signal): Signal {
  const [ab, bc, ac] = [a.lt(b), b.lt(c), a.lt(c)];
  return mux(ab.eq(bc), b, mux(ab.eq(ac), c, a));
}

export function sortThree(a: Signal, b: Signal, c: Signal): Signal[] {
  const [ab, bc, ac] = [a.lt(b), b.lt(c), a.lt(c)];
  return [mux(ab.and(ac), a, mux(bc, b, c)), medianOfThree(a, b, c), mux(bc.and(ac), c, mux(ab, b, a))];
}

/** The two of four that are neither the least nor the greatest, in either order. */
export function middleTwo([a, b, c, d]: readonly Signal[]): [Signal, Signal] {
  const [first, second] = [sortTwo(a, b), sortTwo(c, d)];
  return [first[0].max(second[0]), first[1].min(second[1])];
}
