import { MillraceError } from '../support/index.js';

/** The version of the format that is written, and the newest that is read. */
export const TIR_VERSION = 2;

export const LIMITS = {
  characters: 2 ** 23,
  /** Of brackets, types and calls. */
  nesting: 32,
  /** Instructions and operands, with every call expanded. A lookup counts its table's entries. */
  operands: 500_000,
  /** Of all those operands and their results together, since wide ones take longer. */
  bits: 2 ** 24,
  tableEntries: 65_536,
  /** Of a frame and of a memory. */
  dimensions: 6,
} as const;

/** A stretch of the text, on one line. */
export interface Span {
  readonly start: number;
  readonly end: number;
  readonly line: number;
  readonly column: number;
}

const SHOWN_EITHER_SIDE = 70;

/** A TIR file, and the errors that point into it. */
export class Source {
  readonly text: string;

  constructor(
    text: string,
    readonly file: string,
  ) {
    this.text = text.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n');
  }

  locate({ line, column }: Span): string {
    return `${this.file}:${line}:${column}`;
  }

  error(code: string, message: string, at: Span): MillraceError {
    const lineEnd = this.text.indexOf('\n', at.start);
    const from = at.start - Math.min(at.column - 1, SHOWN_EITHER_SIDE);
    const to = Math.min(lineEnd < 0 ? this.text.length : lineEnd, at.start + SHOWN_EITHER_SIDE);
    const shown = this.text.slice(from, to).replace(/\p{C}/gu, ' ');
    const carets = ' '.repeat(at.start - from) + '^'.repeat(Math.max(1, Math.min(at.end, to) - at.start));
    const gutter = ' '.repeat(String(at.line).length);
    return new MillraceError(code, `${message}\n ${at.line} | ${shown}\n ${gutter} | ${carets}`, {
      location: this.locate(at),
    });
  }

  /** Runs a part of the library, and moves any error that is not yet in this file to `at`. */
  blame<T>(at: Span, work: () => T): T {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof MillraceError)) throw error;
      const { code, location, message } = error;
      const inFile = location?.startsWith(`${this.file}:`);
      if (inFile && message.endsWith('^')) throw error;
      const bare = location ? message.slice(location.length + 2) : message;
      // The language's remedies name methods of `frame`, and TIR has the same words.
      const reworded = bare.replace(/`frame\.(every|spread|where|stored|table|state)\b[^`]*`/g, '`$1`');
      throw this.error(code, reworded, location && inFile ? this.spanOf(location) : at);
    }
  }

  private spanOf(location: string): Span {
    const [line, column] = location.split(':').slice(-2).map(Number);
    let start = 0;
    for (let passed = 1; passed < line; passed++) start = this.text.indexOf('\n', start) + 1;
    start += column - 1;
    return { start, end: start + (/^\S*/.exec(this.text.slice(start, start + 80))?.[0].length ?? 1), line, column };
  }
}
