import { checkSafe, type Scalar } from '../../hdl/index.js';
import { MOST_WORDS } from '../../ir/index.js';
import { MillraceError, quote, suggest } from '../../support/index.js';
import { choiceOf, integerAt, readAtom, readMetadata } from '../elaborate/metadata.js';
import { LIMITS, type Source, TIR_VERSION } from '../source.js';
import { type ConstantSyntax, type FileSyntax, SPACES } from '../syntax.js';
import { isTypeWord, readArrayType, readType } from '../types.js';
import { readFunction } from './function.js';
import { readLaunch, readSpace } from './launch.js';
import type { Token } from './lexer.js';
import { Reader } from './reader.js';

export const BUS_SETTINGS = ['dataBits', 'addressBits', 'burst', 'outstanding'] as const;

const SETTINGS = [
  'version',
  'name',
  'shape',
  'border',
  'interval',
  'launch.name',
  'launch.shape',
  ...BUS_SETTINGS.map((name) => `bus.${name}`),
].map((name) => `tir.${name}`);

export type Parameters = Readonly<Record<string, unknown>>;

function overrideOf(name: string, given: unknown, isReal: boolean): Scalar {
  if (typeof given === 'bigint') return given;
  if (typeof given === 'number') return Number.isInteger(given) && !isReal ? BigInt(checkSafe(given)) : given;
  if (typeof given === 'string' && /^(-?\d{1,4000}|0x[\da-f]{1,4000})$/i.test(given)) return BigInt(given);
  throw new MillraceError('bad-parameter', `The parameter \`${name}\` must be a number, not ${quote(String(given))}.`);
}

function readDefine(reader: Reader, parameters: Parameters): void {
  const name = reader.take('word', "a constant's name");
  if (reader.constants.has(name.text) || isTypeWord(name.text) || ['x', 'inf', 'nan'].includes(name.text)) {
    throw reader.source.error('redefined', `${quote(name.text)} has a meaning already.`, name);
  }
  const { value } = reader.literal();
  const chosen = Object.hasOwn(parameters, name.text)
    ? overrideOf(name.text, parameters[name.text], typeof value === 'number')
    : value;
  // A real constant stays real, so that a whole number in its place does not make its divisions truncate.
  reader.constants.set(name.text, typeof value === 'number' ? Number(chosen) : chosen);
}

function readSetting(reader: Reader, file: FileSyntax): void {
  const { source } = reader;
  const { settings } = file;
  const key = reader.advance();
  choiceOf(source, key, 'setting', SETTINGS);
  if (settings.has(key.text)) throw source.error('redefined', `\`!${key.text}\` is set twice.`, key);
  reader.expect('=');
  settings.set(key.text, {
    key,
    values: reader.accept('[') ? reader.list(']', () => readAtom(reader)) : [readAtom(reader)],
  });
  file.version = integerAt(source, settings, 'tir.version', 1) ?? 1;
  if (file.version > TIR_VERSION) {
    throw source.error(
      'newer-format',
      `This is TIR version ${file.version}, and this Millrace reads up to ${TIR_VERSION}. Upgrade it.`,
      key,
    );
  }
}

/** `ui18 5`, or `[3 x ui8] [1, 2, 4]`. */
function readConstant(reader: Reader, target: Token): ConstantSyntax {
  if (!reader.at('[')) return { target, type: readType(reader), length: undefined, values: [reader.literal()] };
  const { length, type } = readArrayType(reader, LIMITS.tableEntries);
  reader.expect('[');
  const values = reader.list(']', () => reader.literal());
  if (values.length === length) return { target, type, length, values };
  throw reader.source.error('bad-table', `This table should have ${length} entries, but has ${values.length}.`, target);
}

function readGlobal(reader: Reader, file: FileSyntax): void {
  const defines = reader.accept('define');
  if (defines) reader.expect('void');
  const name = reader.at('launch')
    ? reader.advance()
    : reader.take('global', 'a function, a port, a constant or a setting');
  const { functions, ports, constants } = file;
  if ([functions, ports, constants].some((each) => each.has(name.text)) || (name.text === 'launch' && file.launch)) {
    throw reader.source.error('redefined', `${quote(`@${name.text}`)} is defined twice.`, name);
  }
  if (name.text === 'launch') file.launch = readLaunch(reader, name);
  else if (defines || !reader.accept('=')) functions.set(name.text, readFunction(reader, name));
  else if (reader.accept('constant')) constants.set(name.text, readConstant(reader, name));
  else {
    readSpace(reader, [SPACES.port], 'A port is in address space 12. Memories and streams belong in `@launch`.');
    const array = reader.at('[') ? readArrayType(reader, MOST_WORDS) : undefined;
    const type = array?.type ?? readType(reader);
    const metadata = readMetadata(reader, ['tir.name', 'tir.border.value']);
    ports.set(name.text, { target: name, type, depth: array?.length, metadata });
  }
}

export function readFile(
  source: Source,
  parameters: Parameters,
): { file: FileSyntax; defined: ReadonlyMap<string, Scalar> } {
  const reader = new Reader(source);
  const file: FileSyntax = {
    version: 1,
    settings: new Map(),
    ports: new Map(),
    constants: new Map(),
    functions: new Map(),
  };
  while (reader.token.kind !== 'end') {
    if (reader.accept('#define')) readDefine(reader, parameters);
    else if (reader.token.kind === 'key') readSetting(reader, file);
    else readGlobal(reader, file);
  }
  const stray = Object.keys(parameters).find((name) => !reader.constants.has(name));
  if (stray === undefined) return { file, defined: reader.constants };
  throw new MillraceError(
    'unknown-parameter',
    `${source.file} has no \`#define\` of ${quote(stray)}. ${suggest(stray, [...reader.constants.keys()])}`,
  );
}
