// The engine's numbers, as integers: exact sums of products, rounded once.
import { FRACTION_BITS } from '../encoding.js';
import type { Engine } from '../parameters.js';

export const ITERATIONS = 5;

/** What a measurement finds. The collapse multiplies by `factor` and by 2 to the power `shift`. */
export interface Decision {
  readonly outcome: number;
  readonly factor: number;
  readonly shift: number;
}

export class Arithmetic {
  /** The integers that stand for 1. */
  readonly amplitudeOne: number;
  readonly coefficientOne: number;
  private readonly even: boolean;
  /** A sum can outgrow a double, so amplitudes are split here. */
  private readonly split: number;

  constructor({ amplitudeBits, coefficientBits, rounding }: Engine) {
    this.amplitudeOne = 2 ** (amplitudeBits - 2);
    this.coefficientOne = 2 ** (coefficientBits - 2);
    this.even = rounding === 'even';
    this.split = Math.min(this.coefficientOne, 2 ** 16);
  }

  amplitudeOf(word: number): number {
    return this.convert(word | 0, 2 ** FRACTION_BITS, this.amplitudeOne);
  }

  coefficientOf(word: number): number {
    return this.convert(word | 0, 2 ** FRACTION_BITS, this.coefficientOne);
  }

  wordOf(amplitude: number): number {
    return (amplitude * (2 ** FRACTION_BITS / this.amplitudeOne)) >>> 0;
  }

  asCoefficient(amplitude: number): number {
    return this.convert(amplitude, this.amplitudeOne, this.coefficientOne);
  }

  /** The amplitude c0 * v0 + c1 * v1 + c2 * v2 + c3 * v3. */
  dot(c0: number, v0: number, c1: number, v1: number, c2 = 0, v2 = 0, c3 = 0, v3 = 0): number {
    const { split, coefficientOne } = this;
    const mask = split - 1;
    const low = c0 * (v0 & mask) + c1 * (v1 & mask) + c2 * (v2 & mask) + c3 * (v3 & mask);
    // Each of these is a multiple of `split`, so the sum is exact.
    const high = c0 * (v0 & ~mask) + c1 * (v1 & ~mask) + c2 * (v2 & ~mask) + c3 * (v3 & ~mask);
    const whole = Math.floor(high / coefficientOne);
    return this.rounded(whole, (high - whole * coefficientOne + low) / coefficientOne, this.amplitudeOne);
  }

  /** Multiplies by 2 to the power `shift`, and wraps. */
  scaled(amplitude: number, shift: number): number {
    const spare = FRACTION_BITS - Math.log2(this.amplitudeOne);
    return ((amplitude << shift) << spare) >> spare;
  }

  /** The sums of squares of the parts whose labels have `bit` clear and set, modulo 2. One factor is a coefficient. */
  probabilities(parts: readonly Int32Array[], bit: number): bigint[] {
    const totals = [0n, 0n];
    const [high, low] = [new Float64Array(2), new Float64Array(2)];
    const flush = (side: number): void => {
      totals[side] += (BigInt(high[side]) << 16n) + BigInt(low[side]);
      high[side] = low[side] = 0;
    };
    for (const part of parts) {
      for (let label = 0; label < part.length; label++) {
        if (part[label] === 0) continue;
        const [side, factor] = [(label >> bit) & 1, this.asCoefficient(part[label])];
        high[side] += factor * (part[label] >> 16);
        low[side] += factor * (part[label] & 0xffff);
        if (Math.abs(high[side]) + Math.abs(low[side]) > 2 ** 52) flush(side);
      }
    }
    for (const side of [0, 1]) flush(side);
    return totals.map((total) => total % (2n * BigInt(this.amplitudeOne) * BigInt(this.coefficientOne)));
  }

  /** Draws the outcome, and finds the inverse root of its probability by Goldschmidt's iteration. */
  decide([p0, p1]: readonly bigint[], random: number): Decision {
    const [one, fine] = [BigInt(this.amplitudeOne), BigInt(this.coefficientOne)];
    const fraction = Math.log2(this.amplitudeOne);
    const draw = BigInt((random >>> (32 - fraction)) | 1) * ((p0 / fine + p1 / fine) % (2n * one));
    const outcome = Number(draw * fine >= p0 * one);
    let [p, shift] = [outcome ? p1 : p0, 0];
    for (; 2n * p < one * fine && shift < fraction; shift++) p *= 4n;
    const times = (a: bigint, b: bigint): bigint => ((a * b + one / 2n) / one) % (2n * one);
    let [root, inverse] = [p / fine, one];
    for (let iteration = 0; iteration < ITERATIONS; iteration++) {
      const correction = (3n * one - times(root, inverse)) / 2n;
      [root, inverse] = [times(root, correction), times(inverse, correction)];
    }
    return { outcome, factor: this.asCoefficient(Number(inverse)), shift };
  }

  private convert(value: number, fromOne: number, toOne: number): number {
    return this.rounded(0, value * (toOne / fromOne), toOne);
  }

  /** `whole + rest`, which a double might not hold, as an integer from -2 to below 2 times `one`. */
  private rounded(whole: number, rest: number, one: number): number {
    const carried = Math.floor(rest);
    const floor = whole + carried;
    const fraction = rest - carried;
    const nearest = this.even && (fraction > 0.5 || (fraction === 0.5 && (floor & 1) === 1)) ? floor + 1 : floor;
    return Math.max(-2 * one, Math.min(2 * one - 1, nearest));
  }
}
