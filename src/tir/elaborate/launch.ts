// From `@launch` to a launch.
import type { Kernel } from '../../ir/index.js';
import { quote } from '../../support/index.js';
import type { LaunchStream } from '../../systems/index.js';
import { type Launch, launch } from '../../systems/index.js';
import { BUS_SETTINGS } from '../parse/file.js';
import type { Token } from '../parse/lexer.js';
import type { Source } from '../source.js';
import type { FileSyntax, LaunchSyntax } from '../syntax.js';
import { choiceOf, counted, dimensionsAt, integerAt, stringAt, stringOf } from './metadata.js';
import type { Port } from './ports.js';
import { shown, suggestName } from './program.js';

function named<T>(source: Source, objects: ReadonlyMap<string, T>, name: Token, what: string): T {
  const found = objects.get(name.text);
  if (found) return found;
  throw source.error(
    'undefined',
    `There is no ${what} ${quote(name.text)}. ${suggestName(name.text, objects.keys())}`,
    name,
  );
}

function streamOf(source: Source, { streams, memories }: LaunchSyntax, port: Port, name: Token): LaunchStream {
  const { target, metadata } = named(source, streams, name, 'stream object');
  const [word, memory] = counted(source, metadata.plain, [2, 2], '`!"source"` or `!"dest"`, and a memory', target);
  if ((choiceOf(source, word, 'direction', ['source', 'dest']) === 'source') !== (port.role === 'istream')) {
    throw source.error('bad-launch', `${shown(target)} runs the wrong way for an \`${port.role}\`.`, name);
  }
  return {
    memory: named(source, memories, stringOf(source, memory), 'memory').target.text,
    start: integerAt(source, metadata.keyed, 'tir.stream.start', 0),
    strides: dimensionsAt(source, metadata.keyed, 'tir.stream.strides'),
  };
}

/** By the kernel's port. A port that names no stream object is left out. */
export function streamsOf(source: Source, syntax: LaunchSyntax, ports: readonly Port[]): Map<string, LaunchStream> {
  const streams = new Map<string, LaunchStream>();
  for (const port of ports) {
    if (!port.stream) continue;
    const stream = streamOf(source, syntax, port, port.stream);
    if (JSON.stringify(streams.get(port.name) ?? stream) !== JSON.stringify(stream)) {
      throw source.error(
        'bad-launch',
        `All ports of ${quote(port.name)} must stream one memory in one way.`,
        port.stream,
      );
    }
    streams.set(port.name, stream);
  }
  const used = new Set(ports.map(({ stream }) => stream?.text));
  const idle = [...syntax.streams.values()].find(({ target }) => !used.has(target.text));
  if (idle) throw source.error('bad-launch', `No port uses ${shown(idle.target)}.`, idle.target);
  return streams;
}

export function launchOf(
  source: Source,
  { settings }: FileSyntax,
  syntax: LaunchSyntax,
  kernel: Kernel,
  streams: ReadonlyMap<string, LaunchStream>,
): Launch {
  const { memories, count, swaps } = syntax;
  const swap = new Map<string, string>();
  for (const { to, from } of swaps) {
    for (const name of [to, from]) named(source, memories, name, 'memory');
    if (swap.has(to.text)) throw source.error('redefined', `${shown(to)} is copied to twice.`, to);
    swap.set(to.text, from.text);
  }
  const shape = dimensionsAt(source, settings, 'tir.launch.shape', 1);
  const outline = {
    name: stringAt(source, settings, 'tir.launch.name'),
    kernel,
    ...(shape && { shape }),
    memories: Object.fromEntries(
      [...memories].map(([name, { type, shape, location }]) => [name, { type, shape, location }]),
    ),
    streams: Object.fromEntries(streams),
    repeat: count === undefined ? undefined : { count, swap: Object.fromEntries(swap) },
    bus: Object.fromEntries(BUS_SETTINGS.map((name) => [name, integerAt(source, settings, `tir.bus.${name}`, 1)])),
  };
  return source.blame(syntax.name, () => launch(outline));
}
