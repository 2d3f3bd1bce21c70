// Where a table's data starts, and which lines above it could be its headings.
import { badData } from '../arrays/raster.js';
import { namesIndex } from './columns.js';
import {
  EMPTY_CELL,
  filledLength,
  findDelimiter,
  type Line,
  linesOf,
  numberIn,
  SAMPLE_ROWS,
  splitCells,
  startsLikeNumber,
} from './lines.js';

/** A line that is cut into cells. */
export interface Row extends Line {
  /** Without the empty ones at its end. */
  readonly cells: readonly string[];
  /** With them. */
  readonly span: number;
}

/** The form of a table, as its first rows show it. */
export interface Layout {
  readonly delimiter: string;
  /** The first row of numbers. */
  readonly firstNumeric: Row;
  /** The first rows of data, from the very first on. */
  readonly rows: readonly Row[];
  /** The lines above them that could name the columns. The likeliest is last. */
  readonly headings: readonly Row[];
  /** The lines above them that are no comments. */
  readonly titles: readonly Row[];
}

const MISSING = /^(#.*|n\/?a|null|none|-+|\?|)$/i;
/** Such as `O.5` or `l00`. */
const MISTYPED = /^(?=.*\d)[-+]?([\dOol]*\.[\dOol]+|[Ool]\d{2,})$/;
const UNIT = /^[([].*[)\]]$/;

const isNumber = (cell: string): boolean => numberIn(cell) !== undefined;
const isLikeValue = (cell: string): boolean =>
  startsLikeNumber(cell) || MISTYPED.test(cell) || (/\p{N}/u.test(cell) && !/\p{L}/u.test(cell));

/** Whether the cells count up by one from `first`. */
export const countsFrom = (first: number, cells: readonly string[]): boolean =>
  cells.every((cell, index) => cell === String(first + index));

function rowOf(line: Line, text: string, delimiter: string): Row {
  const cells: string[] = [];
  for (const cell of splitCells(text, delimiter)) {
    // Between spaces, `time (s)` is one heading.
    const isUnit = delimiter === ' ' && UNIT.test(cell) && /\p{L}/u.test(cells.at(-1) ?? '');
    cells.push(isUnit ? `${cells.pop()} ${cell}` : cell);
  }
  return { ...line, cells: cells.slice(0, filledLength(cells)), span: cells.length };
}

/** The lines up to a fair sample of numbers, and the comments among them, cut as if they were headings. */
function firstRows(text: string, delimiter: string): { rows: Row[]; comments: Row[] } {
  const rows: Row[] = [];
  const comments: Row[] = [];
  let cells = 0;
  for (const line of linesOf(text)) {
    if (line.text !== '') rows.push(rowOf(line, line.text, delimiter));
    else if (line.comment && comments.length < SAMPLE_ROWS) {
      comments.push(rowOf(line, line.comment.replace(/^(#+|\/\/)/, ''), delimiter));
    }
    cells += line.text === '' ? 0 : rows[rows.length - 1].span;
    if (rows.length >= SAMPLE_ROWS || (rows.length > 100 && cells > 100 * SAMPLE_ROWS)) break;
  }
  return { rows, comments };
}

/** A row with a slip in it must not pass for headings, so they may hold numbers only beside an index, as in `,0,1`. */
function couldBeHeadings({ cells }: Row): boolean {
  const [first, ...rest] = cells;
  const areNumbered =
    first === '' ? countsFrom(0, rest) : namesIndex(first) && (countsFrom(0, rest) || countsFrom(1, rest));
  if (rest.length > 0 && areNumbered) return true;
  return !cells.some(isLikeValue) && !cells.every((cell) => MISSING.test(cell));
}

/** R leaves out the heading of its row names. */
function withRowNames(row: Row, data: readonly Row[], delimiter: string): Row {
  const lacksOne = row.span === data[0].cells.length - 1 && (row.span > 1 || delimiter !== ',');
  const names = data.map(({ cells }) => cells[0]);
  const isNumbered = data.length > 1 && (countsFrom(1, names) || countsFrom(0, names));
  return lacksOne && isNumbered && /^["\s]/.test(row.text) ? { ...row, cells: ['', ...row.cells] } : row;
}

/** Titles, units and an instrument's settings may stand above the data. */
export function findLayout(text: string): Layout {
  const delimiter = findDelimiter(text);
  const { rows, comments } = firstRows(text, delimiter);
  const leading = rows.find(({ cells }) => startsLikeNumber(cells[0]) && cells.some(isNumber));
  const firstNumeric =
    leading ??
    rows.findLast(({ cells }) => cells.some(isNumber)) ??
    rows.findLast(({ cells }) => cells.some(startsLikeNumber));
  if (!firstNumeric) throw badData('It holds no rows of numbers.');

  const width = firstNumeric.cells.length;
  const fits = ({ cells }: Row): boolean =>
    cells.length >= width && (cells.length <= firstNumeric.span || (width > 1 && cells.some(namesIndex)));
  const above = rows.slice(0, rows.indexOf(firstNumeric));
  const named = above.filter((row) => fits(row) && couldBeHeadings(row));
  // Where rows start with text, a later one that holds only text is a row with a slip in it.
  const headings = leading ? named : named.slice(0, 1);
  const after = headings.at(-1)?.number ?? 0;
  const isRuler = (row: Row): boolean => /^#+$/.test(row.text.trim()) && (after === 0 || row.text.length > 20);
  const isData = (row: Row): boolean =>
    row.number > after &&
    !isRuler(row) &&
    (row.cells.length === width || isNumber(row.cells[0]) || (!leading && after > 0));
  const start = above.find(isData) ?? firstNumeric;
  const data = rows.slice(rows.indexOf(start));
  const titles = rows.slice(0, rows.indexOf(start)).filter((row) => row.text !== EMPTY_CELL);
  const shortOfOne = headings.length > 0 ? [] : titles.slice(-1).map((row) => withRowNames(row, data, delimiter));
  const commented = comments.filter((row) => row.number < start.number && row.cells.length === width);
  const others = [...commented, ...shortOfOne].filter((row) => fits(row) && couldBeHeadings(row));
  return { delimiter, firstNumeric, rows: data, headings: [...others, ...headings], titles };
}
