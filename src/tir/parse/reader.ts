import { bitLength, MAX_WIDTH, magnitude, type Scalar } from '../../hdl/index.js';
import { quote, suggest } from '../../support/index.js';
import { LIMITS, type Source, type Span } from '../source.js';
import type { Literal } from '../syntax.js';
import { Lexer, type Token } from './lexer.js';

const SPECIAL_VALUES: ReadonlyMap<string, number> = new Map([
  ['inf', Number.POSITIVE_INFINITY],
  ['nan', Number.NaN],
]);

/** A cursor over the tokens, which also works out constant expressions. */
export class Reader {
  readonly constants = new Map<string, Scalar>();
  /** The next token. */
  token: Token;
  private previous: Token;
  private readonly lexer: Lexer;
  private depth = 0;

  constructor(readonly source: Source) {
    this.lexer = new Lexer(source);
    this.token = this.lexer.next();
    this.previous = this.token;
  }

  advance(): Token {
    this.previous = this.token;
    this.token = this.lexer.next();
    return this.previous;
  }

  /** Whether this word or symbol comes next. */
  at(text: string): boolean {
    return this.token.text === text && (this.token.kind === 'symbol' || this.token.kind === 'word');
  }

  accept(text: string): boolean {
    return this.at(text) && Boolean(this.advance());
  }

  expect(text: string): Token {
    if (this.at(text)) return this.advance();
    throw this.unexpected(`\`${text}\``);
  }

  take(kind: Token['kind'], wanted: string): Token {
    if (this.token.kind === kind) return this.advance();
    throw this.unexpected(wanted);
  }

  unexpected(wanted: string): Error {
    const { token, previous, source } = this;
    if (token.kind === 'end')
      return source.error('tir-syntax', `Expected ${wanted} after this, but the file ends.`, previous);
    const found = quote(source.text.slice(token.start, token.end));
    return source.error('tir-syntax', `Expected ${wanted}, but found ${found}.`, token);
  }

  /** From `first` to the last token that was read. */
  since(first: Span): Span {
    return { start: first.start, end: this.previous.end, line: first.line, column: first.column };
  }

  nested<T>(read: () => T): T {
    if (++this.depth > LIMITS.nesting) {
      throw this.source.error('too-deep', `Brackets and types can nest ${LIMITS.nesting} deep.`, this.token);
    }
    const result = read();
    this.depth--;
    return result;
  }

  /** Items with commas between them, up to and including `close`. */
  list<T>(close: string, item: () => T): T[] {
    const items: T[] = [];
    while (!this.accept(close)) {
      if (items.length > 0 && !this.accept(',')) throw this.unexpected(`\`,\` or \`${close}\``);
      items.push(item());
    }
    return items;
  }

  literal(): Literal {
    const first = this.token;
    const value = this.chain(['+', '-'], () => this.chain(['*', '/'], () => this.factor()));
    const isBits = this.previous === first && /^0x/i.test(first.text);
    return { kind: 'literal', value, isBits, ...this.since(first) };
  }

  integer(what: string, least?: number, most?: number): number {
    return wholeNumber(this.source, this.literal(), what, least, most);
  }

  private chain(operators: readonly string[], operand: () => Scalar): Scalar {
    let value = operand();
    while (operators.some((operator) => this.at(operator))) value = this.combine(value, this.advance(), operand());
    return value;
  }

  private combine(a: Scalar, operator: Token, b: Scalar): Scalar {
    const { text } = operator;
    if (typeof a === 'number' || typeof b === 'number') {
      const [x, y] = [Number(a), Number(b)];
      return text === '+' ? x + y : text === '-' ? x - y : text === '*' ? x * y : x / y;
    }
    if (text === '/' && b === 0n) throw this.source.error('bad-constant', 'This divides by zero.', operator);
    const result = text === '+' ? a + b : text === '-' ? a - b : text === '*' ? a * b : a / b;
    if (bitLength(magnitude(result)) <= MAX_WIDTH) return result;
    throw this.source.error('too-wide', `A constant can have up to ${MAX_WIDTH} bits.`, operator);
  }

  private factor(): Scalar {
    if (this.accept('-')) return -this.nested(() => this.factor());
    if (this.accept('+')) return this.nested(() => this.factor());
    if (this.accept('(')) {
      const { value } = this.nested(() => this.literal());
      this.expect(')');
      return value;
    }
    if (this.token.kind === 'number') {
      const { text } = this.advance();
      return /^(0x.*|\d+)$/i.test(text) ? BigInt(text) : Number(text);
    }
    const name = this.take('word', 'a value');
    const value = this.constants.get(name.text) ?? SPECIAL_VALUES.get(name.text);
    if (value !== undefined) return value;
    const advice = this.constants.size > 0 ? ` ${suggest(name.text, [...this.constants.keys()].slice(0, 500))}` : '';
    throw this.source.error(
      'unknown-constant',
      `No \`#define\` above gives ${quote(name.text)} a value.${advice}`,
      name,
    );
  }
}

export function wholeNumber(
  source: Source,
  literal: Literal,
  what: string,
  least: number = -Number.MAX_SAFE_INTEGER,
  most: number = Number.MAX_SAFE_INTEGER,
): number {
  const value = Number(literal.value);
  if (Number.isInteger(value) && value >= least && value <= most) return value + 0;
  const upper = most === Number.MAX_SAFE_INTEGER ? ` of at least ${least}` : ` from ${least} to ${most}`;
  const limits = least === -Number.MAX_SAFE_INTEGER ? '' : upper;
  throw source.error('bad-count', `${what} must be a whole number${limits}, not ${value}.`, literal);
}
