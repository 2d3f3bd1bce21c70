// The hardware against its model. Every run compares each word of the replies.
import {
  assembleProgram,
  compile,
  connect,
  constant,
  cores,
  estimate,
  inputStream,
  mapStream,
  module,
  outputStream,
  pack,
  programWords,
  simulate,
} from 'millrace';
import { describe, expect, it } from 'vitest';
import {
  everyGate,
  randomProgram,
  randomState,
  shuffledSet,
  teleportation,
} from '../../../scripts/state-vector/programs.js';
import { create, cyclesOf, distance, engine, gate, run } from '../../../scripts/state-vector/runs.js';
import { pairUp } from '../../../src/cores/state-vector/hardware/paired.js';
import { typesOf } from '../../../src/cores/state-vector/hardware/types.js';
import { engineOf } from '../../../src/cores/state-vector/parameters.js';
import { Random, times } from '../../support/random.js';

const readout = (state = 0) => ({ op: 'readout', state }) as const;
const small = engine({ maxQubits: 5, capacity: 64 });

describe('random programs', () => {
  it.each([
    { lanes: 1, pairs: 2, radixBits: 3, device: 'ice40-hx8k', amplitudeBits: 10, coefficientBits: 12 },
    { lanes: 2, pairs: 8, radixBits: 0, amplitudeBits: 32, tensorBuffer: 2, maxStates: 3 },
    { lanes: 8, amplitudeBits: 12, rounding: 'truncate', queue: 2 },
    { preset: 'thesis', lanes: 2, maxStates: 5, memoryModel: 'ideal', burst: 2, outstanding: 2 },
    { lanes: 4, pairs: 8, radixBits: 2, memory: 'axi4', channels: 2, amplitudeBits: 12, baseAddress: 2 ** 45 + 4096 },
  ] as const)('match the model and its cycles, with or without stalls: %o', async (given) => {
    const design = engine({ maxQubits: 7, ...given });
    const limits = design.parameters as never;
    const { cycles, predicted } = await run(design, [
      ...everyGate(given.lanes, 7),
      ...randomProgram(given.lanes, 30, limits),
    ]);
    expect(Math.abs(predicted / cycles - 1)).toBeLessThan(design.memoryPorts?.length ? 0.1 : 0.02);
    const stalled = await run(design, randomProgram(9, 50, limits), { stall: 0.4, resetAfter: 900 });
    expect(stalled.states.length).toBeGreaterThan(1);
  });
});

describe('rates', () => {
  it('a monomial gate moves a word each clock', async () => {
    const design = engine({ maxQubits: 9, lanes: 4, amplitudeBits: 8 });
    const [large, tiny] = await Promise.all(
      [9, 2].map((qubits) => cyclesOf(design, [create(qubits)], [gate('y', 1, [0])])),
    );
    expect(large - tiny).toBe(2 ** 9 / 4 - 1);
  });

  it('a dense gate on 12 qubits takes a pass and a half on the ECP5 preset, which fits', async () => {
    const design = compile(cores['state-vector'], { preset: 'ecp5', device: 'ecp5-25f' });
    expect(await cyclesOf(design, [create(12)], [gate('h', 11)])).toBeLessThanOrEqual(1.5 * 4096 + 100);
    expect(await cyclesOf(design, [shuffledSet(new Random(1), 0, 12)], [gate('h', 3)])).toBeLessThanOrEqual(
      1.5 * 4096 + 100,
    );
    expect(estimate(design).fits).toBe(true);
  });
});

it('the paired unit loses no amplitude when its output stalls', async () => {
  const settled = engineOf(engine({ maxQubits: 6, lanes: 1, amplitudeBits: 12 }).parameters as never);
  const types = typesOf(settled);
  const ports = { elements: inputStream(types.element), pairs: outputStream(types.pairs) };
  const top = module({ name: 'pairing', ports }, (m, io) => {
    const words = mapStream(io.elements, (element) =>
      pack(types.swept, { elements: [element], present: 1, last: 0, sweep: 0 }),
    );
    connect(pairUp(m, settled, { words, target: constant(1), below: constant(0) }), io.pairs);
  });
  const elements = times(64, (label) => [label, label / 64, -label / 64]).flat();
  const [smooth, stalled] = await Promise.all([0, 0.5].map((stall) => simulate(compile(top), { elements }, { stall })));
  expect(stalled.outputs).toEqual(smooth.outputs);
  const labels = smooth.outputs.pairs.filter((_, index) => index % 6 === 0);
  expect(labels).toEqual(times(64, (label) => label ^ 1));
});

