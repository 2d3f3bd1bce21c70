// Checks a launch's description, and fills in what it leaves out.
import { stridesOf, valueType } from '../../blocks/index.js';
import {
  checkChoice,
  checkCount,
  checkType,
  describeType,
  type Fields,
  itemsIn,
  type MemoryObject,
  sameType,
} from '../../hdl/index.js';
import { type Network, networkOf, portsOfNetwork } from '../../ir/index.js';
import { anyValues, checkOptions, suggest } from '../../support/index.js';
import { badLaunch, type Launchable, type LaunchMemory, type LaunchOutline, type LaunchStream } from './description.js';
import { type Output, outputsOf } from './outputs.js';
import { extentOf, type Pattern, patternOf, runsOf, sharedAddress, stepsIn } from './pattern.js';

const MOST_ITEMS = { bram: 2 ** 22, external: 2 ** 31 };
const MOST_PASSES = 2 ** 32 - 1;

export interface PlannedStream extends Pick<Output, 'port' | 'masked' | 'order'> {
  /** Of a masked stream: the room for its items. */
  readonly pattern: Pattern;
  /** The items that the port carries in a pass, kept or not. */
  readonly items: number;
}

export interface PlannedMemory extends Required<LaunchMemory> {
  readonly name: string;
  readonly direction: MemoryObject['direction'];
  readonly readers: readonly PlannedStream[];
  readonly writers: readonly PlannedStream[];
}

export interface LaunchPlan {
  readonly name: string;
  readonly kernel: Launchable;
  readonly network: Network;
  readonly shape: readonly number[];
  readonly memories: readonly PlannedMemory[];
  /** The reductions that go to registers. */
  readonly reductions: readonly string[];
  /** The read-only registers: those reductions, and the count of each masked stream. */
  readonly results: Fields;
  readonly passes: number | string;
  /** Each pass reads as `source` what the one before wrote as `target`. */
  readonly swaps: readonly { readonly source: PlannedMemory; readonly target: PlannedMemory }[];
}

/** The register that says how many items a masked stream has kept. */
export const countRegister = (port: string): string => `${port}_count`;

export function checkDistinct(names: readonly string[]): void {
  const twice = names.find((name, index) => names.indexOf(name) < index);
  if (twice !== undefined)
    throw badLaunch(`The name \`${twice}\` is given to two of the launch's memories and registers.`);
}

function checkShape(what: string, shape: readonly number[], most: number): readonly number[] {
  if (!Array.isArray(shape) || shape.length === 0) throw badLaunch(`${what} needs a \`shape\`, such as \`[1000]\`.`);
  for (const size of shape) checkCount(`${what}: a dimension`, size, 1);
  checkCount(`${what}: the number of items`, itemsIn(shape), 1, most);
  return [...shape];
}

function checkMemory(name: string, memory: LaunchMemory): Required<LaunchMemory> {
  const what = `The memory \`${name}\``;
  checkOptions(what, memory, anyValues('type', 'shape', 'location'), 'bad-launch');
  const { type, shape, location = 'bram' } = memory;
  checkCount(`The item width of \`${name}\``, checkType(`The type of \`${name}\``, type).width, 1);
  checkChoice('location', location, ['bram', 'external']);
  return { type, location, shape: checkShape(what, shape, MOST_ITEMS[location]) };
}

function named<T>(memories: ReadonlyMap<string, T>, name: string, user: string): T {
  const memory = memories.get(name);
  if (memory) return memory;
  throw badLaunch(
    `${user} needs the memory \`${name}\`, but there is none. ${suggest(String(name), [...memories.keys()])}`,
  );
}

function checkPattern(port: string, stream: LaunchStream, frame: readonly number[], size: number): Pattern {
  const { memory, start = 0, strides = stridesOf(frame) } = stream;
  checkCount(`The start of \`${port}\``, start, 0);
  if (!Array.isArray(strides) || strides.length !== frame.length || !strides.every(Number.isSafeInteger)) {
    throw badLaunch(
      `\`${port}\` has frames of ${frame.join(' x ')}, so it takes ${frame.length} whole strides, not [${String(strides)}].`,
    );
  }
  const pattern = patternOf(
    start,
    frame.map((count, axis) => ({ count, stride: strides[axis] })),
  );
  const outside = extentOf(pattern).find((address) => address < 0 || address >= size);
  if (outside === undefined) return pattern;
  throw badLaunch(
    `\`${port}\` reaches item ${outside} of \`${memory}\`, which has items 0 to ${size - 1}: it takes ` +
      `${frame.join(' x ')} from ${start}, with strides [${strides.join(', ')}].`,
  );
}

