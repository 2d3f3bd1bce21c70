import { MOST_WORDS } from '../../ir/index.js';
import { atMetadata, choiceOf, counted, literalOf, readAtom, readMetadata, stringOf } from '../elaborate/metadata.js';
import {
  type Call,
  type Counter,
  type Declaration,
  type FunctionSyntax,
  KINDS,
  type Offset,
  type Operand,
  type Statement,
  WITH_STEPS,
} from '../syntax.js';
import { atType, readArrayType, readType } from '../types.js';
import type { Token } from './lexer.js';
import { type Reader, wholeNumber } from './reader.js';

const WITH_VARIANT = ['icmp', 'fcmp', 'reduce', 'mark'];
const DECLARATIONS = ['state', 'table', 'stored'] as const;

/** The keys that an instruction takes beside `!tir.range`. */
const KEYS: ReadonlyMap<string, readonly string[]> = new Map([
  ['reduce', ['tir.axis', 'tir.block']],
  ['every', ['tir.from']],
]);

function readOperand(reader: Reader): Operand {
  return { type: atType(reader) ? readType(reader) : undefined, value: readAtom(reader) };
}

function readCall(reader: Reader, result: Call['result']): Call {
  const callee = reader.take('global', 'a function, such as `@f1`');
  reader.expect('(');
  const operands = reader.list(')', () => readOperand(reader));
  const kind = KINDS.some((each) => reader.at(each)) ? reader.advance() : undefined;
  return { form: 'call', callee, operands, kind, result };
}

/** From the word after the `=`. */
function readDeclaration(reader: Reader, target: Token): Declaration {
  const operator = reader.advance();
  const kind = choiceOf(reader.source, operator, 'declaration', DECLARATIONS);
  const common = { form: 'declaration', target, operator } as const;
  if (kind === 'state')
    return { ...common, kind, type: readType(reader), metadata: readMetadata(reader, ['tir.initial', 'tir.range']) };
  if (kind === 'stored')
    return { ...common, kind, value: readOperand(reader), metadata: readMetadata(reader, ['tir.initial']) };
  const { length, type } = readArrayType(reader, MOST_WORDS);
  return { ...common, kind, type, depth: length, metadata: readMetadata(reader, ['tir.initial']) };
}

/** `%east = ui18 @main.a, !tir.stream.offset, !+1`, or `%iy = ui10 0, !"counter", !9, !"%ix"`. */
function readStream(reader: Reader, target: Token): Offset | Counter {
  const { source } = reader;
  if (!atType(reader)) {
    throw source.error('tir-syntax', 'An instruction starts with its type, as in `ui18 %1 = add ui18 %a, %b`.', target);
  }
  const type = readType(reader);
  const origin = readAtom(reader);
  const { plain, keyed } = readMetadata(reader, origin.kind === 'global' ? ['tir.stream.offset'] : []);
  if (origin.kind === 'global') {
    const steps = plain.length === 0 ? (keyed.get('tir.stream.offset')?.values ?? []) : [];
    counted(source, steps, [1, 3], '`!tir.stream.offset` and one to three steps after the port', origin);
    return { form: 'offset', target, type, port: origin, steps: steps.map((step) => literalOf(source, step)) };
  }
  const [word, end, inner] = counted(
    source,
    plain,
    [2, 3],
    '`!"counter"`, its last value, and perhaps the counter inside it',
    origin,
  );
  choiceOf(source, word, 'kind of stream', ['counter']);
  const first = wholeNumber(source, literalOf(source, origin), "A counter's first value");
  const last = wholeNumber(source, literalOf(source, end), "A counter's last value", first);
  return { form: 'counter', target, type, first, last, inner: inner && stringOf(source, inner) };
}

function readSteps(reader: Reader, { text }: Token): number[] {
  if (!WITH_STEPS.includes(text)) return [];
  if (!reader.accept('['))
    throw reader.unexpected(`the steps of \`${text}\` in square brackets, one for each dimension`);
  return reader.list(']', () => reader.integer('A step'));
}

function readStatement(reader: Reader): Statement {
  if (reader.accept('call')) return readCall(reader, undefined);
  if (reader.at('store')) {
    const operator = reader.advance();
    const operands = [readOperand(reader)];
    while (reader.accept(',')) operands.push(readOperand(reader));
    return { form: 'write', operator, operands };
  }
  if (reader.token.kind === 'local') {
    const name = reader.advance();
    reader.expect('=');
    return DECLARATIONS.some((word) => reader.at(word)) ? readDeclaration(reader, name) : readStream(reader, name);
  }
  if (!atType(reader)) throw reader.unexpected('an instruction, a `call` or `}`');
  const type = readType(reader);
  const target = reader.token.kind === 'global' ? reader.advance() : reader.take('local', 'a name, such as `%1`');
  reader.expect('=');
  if (reader.accept('call')) return readCall(reader, { target, type });
  const operator = reader.take('word', 'an operator, such as `add`');
  const variant = WITH_VARIANT.includes(operator.text)
    ? reader.take('word', `the kind of \`${operator.text}\``)
    : undefined;
  const steps = readSteps(reader, operator);
  const operands = [readOperand(reader)];
  let more = reader.accept(',');
  for (; more && !atMetadata(reader); more = reader.accept(',')) operands.push(readOperand(reader));
  const metadata = readMetadata(reader, ['tir.range', ...(KEYS.get(operator.text) ?? [])], more);
  return { form: 'instruction', target, type, operator, variant, steps, operands, metadata };
}

/** From the bracket after a function's name. */
export function readFunction(reader: Reader, name: Token): FunctionSyntax {
  reader.expect('(');
  const parameters = reader.list(')', () => ({
    type: readType(reader),
    target: reader.take('local', 'a name, such as `%a`'),
  }));
  const needsKind = name.text !== 'main' || reader.token.kind === 'word';
  const word = needsKind ? reader.take('word', '`pipe`, `par`, `seq` or `comb`') : undefined;
  const kind = word && choiceOf(reader.source, word, 'kind of function', KINDS);
  reader.expect('{');
  const body: Statement[] = [];
  while (!reader.accept('}')) body.push(readStatement(reader));
  return { name, parameters, kind, body };
}
