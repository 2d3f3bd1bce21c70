// No public function or method may ignore an option or an argument. A new one fails here until it has a line.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import * as root from 'millrace';
import { afterAll, describe, expect, it } from 'vitest';
import { z } from 'zod';
import { atLine, logic } from '../support/circuits.js';

const { blackBox, bool, compile, constant, core, cores, dataflow, input, kernel, launch, module, output, uint } = root;

const exported = { ...root };
const marked = new WeakSet<object>();
/** Marks an object of options, at any depth, for the tests to spoil. */
function options<T extends object>(given: T = {} as T): T {
  marked.add(given);
  return given;
}

/** The arguments of a body, from a description that is left unfinished. */
function argumentsOf(describe_, outline) {
  try {
    describe_(outline, (...given) => {
      throw given;
    });
  } catch (given) {
    if (Array.isArray(given)) return given;
    throw given;
  }
}

const byte = uint(8);
const shape = [4, 4];
const outline = { name: 'copy', shape, inputs: { x: byte }, outputs: { y: byte } };
const body = ({ x }) => ({ y: x });
const copy = kernel(outline, body);
const design = compile(copy);
const data = { x: new Array(16).fill(0) };
const loop = root.iterate(copy, { iterations: 2 });
const wires = logic({ a: byte }, byte, ({ a }) => a);
const boxOutline = { name: 'box', latency: 0, ports: { a: input(byte), y: output(byte) } };
const box = blackBox(boxOutline);
const memories = { x: { type: byte, shape }, y: { type: byte, shape } };
const graphOutline = { name: 'graph', shape, inputs: { x: byte } };
const graphBody = ({ x }, g) => g.stage(copy, { x });
const definition = { name: 'c', summary: '', parameters: z.object({}), hardware: () => design, model: () => body };
const map = root.registerMap({});
const qasm = 'OPENQASM 2.0; qreg q[1];';
const circuit = root.parseQasm(qasm);
const program = root.compileCircuit(circuit);
const image = { width: 1, height: 1, channels: 1, bits: 8, data: new Uint8Array(1) };
const eye = [1, 0, 0, 0, 1, 0, 0, 0, 1];
const camera = () => options({ name: 'c', intrinsics: eye, rotation: eye, translation: [0, 0, 0] });
const scene = () => ({ sources: [{ camera: camera(), image, depth: image }], target: camera() });
const folder = mkdtempSync(join(tmpdir(), 'millrace-options-'));
afterAll(() => rmSync(folder, { recursive: true }));
const inFolder = (name: string) => join(folder, name);
const idle = () => {};

const ports = {
  a: input(byte),
  e: input(bool),
  s: root.inputStream(byte),
  out: root.outputStream(byte),
  bus: root.axiMaster(),
  host: root.axiLiteSlave(map),
};
const [m, { a, e, s, out, bus, host }] = argumentsOf(module, { name: 'open', ports });
const [{ x }, frame] = argumentsOf(kernel, outline);
const [channels, graph] = argumentsOf(dataflow, graphOutline);

