// The cycles of every transfer of a stream, exactly, in little space: most come at even steps.
import { designError } from '../../support/index.js';

const MOST_RUNS = 2 ** 23;

/** Is given a run's first value, its step, its length, and the place of its first value. */
type Visit = (first: number, step: number, count: number, index: number) => void;

/** A list of whole numbers, held as runs of equal steps. */
export class Series {
  length = 0;
  private readonly starts: number[] = [];
  private readonly firsts: number[] = [];
  private readonly steps: number[] = [];

  /** `count` numbers from `first` on. */
  static of(first: number, step: number, count: number): Series {
    return new Series().push(first, step, count);
  }

  get last(): number {
    return this.at(this.length - 1);
  }

  /** Whether all its steps are equal. */
  get isEven(): boolean {
    return this.starts.length <= 1;
  }

  /** Adds a run at the end. */
  push(first: number, step = 0, count = 1): this {
    if (count <= 0) return this;
    const { starts, firsts, steps, length } = this;
    const run = starts.length - 1;
    const held = length - starts[run];
    const gap = first - (firsts[run] + (held - 1) * steps[run]);
    if (run >= 0 && (held === 1 || gap === steps[run]) && (count === 1 || gap === step)) steps[run] = gap;
    else {
      if (run >= MOST_RUNS)
        throw designError(
          'too-large',
          'The frames are too large for rates this uneven to be planned. Take smaller frames.',
        );
      starts.push(length);
      firsts.push(first);
      steps.push(step);
    }
    this.length += count;
    return this;
  }

  /** Adds another series at the end, with `shift` added to each of its numbers. */
  append(other: Series, shift = 0): this {
    other.each((first, step, count) => this.push(first + shift, step, count));
    return this;
  }

  at(index: number): number {
    const run = this.runOf(index);
    return this.firsts[run] + (index - this.starts[run]) * this.steps[run];
  }

  /** Visits the runs between two places. */
  each(visit: Visit, from = 0, to = this.length): void {
    const { starts, firsts, steps, length } = this;
    for (let [index, run] = [from, this.runOf(from)]; index < Math.min(to, length); run++) {
      const end = Math.min(to, starts[run + 1] ?? length);
      visit(firsts[run] + (index - starts[run]) * steps[run], steps[run], end - index, index);
      index = end;
    }
  }

  /** Visits the stretches over which both series have even steps, as far as the shorter goes. */
  beside(other: Series, visit: (a: number, stepA: number, b: number, stepB: number, count: number) => void): void {
    this.each((a, stepA, count, index) => {
      other.each(
        (b, stepB, shared, at) => visit(a + (at - index) * stepA, stepA, b, stepB, shared),
        index,
        index + count,
      );
    });
  }

  slice(from: number, to = this.length): Series {
    const result = new Series();
    this.each((first, step, count) => result.push(first, step, count), from, to);
    return result;
  }

  plus(other: Series | number, sign = 1): Series {
    const result = new Series();
    this.beside(this.like(other), (a, stepA, b, stepB, count) =>
      result.push(a + sign * b, stepA + sign * stepB, count),
    );
    return result;
  }

  /** The greater of the two at each place. */
  max(other: Series | number): Series {
    const result = new Series();
    this.beside(this.like(other), (a, stepA, b, stepB, count) => {
      const [high, highStep, low, lowStep] = a >= b ? [a, stepA, b, stepB] : [b, stepB, a, stepA];
      const ahead = lowStep > highStep ? Math.min(count, Math.floor((high - low) / (lowStep - highStep)) + 1) : count;
      result.push(high, highStep, ahead).push(low + ahead * lowStep, lowStep, count - ahead);
    });
    return result;
  }

  /** Its least number: infinite if it has none. */
  least(): number {
    let least = Number.POSITIVE_INFINITY;
    this.each((first, step, count) => {
      least = Math.min(least, first, first + (count - 1) * step);
    });
    return least;
  }

  /** Its numbers at these places, which must not fall. Places past its end give nothing. */
  through(places: Series): Series {
    const result = new Series();
    places.each((first, stride, count) => {
      for (let [place, left] = [first, count]; left > 0 && place < this.length; ) {
        const run = this.runOf(place);
        const room = (this.starts[run + 1] ?? this.length) - 1 - place;
        const taken = stride <= 0 ? left : Math.min(left, Math.floor(room / stride) + 1);
        result.push(this.at(place), this.steps[run] * stride, taken);
        place += taken * stride;
        left -= taken;
      }
    });
    return result;
  }

  /** When things that arrive at these times are served in turn. `work` is the time that all those before each take. */
  queued(work: Series | number): Series {
    const before = typeof work === 'number' ? Series.of(0, work, this.length) : work;
    const highest = new Series();
    let best = Number.NEGATIVE_INFINITY;
    this.plus(before, -1).each((first, step, count) => {
      best = Math.max(best, first);
      const below = step > 0 ? Math.min(count, Math.ceil((best - first) / step)) : count;
      highest.push(best, 0, below).push(first + below * step, step, count - below);
      best = highest.last;
    });
    return highest.plus(before);
  }

  /** Each number divided and rounded down, and then multiplied by `times`. */
  divided(divisor: number, times = 1): Series {
    const result = new Series();
    const divide = (value: number): number => Math.floor(value / divisor) * times;
    this.each((first, step, count) => {
      if (step % divisor === 0) result.push(divide(first), divide(step), count);
      else for (let index = 0; index < count; index++) result.push(divide(first + index * step));
    });
    return result;
  }

  /** Each number raised to the next multiple. */
  roundedUp(multiple: number): Series {
    return multiple === 1 ? this : this.plus(multiple - 1).divided(multiple, multiple);
  }

  private like(other: Series | number): Series {
    return typeof other === 'number' ? Series.of(other, 0, this.length) : other;
  }

  private runOf(index: number): number {
    let [low, high] = [0, this.starts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.starts[middle] <= index) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}

/** The least whole number from `from` up that passes a test which all greater ones pass too, or nothing up to `most`. */
export function leastThat(
  passes: (value: number) => boolean,
  from: number,
  most = Number.MAX_SAFE_INTEGER,
): number | undefined {
  let [fails, holds] = [from - 1, from];
  for (; !passes(holds); holds = Math.min(most, 2 * holds - from + 1)) {
    if (holds >= most) return undefined;
    fails = holds;
  }
  while (holds - fails > 1) {
    const middle = Math.floor((fails + holds) / 2);
    if (passes(middle)) holds = middle;
    else fails = middle;
  }
  return holds;
}

/** The places that a queue needs, if a transfer comes at each of `offers` and its place is free after each of `frees`. */
export function backlog(offers: Series, frees: Series): number {
  return leastThat((depth) => offers.slice(depth).plus(frees, -1).least() > 0, 1) ?? 1;
}