describe('several states', () => {
  it('teleports a qubit, for all four pairs of outcomes', async () => {
    const messages = times(16, (seed) => randomState(new Random(seed), 1));
    const { states, reports, errors, flags } = await run(
      small,
      messages.flatMap((message) => [{ op: 'clear' } as const, ...teleportation(message)]),
    );
    expect([errors, flags]).toEqual([[], { error: false }]);
    expect(new Set(times(16, (shot) => `${reports[2 * shot].value} ${reports[2 * shot + 1].value}`))).toEqual(
      new Set(['0 0', '0 2', '1 0', '1 2']),
    );
    for (const [shot, message] of messages.entries())
      expect(distance(states[shot].amplitudes, message.flat())).toBeLessThan(2e-6);
  });

  it('reports each error, and leaves the states as they were', async () => {
    const random = new Random(2);
    const cases = [
      ['table-full', create(1, 4)],
      ['table-full', shuffledSet(random, 200, 2)],
      ['no-state', readout(3)],
      ['no-state', { op: 'tensor', state: 1, held: 1 }],
      ['no-state', { op: 'tensor', state: 1, held: 5 }],
      ['bad-size', create(0, 2)],
      ['bad-size', shuffledSet(random, 0, 6)],
      ['bad-size', { op: 'tensor', state: 0, held: 1 }],
      ['bad-qubit', gate('x', 5)],
      ['bad-qubit', gate('x', 1, [1])],
      ['bad-qubit', gate('x', 1, [31])],
      ['bad-qubit', { op: 'swap', state: 1, targets: [0, 2] }],
      ['bad-qubit', { op: 'swap', state: 1, targets: [1, 1] }],
      ['bad-bit', { op: 'measure', state: 1, target: 0, bit: 32 }],
      ['bad-bit', { op: 'free', state: 0, when: { 32: 0 } }],
      ['out-of-memory', gate('h', 0)],
      ['out-of-memory', shuffledSet(random, 1, 5)],
      ['out-of-memory', { op: 'measure', state: 0, target: 0, bit: 0 }],
    ] as const;
    const [setUp, wrong, check] = [
      [shuffledSet(random, 0, 5), shuffledSet(random, 1, 2), readout(0), readout(1)],
      cases.map(([, instruction]) => instruction),
      [readout(0), readout(1)],
    ].map((instructions) => assembleProgram(instructions).parts[0]);
    // No opcode, another that has no meaning, and a `clear` of version 2.
    const raw = { repeat: 1, words: [0, 15, 0x0020_0001] };
    const { errors, states, flags } = await run(small, { ...assembleProgram([]), parts: [setUp, wrong, raw, check] });
    expect(errors.map(({ code }) => code)).toEqual([
      ...cases.map(([code]) => code),
      'bad-opcode',
      'bad-opcode',
      'bad-version',
    ]);
    expect(errors[0]).toMatchObject({ instruction: 4, message: 'Instruction 4 needs more states than `maxStates`.' });
    expect(states.slice(2)).toEqual(states.slice(0, 2));
    expect(flags).toEqual({ error: true });
  });

  it('leaks no memory in 1,000 random operations', async () => {
    const freed = times(4, (state) => ({ op: 'free', state }) as const);
    const whole = [create(5, 0), create(5, 3), readout(0), readout(3), create(1, 1)];
    const { states, errors } = await run(small, [
      ...randomProgram(4, 1000, { maxQubits: 5, maxStates: 4 }),
      ...freed,
      ...whole,
    ]);
    expect(states.slice(-2).map(({ state, qubits }) => [state, qubits])).toEqual([
      [0, 5],
      [3, 5],
    ]);
    expect(errors.at(-1).code).toBe('out-of-memory');
    expect(errors.length).toBeLessThan(400);
  });

  it('runs an engine of one qubit and one state', async () => {
    const { states } = await run(engine({ maxQubits: 1, maxStates: 1, lanes: 2, amplitudeBits: 8 }), [
      create(1),
      gate('y', 0),
      gate('h', 0),
      readout(),
    ]);
    expect([...states[0].amplitudes]).toEqual([0, 45 / 64, 0, -45 / 64]);
  });
});

