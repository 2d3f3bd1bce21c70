import { quote } from '../../support/index.js';
import { choiceOf, counted, readMetadata } from '../elaborate/metadata.js';
import { LIMITS } from '../source.js';
import { type LaunchSyntax, SPACES } from '../syntax.js';
import { atType, readType } from '../types.js';
import type { Token } from './lexer.js';
import type { Reader } from './reader.js';

/** `addrSpace(N)`, where `N` must be one of `allowed`. */
export function readSpace(reader: Reader, allowed: readonly number[], advice: string): number {
  if (!reader.accept('addrspace')) reader.expect('addrSpace');
  reader.expect('(');
  const first = reader.token;
  const space = reader.integer('An address space');
  if (!allowed.includes(space)) throw reader.source.error('bad-space', advice, first);
  reader.expect(')');
  return space;
}

function readObject(reader: Reader, { memories, streams }: LaunchSyntax): void {
  const target = reader.advance();
  if (memories.has(target.text) || streams.has(target.text)) {
    throw reader.source.error('redefined', `${quote(`@${target.text}`)} is defined twice.`, target);
  }
  reader.expect('=');
  const space = readSpace(
    reader,
    [SPACES.external, SPACES.bram, SPACES.stream],
    'In `@launch`, the address spaces are 1 for external memory, 3 for block RAM and 10 for a stream.',
  );
  if (space === SPACES.stream) {
    streams.set(target.text, { target, metadata: readMetadata(reader, ['tir.stream.start', 'tir.stream.strides']) });
    return;
  }
  reader.expect('<');
  const shape: number[] = [];
  do {
    shape.push(reader.integer("A memory's size", 1));
    reader.expect('x');
  } while (shape.length < LIMITS.dimensions && !atType(reader));
  memories.set(target.text, {
    target,
    type: readType(reader),
    shape,
    location: space === SPACES.bram ? 'bram' : 'external',
  });
  reader.expect('>');
}

function readCallOfMain(reader: Reader): void {
  reader.expect('call');
  const callee = reader.take('global', '`@main`');
  if (callee.text !== 'main') throw reader.source.error('bad-launch', '`@launch` can call only `@main`.', callee);
  reader.expect('(');
  reader.expect(')');
}

/** `k=1:N { call @main()  @mem_a = @mem_y, !"tir.lmem.copy" }` */
function readRepeat(reader: Reader, launch: LaunchSyntax): void {
  const { source } = reader;
  const variable = reader.take('word', 'a loop, such as `k=1:10`');
  reader.expect('=');
  const first = reader.integer("A loop's first value");
  reader.expect(':');
  if (reader.token.kind !== 'global') launch.count = reader.integer("A loop's last value", first) - first + 1;
  else if (first === 1) launch.count = reader.advance().text;
  else throw source.error('bad-launch', 'A loop that ends at a register must start at 1.', variable);
  reader.expect('{');
  readCallOfMain(reader);
  while (!reader.accept('}')) {
    const to = reader.take('global', 'a copy, such as `@mem_a = @mem_y, !"tir.lmem.copy"`, or `}`');
    reader.expect('=');
    const from = reader.take('global', 'a memory');
    const [word] = counted(source, readMetadata(reader, []).plain, [1, 1], '`!"tir.lmem.copy"` after this', from);
    choiceOf(source, word, 'kind of copy', ['tir.lmem.copy']);
    launch.swaps.push({ to, from });
  }
}

/** From the bracket after `@launch`. */
export function readLaunch(reader: Reader, name: Token): LaunchSyntax {
  const launch: LaunchSyntax = { name, memories: new Map(), streams: new Map(), swaps: [] };
  for (const symbol of '(){') reader.expect(symbol);
  while (reader.token.kind === 'global') readObject(reader, launch);
  if (reader.accept('repeat')) readRepeat(reader, launch);
  else readCallOfMain(reader);
  reader.expect('}');
  return launch;
}
