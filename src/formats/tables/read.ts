// Tables of numbers, as spreadsheets, instruments and scripts save them.

import { quote } from '../../support/index.js';
import { badData, checkTextCount, type Raster, type Sample } from '../arrays/raster.js';
import { compactSamples } from '../text/numbers.js';
import {
  type Columns,
  chooseColumns,
  headingScore,
  howToChoose,
  type Need,
  namesIndex,
  namesPort,
  type Request,
} from './columns.js';
import { checkTwoColumns, DECIMAL_COMMA_REMEDY, DecimalMarks } from './decimal-marks.js';
import { countsFrom, findLayout, type Layout, type Row } from './layout.js';
import { filledLength, type Line, linesOf, numberIn, splitCells, startsLikeNumber } from './lines.js';

const MOST_NOTES = 20;
/** A word that could be a value in hexadecimal, or one with a slip in it. */
const LIKE_DATA = /\d|^([a-f]+|true|false|yes|no|on|off|[Ol])$/i;

/** Says which lines were skipped, without a sentence for each of a million. */
class Skipped {
  private readonly sentences: string[] = [];
  private count = 0;

  add(number: number, what: string): void {
    if (this.count++ < MOST_NOTES) this.sentences.push(`Line ${number} was skipped: ${what}.`);
  }

  /** Prose after `# ` is plainly a comment. A value that was commented out, or `#word`, is less plain. */
  addComment({ number, comment = '' }: Line): void {
    const isPlain = /^(#+|\/\/)(\s|$)|^\/\//.test(comment) && !startsLikeNumber(comment.replace(/^[#/]+/, ''));
    if (!isPlain) this.add(number, `${quote(comment)} is a comment`);
  }

  get notes(): string[] {
    const more = this.count - MOST_NOTES;
    return more > 0 ? [...this.sentences, `${more} more lines were skipped.`] : this.sentences;
  }
}

/** A table whose columns are parsed only once it is known which are wanted. */
export class Table {
  private readonly layout: Layout;
  private last?: { readonly key: string; readonly data: ArrayLike<Sample>; readonly notes: readonly string[] };

  constructor(private readonly text: string) {
    this.layout = findLayout(text);
  }

  get hasHeadings(): boolean {
    return this.layout.headings.length > 0;
  }

  /** Whether the headings name all of the port's scalars. */
  names(need: Need): boolean {
    return this.layout.headings.some(({ cells }) => namesPort(cells, need));
  }

  /** The shape is `[rows, columns]`, or `[rows]` for a single column. */
  read(request: Request): Raster {
    const { delimiter, firstNumeric, rows, titles } = this.layout;
    const heading = this.headingFor(request);
    const columns: Columns = {
      count: (heading ?? firstNumeric).cells.length,
      headings: heading?.cells,
      sample: (column) => rows.map(({ cells }) => Number(numberIn(cells[column] ?? ''))),
    };
    if (delimiter === ',' && columns.count === 2 && !request.chosen)
      checkTwoColumns(this.text, (heading ?? titles.at(-1))?.cells);
    const { taken, notes } = chooseColumns(columns, request);
    const key = `${heading?.number} ${taken}`;
    if (this.last?.key !== key) this.last = { key, ...this.parse(taken, columns, heading, request) };
    const { data } = this.last;
    const all = [...this.last.notes, ...this.notesOnFirstLine(heading, request), ...notes];
    return {
      shape: taken.length === 1 ? [data.length] : [data.length / taken.length, taken.length],
      channels: 1,
      ...(heading && { columns: taken.map((at) => heading.cells[at]) }),
      ...(all.length > 0 && { notes: all }),
      data,
    };
  }

  /** The line in which most names are recognised, or else the last. A comment needs at least one. */
  private headingFor(request: Request): Row | undefined {
    const scores = this.layout.headings.map((row) => headingScore(row.cells, request) || (row.text === '' ? -1 : 0));
    return this.layout.headings[scores.lastIndexOf(Math.max(0, ...scores))];
  }

  /** Where the first line could be either headings or data. */
  private notesOnFirstLine(heading: Row | undefined, request: Request): string[] {
    if (heading) {
      const isDoubtful =
        heading.cells.every((cell) => LIKE_DATA.test(cell)) && headingScore(heading.cells, request) === 0;
      return isDoubtful ? [`Line ${heading.number} was skipped: ${quote(heading.text)} is taken for a heading.`] : [];
    }
    const [first, second] = this.layout.rows;
    const isNumbered =
      second &&
      first.cells.length > 1 &&
      countsFrom(0, first.cells) &&
      !countsFrom(Number(second.cells[0]), second.cells.slice(0, 3));
    return isNumbered
      ? [`Line ${first.number} is taken for data. If it only numbers the columns, as pandas does, remove it.`]
      : [];
  }

  private parse(
    taken: readonly number[],
    columns: Columns,
    heading: Row | undefined,
    request: Request,
  ): { data: ArrayLike<Sample>; notes: string[] } {
    const { delimiter, firstNumeric, rows, titles } = this.layout;
    const skipped = new Skipped();
    const marks = new DecimalMarks();
    const values: Sample[] = [];
    const isTitle = new Set(titles.map(({ number }) => number));
    const hasIndex = !taken.includes(0) && startsLikeNumber(firstNumeric.cells[0]);
    const widest = request.chosen && !heading ? firstNumeric.span : columns.count;
    let gap = 0;
    for (const line of linesOf(this.text)) {
      const { number, text } = line;
      if (number === heading?.number) continue;
      if (text === '' && line.comment) skipped.addComment(line);
      else if (isTitle.has(number)) skipped.add(number, `${quote(text)} is not a row of numbers`);
      else if (number < rows[0].number) continue;
      else if (text === '') gap ||= number;
      else {
        if (gap) skipped.add(gap, 'it is empty');
        gap = 0;
        const cells = splitCells(text, delimiter);
        checkTextCount(values.length + taken.length);
        for (const at of taken) {
          if (at >= cells.length) throw this.wrongWidth(number, cells, columns);
          const value = numberIn(cells[at]);
          if (value === undefined) throw this.badCell(number, cells, at, columns, request);
          marks.note(cells[at], number);
          values.push(value);
        }
        if (hasIndex && !startsLikeNumber(cells[0])) {
          throw badData(
            `Line ${number} starts with ${quote(cells[0])}, and other rows with a number. If it is a total or a remark, remove it.`,
          );
        }
        if (filledLength(cells) > widest) throw this.wrongWidth(number, cells, columns);
      }
    }
    marks.check(delimiter);
    return { data: compactSamples(values), notes: skipped.notes };
  }

  private wrongWidth(line: number, cells: readonly string[], { count }: Columns): Error {
    const length = filledLength(cells);
    const hint = this.layout.delimiter === ',' && length + count === 3 ? ` ${DECIMAL_COMMA_REMEDY}.` : '';
    return badData(`Line ${line} has ${length} value(s), but the table has ${count} column(s).${hint}`);
  }

  private badCell(line: number, cells: readonly string[], at: number, columns: Columns, request: Request): Error {
    const problem = cells[at] === '' ? 'the cell is empty' : `${quote(cells[at])} is not a plain number`;
    const numeric = [...cells.keys()].filter(
      (column) => numberIn(cells[column]) !== undefined && !namesIndex(columns.headings?.[column] ?? ''),
    );
    const isText = numeric.length > 0 && columns.sample(at).every(Number.isNaN);
    return badData(
      `Line ${line}, column ${at + 1}: ${problem}.${isText ? ` ${howToChoose(columns, numeric, request)}` : ''}`,
    );
  }
}
