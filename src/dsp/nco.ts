import { constant, fixed, mux, type NumberType, type Signal, select, ufixed } from '../hdl/index.js';
import type { Frame } from '../ir/index.js';
import { checkArgument, checkOptions, type Rules, wholeNumber } from '../support/index.js';
import { checkCall, TURNS, WAVE_TYPE } from './arguments.js';
import { type Complex, complexOf } from './complex.js';
import { bitsOf, upTo, WRAP } from './parts.js';

/** The precision of an oscillator. */
export interface NcoOptions {
  /** The type of the cosine and the sine: `fixed(1, 15)` by default. */
  readonly type?: NumberType;
  /** The bits of the phase, to which the step is rounded. By default, the fraction bits of a signal, or else 32. */
  readonly phaseBits?: number;
  /** How many of them choose the result: 10 by default. The table has a quarter of that many phases. */
  readonly tableBits?: number;
}

const USAGE = 'nco(frame, step, { type, phaseBits, tableBits })';
const RULES: Rules<NcoOptions> = { type: WAVE_TYPE, phaseBits: wholeNumber(2, 64), tableBits: wholeNumber(2, 16) };

/** The point of the unit circle at `place / 2 ** bits` of a turn, from a table of the first quadrant. */
export function phasor(place: Signal, bits: number, type: NumberType): Complex {
  const { integerBits, fractionBits } = bitsOf(type);
  const largest = 2 ** (integerBits - 1) - 2 ** -fractionBits;
  const angles = upTo(2 ** (bits - 2)).map((step) => (2 * Math.PI * step) / 2 ** bits);
  const [cosine, sine] = [Math.cos, Math.sin].map((wave) => {
    const table = angles.map((angle) => constant(Math.min(wave(angle), largest), type));
    return select(place.bits(bits - 3, 0), table);
  });
  const isOdd = place.bit(bits - 2);
  const isBelow = place.bit(bits - 1);
  const signed = (isNegative: Signal, size: Signal): Signal => mux(isNegative, size.neg(), size).to(type);
  return complexOf(signed(isOdd.xor(isBelow), mux(isOdd, sine, cosine)), signed(isBelow, mux(isOdd, cosine, sine)));
}

/**
 * A numerically controlled oscillator: the cosine and sine of a phase that starts at 0, and grows by `step` after each
 * item. Each is within `π / 2 ** tableBits` and one step of `type` of the truth.
 * @param frame The kernel's frame.
 * @param step The frequency over the sample rate, which may be negative. If it is a stream, the result is on its grid.
 * @param options The precision of the phase and of the result.
 * @example
 * const baseband = complexMul(nco(frame, -12_000 / 48_000), x);
 */
export function nco(frame: Frame, step: Signal | number, options: NcoOptions = {}, ...surplus: []): Complex {
  checkCall(USAGE, frame, surplus);
  checkArgument('The step', step, TURNS, USAGE);
  checkOptions('`nco`', options, RULES);
  const isFixed = typeof step === 'number';
  const { type = fixed(1, 15), phaseBits = isFixed ? 32 : Math.max(2, bitsOf(step.type).fractionBits) } = options;
  const tableBits = Math.min(options.tableBits ?? 10, phaseBits);

  const turns = ufixed(0, phaseBits);
  const stride = (isFixed ? constant(step) : step).to(turns, { round: 'nearest', ...WRAP });
  // Half an entry's lead makes the top bits choose the nearest entry.
  const phase = frame.state('phase', turns, { initial: tableBits < phaseBits ? 2 ** -(tableBits + 1) : 0 });
  phase.set(phase.last.add(stride), WRAP);
  return phasor(phase.last.bits(phaseBits - 1, phaseBits - tableBits), tableBits, type);
}