/** A masked stream may fill its memory from its start on. */
function roomFor({ port, shape }: Pick<Output, 'port' | 'shape'>, stream: LaunchStream, size: number): Pattern {
  if (stream.strides !== undefined)
    throw badLaunch(`The items that \`${port}\` keeps are stored one after another. Leave out its \`strides\`.`);
  const { start } = checkPattern(port, stream, [1], size);
  return patternOf(start, [{ count: Math.min(itemsIn(shape), size - start), stride: 1 }]);
}

/** Whether each item that a stream writes has been read by then, for the last time in the pass. */
function staysBehind({ order, pattern }: PlannedStream, read: Pattern): boolean {
  if (order === 'none' || order === 'frame') return order === 'frame';
  const isOneRun = (each: Pattern): boolean => stepsIn(runsOf(each).starts) === 1;
  const isPrefix = pattern.start === read.start && isOneRun(pattern) && isOneRun(read);
  return isPrefix || JSON.stringify(pattern) === JSON.stringify(read);
}

/** The result of a pass must not depend on which stream is ahead. */
function checkHazards({ name, location, readers, writers }: PlannedMemory): void {
  if (readers.length + writers.length === 0) throw badLaunch(`No stream uses the memory \`${name}\`.`);
  if (location === 'bram' && writers.length > 1) {
    throw badLaunch(
      `\`${writers[0].port}\` and \`${writers[1].port}\` both write \`${name}\`, but a block RAM has one write port. Give each its own memory.`,
    );
  }
  for (const [index, writer] of writers.entries()) {
    const { port, pattern, order } = writer;
    const twice = sharedAddress(pattern);
    if (twice !== undefined)
      throw badLaunch(`\`${port}\` writes item ${twice} of \`${name}\` twice. Check its strides.`);
    for (const other of writers.slice(0, index)) {
      const item = sharedAddress(pattern, other.pattern);
      if (item !== undefined)
        throw badLaunch(`\`${other.port}\` and \`${port}\` both write item ${item} of \`${name}\`.`);
    }
    for (const reader of readers.filter((each) => !staysBehind(writer, each.pattern))) {
      const item = sharedAddress(pattern, reader.pattern);
      if (item === undefined) continue;
      const rule =
        order === 'none'
          ? `\`${port}\` may run ahead of the inputs, so it must have no item in common with them`
          : 'streams must have the same start and strides, or no item in common';
      throw badLaunch(
        `\`${port}\` writes item ${item} of \`${name}\`, which \`${reader.port}\` reads in the same pass. In place, ${rule}: write to a second memory.`,
      );
    }
  }
}

function checkSwap(source: PlannedMemory, target: PlannedMemory): void {
  const refuse = (reason: string): Error =>
    badLaunch(`\`${source.name}\` and \`${target.name}\` cannot be swapped: ${reason}.`);
  const describe = ({ shape, type, location }: PlannedMemory): string =>
    `${itemsIn(shape)} of ${describeType(type)} in ${location}`;
  if (source.writers.length > 0)
    throw refuse(`the first must only be read, but \`${source.writers[0].port}\` writes it`);
  if (target.readers.length > 0)
    throw refuse(`the second must only be written, but \`${target.readers[0].port}\` reads it`);
  if (describe(source) !== describe(target))
    throw refuse(`one is ${describe(source)}, and the other ${describe(target)}`);
  if (target.direction !== 'output') throw refuse(`a pass must write every item of \`${target.name}\``);
}

function planRepeat(
  { repeat = { count: 1 } }: LaunchOutline<Launchable>,
  memories: readonly PlannedMemory[],
): Pick<LaunchPlan, 'passes' | 'swaps'> {
  checkOptions('`repeat`', repeat, anyValues('count', 'swap'), 'bad-launch');
  const { count, swap = {} } = repeat;
  if (typeof count !== 'string') checkCount('The `count` of `repeat`', count, 1, MOST_PASSES);
  const byName = new Map(memories.map((memory) => [memory.name, memory]));
  const swaps = Object.entries(swap).map(([from, to], index, pairs) => {
    if (pairs.findIndex((pair) => pair[1] === to) < index) throw badLaunch(`\`${to}\` is swapped with two memories.`);
    const [source, target] = [from, to].map((name) => named(byName, name, '`swap`'));
    checkSwap(source, target);
    return { source, target };
  });
  return { passes: count, swaps: count === 1 ? [] : swaps };
}

