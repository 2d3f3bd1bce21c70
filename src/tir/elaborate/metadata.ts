import { quote, suggest } from '../../support/index.js';
import type { Token } from '../parse/lexer.js';
import { type Reader, wholeNumber } from '../parse/reader.js';
import { LIMITS, type Source, type Span } from '../source.js';
import type { Atom, FileSyntax, Literal, Metadata } from '../syntax.js';

export function readAtom(reader: Reader): Atom {
  return ['local', 'global', 'string'].includes(reader.token.kind) ? reader.advance() : reader.literal();
}

export function atMetadata(reader: Reader): boolean {
  return reader.at('!') || reader.token.kind === 'key';
}

/** Reads items for as long as a comma leads to one. `started` says that the first comma has been read. */
export function readMetadata(reader: Reader, keys: readonly string[], started = false): Metadata {
  const plain: Atom[] = [];
  const keyed = new Map<string, { key: Token; values: Atom[] }>();
  let values = plain;
  for (let more = started || reader.accept(','); more; more = reader.accept(',')) {
    if (!atMetadata(reader)) throw reader.unexpected('metadata, which starts with `!`');
    if (reader.accept('!')) {
      values.push(readAtom(reader));
      continue;
    }
    const key = reader.advance();
    choiceOf(reader.source, key, 'key here', keys);
    if (keyed.has(key.text)) throw reader.source.error('redefined', `${quote(key.text)} comes twice.`, key);
    values = [];
    keyed.set(key.text, { key, values });
  }
  return { plain, keyed };
}

export function choiceOf<C extends string>(source: Source, atom: Atom, what: string, choices: readonly C[]): C {
  const given = atom.kind === 'literal' ? String(atom.value) : atom.text;
  const choice = choices.find((each) => each === given);
  if (choice !== undefined) return choice;
  throw source.error('bad-choice', `${quote(given)} is not a known ${what}. ${suggest(given, choices)}`, atom);
}

/** The items, which must number from `least` to `most`. `form` shows what is wanted. */
export function counted<T>(
  source: Source,
  items: readonly T[],
  [least, most]: readonly [number, number],
  form: string,
  at: Span,
): readonly T[] {
  if (items.length >= least && items.length <= most) return items;
  throw source.error('tir-syntax', `Expected ${form}.`, at);
}

export function literalOf(source: Source, atom: Atom): Literal {
  if (atom.kind === 'literal') return atom;
  throw source.error('tir-syntax', 'Expected a number.', atom);
}

export function stringOf(source: Source, atom: Atom): Token {
  if (atom.kind === 'string') return atom;
  throw source.error('tir-syntax', 'Expected a string in double quotes.', atom);
}

/** Whether the one word that may stand before any key is there. */
export function hasFlag(source: Source, { plain }: Metadata, flag: string): boolean {
  for (const atom of plain) choiceOf(source, atom, 'word here', [flag]);
  if (plain.length > 1) throw source.error('redefined', `${quote(flag)} comes twice.`, plain[1]);
  return plain.length > 0;
}

/** Refuses an addition of version 2 in a file that does not say that it is one. */
export function requireVersion2(source: Source, { version }: FileSyntax, at: Span): void {
  if (version >= 2) return;
  throw source.error('older-format', 'This is not in TIR version 1. Start the file with `!tir.version = 2`.', at);
}

type Entries = Metadata['keyed'];

/** The one value after a key, if the key is there. */
export function atomAt(source: Source, entries: Entries, key: string): Atom | undefined {
  const entry = entries.get(key);
  return entry && counted(source, entry.values, [1, 1], `one value for \`!${key}\``, entry.key)[0];
}

export function stringAt(source: Source, entries: Entries, key: string): string | undefined {
  const atom = atomAt(source, entries, key);
  return atom && stringOf(source, atom).text;
}

export function integerAt(
  source: Source,
  entries: Entries,
  key: string,
  least?: number,
  most?: number,
): number | undefined {
  const atom = atomAt(source, entries, key);
  return atom && wholeNumber(source, literalOf(source, atom), `\`!${key}\``, least, most);
}

/** One number for each dimension. */
export function dimensionsAt(source: Source, entries: Entries, key: string, least?: number): number[] | undefined {
  const entry = entries.get(key);
  const atoms =
    entry && counted(source, entry.values, [1, LIMITS.dimensions], `one to six numbers for \`!${key}\``, entry.key);
  return atoms?.map((atom) => wholeNumber(source, literalOf(source, atom), `Each of \`!${key}\``, least));
}
