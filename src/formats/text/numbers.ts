// Numbers as text.
import { LIMITS, type Sample } from '../arrays/raster.js';

const INTEGER = /^([+-]?)(\d+|0x[\da-f]+)$/i;
const REAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** Reads a decimal or `0x` number, `NaN` or an infinity. An integer that a `number` would round becomes a `bigint`. */
export function parseNumber(given: string): Sample | undefined {
  if (given.length > LIMITS.digits) return undefined;
  const text = given.replace('−', '-');
  const [, sign, digits] = INTEGER.exec(text) ?? [];
  if (digits) {
    const magnitude = Number.isSafeInteger(Number(digits)) ? Number(digits) : BigInt(digits);
    return sign === '-' ? -magnitude : magnitude;
  }
  if (REAL.test(text)) return Number(text);
  if (/^[+-]?nan$/i.test(text)) return Number.NaN;
  if (/^[+-]?(inf|infinity|∞)$/i.test(text)) return (text[0] === '-' ? -1 : 1) * Number.POSITIVE_INFINITY;
  return undefined;
}

/** Text that `parseNumber` reads back exactly. */
export function formatNumber(value: Sample): string {
  if (Object.is(value, -0)) return '-0';
  // Written out in full, a large float would come back as a slightly different bigint.
  return typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER ? value.toExponential() : String(value);
}

/** The values as a typed array, unless one is a `bigint`. */
export function compactSamples(values: Sample[]): ArrayLike<Sample> {
  return values.every((value) => typeof value === 'number') ? Float64Array.from(values) : values;
}
