// JSON that keeps whole numbers of any size, and infinities. It is still JSON to any other reader.
import { randomUUID } from 'node:crypto';
import { parseJson } from '../../formats/index.js';

const MARK = randomUUID();
const MARKED = new RegExp(`"${MARK}([^"]*)"`, 'g');
const LONG_INTEGER = /[:,[]-?\d{16,}[,\]}]/;

function marked(_: string, value: unknown): unknown {
  if (typeof value === 'bigint') return `${MARK}${value}`;
  return value === Infinity || value === -Infinity ? `${MARK}${Math.sign(value)}e999` : value;
}

export function toJson(value: unknown): string {
  return JSON.stringify(value, marked).replace(MARKED, '$1');
}

/** Nothing if the text is torn or damaged. */
export function fromJson(text: string): unknown {
  try {
    return LONG_INTEGER.test(text) ? parseJson(text) : JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Whether a value survives the way to a store or a worker. */
export function isData(value: unknown, depth = 32): boolean {
  if (typeof value === 'function' || typeof value === 'symbol' || Number.isNaN(value)) return false;
  if (typeof value !== 'object' || value === null) return true;
  const isPlain = Array.isArray(value) || [Object.prototype, null].includes(Object.getPrototypeOf(value));
  return isPlain && depth > 0 && Object.values(value).every((part) => isData(part, depth - 1));
}
