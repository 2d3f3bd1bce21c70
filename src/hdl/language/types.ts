import { checkArgument, checkNoSurplus, checkSoleArgument, designError } from '../../support/index.js';
import { MAX_WIDTH, type Range, rangeOf, type Shape } from '../graph/range.js';

/** An integer or, with fraction bits, a fixed-point number. */
export interface NumberType {
  readonly kind: 'number';
  readonly width: number;
  readonly signed: boolean;
  readonly fractionBits: number;
}

declare const NARROW: unique symbol;

/** A `NumberType` whose values are known to reach JavaScript as `number`s, never as `bigint`s. */
export interface NarrowType extends NumberType {
  /** Only the type checker sees this. It is optional, so that any number type can be assigned to any other. */
  readonly [NARROW]?: true;
}

type Below<Limit, Found extends number[] = []> = Found['length'] extends Limit
  ? Found[number]
  : Below<Limit, [...Found, Found['length']]>;

/** Narrow for 1 to 53 `Bits`: a `number` holds an integer that wide, and stands for any value with a fraction. */
type NumberTypeOf<Bits> = [Bits] extends [Exclude<Below<54>, 0>] ? NarrowType : NumberType;

/** Binary floating point as in IEEE 754: a sign, a biased exponent and a fraction. */
export interface FloatType {
  readonly kind: 'float';
  readonly width: number;
  readonly exponentBits: number;
  readonly fractionBits: number;
}

/** Types by name, such as the fields of a struct or the inputs of a kernel. */
export type Fields = Readonly<Record<string, Type>>;

/** Named fields, the first in the lowest bits. */
export interface StructType<F extends Fields = Fields> {
  readonly kind: 'struct';
  readonly width: number;
  readonly fields: F;
}

/** Elements of one type, element 0 in the lowest bits. */
export interface VectorType<E extends Type = Type> {
  readonly kind: 'vector';
  readonly width: number;
  readonly element: E;
  readonly length: number;
}

export type ScalarType = NumberType | FloatType;
/** The type of a value in hardware: a number, a float, a struct or a vector. */
export type Type = ScalarType | StructType | VectorType;

/** One field or element, and where its bits start. */
export interface Member<T extends Type = Type> {
  readonly name: string;
  readonly type: T;
  readonly offset: number;
}

export function checkCount(what: string, value: number, least: number, most: number = Number.MAX_SAFE_INTEGER): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  const limits = most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`;
  throw designError('bad-count', `${what} must be a whole number ${limits}, not ${String(value)}.`);
}

/** Only the vector that describes one of a kernel's `tables` may be wider than a wire. */
const MOST_TABLE_BITS = 2 ** 32;

export function checkType<T extends Type>(what: string, type: T): T {
  if (typeof type === 'object' && type !== null && typeof type.width === 'number' && 'kind' in type) {
    checkCount("A vector's width", type.width, 0, MAX_WIDTH);
    return type;
  }
  throw designError(
    'bad-type',
    `${what} must be a type, such as \`uint(8)\`, not ${typeof type === 'function' ? 'a function' : String(type)}.`,
  );
}

export function numberType({ width, signed }: Shape, fractionBits: number): NumberType {
  return { kind: 'number', width, signed, fractionBits };
}

function fixedPoint(signed: boolean, integerBits: number, fractionBits: number): NumberType {
  checkCount('The number of fraction bits', fractionBits, 0, MAX_WIDTH);
  const width = checkCount('A width', integerBits + fractionBits, 0, MAX_WIDTH);
  return numberType({ width, signed: signed && width > 0 }, fractionBits);
}

/**
 * The type of an unsigned integer.
 * @param width - The number of bits.
 * @example
 * ```ts
 * const byte = uint(8); // 0 to 255
 * ```
 */
export function uint<Bits extends number>(width: Bits, ...surplus: []): NumberTypeOf<Bits> {
  checkSoleArgument('`uint`', surplus, 'uint(width)');
  return fixedPoint(false, width, 0);
}

/**
 * The type of a signed integer, in two's complement.
 * @param width - The number of bits, including the sign.
 * @example
 * ```ts
 * const sample = sint(12); // -2048 to 2047
 * ```
 */
export function sint<Bits extends number>(width: Bits, ...surplus: []): NumberTypeOf<Bits> {
  checkSoleArgument('`sint`', surplus, 'sint(width)');
  return fixedPoint(true, width, 0);
}

/** The type of one bit: the same as `uint(1)`. */
export const bool: NarrowType = uint(1);

/**
 * The type of a signed fixed-point number.
 * @param integerBits - The bits before the point, including the sign.
 * @param fractionBits - The bits after the point.
 * @example
 * ```ts
 * const gain = fixed(2, 6); // -2 to just under 2, in steps of 1/64
 * ```
 */
export function fixed<Bits extends number>(
  integerBits: number,
  fractionBits: Bits,
  ...surplus: []
): NumberTypeOf<Bits> {
  checkNoSurplus('`fixed`', surplus, 'fixed(integerBits, fractionBits)');
  return fixedPoint(true, integerBits, fractionBits);
}

/**
 * The type of an unsigned fixed-point number.
 * @param integerBits - The bits before the point.
 * @param fractionBits - The bits after the point.
 */
