/** The integers from `min` to `max`, both included. */
export interface Range {
  readonly min: bigint;
  readonly max: bigint;
}

/** How a range is held in hardware: plain binary or two's complement. */
export interface Shape {
  readonly width: number;
  readonly signed: boolean;
}

/** The widest wire. Anything wider exists only on its way to being wrapped. */
export const MAX_WIDTH = 16_384;

export const BIT: Range = { min: 0n, max: 1n };

const USUAL_RANGES = [false, true].map((signed) =>
  Array.from({ length: 65 }, (_, width) => computeRange(width, signed)),
);

/** Stands for every range wider than `MAX_WIDTH`: such a value is known only in its low bits. */
export const UNBOUNDED: Range = rangeOf({ width: MAX_WIDTH + 1, signed: true });

export function least(a: bigint, b: bigint): bigint {
  return a < b ? a : b;
}

export function greatest(a: bigint, b: bigint): bigint {
  return a > b ? a : b;
}

export function magnitude(value: bigint): bigint {
  return value < 0n ? -value : value;
}

/** The bits of a value that is not negative: 0 for 0, 8 for 255. */
export function bitLength(value: bigint): number {
  if (value <= 0xffff_ffffn) return 32 - Math.clz32(Number(value));
  const digits = value.toString(16);
  return digits.length * 4 - (Math.clz32(Number.parseInt(digits[0], 16)) - 28);
}

/** The address bits for `count` items: enough for 0 to `count - 1`. */
export function bitsToIndex(count: number): number {
  return count <= 1 ? 0 : bitLength(BigInt(count - 1));
}

/** `k` if the value is 2 to the `k`. */
export function exactLog2(value: bigint): number | undefined {
  return value > 0n && (value & (value - 1n)) === 0n ? bitLength(value) - 1 : undefined;
}

export function widthOf({ min, max }: Range): number {
  return min < 0n ? 1 + bitLength(greatest(-min - 1n, max)) : bitLength(max);
}

export function shapeOf(range: Range): Shape {
  return { width: widthOf(range), signed: range.min < 0n };
}

function computeRange(width: number, signed: boolean): Range {
  if (!signed || width === 0) return { min: 0n, max: (1n << BigInt(width)) - 1n };
  const half = 1n << BigInt(width - 1);
  return { min: -half, max: half - 1n };
}

export function rangeOf({ width, signed }: Shape): Range {
  return USUAL_RANGES[signed ? 1 : 0][width] ?? computeRange(width, signed);
}

export function unsignedRange(width: number): Range {
  return USUAL_RANGES[0][width] ?? computeRange(width, false);
}

export function only(value: bigint): Range {
  return { min: value, max: value };
}

export function spanning(values: readonly bigint[]): Range {
  return { min: values.reduce(least), max: values.reduce(greatest) };
}

export function hull(a: Range, b: Range): Range {
  return { min: least(a.min, b.min), max: greatest(a.max, b.max) };
}

export function contains(outer: Range, inner: Range): boolean {
  return outer.min <= inner.min && inner.max <= outer.max;
}

/** The narrowest shape that holds every value of both. */
export function commonShape(a: Shape, b: Shape): Shape {
  if (a.signed === b.signed) return a.width >= b.width ? a : b;
  return { width: Math.max(a.width + (a.signed ? 0 : 1), b.width + (b.signed ? 0 : 1)), signed: true };
}

export function wrap(value: bigint, { width, signed }: Shape): bigint {
  return signed ? BigInt.asIntN(width, value) : BigInt.asUintN(width, value);
}

/** What is left of `exact` once it is wrapped to the shape of `bound`, given that the result lies in `bound`. */
export function confine(exact: Range, bound: Range): Range {
  if (contains(bound, exact)) return exact;
  const shape = shapeOf(bound);
  if (contains(exact, rangeOf(shape))) return bound;
  const low = wrap(exact.min, shape);
  const high = wrap(exact.max, shape);
  if (high - low !== exact.max - exact.min || high < bound.min || low > bound.max) return bound;
  return { min: greatest(low, bound.min), max: least(high, bound.max) };
}

/** The largest integer whose square is at most `value`; 0 for a negative value. */
export function integerRoot(value: bigint): bigint {
  if (value <= 0n) return 0n;
  let root = 1n << BigInt(Math.ceil(bitLength(value) / 2));
  for (let next = (root + value / root) >> 1n; next < root; next = (root + value / root) >> 1n) root = next;
  return root;
}
