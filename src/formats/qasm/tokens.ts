import { MillraceError } from '../../support/index.js';
import { quote } from '../text.js';

export interface Token {
  readonly kind: 'name' | 'number' | 'string' | 'symbol' | 'end';
  readonly text: string;
  readonly line: number;
  readonly column: number;
}

const KINDS = ['name', 'number', 'string', 'symbol'] as const;
const TOKEN = /([A-Za-z_]\w*)|((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)|("[^"\n]*")|(->|==|[-+*/^,;()[\]{}])/y;
const GAP = /\r\n?|\n|[^\S\r\n]+|\/\/[^\r\n]*/y;

/** Reads the tokens of OpenQASM one at a time, so that a large file is refused as soon as it passes a limit. */
export class Tokens {
  next: Token;
  private previous: Token | undefined;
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

  private match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.offset;
    const found = pattern.exec(this.source);
    if (found) this.offset = pattern.lastIndex;
    return found;
  }

  private scan(): Token {
    for (let gap = this.match(GAP); gap; gap = this.match(GAP)) {
      if (!'\r\n'.includes(gap[0][0])) continue;
      this.line++;
      this.lineStart = this.offset;
    }
    const place = { line: this.line, column: this.offset - this.lineStart + 1 };
    if (this.offset === this.source.length) return { kind: 'end', text: '', ...place };
    const found = this.match(TOKEN);
    if (found) return { kind: KINDS[found.indexOf(found[0], 1) - 1], text: found[0], ...place };
    const character = String.fromCodePoint(this.source.codePointAt(this.offset) ?? 0);
    throw this.error(
      place,
      character === '"' ? 'This quotation is never closed.' : `${quote(character)} has no meaning in OpenQASM 2.`,
    );
  }
}
