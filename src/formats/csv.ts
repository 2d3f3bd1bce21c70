// Tables of numbers, as spreadsheets and scripts save them.
import { contentLines, findDelimiter, splitCells, startsLikeNumber } from './csv-lines.js';
import { compactSamples, formatNumber, parseNumber } from './numbers.js';
import { badData, checkTextCount, fullShape, product, type Raster, type Sample } from './raster.js';
import { quote } from './text.js';

/** `1,234` or `1.234`: a fraction to some, a whole number to others. */
const MAYBE_THOUSANDS = /^[-+−]?[1-9]\d{0,2}[.,]\d{3}$/;
const MISSING = /^(#.*|n\/?a|null|none|-+|\?|)$/i;

const readCell = (cell: string): Sample | undefined => parseNumber(cell.replace(',', '.'));

/** Watches how the cells use points and commas, to tell whether reading both as decimal marks was right. */
class DecimalMarks {
  private readonly seen = new Map<string, { example: string; certain: boolean }>();

  note(cell: string, line: number): void {
    const mark = /[.,]/.exec(cell)?.[0];
    if (!mark || this.seen.get(mark)?.certain) return;
    const example = this.seen.get(mark)?.example ?? `${quote(cell)} on line ${line}`;
    this.seen.set(mark, { example, certain: !MAYBE_THOUSANDS.test(cell) });
  }

  check(delimiter: string): void {
    const remedy = 'Save the file with decimal points, commas between columns and no thousands separators.';
    const examples = [...this.seen.values()].map(({ example }) => example);
    if (examples.length > 1) throw badData(`It mixes points and commas in numbers: ${examples.join(', ')}. ${remedy}`);
    const unusual = this.seen.get(delimiter === ';' ? '.' : ',');
    if (unusual && !unusual.certain) {
      throw badData(`${unusual.example} is ambiguous: the mark may part decimals or thousands. ${remedy}`);
    }
  }
}

/** A row with a slip in it must not pass for a title, so a row as wide as the data may hold nothing like a value. */
function isTitle(cells: string[], width: number): boolean {
  if (cells.length !== width) return readCell(cells[0]) === undefined;
  const likeValue = (cell: string): boolean => startsLikeNumber(cell) || (/\p{N}/u.test(cell) && !/\p{L}/u.test(cell));
  return !cells.some(likeValue) && !cells.every((cell) => MISSING.test(cell));
}

/** The width of the first row that is all numbers. */
function findWidth(text: string, delimiter: string): number {
  let nearest: number | undefined;
  for (const line of contentLines(text)) {
    const cells = splitCells(line.text, delimiter);
    if (cells.every((cell) => readCell(cell) !== undefined)) return cells.length;
    if (cells.some(startsLikeNumber)) nearest = cells.length;
  }
  if (nearest === undefined) throw badData('It holds no rows of numbers.');
  return nearest;
}

const DECIMAL_COMMA_REMEDY = 'If that is one column with decimal commas, save it with decimal points';

/** `1,5` on every line is two columns, unless a lone heading or a fraction such as `05` says otherwise. */
function checkTwoColumns(text: string, title: string[] | undefined): void {
  if (title?.length === 2) return;
  let sign = title?.length === 1;
  let example: string | undefined;
  for (const { number, text: line } of contentLines(text)) {
    if (!startsLikeNumber(line)) continue;
    if (!/^[-+−]?\d+,\d+(e[-+]?\d+)?$/i.test(line.trim())) return;
    sign ||= /,0\d/.test(line) || /^[-−]0,/.test(line);
    example ??= `${quote(line)} on line ${number}`;
  }
  if (sign) throw badData(`${example} is ambiguous. ${DECIMAL_COMMA_REMEDY}; if two, give each a heading.`);
}

/** The shape is `[rows, columns]`, or `[rows]` for a single column. */
export function decodeCsv(text: string): Raster {
  const delimiter = findDelimiter(text);
  const width = findWidth(text, delimiter);
  const marks = new DecimalMarks();
  const values: Sample[] = [];
  let title: string[] | undefined;
  for (const { number, text: line } of contentLines(text)) {
    const cells = splitCells(line, delimiter);
    if (values.length === 0 && isTitle(cells, width)) {
      title = cells;
      continue;
    }
    checkTextCount(values.length + cells.length);
    for (const [index, cell] of cells.entries()) {
      const value = readCell(cell);
      if (value === undefined) {
        const problem = cell === '' ? 'the cell is empty' : `${quote(cell)} is not a plain number`;
        throw badData(`Line ${number}, column ${index + 1}: ${problem}.`);
      }
      marks.note(cell, number);
      values.push(value);
    }
    if (cells.length !== width) {
      const hint = delimiter === ',' && cells.length + width === 3 ? ` ${DECIMAL_COMMA_REMEDY}.` : '';
      throw badData(`Line ${number} has ${cells.length} value(s), but the first full row has ${width}.${hint}`);
    }
  }
  marks.check(delimiter);
  if (delimiter === ',' && width === 2) checkTwoColumns(text, title);
  const shape = width === 1 ? [values.length] : [values.length / width, width];
  return { shape, channels: 1, ...(title?.length === width && { columns: title }), data: compactSamples(values) };
}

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
