// Cutting delimited text into lines and cells.

import { checkTextCount, LIMITS, type Sample } from '../arrays/raster.js';
import { parseNumber } from '../text/numbers.js';

/** A line of a table, or several if a quoted cell runs on. */
export interface Line {
  /** Counted from 1. */
  readonly number: number;
  /** Without its comment. Empty if it holds only blanks and delimiters. */
  readonly text: string;
  /** The comment with its mark, if there is one. */
  readonly comment?: string;
}

/** Quoted text is matched too, so that a mark within it is passed over. */
const COMMENT = /"[^"]*"|(?<=^|\s)(#|\/\/)/g;
/** A spreadsheet's errors are missing values, in any language: `#N/A`, `#NV`, `#¡VALOR!`, `#Error`, `#####`. */
const ERROR_CELL = /^#([^\s,;|]+[!?]|Error|[\p{Lu}#¡¿][^\s\p{Ll},;|]*)(?=$|\s*$|[,;|\t]| +[-+.\d]| +#\S)/u;
const SEPARATOR_HINT = /^"?sep=(.)"?$/im;
const BLANK = /^[\s,;|"]*$/;
/** How a one-column table marks a missing value, which is no blank line. */
export const EMPTY_CELL = '""';
const INVISIBLE = /[\ufeff\u200b]/g;
const FULL_WIDTH = /[\uff0b-\uff19]/g;
/** Most lines hold none of these, and need no more work. */
const UNUSUAL = /[^\d\s.,;+-]|\ufeff/;
const OPEN_QUOTE = /(^|[,;|\t]) *"([^"]|"")*$/;
/** The rows from which a table's form is judged. */
export const SAMPLE_ROWS = 2000;

function lineOf(number: number, given: string): Line {
  if (!UNUSUAL.test(given)) return { number, text: BLANK.test(given) ? '' : given };
  const whole = given.replace(INVISIBLE, '').replace(FULL_WIDTH, (wide) => wide.normalize('NFKC'));
  const marks = /[#/]/.test(whole) ? [...whole.matchAll(COMMENT)] : [];
  const at = marks.find(({ 1: mark, index }) => mark && !ERROR_CELL.test(whole.slice(index, index + 100)))?.index;
  const text = whole.slice(0, at);
  const isBlank = (BLANK.test(text) && text !== EMPTY_CELL) || SEPARATOR_HINT.test(text);
  return { number, text: isBlank ? '' : text, ...(at !== undefined && { comment: whole.slice(at) }) };
}

function endOfLine(text: string, from: number): number {
  const found = text.indexOf('\n', from);
  return found < 0 ? text.length : found;
}

const hasOddQuotes = (text: string): boolean => text.includes('"') && text.split('"').length % 2 === 0;

/** Every line, blank or not. */
export function* linesOf(text: string): Generator<Line> {
  for (let start = 0, number = 1; start < text.length; number++) {
    let end = endOfLine(text, start);
    let line = lineOf(number, text.slice(start, end));
    if (hasOddQuotes(line.text) && OPEN_QUOTE.test(line.text.slice(-4096))) {
      const rest = /^([^"]|"")*"(?= *([,;|\t\n]|$))/.exec(text.slice(end, end + 4096))?.[0];
      if (rest) {
        end = endOfLine(text, end + rest.length);
        line = lineOf(number, text.slice(start, end));
        number += rest.split('\n').length - 1;
      }
    }
    yield line;
    start = end + 1;
  }
}

/** Whether text might be a number, a date or a number with a slip in it. */
export const startsLikeNumber = (text: string): boolean => /^[\s"']*[-+−]?([.,]?\d|(nan|inf|infinity)\b|∞)/i.test(text);

/** A cell's number, with a point or a comma for its decimal mark. */
export const numberIn = (cell: string): Sample | undefined => parseNumber(cell.replace(',', '.'));

/** Goes by the lines of numbers, since a title may hold any punctuation. A space stands for any run of blanks. */
export function findDelimiter(text: string): string {
  const hint = SEPARATOR_HINT.exec(text.slice(0, 20));
  if (hint) return hint[1];
  const leading: string[] = [];
  const others: string[] = [];
  for (const { text: line } of linesOf(text)) {
    const rows = startsLikeNumber(line) ? leading : others;
    if (rows.length < SAMPLE_ROWS && (rows === leading || /\d/.test(line))) rows.push(line);
    if (leading.length === SAMPLE_ROWS) break;
  }
  const rows = (leading.length > 0 ? leading : others).map((line) =>
    line
      .replace(/"[^"]*"/g, '0')
      .trim()
      .replace(/,[ \t]+/g, ','),
  );
  const share = (mark: string): number => rows.filter((row) => row.includes(mark)).length / rows.length;
  const marks = [';', '\t', '|', ','];
  // A column of text may hold any of them now and then.
  return marks.find((mark) => share(mark) === 1) ?? marks.find((mark) => share(mark) > 0) ?? ' ';
}

/** A line's cells, unquoted and trimmed. */
export function splitCells(line: string, delimiter: string): string[] {
  const pieces = (delimiter === ' ' ? line.trim() : line).split(
    delimiter === ' ' ? /\s+/ : delimiter,
    LIMITS.textValues + 1,
  );
  checkTextCount(pieces.length);
  const cells: string[] = [];
  for (let index = 0; index < pieces.length; index++) {
    const first = index;
    if (pieces[first].trimStart().startsWith('"')) {
      // A delimiter inside quotes cut this cell in pieces.
      let quotes = pieces[index].split('"').length - 1;
      while (quotes % 2 === 1 && index + 1 < pieces.length) quotes += pieces[++index].split('"').length - 1;
    }
    const cell = (index === first ? pieces[first] : pieces.slice(first, index + 1).join(delimiter)).trim();
    cells.push(/^(".*"|'.*')$/s.test(cell) ? cell.slice(1, -1).replaceAll('""', '"').trim() : cell);
  }
  return cells;
}

/** How many cells there are before the empty ones at the end, which spreadsheets add. */
export const filledLength = (cells: readonly string[]): number =>
  Math.max(1, cells.findLastIndex((cell) => cell !== '') + 1);
