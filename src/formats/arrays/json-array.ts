// Flat or nested JSON arrays of numbers.
import { parseJson } from '../text/json.js';
import { compactSamples, formatNumber, parseNumber } from '../text/numbers.js';
import { badData, checkedCount, checkTextCount, fullShape, product, type Raster, type Sample } from './raster.js';

/** The subscripts, such as `[2][0]`, of the item at a flat index. */
function subscripts(shape: readonly number[], index: number): string {
  return shape.map((size, axis) => `[${Math.floor(index / product(shape.slice(axis + 1))) % size}]`).join('');
}

function toSample(item: unknown): Sample | undefined {
  if (typeof item === 'number' || typeof item === 'bigint') return item;
  if (typeof item === 'boolean') return Number(item);
  return typeof item === 'string' ? parseNumber(item.trim()) : undefined;
}

export function decodeJsonArray(text: string): Raster {
  let items = [parseJson(text)];
  if (!Array.isArray(items[0])) throw badData('Expected a JSON array of numbers, flat or nested.');
  const shape: number[] = [];
  while (Array.isArray(items[0])) {
    const { length } = items[0];
    const odd = items.findIndex((item) => !Array.isArray(item) || item.length !== length);
    if (odd >= 0) throw badData(`Item ${subscripts(shape, odd)} is not a list of ${length}, as the first one is.`);
    shape.push(length);
    items = items.flat();
  }
  checkedCount(shape);
  const values = items.map((item, index) => {
    const value = toSample(item);
    if (value === undefined) throw badData(`Item ${subscripts(shape, index)} is not a number.`);
    return value;
  });
  return { shape, channels: 1, data: compactSamples(values) };
}

/** JSON has no NaN or infinity, so those are written as strings. */
function formatItem(value: Sample): string {
  return typeof value === 'bigint' || Number.isFinite(value) ? formatNumber(value) : `"${value}"`;
}

export function encodeJsonArray(raster: Raster): string {
  checkTextCount(raster.data.length);
  if (raster.data.length === 0) return '[]\n';
  let items = Array.from(raster.data, formatItem);
  for (const [level, size] of fullShape(raster).toReversed().entries()) {
    const inner = items;
    items = Array.from({ length: inner.length / size }, (_, group) => {
      return `[${inner.slice(group * size, (group + 1) * size).join(level === 0 ? ', ' : ',\n ')}]`;
    });
  }
  return `${items[0]}\n`;
}
