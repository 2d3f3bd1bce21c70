// A state in fixed point, as an ordinary array indexed by label. It knows nothing of streams, lanes or passes.
import type { Arithmetic, Decision } from './arithmetic.js';

export class Amplitudes {
  readonly re: Int32Array;
  readonly im: Int32Array;

  constructor(
    private readonly math: Arithmetic,
    size: number,
  ) {
    this.re = new Int32Array(size);
    this.im = new Int32Array(size);
  }

  /** `matrix` has the real and imaginary parts of m00, m01, m10 and m11. */
  gate(matrix: readonly number[], target: number, controls: number): void {
    const { re, im, math } = this;
    const [a, b, c, d, e, f, g, h] = matrix;
    const bit = 1 << target;
    // Steps through the labels that have every control set, and the target clear.
    const fixed = controls | bit;
    for (let free = 0; free < re.length; free = ((free | fixed) + 1) & ~fixed) {
      const low = free | controls;
      const high = low | bit;
      const re0 = re[low];
      const im0 = im[low];
      const re1 = re[high];
      const im1 = im[high];
      if ((re0 | im0 | re1 | im1) === 0) continue;
      re[low] = math.dot(a, re0, -b, im0, c, re1, -d, im1);
      im[low] = math.dot(a, im0, b, re0, c, im1, d, re1);
      re[high] = math.dot(e, re0, -f, im0, g, re1, -h, im1);
      im[high] = math.dot(e, im0, f, re0, g, im1, h, re1);
    }
  }

  swap(first: number, second: number, controls: number): void {
    const both = (1 << first) | (1 << second);
    const wanted = controls | (1 << first);
    for (const part of [this.re, this.im]) {
      for (let label = 0; label < part.length; label++) {
        if ((label & (controls | both)) === wanted)
          [part[label], part[label ^ both]] = [part[label ^ both], part[label]];
      }
    }
  }

  /** `held` gives the high bits of the labels, and its amplitudes become coefficients. */
  tensor(held: Amplitudes): Amplitudes {
    const { re, im, math } = this;
    const result = new Amplitudes(math, re.length * held.re.length);
    for (let high = 0, label = 0; high < held.re.length; high++) {
      const [a, b] = [math.asCoefficient(held.re[high]), math.asCoefficient(held.im[high])];
      for (let low = 0; low < re.length; low++, label++) {
        result.re[label] = math.dot(a, re[low], -b, im[low]);
        result.im[label] = math.dot(a, im[low], b, re[low]);
      }
    }
    return result;
  }

  decide(qubit: number, random: number): Decision {
    return this.math.decide(this.math.probabilities([this.re, this.im], qubit), random);
  }

  collapse(qubit: number, { outcome, factor, shift }: Decision, destructive: boolean): Amplitudes {
    const { math } = this;
    const result = new Amplitudes(math, this.re.length / (destructive ? 2 : 1));
    for (const name of ['re', 'im'] as const) {
      const [from, to] = [this[name], result[name]];
      for (let label = 0, kept = 0; label < from.length; label++) {
        if (((label >> qubit) & 1) !== outcome) continue;
        to[destructive ? kept++ : label] = from[label] && math.dot(factor, math.scaled(from[label], shift), 0, 0);
      }
    }
    return result;
  }
}
