import { quote } from '../../formats/index.js';
import { MillraceError } from '../../support/index.js';
import { CIRCUIT_LIMITS } from '../circuit/limits.js';
import { UNSUPPORTED } from './unsupported.js';

/** Of the language. */
export type Version = 2 | 3;

export interface Token {
  readonly kind: 'name' | 'number' | 'physical' | 'string' | 'symbol' | 'end';
  /** A number has lost its underscores. */
  readonly text: string;
  readonly line: number;
  readonly column: number;
}

type Place = Pick<Token, 'line' | 'column'>;

const PATTERNS: Readonly<Record<Version, readonly (readonly [Token['kind'], RegExp])[]>> = {
  2: [
    ['symbol', /->|==|[-+*/^,;()[\]{}]/y],
    ['name', /[A-Za-z_]\w*/y],
    ['number', /(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?/y],
    ['string', /"[^"\n]*"/y],
  ],
  3: [
    ['symbol', /[,;()[\]{}@:~]|->|\*\*|\+\+|&&|\|\||<<|>>|[-+*/^%&|=!<>]=?|#pragma/y],
    ['name', /[\p{L}\p{Nl}_][\p{L}\p{Nl}\w]*/uy],
    ['number', /0b[01][01_]*|0o[0-7][0-7_]*|0x[\da-f][\da-f_]*|(?:\d[\d_]*\.?[\d_]*|\.\d[\d_]*)(?:e[-+]?\d+)?/iy],
    ['physical', /\$\d+/y],
    ['string', /"[^"\n]*"|'[^'\n]*'/y],
  ],
};
const GAP = /\r\n?|\n|[^\S\r\n]+|\/\/[^\r\n]*/y;
const LINE_END = /\r\n?|\n/g;

/** The version that a text states. Version 3 need not, and is then known by its library or its qubits. */
export function versionOf(source: string, file: string): Version {
  try {
    const tokens = new Tokens(source, file, 3);
    if (tokens.accept('OPENQASM')) return Math.floor(Number(tokens.next.text)) === 3 ? 3 : 2;
  } catch {
    // The reader meets the same fault, and reports it for the right version.
  }
  return /^[^\S\r\n]*(include\s*["']stdgates\.inc|qubit[\s[])/m.test(source) ? 3 : 2;
}

/** Reads the tokens of OpenQASM one at a time, so that a large file is refused as soon as it passes a limit. */
export class Tokens {
  next: Token;
  /** The last comment between the token before and `next`. */
  comment: string | undefined;
  /** Where `next` starts in the source. */
  position = 0;
  private previous: Token | undefined;
  private takenInStatement = 0;
  private offset = 0;
  private line = 1;
  private lineStart = 0;

  constructor(
    readonly source: string,
    readonly file: string,
    readonly version: Version,
  ) {
    this.next = this.scan();
  }

  locate({ line, column }: Place): string {
    return `${this.file}:${line}:${column}`;
  }

  error(token: Place, message: string, code = 'bad-circuit'): MillraceError {
    return new MillraceError(code, message, { location: this.locate(token) });
  }

  /** For a legal part of OpenQASM 3 that a circuit cannot hold. */
  unsupported(token: Place, construct: string): MillraceError {
    return this.error(token, `${construct} is not supported.`);
  }

  /** For a token that means nothing here. If it starts a construct of version 3, the error names that instead. */
  unknown(token: Token, message: string, place: Place = token): MillraceError {
    const construct = this.version === 3 && UNSUPPORTED.get(token.text);
    return construct ? this.unsupported(token, `${construct} (${quote(token.text)})`) : this.error(place, message);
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
    if (this.next.kind !== 'number' || !/^(\d+$|0[box])/i.test(this.next.text)) throw this.unexpected(what);
    return this.take();
  }

  bigNumber(what: string): bigint {
    const number = this.wholeNumber(what);
    if (number.text.length > CIRCUIT_LIMITS.wires) throw this.error(number, 'This is too long.', 'too-large');
    return BigInt(number.text);
  }

  /** One item or more, with a separator between. */
  list<T>(item: () => T, separator = ','): T[] {
    const items = [item()];
    while (this.accept(separator)) items.push(item());
    return items;
  }

  /** A list in brackets, which may be empty or absent. */
  bracketed<T>(item: () => T): T[] {
    if (!this.accept('(') || this.accept(')')) return [];
    const items = this.list(item);
    this.expect(')');
    return items;
  }

  unexpected(what: string, place: Place = this.next): MillraceError {
    const found = this.next.kind === 'end' ? 'the end of the file' : quote(this.next.text);
    return this.unknown(this.next, `Expected ${what}, but found ${found}.`, place);
  }

  private skip(pattern: RegExp): boolean {
    pattern.lastIndex = this.offset;
    const found = pattern.test(this.source);
    if (found) this.offset = pattern.lastIndex;
    return found;
  }

  private skipBlockComment(): boolean {
    const { source, offset, line } = this;
    if (this.version === 2 || !source.startsWith('/*', offset)) return false;
    const end = source.indexOf('*/', offset + 2);
    if (end < 0) throw this.error({ line, column: offset - this.lineStart + 1 }, 'This comment is never closed.');
    for (const { index, 0: text } of source.slice(offset, end).matchAll(LINE_END)) {
      this.line++;
      this.lineStart = offset + index + text.length;
    }
    this.offset = end + 2;
    return true;
  }

  private skipGaps(): void {
    this.comment = undefined;
    for (let start = this.offset; this.skip(GAP) || this.skipBlockComment(); start = this.offset) {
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
    this.position = start;
    if (start === source.length) return { kind: 'end', text: '', line, column };
    for (const [kind, pattern] of PATTERNS[this.version]) {
      if (!this.skip(pattern)) continue;
      const text = source.slice(start, this.offset);
      return { kind, text: kind === 'number' ? text.replaceAll('_', '') : text, line, column };
    }
    const character = String.fromCodePoint(this.source.codePointAt(this.offset) ?? 0);
    throw this.error(
      { line, column },
      character === '"'
        ? 'This quotation is never closed.'
        : `${quote(character)} has no meaning in OpenQASM ${this.version}.`,
    );
  }
}