/** A call with every argument that it takes. */
const FUNCTIONS = {
  all: [[e]],
  any: [[e]],
  assembleProgram: [[options({ op: 'clear' })], options()],
  asyncFifo: [m, 'n', s, options({ depth: 4 })],
  axiLiteSlave: [map],
  axiMaster: [options()],
  blackBox: [options({ ...boxOutline, cost: options(), domains: { d: options({ clock: 'c', ports: [] }) } })],
  build: [design, options({ out: inFolder('build') })],
  burstReader: [m, 'n', bus, s, options()],
  burstWriter: [m, 'n', bus, options({ requests: s, beats: s }), options()],
  checkCircuit: [circuit],
  comb: ['n', idle],
  compile: [copy, options()],
  compileAligned: [
    options({ name: 'n', pixel: byte, item: byte, windowWidth: 1, windowHeight: 2, itemsPerWindow: 1 }),
    options({ width: 8, height: 8 }),
  ],
  compileCircuit: [circuit, options()],
  planCircuit: [circuit, compile(cores['state-vector'], { preset: 'ice40' }), options()],
  concat: [a, a],
  cone: [copy, options({ window: 1, depth: 1 })],
  connect: [s, out],
  constant: [1, byte],
  core: [options({ ...definition })],
  counter: [m, 'n', options({ length: 4 })],
  dataflow: [options({ ...graphOutline }), graphBody],
  decodeUart: [design, data, new Uint8Array(), options()],
  delayLine: [m, 'n', a, options({ cycles: 0 })],
  dependencies: [copy, options({ iterations: 1 })],
  dibrParameters: [scene(), options()],
  dibrView: [design, {}, 0],
  dibrWorkload: [design, scene(), idle],
  encodeUart: [design, data, options()],
  estimate: [design, options()],
  exactAmplitudes: [circuit, { reports: [] }],
  explore: [copy, options({ sweep: { lanes: [1] } })],
  fifo: [m, 'n', s, options({ depth: 4 })],
  fixed: [4, 4],
  float: [5, 10],
  fork: [m, 'n', s, 2],
  forwardingRam: [m, 'n', options({ depth: 256, read: a, write: options({ address: a, enable: e, data: a }) })],
  framedInput: [byte, true],
  gateMatrix: [{ name: 'x' }],
  gearbox: [m, 'n', s, options({ lanes: 2 })],
  group: [{}, options()],
  input: [byte],
  inputStream: [byte],
  interpret: [copy, data],
  iterate: [copy, options({ iterations: 1 })],
  join: [m, 'n', { s }],
  kernel: [options({ ...outline }), body],
  launch: [
    options({
      kernel: copy,
      memories: { ...memories, x: options({ ...memories.x }) },
      streams: options({ x: options({ memory: 'x' }) }),
      repeat: options({ count: 1 }),
      bus: options(),
    }),
  ],
  mapStream: [s, idle],
  module: [options({ name: 'n', ports: {} }), idle],
  moves: [s],
  mux: [e, a, a],
  objectsIn: [design, {}, 'objects'],
  outlineOf: [{ shape: [1, 1], channels: 1, data: image.data }],
  output: [byte],
  outputStream: [byte],
  pack: [root.vector(byte, 1), [a]],
  parseQasm: [qasm, options()],
  parseTir: ['', options()],
  picture: [copy, options()],
  pipelined: [copy, options()],
  printQasm: [circuit, options()],
  printTir: [copy, options()],
  programResults: [program, []],
  programWords: [program],
  prove: [wires, options()],
  rasterFiles: [idle],
  readCameras: ['absent.txt', 'auto'],
  readImage: ['absent.png', options()],
  readQasm: ['absent.qasm', options()],
  readSound: ['absent.wav'],
  registerFile: [m, host, map],
  registerMap: [options()],
  registerSlice: [m, 'n', s],
  repairFrames: [m, 'n', s, options({ startsFrame: e, endsLine: e })],
  requestType: [32, 16],
  runOverUart: [design, data, new PassThrough(), options()],
  scalarsOf: [byte],
  select: [e, [a, a]],
  seq: ['n', idle],
  simulate: [design, data, options({ memory: options(), stall: options(), clocks: { main: options({ period: 10 }) } })],
  sint: [8],
  slidingWindow: [m, 'n', s, options({ shape, offsets: [[0, 0]] })],
  stage: [m, 'n', s],
  struct: [{ byte }],
  sum: [[a]],
  sweepLoop: [loop, () => 1, options(), options()],
  synchronize: [m, 'n', a, options()],
  synthesize: [design, options()],
  testbench: [wires, options()],
  tieOff: [bus, 'read'],
  twoSynthesisModel: [
    { registers: 1, area: 1 },
    { registers: 2, area: 2 },
  ],
  ufixed: [4, 4],
  uint: [8],
  vector: [byte, 2],
  workGroupThroughput: [options({ items: 1, clockMHz: 1 })],
  writeBeatType: [32],
  writeImage: [inFolder('image.png'), options({ ...image })],
  writeSound: [inFolder('sound.wav'), options({ rate: 8000, channels: 1, data: [0] })],
};