describe('AXI4', () => {
  const design = engine({
    maxQubits: 12,
    memory: 'axi4',
    lanes: 4,
    tensorBuffer: 64,
    amplitudeBits: 10,
    memoryModel: 'ideal',
  });
  const total = (memory, count) => Object.values(memory).reduce((sum, port) => sum + port[count], 0);

  it("reads the thesis's numbers of elements for a tensor product", async () => {
    for (const [streamed, held, elements] of [
      [10, 2, 4100],
      [2, 10, 5120],
    ]) {
      const { memory } = await run(design, [
        create(streamed),
        create(held, 1),
        { op: 'tensor', state: 0, held: 1 },
        { op: 'report', bits: 1 },
      ]);
      expect(total(memory, 'bytesRead')).toBe(4 * elements);
    }
  });

  it('reads one group while it writes the other, as its cycle model says', async () => {
    const instructions = [create(8), gate('x', 0), { op: 'report', bits: 1 } as const];
    const { memory } = await run(design, instructions);
    expect(memory).toMatchObject({
      a0: { bytesRead: 1024, bytesWritten: 1024 },
      b0: { bytesRead: 0, bytesWritten: 1024 },
    });
    const program = programWords(assembleProgram(instructions));
    expect(design.timing.traffic({ program })).toMatchObject({ bytesRead: 1024, bytesWritten: 2048 });
  });

  it('keeps the source of a gate whose writes fail', async () => {
    // The model knows no faults, so this one gives only the length: an error, and a read-out.
    const faulty = Object.assign(Object.create(design), { model: () => ({ replies: new Array(8).fill(0) }) });
    const { errors, states } = await run(faulty, [create(1), gate('x', 0), readout()], {
      memory: { faulty: 'b0' },
      check: 'skip',
    });
    expect(errors).toMatchObject([{ code: 'bus-error', instruction: 1 }]);
    expect([...states[0].amplitudes]).toEqual([1, 0, 0, 0]);
  });
});

describe('parameters', () => {
  it('a preset gives what is not set', () => {
    expect(engine({ preset: 'ecp5', amplitudeBits: 9, maxQubits: 3 }).parameters).toMatchObject({
      coefficientBits: 9,
      pairs: 4,
      memory: 'bram',
    });
  });

  it.each([
    [{ lanes: 3 }, /`lanes` = 3: Expected a power of two/],
    [{ maxQubits: 30 }, /`maxQubits` = 30: .*29/],
    [{ lanes: 4, pairs: 4 }, /Raise `pairs` to 8/],
    [{ maxQubits: 28 }, /Set `memory` to axi4/],
    [{ memory: 'axi4', lanes: 2, channels: 4 }, /Raise `lanes` to 4/],
    [{ memory: 'axi4', lanes: 4, busBits: 128 }, /Raise `busBits` to 256/],
    [{ memory: 'axi4', capacity: 64 }, /Raise `capacity`/],
  ] as const)('refuses %o', (given, message) => {
    expect(() => engine(given)).toThrow(message);
  });

  it.each([
    [[0x7, 1, 2], /ends within instruction 0, a `gate`/],
    [[0x1004, 0, 0, 0, 2 ** 31, 0, 0], /each label from 0 to 1 once/],
  ])('refuses words that would stop the engine: %o', async (program, message) => {
    await expect(simulate(small, { program })).rejects.toThrow(message);
  });
});