export function ufixed<Bits extends number>(
  integerBits: number,
  fractionBits: Bits,
  ...surplus: []
): NumberTypeOf<Bits> {
  checkNoSurplus('`ufixed`', surplus, 'ufixed(integerBits, fractionBits)');
  return fixedPoint(false, integerBits, fractionBits);
}

/**
 * The type of a floating-point number as in IEEE 754, with subnormals, infinities and NaN.
 * @param exponentBits - The bits of the exponent, from 2 to 15.
 * @param fractionBits - The stored bits of the significand, from 1 to 112.
 * @example
 * ```ts
 * const single = float(8, 23);
 * ```
 */
export function float(exponentBits: number, fractionBits: number, ...surplus: []): FloatType {
  checkNoSurplus('`float`', surplus, 'float(exponentBits, fractionBits)');
  checkCount('The number of exponent bits', exponentBits, 2, 15);
  checkCount('The number of fraction bits', fractionBits, 1, 112);
  return { kind: 'float', width: 1 + exponentBits + fractionBits, exponentBits, fractionBits };
}

/**
 * The type of a record with named fields.
 * @param fields - The type of each field. The first lies in the lowest bits.
 * @example
 * ```ts
 * const rgb = struct({ r: uint(8), g: uint(8), b: uint(8) });
 * ```
 */
export function struct<const F extends Fields>(fields: F, ...surplus: []): StructType<F> {
  checkSoleArgument('`struct`', surplus, 'struct({ name: type })');
  checkArgument(
    'The fields',
    fields,
    ['an object of types', (value) => typeof value === 'object' && value !== null],
    'struct({ name: type })',
  );
  const widths = Object.entries(fields).map(([name, type]) => checkType(`The field \`${name}\``, type).width);
  const width = widths.reduce((total, each) => total + each, 0);
  return { kind: 'struct', width: checkCount("A struct's width", width, 0, MAX_WIDTH), fields };
}

/**
 * The type of an array of fixed length.
 * @param element - The type of each element. Element 0 lies in the lowest bits.
 * @param length - The number of elements.
 * @example
 * ```ts
 * const taps = vector(sint(12), 4);
 * ```
 */
export function vector<E extends Type>(element: E, length: number, ...surplus: []): VectorType<E> {
  checkNoSurplus('`vector`', surplus, 'vector(type, length)');
  const width = checkType("A vector's element", element).width * checkCount("A vector's length", length, 0);
  return { kind: 'vector', width: checkCount("A vector's width", width, 0, MOST_TABLE_BITS), element, length };
}

export function isScalar(type: Type): type is ScalarType {
  return type.kind !== 'struct' && type.kind !== 'vector';
}

/** Whether it is a float or has one inside. Equal bits and equal values are then not the same thing. */
export function hasFloat(type: Type): boolean {
  if (type.kind === 'struct') return Object.values(type.fields).some(hasFloat);
  return type.kind === 'vector' ? hasFloat(type.element) : type.kind === 'float';
}

/** Only numbers have a sign: everything else is plain bits. */
export function shapeOfType(type: Type): Shape {
  return type.kind === 'number' ? type : { width: type.width, signed: false };
}

export function rangeOfType(type: Type): Range {
  return rangeOf(shapeOfType(type));
}

export function membersOf(type: StructType | VectorType): Member[] {
  if (type.kind === 'vector') {
    const { element, length } = type;
    return Array.from({ length }, (_, index) => ({
      name: String(index),
      type: element,
      offset: index * element.width,
    }));
  }
  let end = 0;
  return Object.entries(type.fields).map(([name, field]) => {
    end += field.width;
    return { name, type: field, offset: end - field.width };
  });
}

/**
 * Lists the numbers and floats inside a type, lowest first, in the order that a port's data has them. Each is named by
 * its path, such as `box.left`; a scalar's own name is empty.
 * @param type - The type to take apart.
 */
export function scalarsOf(type: Type, ...surplus: []): Member<ScalarType>[] {
  checkSoleArgument('`scalarsOf`', surplus, 'scalarsOf(type)');
  if (isScalar(type)) return [{ name: '', type, offset: 0 }];
  return membersOf(type).flatMap((member) =>
    scalarsOf(member.type).map((inner) => ({
      name: inner.name ? `${member.name}.${inner.name}` : member.name,
      type: inner.type,
      offset: member.offset + inner.offset,
    })),
  );
}

/** The type as a user would write it. Equal types have equal descriptions. */
export function describeType(type: Type): string {
  switch (type.kind) {
    case 'number':
      if (type.fractionBits === 0) return `${type.signed ? 'sint' : 'uint'}(${type.width})`;
      return `${type.signed ? 'fixed' : 'ufixed'}(${type.width - type.fractionBits}, ${type.fractionBits})`;
    case 'float':
      return `float(${type.exponentBits}, ${type.fractionBits})`;
    case 'struct':
      return `struct({ ${membersOf(type)
        .map((field) => `${field.name}: ${describeType(field.type)}`)
        .join(', ')} })`;
    case 'vector':
      return `vector(${describeType(type.element)}, ${type.length})`;
  }
}

export function sameType(a: Type, b: Type): boolean {
  return a === b || describeType(a) === describeType(b);
}