const sameFor = (names: string, given: unknown[]) => Object.fromEntries(names.split(' ').map((name) => [name, given]));

/** An object, a call of each public method, and the methods that its type hides. */
const METHODS = {
  // Every argument of `at` is an offset, and test/ir/language/offsets.test.ts checks those.
  signal: [
    m.wire('w', byte),
    {
      ...sameFor('add sub mul div mod min max and or xor shl shr eq ne lt le gt ge bit get', [a]),
      ...sameFor('neg abs sqrt not asSigned asUnsigned elements', []),
      ...sameFor('field named', ['n']),
      to: [byte, options()],
      as: [byte],
      bits: [1, 0],
      set: [a, options()],
    },
    'at toString withSign vectorType',
  ],
  builder: [
    m,
    {
      ...sameFor('assert assume cover', [e, 'message', options()]),
      inDomain: ['d', idle],
      wire: ['n', byte],
      register: ['n', byte, options()],
      delay: ['n', a, options()],
      when: [e, idle],
      stateMachine: ['n', ['only'], options()],
      ram: ['n', options({ type: byte, depth: 2 })],
      rom: ['n', byte, [1]],
      instance: ['n', wires, options()],
      section: ['n'],
    },
    'declareWire domainOr clocking require memoryHost',
  ],
  branching: [m.when(e, idle), { elseWhen: [e, idle], otherwise: [idle] }, 'run'],
  machine: [m.stateMachine('n', ['only']), { is: ['only'], goto: ['only'], on: [{}] }, 'codeOf'],
  ram: [
    m.ram('n', { type: byte, depth: 256 }),
    { read: [a, options()], readNow: [a], write: [a, a, options()] },
    'finish hits applyRule bypass addRead checkedAddress',
  ],
  frame: [
    frame,
    {
      ...sameFor('sum min max argmin argmax stored', [x, options()]),
      indexOf: [x],
      state: ['s', byte, options()],
      table: ['t', byte, 4, options()],
      every: [[2, 2], x, options()],
      spread: [[2, 2], x],
      where: [x.bit(0), x],
    },
    'extremes floatSum gridOf placeOf reduce',
  ],
  state: [frame.state('s', byte), { set: [x, options()] }, 'at past'],
  table: [frame.table('t', byte, 4), { get: [x], set: [x, x, options()] }, 'access'],
  graph: [graph, { stage: [copy, channels, options()] }, 'add channel own sourceOf input scalar table'],
  box: [box, { call: [{ a }] }, ''],
  pipelined: [root.pipelined(copy), { call: [m, 'n', { x: a }, options()] }, ''],
  counter: [root.counter(m, 'n', { length: 4 }), { at: [1] }, ''],
  registers: [root.registerFile(m, host, map), { fail: [e] }, ''],
  testbench: [
    root.testbench(wires),
    { poke: ['a', 1], peek: ['y'], step: [1, 'main'], advance: [], reset: [1, 'main'], close: [] },
    'indexOf resetAt run setReset valueAt',
  ],
} as const;

const CALLS = [
  ...Object.entries(FUNCTIONS).map(([name, given]) => ({ name, given, call: exported[name] })),
  ...Object.entries(METHODS).flatMap(([owner, [object, calls]]) =>
    Object.entries(calls).map(([name, given]) => ({
      name: `${owner}.${name}`,
      given,
      call: object[name].bind(object),
    })),
  ),
];

/** The sweeps build designs on a user's behalf, so their errors name no line. */
const UNLOCATED = ['explore', 'sweepLoop'];

/** Copies of a value, in each of which one object of options is changed. */
function spoilt(value, change: (given: object) => unknown): unknown[] {
  if (!Array.isArray(value) && value?.constructor !== Object) return [];
  if (!marked.has(value) && ('kind' in value || 'netlist' in value)) return [];
  const inside = Object.entries(value).flatMap(([key, part]) =>
    spoilt(part, change).map((copied) => Object.assign(Array.isArray(value) ? [] : {}, value, { [key]: copied })),
  );
  return marked.has(value) ? [change(value), ...inside] : inside;
}

