import { quote } from '../../support/index.js';
import { LIMITS, type Source, type Span } from '../source.js';

/** `text` is without its sigil or quotes: `%a` is the local `a`, and `!tir.shape` the key `tir.shape`. */
export interface Token extends Span {
  readonly kind: 'local' | 'global' | 'key' | 'word' | 'number' | 'string' | 'symbol' | 'end';
  readonly text: string;
}

const PATTERNS: readonly (readonly [Token['kind'], RegExp])[] = [
  ['local', /%([\w.]+|(?="))/y],
  ['global', /@([\w.]+|(?="))/y],
  ['key', /!(tir\.[\w.]+)/y],
  ['word', /([A-Za-z_]\w*|#define\b)/y],
  ['number', /(0x[\da-f]+|\d+(?:\.\d+)?(?:e[+-]?\d+)?)(?![\w.])/iy],
  ['string', /((?="))/y],
  ['symbol', /([-+*/=,:!(){}[\]<>])/y],
];

const LONGEST_TOKEN = 8192;

/** Hands out the tokens one at a time, so that a bad file is refused at its first fault. */
export class Lexer {
  private offset = 0;
  private line = 1;
  private lineStart = 0;

  constructor(private readonly source: Source) {
    if (source.text.length > LIMITS.characters) {
      throw source.error('too-large', `A TIR file can have up to ${LIMITS.characters} characters.`, this.span(0, 1));
    }
  }

  next(): Token {
    this.skipBlanks();
    const { text } = this.source;
    const start = this.offset;
    if (start === text.length) return { kind: 'end', text: '', ...this.span(start, start) };
    for (const [kind, pattern] of PATTERNS) {
      pattern.lastIndex = start;
      const match = pattern.exec(text);
      if (!match) continue;
      this.offset = pattern.lastIndex;
      const content = match[1] || this.string();
      const span = this.span(start, this.offset);
      if (content.length <= LONGEST_TOKEN) return { kind, text: content, ...span };
      throw this.source.error('too-large', `A name or a number can have up to ${LONGEST_TOKEN} characters.`, span);
    }
    const [stray] = /^(?:[\w.]+|.)/su.exec(text.slice(start, start + 80)) ?? [''];
    const advice = stray.startsWith('...') ? ' The paper leaves things out with `...`; write them in full.' : '';
    throw this.source.error(
      'tir-syntax',
      `${quote(stray)} has no meaning in TIR.${advice}`,
      this.span(start, start + stray.length),
    );
  }

  private span(start: number, end: number): Span {
    return { start, end, line: this.line, column: start - this.lineStart + 1 };
  }

  private skipBlanks(): void {
    const { text } = this.source;
    for (let inComment = false; this.offset < text.length; this.offset++) {
      const character = text[this.offset];
      if (character === '\n') {
        inComment = false;
        this.line++;
        this.lineStart = this.offset + 1;
      } else if (character === ';') inComment = true;
      else if (!inComment && character !== ' ' && !/\s/.test(character)) return;
    }
  }

  /** With the escapes of JSON. */
  private string(): string {
    const { text } = this.source;
    const start = this.offset;
    let end = start + 1;
    while (end < text.length && text[end] !== '"' && text[end] !== '\n') end += text[end] === '\\' ? 2 : 1;
    this.offset = end + 1;
    try {
      return JSON.parse(text.slice(start, this.offset));
    } catch {
      throw this.source.error('tir-syntax', 'This string is not closed, or has a bad escape.', this.span(start, end));
    }
  }
}
