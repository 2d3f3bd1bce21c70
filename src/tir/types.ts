// Types and names, read and written.
import {
  bool,
  fixed,
  float,
  isScalar,
  MAX_WIDTH,
  sint,
  struct,
  type Type,
  ufixed,
  uint,
  vector,
} from '../hdl/index.js';
import { quote } from '../support/index.js';
import type { Reader } from './parse/reader.js';

const NAMED_FLOATS: ReadonlyMap<string, readonly [number, number]> = new Map([
  ['half', [5, 10]],
  ['float', [8, 23]],
  ['double', [11, 52]],
]);

export function isTypeWord(word: string): boolean {
  return /^([us]?i\d+|u?fix|half|float|double)$/.test(word);
}

export function atType(reader: Reader): boolean {
  return reader.at('<') || reader.at('{') || (reader.token.kind === 'word' && isTypeWord(reader.token.text));
}

/** Parts of no width count too, which the limit on width would let through. */
export function partsIn(type: Type): number {
  if (isScalar(type)) return 1;
  if (type.kind === 'vector') return Math.max(1, type.length * partsIn(type.element));
  return Object.values(type.fields).reduce((count, field) => count + partsIn(field), 0) || 1;
}

function readScalarType(reader: Reader): Type {
  const { text } = reader.advance();
  const [, sign, width] = /^([us]?)i(\d+)$/.exec(text) ?? [];
  if (width) return text === 'i1' ? bool : (sign === 'u' ? uint : sint)(Number(width));
  const named = NAMED_FLOATS.get(text);
  if (named && !(text === 'float' && reader.at('<'))) return float(...named);
  reader.expect('<');
  const high = reader.integer('A number of bits');
  reader.expect(',');
  const low = reader.integer('A number of bits');
  reader.expect('>');
  return (text === 'float' ? float : text === 'fix' ? fixed : ufixed)(high, low);
}

function readStruct(reader: Reader): Type {
  const fields = new Map<string, Type>();
  reader.list('}', () => {
    const name = reader.token.kind === 'string' ? reader.advance() : reader.take('word', "a field's name");
    if (fields.has(name.text))
      throw reader.source.error('redefined', `The field ${quote(name.text)} comes twice.`, name);
    reader.expect(':');
    fields.set(name.text, readType(reader));
  });
  return struct(Object.fromEntries(fields));
}

function readVector(reader: Reader): Type {
  const length = reader.integer("A vector's length", 0, MAX_WIDTH);
  reader.expect('x');
  const element = readType(reader);
  reader.expect('>');
  return vector(element, length);
}

export function readType(reader: Reader): Type {
  if (!atType(reader)) throw reader.unexpected('a type, such as `ui18`');
  const { token, source } = reader;
  const read = (): Type =>
    reader.accept('{') ? readStruct(reader) : reader.accept('<') ? readVector(reader) : readScalarType(reader);
  const type = source.blame(token, () => reader.nested(read));
  if (partsIn(type) <= MAX_WIDTH) return type;
  throw source.error('too-large', `A type can have up to ${MAX_WIDTH} parts.`, token);
}

/** `[3 x ui8]`. */
export function readArrayType(reader: Reader, most: number): { length: number; type: Type } {
  reader.expect('[');
  const length = reader.integer("A table's length", 1, most);
  reader.expect('x');
  const type = readType(reader);
  reader.expect(']');
  return { length, type };
}

/** A string in plain ASCII, so that no way of saving the file can change it. */
export function spellString(text: string): string {
  return JSON.stringify(text).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export function spellName(sigil: '%' | '@', name: string): string {
  return sigil + (/^[\w.]+$/.test(name) ? name : spellString(name));
}

export function spellType(type: Type): string {
  switch (type.kind) {
    case 'number': {
      const { width, signed, fractionBits } = type;
      if (fractionBits > 0) return `${signed ? 'fix' : 'ufix'}<${width - fractionBits}, ${fractionBits}>`;
      if (width === 1) return signed ? 'si1' : 'i1';
      return `${signed ? 'i' : 'ui'}${width}`;
    }
    case 'float': {
      const format = `${type.exponentBits}, ${type.fractionBits}`;
      return [...NAMED_FLOATS].find(([, bits]) => bits.join(', ') === format)?.[0] ?? `float<${format}>`;
    }
    case 'vector':
      return `<${type.length} x ${spellType(type.element)}>`;
    case 'struct': {
      const fields = Object.entries(type.fields).map(
        ([name, field]) => `${/^[A-Za-z_]\w*$/.test(name) ? name : spellString(name)}: ${spellType(field)}`,
      );
      return `{ ${fields.join(', ')} }`;
    }
  }
}