/** The calls that are not refused, at a line of this file, with these words. */
async function unrefused(variantsOf, words: string) {
  const found = [];
  for (const { name, given, call } of CALLS) {
    for (const variant of variantsOf(given)) {
      const outcome = await (async () => call(...variant))().then(
        () => 'accepted',
        (error) => error,
      );
      const wanted = UNLOCATED.includes(name) ? new RegExp(words) : atLine('options', words);
      if (!(outcome instanceof root.MillraceError && wanted.test(outcome.message))) found.push(`${name}: ${outcome}`);
    }
  }
  return found;
}

function methodsOf(object: object | null): string[] {
  if (object === null || object === Object.prototype) return [];
  const own = Object.entries(Object.getOwnPropertyDescriptors(object))
    .filter(([name, { value }]) => typeof value === 'function' && name !== 'constructor')
    .map(([name]) => name);
  // A class's instance may hold functions that it was given.
  const parent = Object.getPrototypeOf(object);
  const isInstance = parent !== Object.prototype && !Object.hasOwn(object, 'constructor');
  return [...(isInstance ? [] : own), ...methodsOf(parent)];
}

describe('every public call', () => {
  it('is listed here', () => {
    const functions = Object.keys(root).filter(
      (name) => typeof exported[name] === 'function' && name !== 'MillraceError',
    );
    expect(Object.keys(FUNCTIONS).sort()).toEqual(functions.sort());
    for (const [owner, [object, calls, hidden]] of Object.entries(METHODS)) {
      const visible = new Set(methodsOf(object).filter((name) => !hidden.split(' ').includes(name)));
      expect([...visible].sort(), owner).toEqual(Object.keys(calls).sort());
    }
  });

  it('refuses an unknown option, at any depth', async () => {
    expect(await unrefused((given) => spoilt(given, (each) => ({ ...each, bogus: 1 })), '`bogus`')).toEqual([]);
  });

  it('refuses a signal in the place of options', async () => {
    expect(await unrefused((given) => spoilt(given, () => e), 'signal')).toEqual([]);
  });

  it('refuses an argument past its last', async () => {
    expect(await unrefused((given) => [[...given, { bogus: 1 }]], '(bogus|width of each part)')).toEqual([]);
  });
});

describe('a slip', () => {
  const ram = m.ram('r', { type: byte, depth: 256 });

  it.each([
    [() => kernel({ ...outline, boundary: 'replicate' } as never, body), 'unknown-option', '`boundary`.*border'],
    [() => kernel({ ...copy, stride: [2, 2] } as never, body), 'unknown-option', '`stride`'],
    [() => m.delay('r', a, { reset: 0, async: true }), 'unknown-option', '`async`. Choose from: reset, enable'],
    [() => m.delay('r', a, { en: e }), 'unknown-option', 'Did you mean `enable`'],
    [() => m.ram('r', { type: byte, depth: 4, init: [1] }), 'unknown-option', 'Did you mean `initial`'],
    [() => m.ram('r', { type: byte, depth: 4, initial: 0 }), 'bad-option', 'must be an array'],
    [() => ram.write(a, a, { en: e }), 'unknown-option', 'Did you mean `enable`'],
    [() => ram.write(a, a, e), 'bad-option', '\\{ enable, .* not a signal'],
    [() => root.iterate(copy, { iterations: 1, finsh: copy } as never), 'unknown-option', 'Did you mean `finish`'],
    [() => m.register('r', byte, 0), 'bad-option', '\\{ reset, '],
    [() => a.to(bool, 'saturate'), 'bad-option', '\\{ round, overflow \\}'],
    [() => m.when(e, idle, idle), 'extra-argument', 'otherwise'],
    [() => m.delay(a, e), 'bad-argument', 'The name must be a string'],
    [() => root.sum(a), 'bad-argument', 'sum\\(\\[a, b, c\\]\\)'],
    [() => root.pipelined(copy, { lanes: 2 } as never), 'bad-option', 'one lane'],
    [() => root.tieOff(bus, 'reads' as never), 'bad-choice', 'Did you mean `read`'],
    [() => dataflow({ ...copy, border: 'reflect' } as never, graphBody), 'unknown-option', '`border`'],
  ])('%# is $1', (call, code, words) => {
    expect(call).toThrow(expect.objectContaining({ code, message: expect.stringMatching(atLine('options', words)) }));
  });
});

