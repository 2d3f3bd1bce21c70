// Functions of several values at one item. They have no state, so modules can use them too.
import { constant, mux, type Operand, type Signal, sum } from '../hdl/index.js';
import { checkArgument, checkSoleArgument } from '../support/index.js';
import { listOf, SIGNAL } from './arguments.js';
import { signalOf, tree, upTo } from './parts.js';

/** The least or the greatest of several values. */
export interface Extreme {
  /** Its place among them, from 0. Of equal values, the first. */
  readonly index: Signal;
  /** The value itself. */
  readonly value: Signal;
}

function signalsOf(name: string, values: ArrayLike<Operand> | Signal, surplus: []): Signal[] {
  const usage = `${name}([a, b, c])`;
  checkSoleArgument(`\`${name}\``, surplus, usage);
  return listOf('The values', values, usage).map(signalOf);
}

/** Batcher's odd-even merge sort. Places beyond the list count as infinite, so their comparators are left out. */
function sorted(values: readonly Signal[]): Signal[] {
  const list = [...values];
  for (let run = 1; run < list.length; run *= 2) {
    for (let gap = run; gap >= 1; gap /= 2) {
      for (const low of upTo(list.length - gap)) {
        const place = low % (2 * run);
        const isPaired = gap === run ? place < run : (place & gap) !== 0 && place + gap < 2 * run;
        if (!isPaired) continue;
        const [a, b] = [list[low], list[low + gap]];
        const swaps = b.lt(a);
        list[low] = mux(swaps, b, a);
        list[low + gap] = mux(swaps, a, b);
      }
    }
  }
  return list;
}

function extreme(values: readonly Signal[], beats: (later: Signal, earlier: Signal) => Signal): Extreme {
  const entrants = values.map((value, index) => ({ index: constant(index), value }));
  return tree(entrants, (earlier, later) => {
    const wins = beats(later.value, earlier.value);
    return { index: mux(wins, later.index, earlier.index), value: mux(wins, later.value, earlier.value) };
  });
}

/**
 * Sorts values, least first, in a network of comparators. Those that only unused results need are not built.
 * @param values An array or a vector.
 * @example
 * const [least, middle, greatest] = sort([a, b, c]);
 */
export function sort(values: ArrayLike<Operand> | Signal, ...surplus: []): Signal[] {
  return sorted(signalsOf('sort', values, surplus));
}

/**
 * The middle value. Of an even number, it is the mean of the middle two, which has one more fraction bit.
 * @param values An array or a vector.
 * @example
 * const clean = median([-1, 0, 1].flatMap((dy) => [-1, 0, 1].map((dx) => pixel.at(dy, dx))));
 */
export function median(values: ArrayLike<Operand> | Signal, ...surplus: []): Signal {
  const list = sorted(signalsOf('median', values, surplus));
  const half = Math.floor(list.length / 2);
  return list.length % 2 ? list[half] : list[half - 1].add(list[half]).mul(0.5);
}

/**
 * The least of several values, and which it is. `frame.argmin` looks over the items of a frame instead.
 * @param values An array or a vector.
 * @example
 * const { index: disparity } = argmin(costs);
 */
export function argmin(values: ArrayLike<Operand> | Signal, ...surplus: []): Extreme {
  return extreme(signalsOf('argmin', values, surplus), (later, earlier) => later.lt(earlier));
}

/**
 * The greatest of several values, and which it is. `frame.argmax` looks over the items of a frame instead.
 * @param values An array or a vector.
 * @example
 * const { index: label, value: score } = argmax(scores);
 */
export function argmax(values: ArrayLike<Operand> | Signal, ...surplus: []): Extreme {
  return extreme(signalsOf('argmax', values, surplus), (later, earlier) => later.gt(earlier));
}

/**
 * How many bits are 1, over the width of the value's type.
 * @param value A signal of any type.
 * @example
 * const distance = popcount(a.xor(b));
 */
export function popcount(value: Signal, ...surplus: []): Signal {
  checkSoleArgument('`popcount`', surplus, 'popcount(value)');
  checkArgument('The value', value, SIGNAL, 'popcount(value)');
  return sum(upTo(value.type.width).map((bit) => value.bit(bit)));
}
