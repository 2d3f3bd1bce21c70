// JSON as people write it. `JSON.parse` would round big integers, and often cannot say where it failed.

import { quote } from '../../support/index.js';
import { badData, checkTextCount, LIMITS } from '../arrays/raster.js';
import { aboutFile, readBytes } from '../disk/files.js';
import { checkValueCount } from './count.js';
import { parseNumber } from './numbers.js';
import { decodeText, positionOf } from './text.js';

const GAP = /\s+|\/\/.*|\/\*[\s\S]*?\*\//y;
const WORD = /[^\s,:[\]{}"/]+/y;
const LITERALS = new Map<string, unknown>(Object.entries({ true: true, false: false, null: null }));

class JsonReader {
  private at = 0;
  private values = 0;
  private lists = 0;

  constructor(private readonly text: string) {}

  document(): unknown {
    const value = this.value(0);
    if (this.peek() !== undefined) this.expected('the end of the text');
    return value;
  }

  private fail(problem: string, at: number = this.at): never {
    const { line, column } = positionOf(this.text, at);
    throw badData(`Line ${line}, column ${column}: ${problem}`);
  }

  private expected(what: string): never {
    const found = this.match(WORD) ?? this.text[this.at];
    this.fail(`expected ${what}, but ${found === undefined ? 'the text ends' : `found ${quote(found)}`}.`);
  }

  private match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    return pattern.exec(this.text)?.[0];
  }

  /** The next character that is no space or comment. */
  private peek(): string | undefined {
    for (let gap = this.match(GAP); gap; gap = this.match(GAP)) this.at += gap.length;
    return this.text[this.at];
  }

  private take(character: string): boolean {
    const found = this.peek() === character;
    if (found) this.at++;
    return found;
  }

  private value(depth: number): unknown {
    if (depth > LIMITS.nesting) this.fail(`it is nested more than ${LIMITS.nesting} deep.`);
    if (this.take('[')) return this.array(depth + 1);
    if (this.take('{')) return this.object(depth + 1);
    checkTextCount(++this.values);
    if (this.peek() === '"') return this.string();
    const word = this.match(WORD) ?? '';
    // In `[1,05]` the comma may well be a decimal mark.
    if (/^-?0\d/.test(word)) this.fail(`${quote(word)} has a leading zero. Decimals take a point, not a comma.`);
    const value = LITERALS.has(word) ? LITERALS.get(word) : parseNumber(word);
    if (value === undefined) this.expected('a value (text goes in double quotes)');
    this.at += word.length;
    return value;
  }

  private list(close: string, readItem: () => void): void {
    checkTextCount(++this.lists);
    while (!this.take(close)) {
      readItem();
      if (!this.take(',') && this.peek() !== close) this.expected(`\`,\` or \`${close}\``);
    }
  }

  private array(depth: number): unknown[] {
    const items: unknown[] = [];
    this.list(']', () => items.push(this.value(depth)));
    return items;
  }

  private object(depth: number): Record<string, unknown> {
    const members = new Map<string, unknown>();
    this.list('}', () => {
      if (this.peek() !== '"') this.expected('a key in double quotes');
      const start = this.at;
      const key = this.string();
      if (members.has(key)) this.fail(`the key ${quote(key)} is given twice.`, start);
      if (!this.take(':')) this.expected('`:`');
      members.set(key, this.value(depth));
    });
    return Object.fromEntries(members);
  }

  private string(): string {
    const start = this.at++;
    for (; this.text[this.at] !== '"'; this.at += this.text[this.at] === '\\' ? 2 : 1) {
      if ((this.text[this.at] ?? '\n') === '\n') this.fail('this string has no closing quote on its line.', start);
    }
    try {
      return JSON.parse(this.text.slice(start, ++this.at));
    } catch {
      this.fail('this string has a control character or a bad escape. Write a backslash as `\\\\`.', start);
    }
  }
}

/** Also takes comments, trailing commas, `0x` numbers, `NaN` and `Infinity`. Integers beyond 53 bits become bigints. */
export function parseJson(text: string): unknown {
  return new JsonReader(text).document();
}

/** Reads a JSON file, which must be Unicode, as by `parseJson`. */
export async function readJson(path: string): Promise<unknown> {
  const bytes = await readBytes(path, LIMITS.textBytes);
  return aboutFile(path, () => {
    checkValueCount(bytes);
    return parseJson(decodeText(bytes, { unicodeOnly: true }));
  });
}
