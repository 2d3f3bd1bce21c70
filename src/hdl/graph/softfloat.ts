import { bitLength, integerRoot, magnitude } from './range.js';

/** IEEE 754 arithmetic on the bits of any binary format, by exact integers: the meaning of the float operators. */
export interface Format {
  readonly exponentBits: number;
  readonly fractionBits: number;
}

export const ROUNDINGS = ['floor', 'ceil', 'zero', 'nearest', 'even', 'away'] as const;
export type Rounding = (typeof ROUNDINGS)[number];

/** `mantissa` times 2 to the `exponent`, with a sign of its own. */
interface Real {
  readonly negative: boolean;
  readonly mantissa: bigint;
  readonly exponent: number;
}

interface Unpacked extends Real {
  readonly nan: boolean;
  readonly infinite: boolean;
}

export function formatAt(params: readonly number[], position = 0): Format {
  return { exponentBits: params[position], fractionBits: params[position + 1] };
}

export function biasOf({ exponentBits }: Format): number {
  return 2 ** (exponentBits - 1) - 1;
}

export function signBit({ exponentBits, fractionBits }: Format): bigint {
  return 1n << BigInt(exponentBits + fractionBits);
}

export function infinityOf(format: Format, negative = false): bigint {
  return (signBit(format) - (1n << BigInt(format.fractionBits))) | (negative ? signBit(format) : 0n);
}

/** The one NaN that operators give: quiet, positive, with no payload. */
export function nanOf(format: Format): bigint {
  return infinityOf(format) | (1n << BigInt(format.fractionBits - 1));
}

export function unpack(format: Format, bits: bigint): Unpacked {
  const { exponentBits, fractionBits } = format;
  const field = Number(BigInt.asUintN(exponentBits, bits >> BigInt(fractionBits)));
  const fraction = BigInt.asUintN(fractionBits, bits);
  const special = field === 2 ** exponentBits - 1;
  return {
    negative: (bits & signBit(format)) !== 0n,
    mantissa: field === 0 ? fraction : fraction | (1n << BigInt(fractionBits)),
    exponent: Math.max(field, 1) - biasOf(format) - fractionBits,
    nan: special && fraction !== 0n,
    infinite: special && fraction === 0n,
  };
}

/** Whether a magnitude grows, when `rest` is cut from it and `half` would be a tie. */
function roundsUp(mode: Rounding, negative: boolean, kept: bigint, rest: bigint, half: bigint): boolean {
  if (rest === 0n || mode === 'zero') return false;
  if (mode === 'floor' || mode === 'ceil') return negative === (mode === 'floor');
  if (rest !== half) return rest > half;
  return mode === 'even' ? (kept & 1n) === 1n : mode === 'away' || !negative;
}

export function roundToFormat(format: Format, { negative, mantissa, exponent }: Real, mode: Rounding = 'even'): bigint {
  const sign = negative ? signBit(format) : 0n;
  if (mantissa === 0n) return sign;
  const finest = 1 - biasOf(format) - format.fractionBits;
  const step = Math.max(finest, exponent + bitLength(mantissa) - 1 - format.fractionBits);
  const cut = BigInt(step - exponent);
  let kept = mantissa >> cut;
  if (cut > 0n && roundsUp(mode, negative, kept, mantissa - (kept << cut), 1n << (cut - 1n))) kept++;
  // The leading one of a normal number adds itself to the exponent field.
  const bits = (BigInt(step - finest) << BigInt(format.fractionBits)) + kept;
  const infinity = infinityOf(format);
  if (bits < infinity) return sign | bits;
  return sign | (roundsUp(mode, negative, 0n, 2n, 1n) ? infinity : infinity - 1n);
}

/** An inexact result, with a sticky bit to say that lower bits were lost. */
function withSticky(negative: boolean, mantissa: bigint, exponent: number, exact: boolean): Real {
  return { negative, mantissa: (mantissa << 1n) | (exact ? 0n : 1n), exponent: exponent - 1 };
}

