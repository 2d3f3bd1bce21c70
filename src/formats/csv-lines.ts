// Cutting delimited text into cells.
import { checkTextCount, LIMITS } from './raster.js';

export interface Line {
  /** Counted from 1. */
  readonly number: number;
  readonly text: string;
}

/** A spreadsheet's `#N/A` or `#DIV/0!` is a missing value, not a comment. */
const COMMENT = /(^|\s)(#(?!N\/A|[A-Z/0]+[!?])|\/\/)/;
const SEPARATOR_HINT = /^"?sep=(.)"?$/im;
const BLANK = /^[\s,;|"]*$/;
/** How a one-column table marks a missing value, which is no blank line. */
const EMPTY_CELL = '""';
const INVISIBLE = /[\ufeff\u200b]/g;
const FULL_WIDTH = /[\uff0b-\uff19]/g;

/** The lines that hold something, without their comments. */
export function* contentLines(text: string): Generator<Line> {
  for (let start = 0, number = 1; start < text.length; number++) {
    const found = text.indexOf('\n', start);
    const end = found < 0 ? text.length : found;
    const whole = text
      .slice(start, end)
      .replace(INVISIBLE, '')
      .replace(FULL_WIDTH, (wide) => wide.normalize('NFKC'));
    const comment = whole.search(COMMENT);
    const content = comment < 0 ? whole : whole.slice(0, comment);
    const blank = BLANK.test(content) && content !== EMPTY_CELL;
    if (!blank && !SEPARATOR_HINT.test(content)) yield { number, text: content };
    start = end + 1;
  }
}

export const startsLikeNumber = (text: string): boolean => /^[\s"']*[-+−]?([.,]?\d|(nan|inf|infinity)\b|∞)/i.test(text);

/** Goes by the lines of numbers, since a title may hold any punctuation. A space stands for any run of blanks. */
export function findDelimiter(text: string): string {
  const hint = SEPARATOR_HINT.exec(text.slice(0, 20));
  if (hint) return hint[1];
  const candidates = [';', '\t', '|', ',', ' '];
  let best = candidates.length - 1;
  for (const line of contentLines(text)) {
    if (!startsLikeNumber(line.text)) continue;
    const bare = line.text
      .replace(/"[^"]*"/g, '0')
      .trim()
      .replace(/,[ \t]+/g, ',');
    const rank = candidates.findIndex((candidate) => bare.includes(candidate));
    if (rank >= 0) best = Math.min(best, rank);
  }
  return candidates[best];
}

/** A line's cells, unquoted and trimmed, without the empty ones at its end. */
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
  while (cells.length > 1 && cells.at(-1) === '') cells.pop();
  return cells;
}
