// Formats that have one record on each line, in words that are parted by spaces.
import { MillraceError, quote } from '../../support/index.js';
import { badData } from '../arrays/raster.js';

/**
 * Hands the words of each line that has any to `read`, and puts the line's number before its errors.
 *
 * @param comment Matches what is to be left out of a line.
 */
export function readLines(text: string, comment: RegExp, read: (words: string[], line: number) => void): void {
  for (let start = 0, line = 1; start < text.length; line++) {
    const found = text.indexOf('\n', start);
    const end = found < 0 ? text.length : found;
    const content = text.slice(start, end).trimStart().replace(comment, '').trimEnd();
    start = end + 1;
    try {
      if (content) read(content.split(/\s+/), line);
    } catch (error) {
      if (!(error instanceof MillraceError)) throw error;
      throw new MillraceError(error.code, `Line ${line}: ${error.message}`, { cause: error });
    }
  }
}

/** The numbers that the words in capitals of `form` stand for, as in `p edge NODES EDGES`. */
export function wholeNumbersIn(words: readonly string[], form: string): number[] {
  if (words.length === form.split(' ').filter((word) => /^[A-Z]/.test(word)).length) {
    if (words.every((word) => /^\d{1,15}$/.test(word))) return words.map(Number);
  }
  throw badData(`Expected \`${form}\`, with whole numbers, but found ${quote(words.join(' '))}.`);
}
