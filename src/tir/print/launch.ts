import type { Launch, LaunchStream } from '../../systems/index.js';
import { BUS_SETTINGS } from '../parse/file.js';
import { SPACES } from '../syntax.js';
import { spellName, spellString, spellType } from '../types.js';
import { block } from './function.js';
import type { LaunchText } from './kernel.js';
import { Names } from './listing.js';

function repeatLines({ repeat }: Launch): string[] {
  if (!repeat) return ['call @main()'];
  const { count, swap = {} } = repeat;
  return [
    `repeat k=1:${typeof count === 'string' ? spellName('@', count) : count} {`,
    '  call @main()',
    ...Object.entries(swap).map(([to, from]) => `  ${spellName('@', to)} = ${spellName('@', from)}, !"tir.lmem.copy"`),
    '}',
  ];
}

/** `shape` is that of a run, if the kernel's text does not give it. */
export function launchTextOf(source: Launch, shape: readonly number[] | undefined): LaunchText {
  const { name, kernel, memories, streams: given = {}, bus = {} } = source;
  const names = new Names();
  const lines = Object.entries(memories).map(([memory, { type, shape: sizes, location = 'bram' }]) => {
    names.claim(memory);
    return `${spellName('@', memory)} = addrSpace(${SPACES[location]}) <${sizes.join(' x ')} x ${spellType(type)}>`;
  });
  const streams = new Map<string, string>();
  for (const port of [...Object.keys(kernel.inputs), ...Object.keys(kernel.outputs)]) {
    const isInput = Object.hasOwn(kernel.inputs, port);
    const stream = Object.hasOwn(given, port) ? given[port] : port;
    const { memory, start, strides }: LaunchStream = typeof stream === 'string' ? { memory: stream } : stream;
    // A port that is both an input and an output can only take the memory of its own name, which needs no object.
    if (!Object.hasOwn(memories, memory) || (isInput && Object.hasOwn(kernel.outputs, port))) continue;
    const object = names.claim(`strobj_${port}`);
    streams.set(port, object);
    const notes = [
      isInput ? '!"source"' : '!"dest"',
      `!${spellString(memory)}`,
      ...(start ? ['!tir.stream.start', `!${start}`] : []),
      ...(strides ? ['!tir.stream.strides', ...strides.map((stride) => `!${stride}`)] : []),
    ];
    lines.push(`${spellName('@', object)} = addrSpace(${SPACES.stream}), ${notes.join(', ')}`);
  }
  const settings = [
    ...(name === undefined ? [] : [`!tir.launch.name = ${spellString(name)}`]),
    ...(shape ? [`!tir.launch.shape = [${shape.join(', ')}]`] : []),
    ...BUS_SETTINGS.filter((key) => bus[key] !== undefined).map((key) => `!tir.bus.${key} = ${bus[key]}`),
  ];
  return { settings, streams, definition: block('define void @launch()', [...lines, ...repeatLines(source)]) };
}
