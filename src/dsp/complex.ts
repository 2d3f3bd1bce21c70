// A complex number is a struct, so `.at`, `.to`, `mux`, states and rates all work on it.
import { type Operand, pack, type Signal, type StructType, struct, type Type } from '../hdl/index.js';
import { checkArgument, checkNoSurplus, checkSoleArgument } from '../support/index.js';
import { COMPLEX, REAL, REAL_TYPE } from './arguments.js';
import { signalOf } from './parts.js';

/** The type of a complex number: a struct of `re` and `im`. */
export type ComplexType<T extends Type = Type> = StructType<{ readonly re: T; readonly im: T }>;

/** A complex signal. */
export type Complex = Signal<ComplexType>;

/** The real and the imaginary part. */
export function partsOf(z: Signal, usage = 'complexOf(re, im)'): [Signal, Signal] {
  checkArgument('The operand', z, COMPLEX, usage);
  return [z.field('re'), z.field('im')];
}

/**
 * The type of a complex number. In data, each real part is followed by its imaginary part.
 * @param part The type of each part.
 * @example
 * const iq = complex(fixed(1, 15));
 */
export function complex<T extends Type>(part: T, ...surplus: []): ComplexType<T> {
  checkSoleArgument('`complex`', surplus, 'complex(type)');
  checkArgument('The part', part, REAL_TYPE, 'complex(type)');
  return struct({ re: part, im: part });
}

/**
 * A complex signal, from its parts. `.field('re')` and `.field('im')` give them back.
 * @param re The real part.
 * @param im The imaginary part.
 * @example
 * const z = complexOf(x, 0);
 */
export function complexOf(re: Operand, im: Operand, ...surplus: []): Complex {
  checkNoSurplus('`complexOf`', surplus, 'complexOf(re, im)');
  for (const part of [re, im]) checkArgument('Each part', part, REAL, 'complexOf(re, im)');
  const parts = { re: signalOf(re), im: signalOf(im) };
  return pack(struct({ re: parts.re.type, im: parts.im.type }), parts);
}

/**
 * The exact sum of two complex signals.
 * @param a One term.
 * @param b The other.
 * @example
 * const pair = complexAdd(z, z.at(-1));
 */
export function complexAdd(a: Signal, b: Signal, ...surplus: []): Complex {
  checkNoSurplus('`complexAdd`', surplus, 'complexAdd(a, b).to(type, { round, overflow })');
  const [[aRe, aIm], [bRe, bIm]] = [a, b].map((z) => partsOf(z, 'complexAdd(a, b)'));
  return complexOf(aRe.add(bRe), aIm.add(bIm));
}

/**
 * The exact difference of two complex signals.
 * @param a What to subtract from.
 * @param b What to subtract.
 * @example
 * const change = complexSub(z, z.at(-1));
 */
export function complexSub(a: Signal, b: Signal, ...surplus: []): Complex {
  checkNoSurplus('`complexSub`', surplus, 'complexSub(a, b).to(type, { round, overflow })');
  const [[aRe, aIm], [bRe, bIm]] = [a, b].map((z) => partsOf(z, 'complexSub(a, b)'));
  return complexOf(aRe.sub(bRe), aIm.sub(bIm));
}

/**
 * The exact product, from four multipliers, or two if the second factor is real.
 * @param a A complex signal.
 * @param b A complex signal, a real one, or a number.
 * @example
 * const mixed = complexMul(nco(frame, -0.125), x).to(iq, { round: 'even', overflow: 'saturate' });
 */
export function complexMul(a: Signal, b: Operand, ...surplus: []): Complex {
  checkNoSurplus('`complexMul`', surplus, 'complexMul(a, b).to(type, { round, overflow })');
  const [aRe, aIm] = partsOf(a, 'complexMul(a, b)');
  if (typeof b !== 'object' || b?.type?.kind !== 'struct') return complexOf(aRe.mul(b), aIm.mul(b));
  const [bRe, bIm] = partsOf(b, 'complexMul(a, b)');
  return complexOf(aRe.mul(bRe).sub(aIm.mul(bIm)), aRe.mul(bIm).add(aIm.mul(bRe)));
}

/**
 * The complex conjugate.
 * @param z A complex signal.
 * @example
 * const turned = complexMul(z, conjugate(z.at(-1)));
 */
export function conjugate(z: Signal, ...surplus: []): Complex {
  checkSoleArgument('`conjugate`', surplus, 'conjugate(z)');
  const [re, im] = partsOf(z, 'conjugate(z)');
  return complexOf(re, im.neg());
}

/**
 * The exact square of the magnitude. `cordicVector` gives the magnitude itself.
 * @param z A complex signal.
 * @example
 * const power = magnitudeSquared(fft(frame, x));
 */
export function magnitudeSquared(z: Signal, ...surplus: []): Signal {
  checkSoleArgument('`magnitudeSquared`', surplus, 'magnitudeSquared(z)');
  // A product of two signed values could be negative, for all that its range shows.
  const [re, im] = partsOf(z, 'magnitudeSquared(z)').map((part) => part.abs());
  return re.mul(re).add(im.mul(im));
}
