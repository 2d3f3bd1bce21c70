// A Verilog testbench with its vectors: the inputs that it is given, and what the golden model makes of them.
import { stridesOf, wordsIn } from '../../src/blocks/index.js';
import {
  bytesIn,
  type Design,
  emitTestbench,
  legalName,
  marksFrameEnds,
  type ObjectPlan,
  type PortData,
  resizedDesign,
  type StreamPlan,
  type StreamPort,
  type TestbenchPlan,
  type Type,
  type VectorFile,
  type Workload,
} from '../../src/hdl/index.js';
import { MillraceError } from '../../src/support/index.js';
import { placeMemories } from '../axi/placement.js';
import { LINGER, longestFrame, PATIENCE } from '../bench/host.js';
import { isVideo } from '../bench/side-band.js';
import { checkInputs, type Inputs } from '../data/inputs.js';
import { itemBits, Packer } from '../data/items.js';
import { type Expectation, expectationsOf, modelOutput } from '../data/outputs.js';
import { padded } from '../data/padding.js';
import { TRANSFERS } from '../data/sample.js';
import { isFilled } from '../data/stored.js';

export interface StandaloneTestbench {
  /** Its module, and the stem of its Verilog file. */
  readonly top: string;
  /** By name: the Verilog, and then the vectors. */
  readonly files: ReadonlyMap<string, string>;
}

class VectorFiles {
  readonly texts = new Map<string, string>();
  /** In lower case, as some disks compare them. */
  private readonly taken = new Set<string>();

  constructor(private readonly stem: string) {}

  add({ name: port, type }: { name: string; type: Type }, role: 'in' | 'expected', data: PortData): VectorFile {
    let label = legalName(port);
    while (this.taken.has(`${label.toLowerCase()}.${role}`)) label += '_';
    this.taken.add(`${label.toLowerCase()}.${role}`);
    const name = `${this.stem}.${label}.${role}.hex`;
    const lines = itemBits(type, data).map((bits) => `${bits.toString(16).padStart(Math.ceil(type.width / 4), '0')}\n`);
    this.texts.set(name, lines.join(''));
    return { name, items: lines.length };
  }

  expect(expectation: Expectation): VectorFile {
    return this.add(expectation.port, 'expected', modelOutput(expectation, true));
  }
}

function streamPlan(port: StreamPort, frames: readonly number[], file: VectorFile): StreamPlan {
  const ends: number[] = [];
  let end = 0;
  if (marksFrameEnds(port)) {
    for (const items of frames) ends.push((ends.at(-1) ?? 0) + items);
    return { port, file, ends, video: false };
  }
  for (const items of port.frameGroup || port.signals.mask ? [] : frames) {
    end += items;
    if (items % port.lanes !== 0) ends.push(end);
  }
  return { port, file, ends: [...new Set([...ends, new Packer(port, frames).items])], video: isVideo(port) };
}

function storedPlan(
  design: Design,
  inputs: Inputs,
  expected: readonly Expectation[],
  files: VectorFiles,
): Pick<TestbenchPlan, 'objects' | 'settings'> {
  const { memories = [], memoryPorts = [], control } = design;
  const regions = memoryPorts.length > 0 ? placeMemories(design).regions : [];
  const frames = Array.from({ length: inputs.frames }, (_, index) => inputs.frame(index));
  const expectedOf = (name: string): VectorFile | undefined => {
    const expectation = expected.find(({ port, model }) => port.name === name && model);
    return expectation && files.expect(expectation);
  };
  const arrays = memories.map((memory): ObjectPlan => {
    const { name, type, shape, itemBytes, location, direction } = memory;
    const given = isFilled(memory) ? frames.flatMap((frame) => Array.from(frame[name] as PortData)) : undefined;
    return {
      name,
      width: type.width,
      shape,
      strides: memory.strides ?? stridesOf(shape).map((items) => items * itemBytes),
      address: regions.find((region) => region.memory === memory)?.base ?? Number(memory.address),
      external: location === 'external',
      bytes: bytesIn(memory),
      writable: direction !== 'input',
      given: given && files.add(memory, 'in', given),
      expected: expectedOf(name),
    };
  });
  const registers = (access: string): NonNullable<typeof control>['registers'] =>
    (control?.registers ?? []).filter((register) => register.access === access);
  const results = registers('read-only').map(({ name, type, offset: address }): ObjectPlan => {
    const bytes = 4 * wordsIn(type);
    const layout = { width: type.width, shape: [1], strides: [bytes], bytes };
    return { name, ...layout, address, external: false, writable: false, expected: expectedOf(name) };
  });
  const settings = registers('read-write').flatMap(({ name, type, offset }) => {
    const value = regions.find(({ memory }) => memory.address === name)?.base ?? frames[0][name];
    const [bits] = itemBits(type, typeof value === 'object' ? value : [value]);
    return Array.from({ length: wordsIn(type) }, (_, index) => ({
      name,
      address: offset + 4 * index,
      word: BigInt.asUintN(32, bits >> BigInt(32 * index)),
    }));
  });
  return { objects: [...arrays, ...results], settings };
}

function limitsOf({ timing }: Design, inputs: Inputs): Pick<TestbenchPlan, 'patience' | 'linger'> {
  if (!timing) return { patience: PATIENCE.untimed, linger: LINGER };
  const step = Math.ceil(timing.latency + timing.interval);
  return { patience: PATIENCE.timed + 2 * Math.ceil(longestFrame(timing, inputs)), linger: LINGER + step };
}

/** `sources` names the Verilog files that it is to be compiled with. */
export function standaloneTestbench(given: Design, data: Workload, sources: readonly string[]): StandaloneTestbench {
  if (!given.model) {
    const remedy = 'Give `compile` a `model`.';
    throw new MillraceError(
      'no-model',
      `\`${given.top}\` has no software model for a testbench to check it by. ${remedy}`,
    );
  }
  const design = resizedDesign(given, data);
  // With no input to count, an endless design's model gives one item at a time.
  const generator = design.inputs.length === 0 ? design.outputs.find(({ rate }) => rate) : undefined;
  const inputs = checkInputs(design, padded(design, data), generator && TRANSFERS * generator.lanes);
  const { streams, stored } = expectationsOf(design, inputs, true);
  const name = `${design.top}_tb`;
  const files = new VectorFiles(name);
  const plan: TestbenchPlan = {
    design,
    name,
    frames: inputs.frames,
    sources: inputs.streams.map(({ port, frames, data }) => streamPlan(port, frames, files.add(port, 'in', data))),
    sinks: streams.map((each) => streamPlan(each.port, each.frames ?? [], files.expect(each))),
    scalars: design.scalars.map(({ type }, index) => itemBits(type, inputs.scalars[index])[0]),
    tables: (design.tables ?? []).map((table, index) => files.add(table, 'in', inputs.tables[index])),
    ...storedPlan(design, inputs, stored, files),
    ...limitsOf(design, inputs),
  };
  return { top: name, files: new Map([[`${name}.v`, emitTestbench(plan, sources)], ...files.texts]) };
}
