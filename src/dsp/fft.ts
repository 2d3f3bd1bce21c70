// Decimation in frequency, with the radix-2² factors of He and Torkelson: only every second stage needs a multiplier.
// Their butterflies feed back through one delay. Ours look both ways with offsets, which takes twice the memory, but
// has no loop and finishes a frame without waiting for the next.
import { concat, fixed, mux, type Signal, select } from '../hdl/index.js';
import type { Frame } from '../ir/index.js';
import { BOOLEAN, checkArgument, checkOptions, type Rules, wholeNumber } from '../support/index.js';
import { checkCall, checkPowerOfTwo, REAL_OR_COMPLEX } from './arguments.js';
import { type Complex, complex, complexAdd, complexMul, complexOf, partsOf } from './complex.js';
import { phasor } from './nco.js';
import { bitsOf, upTo, WRAP } from './parts.js';

/** The direction and the precision of an FFT. */
export interface FftOptions {
  /** From frequency to time. */
  readonly inverse?: boolean;
  /** Divides by the size, so that words do not grow. By default only an inverse does, as in NumPy. */
  readonly scaled?: boolean;
  /** The dimension to transform: the last by default. */
  readonly axis?: number;
  /** Fraction bits beyond the input's, in every stage and in the result. 0 by default. */
  readonly guardBits?: number;
  /** The width of the twiddle factors: 18 by default. */
  readonly twiddleBits?: number;
}

const USAGE = 'fft(frame, x, { inverse, scaled, axis, guardBits, twiddleBits })';
const RULES: Rules<FftOptions> = {
  inverse: BOOLEAN,
  scaled: BOOLEAN,
  axis: wholeNumber(0),
  guardBits: wholeNumber(0, 32),
  twiddleBits: wholeNumber(10, 48),
};
const EVEN = { round: 'even', ...WRAP } as const;
/** In a narrower word, rounding errors alone could overflow. */
const LEAST_WIDTH = 8;

/** The earlier item of a pair becomes their sum, and the later one their difference. */
function butterfly(earlier: Signal, later: Signal, isLater: Signal): Complex {
  const [re, im] = partsOf(later).map((part) => mux(isLater, part.neg(), part));
  return complexAdd(earlier, complexOf(re, im));
}

/** Multiplies by j or by -j, if `when`. */
function quarterTurned(z: Signal, when: Signal, sign: number): Complex {
  const [re, im] = partsOf(z);
  return complexOf(mux(when, sign > 0 ? im.neg() : im, re), mux(when, sign > 0 ? re : re.neg(), im));
}

/** The factor for an item after the two stages that paired items by bits `bit + 1` and `bit` of their index. */
function twiddle(index: Signal, bit: number, sign: number, width: number): Complex {
  const place = index.bits(bit - 1, 0);
  const multiples = [0, 2, 1, 3].map((times) => place.mul(sign * times));
  return phasor(select(index.bits(bit + 1, bit), multiples), bit + 2, fixed(2, width - 2));
}

/**
 * The discrete Fourier transform of each frame, as NumPy's `fft` or `ifft`, in natural order and at an item a clock.
 * `docs/reference/dsp.md` bounds its error. No input overflows it.
 * @param frame The kernel's frame.
 * @param x Real or complex, of integers or fixed point. The size of its grid along the axis is a power of two.
 * @param options The direction, the scaling and the precision.
 * @example
 * const spectrum = fft(frame, x, { scaled: true });
 */
export function fft(frame: Frame, x: Signal, options: FftOptions = {}, ...surplus: []): Complex {
  checkCall(USAGE, frame, surplus);
  checkArgument('The input', x, REAL_OR_COMPLEX, USAGE);
  checkOptions('`fft`', options, RULES);
  const coordinates = frame.indexOf(x);
  const { inverse = false, scaled = inverse, axis = coordinates.length - 1, guardBits = 0, twiddleBits = 18 } = options;
  checkArgument('`axis`', axis, wholeNumber(0, coordinates.length - 1), USAGE);
  const index = coordinates[axis];
  checkPowerOfTwo(index);

  const stages = index.type.width;
  const sign = inverse ? 1 : -1;
  const along = (distance: number): number[] => coordinates.map((_, each) => (each === axis ? distance : 0));
  const fractionBits = bitsOf(x.type).fractionBits + guardBits;
  // A turn can make a part √2 times as large.
  const integerBits = Math.max(bitsOf(x.type).integerBits, LEAST_WIDTH - fractionBits) + 1;

  let z: Signal = x.type.kind === 'struct' ? x : complexOf(x, 0);
  for (const stage of upTo(stages)) {
    const bit = stages - 1 - stage;
    const word = complex(fixed(integerBits + (scaled ? 0 : stage + 1), fractionBits));
    const isLater = index.bit(bit);
    const earlier = mux(isLater, z.at(...along(-(2 ** bit))), z);
    const later = mux(isLater, z, z.at(...along(2 ** bit)));
    z = complexMul(butterfly(earlier, later, isLater), scaled ? 0.5 : 1).to(word, EVEN);
    if (bit === 0) break;
    if (stage % 2 === 0) z = quarterTurned(z, index.bits(bit, bit - 1).eq(3), sign).to(word, WRAP);
    else z = complexMul(z, twiddle(index, bit, sign, twiddleBits)).to(word, EVEN);
  }
  const reversed = concat(...upTo(stages).map((bit) => index.bit(bit)));
  return frame.stored(z as Complex).get(...coordinates.with(axis, reversed));
}
