import { designError } from '../../support/index.js';
import { contains, magnitude, only, wrap } from '../graph/range.js';
import { infinityOf, nanOf, type Rounding, roundToFormat, unpack } from '../graph/softfloat.js';
import {
  describeType,
  type FloatType,
  isScalar,
  membersOf,
  rangeOfType,
  type ScalarType,
  type StructType,
  shapeOfType,
  type Type,
  type VectorType,
} from './types.js';

/**
 * One number outside the hardware. An integer of more than 53 bits comes back as a `bigint`, and all else as a
 * `number`.
 */
export type Scalar = number | bigint;

/** A value outside the hardware: a number, an object for a struct, an array for a vector. */
export type Plain<T extends Type = Type> =
  T extends StructType<infer F>
    ? { readonly [K in keyof F]: Plain<F[K]> }
    : T extends VectorType<infer E>
      ? readonly Plain<E>[]
      : Scalar;

/** `mantissa` divided by 2 to the `fractionBits`. */
export interface Dyadic {
  readonly mantissa: bigint;
  readonly fractionBits: number;
}

/** A finite number, exactly, with as few fraction bits as it takes. */
export function dyadicOf(value: Scalar): Dyadic {
  if (typeof value === 'bigint') return { mantissa: value, fractionBits: 0 };
  let fractionBits = 0;
  let scaled = value;
  for (; !Number.isInteger(scaled); fractionBits++) scaled *= 2;
  return { mantissa: BigInt(scaled), fractionBits };
}

/** Refuses a `number` that is to be an integer but may have lost its low bits: `2 ** 64 - 1` is `2 ** 64`. */
export function checkSafe<T extends Scalar>(value: T): T {
  if (!Number.isInteger(value) || Number.isSafeInteger(value)) return value;
  throw designError(
    'unsafe-integer',
    `${value} is too large for a JavaScript number to hold every digit, so it may have been rounded. Write it as a ` +
      'bigint, as in `2n ** 64n - 1n`, or give it a float type.',
  );
}

/** `mantissa / 2 ** fractionBits`, as nearly as a number can hold it. */
export function realOf(mantissa: bigint, fractionBits: number): number {
  const excess = Math.max(0, mantissa.toString(16).length * 4 - 1000);
  const exponent = excess - fractionBits;
  const half = Math.trunc(exponent / 2);
  return Number(mantissa >> BigInt(excess)) * 2 ** half * 2 ** (exponent - half);
}

function misfit(value: unknown, type: Type, reason: string): Error {
  return designError('bad-value', `${String(value)} is not a value of ${describeType(type)}: ${reason}.`);
}

/** The bits of the float that a value rounds to. */
export function encodeFloat(type: FloatType, value: Scalar, round: Rounding = 'even'): bigint {
  if (typeof value !== 'number' && typeof value !== 'bigint') throw misfit(value, type, 'it is not a number');
  if (Number.isNaN(value)) return nanOf(type);
  const negative = value < 0 || Object.is(value, -0);
  if (typeof value === 'number' && !Number.isFinite(value)) return infinityOf(type, negative);
  const { mantissa, fractionBits } = dyadicOf(value);
  return roundToFormat(type, { negative, mantissa: magnitude(mantissa), exponent: -fractionBits }, round);
}

function decodeFloat(type: FloatType, raw: bigint): number {
  const { nan, infinite, negative, mantissa, exponent } = unpack(type, raw);
  if (nan) return Number.NaN;
  const size = infinite ? Number.POSITIVE_INFINITY : realOf(mantissa, -exponent);
  return negative ? -size : size;
}

/** The integer that stands for a value. A fixed-point or float value is rounded to the nearest one. */
export function encodeScalar(type: ScalarType, value: Scalar): bigint {
  if (type.kind === 'float') return encodeFloat(type, value);
  if (typeof value !== 'bigint' && !Number.isFinite(value)) throw misfit(value, type, 'it is not a finite number');
  // Fixed point crosses to JavaScript as a number whatever its size, and a narrow integer has its range to go by.
  if (type.fractionBits === 0 && type.width > 53) checkSafe(value);
  const { mantissa, fractionBits } = dyadicOf(value);
  if (fractionBits > 0 && type.fractionBits === 0) throw misfit(value, type, 'it is not a whole number');
  const dropped = BigInt(fractionBits - type.fractionBits);
  const raw = dropped > 0n ? (mantissa + (1n << (dropped - 1n))) >> dropped : mantissa << -dropped;
  const range = rangeOfType(type);
  if (contains(range, only(raw))) return raw;
  throw misfit(value, type, `that runs from ${decodeScalar(type, range.min)} to ${decodeScalar(type, range.max)}`);
}

/** The value that the low bits of `raw` stand for: a `bigint` for an integer above 53 bits, else a `number`. */
export function decodeScalar(type: ScalarType, raw: bigint): Scalar {
  if (type.kind === 'float') return decodeFloat(type, raw);
  const value = wrap(raw, type);
  if (type.fractionBits > 0) return realOf(value, type.fractionBits);
  return type.width > 53 ? value : Number(value);
}

/** Pairs each member of a struct or vector with its part of an object or array, which must have just those parts. */
export function partsOf(type: StructType | VectorType, value: unknown): unknown[] {
  const members = membersOf(type);
  const expected = type.kind === 'vector' ? `an array of ${type.length}` : 'an object with just its fields';
  if (
    typeof value !== 'object' ||
    value === null ||
    Object.keys(value).length !== members.length ||
    members.some(({ name }) => !Object.hasOwn(value, name))
  ) {
    throw designError('bad-value', `A value of ${describeType(type)} is written as ${expected}.`);
  }
  return members.map(({ name }) => Reflect.get(value, name));
}

export function encode(type: Type, value: Plain): bigint {
  if (isScalar(type)) return encodeScalar(type, value as Scalar);
  const parts = partsOf(type, value) as Plain[];
  return membersOf(type).reduce(
    (bits, { type: member, offset }, index) =>
      bits | (BigInt.asUintN(member.width, encode(member, parts[index])) << BigInt(offset)),
    0n,
  );
}

export function decode<T extends Type>(type: T, raw: bigint): Plain<T>;
export function decode(type: Type, raw: bigint): Plain {
  if (isScalar(type)) return decodeScalar(type, raw);
  const bits = wrap(raw, shapeOfType(type));
  const parts = membersOf(type).map((member): [string, Plain] => [
    member.name,
    decode(member.type, bits >> BigInt(member.offset)),
  ]);
  return type.kind === 'vector' ? parts.map(([, part]) => part) : Object.fromEntries(parts);
}