describe('what is no slip:', () => {
  it("one of Millrace's objects, spread into a call", () => {
    const parsed = root.parseTir(root.printTir(copy)) as typeof copy;
    for (const made of [copy, parsed]) expect(kernel({ ...made, name: 'other' }, body).name).toBe('other');
    expect(dataflow({ ...copy, shape, name: 'other' }, graphBody).name).toBe('other');
    for (const made of [wires, box])
      expect(compile(module({ ...made, name: 'other' } as typeof boxOutline, (_, io) => io.y.set(1))).top).toBe(
        'other',
      );
    const placed = logic({}, byte, (_, inner) => {
      const pins = inner.instance('b', blackBox({ ...box, parameters: { N: 3 } } as typeof boxOutline));
      pins.a.set(0);
      return pins.y;
    });
    expect(compile(placed).verilog).toContain('box #(.N(3))');
    expect(core({ ...cores.sobel, name: 'other' }).name).toBe('other');
    expect(launch({ ...launch({ kernel: copy, memories }), name: 'other' }).name).toBe('other');
    expect(root.iterate(copy, { ...loop, iterations: 3 }).name).toBe('copy');
    expect(root.group({}, root.axiLiteSlave(map)).protocol).toBe('axi4-lite');
    expect(root.registerMap({ ...map, windows: { w: 64 } }).addressBits).toBe(7);
    const cone = root.cone(copy, { window: 1, depth: 1 });
    expect(root.cone(copy, { ...cone, depth: 2 }).depth).toBe(2);
    expect(
      root.twoSynthesisModel({ ...cone, area: 0 }, { registers: cone.registers + 1, area: 5 })(cone.registers),
    ).toBe(0);
    expect(compile(copy, { ...design.parameters, device: design.device }).verilog).toBe(design.verilog);
  });

  it("a core's parameters, handed on whole by its hardware", () => {
    const parameters = z.object({ lanes: z.int().default(2), gain: z.int().default(3) });
    const handing = (extra) =>
      core({
        ...definition,
        parameters,
        hardware: (given, target) => compile(copy, { ...given, ...target, ...extra }),
      });
    expect(compile(handing({})).inputs[0].lanes).toBe(2);
    expect(() => compile(handing({ lane: 4 }))).toThrow('Did you mean `lanes`?');
  });

  it('the index and the array that `map` adds', () => {
    expect([3, 4].map(uint)).toEqual([uint(3), uint(4)]);
    expect(Array.from([3, 4], uint)).toEqual([uint(3), uint(4)]);
    expect([byte].map(input)).toEqual([input(byte)]);
    const mapped = (call, item) => [item, item].map(call)[1];
    expect(mapped(constant, 5)).toMatchObject({ type: uint(3) });
    expect(mapped(root.sum, [a, a])).toMatchObject({ type: uint(9) });
    expect(mapped(root.printTir, copy)).toBe(root.printTir(copy));
    expect(mapped(root.compileCircuit, circuit)).toEqual(program);
    expect(mapped(root.group, {})).toMatchObject({ kind: 'group' });
  });

  it.each([
    ['compile', copy],
    ['compile', wires],
    ['estimate', design],
    ['parseQasm', qasm],
    ['testbench', wires],
    ['printQasm', circuit],
    ['checkCircuit', circuit],
  ])('the index that `map` gives to `%s` as its options', (name, item) => {
    expect([item, item].map(exported[name])).toHaveLength(2);
  });
});
