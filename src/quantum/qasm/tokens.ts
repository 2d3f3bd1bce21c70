import { quote } from '../../formats/index.js';
import { MillraceError } from '../../support/index.js';
import { CIRCUIT_LIMITS } from '../circuit/limits.js';

export interface Token {
  readonly kind: 'name' | 'number' | 'string' | 'symbol' | 'end';
  readonly text: string;
  readonly line: number;
  readonly column: number;
}

const PATTERNS = [
  { kind: 'symbol', pattern: /->|==|[-+*/^,;()[\]{}]/y },
  { kind: 'name', pattern: /[A-Za-z_]\w*/y },
  { kind: 'number', pattern: /(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?/y },
  { kind: 'string', pattern: /"[^"\n]*"/y },
] as const;
const GAP = /\r\n?|\n|[^\S\r\n]+|\/\/[^\r\n]*/y;

/** Reads the tokens of OpenQASM one at a time, so that a large file is refused as soon as it passes a limit. */
export class Tokens {
  next: Token;
  /** The last comment between the token before and `next`. */
  comment: string | undefined;
  private previous: Token | undefined;
  private takenInStatement = 0;
  private offset = 0;
  private line = 1;
  private lineStart = 0;

  constructor(
    readonly source: string,
    readonly file: string,
  ) {
    this.next = this.scan();
  }

  locate({ line, column }: Pick<Token, 'line' | 'column'>): string {
    return `${this.file}:${line}:${column}`;
  }

  error(token: Pick<Token, 'line' | 'column'>, message: string, code = 'bad-circuit'): MillraceError {
    return new MillraceError(code, message, { location: this.locate(token) });
  }

  /** Where the token after the last one taken starts in the source. */
  get position(): number {
    return this.offset - this.next.text.length;
  }

  take(): Token {
    this.previous = this.next;
    if (this.previous.text === ';' || this.previous.text === '}') this.takenInStatement = 0;
    else if (++this.takenInStatement > CIRCUIT_LIMITS.tokens) {
      throw this.error(
        this.previous,
        `Here a statement passes the limit of ${CIRCUIT_LIMITS.tokens} tokens.`,
        'too-large',
      );
    }
    this.next = this.scan();
    return this.previous;
  }

  accept(text: string): boolean {
    const found = this.next.text === text;
    if (found) this.take();
    return found;
  }

  expect(text: string): void {
    if (this.accept(text)) return;
    const { previous } = this;
    // A missing semicolon is noticed on the next line, but belongs to this one.
    if (text !== ';' || !previous) throw this.unexpected(`\`${text}\``);
    throw this.unexpected('`;`', { line: previous.line, column: previous.column + previous.text.length });
  }

  expectKind(kind: Token['kind'], what: string): Token {
    if (this.next.kind !== kind) throw this.unexpected(what);
    return this.take();
  }

  wholeNumber(what: string): Token {
    if (!/^\d+$/.test(this.next.text)) throw this.unexpected(what);
    return this.take();
  }

  /** One item or more, with commas between. */
  list<T>(item: () => T): T[] {
    const items = [item()];
    while (this.accept(',')) items.push(item());
    return items;
  }

  /** A list in brackets, which may be empty or absent. */
  bracketed<T>(item: () => T): T[] {
    if (!this.accept('(') || this.accept(')')) return [];
    const items = this.list(item);
    this.expect(')');
    return items;
  }

  unexpected(what: string, place: Pick<Token, 'line' | 'column'> = this.next): MillraceError {
    const found = this.next.kind === 'end' ? 'the end of the file' : quote(this.next.text);
    return this.error(place, `Expected ${what}, but found ${found}.`);
  }

  private skip(pattern: RegExp): boolean {
    pattern.lastIndex = this.offset;
    const found = pattern.test(this.source);
    if (found) this.offset = pattern.lastIndex;
    return found;
  }

  private skipGaps(): void {
    this.comment = undefined;
    for (let start = this.offset; this.skip(GAP); start = this.offset) {
      const first = this.source[start];
      if (first === '/') this.comment = this.source.slice(start, this.offset);
      if (first !== '\n' && first !== '\r') continue;
      this.line++;
      this.lineStart = this.offset;
    }
  }

  private scan(): Token {
    this.skipGaps();
    const { source, offset: start, line } = this;
    const column = start - this.lineStart + 1;
    if (start === source.length) return { kind: 'end', text: '', line, column };
    for (const { kind, pattern } of PATTERNS) {
      if (this.skip(pattern)) return { kind, text: source.slice(start, this.offset), line, column };
    }
    const character = String.fromCodePoint(this.source.codePointAt(this.offset) ?? 0);
    throw this.error(
      { line, column },
      character === '"' ? 'This quotation is never closed.' : `${quote(character)} has no meaning in OpenQASM 2.`,
    );
  }
}
