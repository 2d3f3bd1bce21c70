// Tables of numbers, as delimited text.

import { checkTextCount, fullShape, product, type Raster } from '../arrays/raster.js';
import { formatNumber } from '../text/numbers.js';

/** Text as a CSV cell. What a spreadsheet would run as a formula gets an apostrophe first. */
export function csvText(text: string): string {
  const inert = /^\s*[=+\-@]/.test(text) ? `'${text}` : text;
  return /[",;\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

/** One line for each step of the slowest axis. */
export function encodeCsv(raster: Raster, delimiter: string): string {
  const { data, columns } = raster;
  checkTextCount(data.length);
  const width = product(fullShape(raster).slice(1));
  const lines = columns ? [columns.map(csvText).join(delimiter)] : [];
  for (let start = 0; start < data.length; start += width) {
    lines.push(Array.from({ length: width }, (_, column) => formatNumber(data[start + column])).join(delimiter));
  }
  return lines.map((line) => `${line}\n`).join('');
}