export function planLaunch(outline: LaunchOutline<Launchable>): LaunchPlan {
  checkOptions(
    'A launch',
    outline,
    anyValues('name', 'kernel', 'shape', 'memories', 'streams', 'repeat', 'bus'),
    'bad-launch',
  );
  const { kernel, streams = {}, bus = {} } = outline;
  if ((kernel?.kind !== 'kernel' && kernel?.kind !== 'dataflow') || !outline.memories)
    throw badLaunch('A launch needs a `kernel` and `memories`.');
  const network = kernel.kind === 'kernel' ? networkOf(kernel) : kernel.network;
  const inputs = Object.keys(portsOfNetwork(network).inputs);
  const outputs = network.outputs.map(({ port }) => port);
  if (inputs.length === 0)
    throw badLaunch(`\`${kernel.name}\` has no input stream, so nothing would hold it until the start.`);
  const both = inputs.find((port) => outputs.includes(port) && Object.hasOwn(streams, port));
  if (both) throw badLaunch(`\`${both}\` is both an input and an output, so its stream is ambiguous. Rename one.`);
  checkOptions(`The kernel \`${kernel.name}\``, streams, anyValues(...inputs, ...outputs), 'bad-launch');
  checkOptions('`bus`', bus, anyValues('dataBits', 'addressBits', 'burst', 'outstanding'), 'bad-launch');
  const declared = new Map(Object.entries(outline.memories).map(([name, memory]) => [name, checkMemory(name, memory)]));
  const streamOf = (port: string): LaunchStream => {
    const given = Object.hasOwn(streams, port) ? streams[port] : port;
    if (typeof given === 'string') return { memory: given };
    checkOptions(`The stream \`${port}\``, given, anyValues('memory', 'start', 'strides'), 'bad-launch');
    return given;
  };
  const memoryOf = (port: string): LaunchMemory => named(declared, streamOf(port).memory, `The port \`${port}\``);
  const shape = checkShape(
    'The launch',
    outline.shape ?? network.shape ?? memoryOf(inputs[0]).shape,
    MOST_ITEMS.external,
  );
  if (network.shape && String(network.shape) !== String(shape)) {
    throw badLaunch(`\`${kernel.name}\` has frames of ${network.shape.join(' x ')}, not ${shape.join(' x ')}.`);
  }

  const given = outputsOf(network, shape);
  const reductions = given.filter(
    ({ port, reduced }) => reduced && !Object.hasOwn(streams, port) && !declared.has(port),
  );
  const tie = (carried: Omit<Output, 'reduced'>): PlannedStream & { memory: string } => {
    const { port, masked, order } = carried;
    const stream = streamOf(port);
    const { type, shape: stored } = memoryOf(port);
    if (!sameType(type, carried.type)) {
      throw badLaunch(
        `\`${port}\` carries ${describeType(carried.type)}, but the memory \`${stream.memory}\` holds ${describeType(type)}.`,
      );
    }
    const size = itemsIn(stored);
    const pattern = masked ? roomFor(carried, stream, size) : checkPattern(port, stream, carried.shape, size);
    return { port, masked, order, pattern, items: itemsIn(carried.shape), memory: stream.memory };
  };
  const reading = network.inputs.map(({ port, type }) => tie({ port, type, shape, masked: false, order: 'item' }));
  const writing = given.filter((output) => !reductions.includes(output)).map(tie);
  const counts = writing.filter(({ masked }) => masked);
  const results = [
    ...reductions.map(({ port, type }) => [port, type] as const),
    ...counts.map(({ port, items }) => [countRegister(port), valueType(items)] as const),
  ];
  checkDistinct(results.map(([name]) => name));
  const memories = [...declared].map(([name, memory]): PlannedMemory => {
    const [readers, writers] = [reading, writing].map((side) => side.filter((stream) => stream.memory === name));
    const whole = writers.reduce((sum, { items, masked }) => sum + (masked ? 0 : items), 0) === itemsIn(memory.shape);
    const direction = writers.length === 0 ? 'input' : whole && readers.length === 0 ? 'output' : 'inout';
    return { ...memory, name, direction, readers, writers };
  });
  for (const memory of memories) checkHazards(memory);
  return {
    name: outline.name ?? `${kernel.name}_launch`,
    kernel,
    network,
    shape,
    memories,
    reductions: reductions.map(({ port }) => port),
    results: Object.fromEntries(results),
    ...planRepeat(outline, memories),
  };
}