export function floatAdd(format: Format, left: bigint, right: bigint): bigint {
  const [a, b] = [unpack(format, left), unpack(format, right)];
  if (a.nan || b.nan || (a.infinite && b.infinite && a.negative !== b.negative)) return nanOf(format);
  if (a.infinite || b.infinite) return a.infinite ? left : right;
  const exponent = Math.min(a.exponent, b.exponent);
  const scaled = (x: Real): bigint => (x.negative ? -x.mantissa : x.mantissa) << BigInt(x.exponent - exponent);
  const total = scaled(a) + scaled(b);
  const negative = total === 0n ? a.negative && b.negative : total < 0n;
  return roundToFormat(format, { negative, mantissa: magnitude(total), exponent });
}

export function floatMul(format: Format, left: bigint, right: bigint): bigint {
  const [a, b] = [unpack(format, left), unpack(format, right)];
  const negative = a.negative !== b.negative;
  const mantissa = a.mantissa * b.mantissa;
  if (a.nan || b.nan) return nanOf(format);
  if (a.infinite || b.infinite) return mantissa === 0n ? nanOf(format) : infinityOf(format, negative);
  return roundToFormat(format, { negative, mantissa, exponent: a.exponent + b.exponent });
}

export function floatDiv(format: Format, left: bigint, right: bigint): bigint {
  const [a, b] = [unpack(format, left), unpack(format, right)];
  const negative = a.negative !== b.negative;
  if (a.nan || b.nan || (a.infinite && b.infinite) || (a.mantissa === 0n && b.mantissa === 0n)) return nanOf(format);
  if (a.infinite || b.mantissa === 0n) return infinityOf(format, negative);
  const extra = 2 * format.fractionBits + 4;
  const dividend = b.infinite ? 0n : a.mantissa << BigInt(extra);
  const exact = dividend % b.mantissa === 0n;
  return roundToFormat(format, withSticky(negative, dividend / b.mantissa, a.exponent - b.exponent - extra, exact));
}

export function floatSqrt(format: Format, bits: bigint): bigint {
  const { nan, infinite, negative, mantissa, exponent } = unpack(format, bits);
  if (nan || (negative && mantissa !== 0n)) return nanOf(format);
  if (infinite || mantissa === 0n) return bits;
  const extra = 2 * format.fractionBits + 4 + (exponent & 1);
  const radicand = mantissa << BigInt(extra);
  const root = integerRoot(radicand);
  return roundToFormat(format, withSticky(false, root, (exponent - extra) / 2, root * root === radicand));
}

export function floatToFloat(from: Format, to: Format, bits: bigint, mode: Rounding): bigint {
  const value = unpack(from, bits);
  if (value.nan) return nanOf(to);
  return value.infinite ? infinityOf(to, value.negative) : roundToFormat(to, value, mode);
}

export function fixedToFloat(to: Format, value: bigint, fractionBits: number, mode: Rounding): bigint {
  return roundToFormat(to, { negative: value < 0n, mantissa: magnitude(value), exponent: -fractionBits }, mode);
}

/**
 * A float as fixed point with `width` bits of magnitude. The lowest bit is also set if anything below it is lost,
 * and bit `width` if anything above is, so that rounding and overflow can follow as for any other number.
 */
export function floatToFixed(from: Format, bits: bigint, fractionBits: number, width: number): bigint {
  const { nan, infinite, negative, mantissa, exponent } = unpack(from, bits);
  if (nan) return 0n;
  const shift = BigInt(exponent + fractionBits);
  const limit = 1n << BigInt(width);
  const whole = infinite ? limit : mantissa << shift;
  const sticky = !infinite && whole >> shift !== mantissa ? 1n : 0n;
  const size = (whole % limit) | (whole >= limit ? limit : 0n) | sticky;
  return negative ? -size : size;
}
