import { describe, expect, it } from 'vitest';
import { simulate } from '../../../sim/index.js';
import { float, sint, struct, uint } from '../../../src/hdl/index.js';
import { compile, kernel } from '../../../src/ir/index.js';
import { seeded } from '../../../src/support/random.js';
import { launch } from '../../../src/systems/index.js';
import { lintVerilog } from '../../../src/toolchain/index.js';
import { randomLaunch, relaxation, simple, word } from './designs.js';

const random = seeded(3);
const words = (length: number) => Array.from({ length }, () => random() % 2 ** 18);
const SLOW = 120_000;

function relax(start: number[], [rows, columns]: number[], steps: number) {
  let a = start;
  for (let step = 0; step < steps; step++) {
    const next = [...a];
    for (let i = 1; i < rows - 1; i++) {
      for (let j = 1, at = i * columns + 1; j < columns - 1; j++, at++) {
        next[at] = Math.floor((a[at + columns] + a[at - columns] + a[at + 1] + a[at - 1]) / 4);
      }
    }
    a = next;
  }
  return a;
}

describe("the paper's kernels under Verilator", () => {
  it.each([
    ['bram', 1],
    ['bram', 4],
    ['external', 1],
    ['external', 4],
  ])(
    'relaxation from %s with %i lanes equals plain loops',
    async (location, lanes) => {
      const shape = [15, 18];
      const design = compile(relaxation(shape, location, 'steps'), { lanes });
      expect(await lintVerilog(design)).toEqual([]);
      for (const [steps, stall] of [
        [1, 0.3],
        [4, 0.6],
        [5, 0.3],
        [6, 0],
      ]) {
        const [first, second] = [words(270), words(270)];
        const data = { a: [...first, ...second], steps };
        const { outputs, cycles } = await simulate(design, data, { simulator: 'verilator', stall, seed: steps });
        expect(outputs.y).toEqual([...relax(first, shape, steps), ...relax(second, shape, steps)]);
        if (stall === 0) expect(cycles).toBe(2 * design.timing.cycles({ steps }));
      }
    },
    SLOW,
  );

  it.each([
    [1, 1008],
    [4, 258],
  ])(
    'the simple kernel with %i lanes takes at most %i cycles',
    async (lanes, limit) => {
      const design = compile(simple(1000), { lanes, clockMHz: 40 });
      expect(await lintVerilog(design)).toEqual([]);
      const [a, b, c] = [words(1000), words(1000), words(1000)];
      const { outputs, cycles } = await simulate(design, { a, b, c, k: 77 }, { simulator: 'verilator', stall: 0.3 });
      expect(outputs.y).toEqual(a.map((_, n) => (77 + (a[n] + b[n]) * (c[n] + c[n])) % 2 ** 18));
      expect(cycles).toBeLessThanOrEqual(limit);
      expect(cycles).toBe(design.timing.cycles());
    },
    SLOW,
  );
});

describe('random launches', () => {
  it.each(Array.from({ length: 16 }, (_, seed) => seed))(
    'agree with their model and timing: seed %i',
    async (seed) => {
      const { source, options, dataFor } = randomLaunch(seed);
      const design = compile(source, options);
      const data = dataFor(design, 1);
      const { cycles, memory = {}, matchesModel } = await simulate(design, data);
      expect(matchesModel).toBe(true);
      const { interval, traffic } = design.timing;
      const error = design.timing.cycles(data) - cycles;
      if (interval === 1 && (options.lanes === 1 || (source.kernel.shape.length === 1 && !traffic)))
        expect(error).toBe(0);
      expect(Math.abs(error)).toBeLessThanOrEqual(interval + 0.06 * cycles);
      for (const key of ['bytesRead', 'bytesWritten']) {
        expect(Object.values(memory).reduce((total, port) => total + port[key], 0)).toBe(traffic?.(data)[key] ?? 0);
      }
      const stalled = await simulate(design, dataFor(design, 2), {
        stall: 0.5,
        seed,
        resetAfter: 100 + ((7 * seed) % 400),
      });
      expect(stalled.matchesModel).toBe(true);
    },
    SLOW,
  );
});

const copy = (shape?: number[], type = word) =>
  kernel({ name: 'copy', shape, inputs: { a: type }, outputs: { y: type } }, ({ a }) => ({ y: a }));
const memory = (items: number, location = 'bram') => ({ type: word, shape: [items], location });

describe.each(['bram', 'external'])('streams in %s', (location) => {
  it('transpose a sub-array into a part of another', async () => {
    const source = launch({
      kernel: copy([3, 2]),
      memories: { a: memory(12, location), y: memory(10, location) },
      streams: { a: { memory: 'a', start: 5, strides: [1, 4] }, y: { memory: 'y', start: 1, strides: [3, 1] } },
    });
    const data = { a: [...Array(12).keys()], y: Array(10).fill(99) };
    expect((await simulate(compile(source, { lanes: 2 }), data)).outputs.y).toEqual([
      99, 5, 9, 99, 6, 10, 99, 7, 11, 99,
    ]);
  });

  it('carry structs and floats, and reduce to a register and to a memory', async () => {
    const type = struct({ x: float(8, 23), n: sint(7) });
    const outputs = { total: sint(10), least: float(8, 23) };
    const source = launch({
      kernel: kernel({ name: 'fold', shape: [3], inputs: { a: type }, outputs }, ({ a }, frame) => ({
        total: frame.sum(a.field('n')),
        least: frame.min(a.field('x')),
      })),
      memories: { a: { type, shape: [3], location }, least: { type: outputs.least, shape: [1], location } },
    });
    for (const simulator of ['builtin', 'model']) {
      const result = await simulate(compile(source), { a: [1.5, -60, -0.25, -50, 3, 4] }, { simulator });
      expect(result.outputs).toEqual({ total: [-106], least: [-0.25] });
    }
  });

  it('end a run of no passes with the error flag', async () => {
    const run = simulate(compile(relaxation([3, 3], location, 'steps')), { a: words(9), steps: 0 }, { check: 'skip' });
    await expect(run).rejects.toMatchObject({ code: 'error-flag' });
  });
});

it.each([3, 4, 5])('block RAM gives %i lanes a transfer a clock from any start', async (lanes) => {
  const streams = { a: { memory: 'a', start: 3 }, y: { memory: 'y', start: 1 } };
  const source = launch({ kernel: copy(), shape: [101], memories: { a: memory(104), y: memory(102) }, streams });
  const design = compile(source, { lanes });
  const data = { a: words(104), y: words(102) };
  const { outputs, cycles } = await simulate(design, data);
  expect(outputs.y).toEqual([data.y[0], ...data.a.slice(3)]);
  expect(cycles).toBe(Math.ceil(101 / lanes) + 5 + compile(copy([101]), { lanes }).timing.latency);
});

it.each([65_536, 65_537, 65_539])('a run makes all of %i passes', async (steps) => {
  const count = kernel({ name: 'count', shape: [1], inputs: { a: word }, outputs: { y: word } }, ({ a }) => ({
    y: a.add(1).bits(17, 0),
  }));
  const source = launch({
    kernel: count,
    memories: { a: memory(1), y: memory(1) },
    repeat: { count: 'steps', swap: { a: 'y' } },
  });
  expect(
    (await simulate(compile(source, { schedule: 'comb' }), { a: [5], steps }, { check: 'skip' })).outputs.y,
  ).toEqual([5 + steps]);
});

describe('bad descriptions', () => {
  const memories = { a: memory(8), y: memory(8) };
  it.each([
    [{ streams: { b: 'a' } }, 'The kernel `copy` has no option `b`'],
    [{ streams: { a: 'aa' } }, 'The port `a` needs the memory `aa`, but there is none'],
    [{ streams: { a: { memory: 'a', stride: [1] } } }, /has no option `stride`.*strides/],
    [{ streams: { a: { memory: 'a', strides: [2] } } }, '`a` reaches item 14 of `a`, which has items 0 to 7'],
    [{ streams: { a: { memory: 'a', strides: [-1] } } }, 'reaches item -7'],
    [{ streams: { a: { memory: 'a', strides: [1, 1] } } }, 'takes 1 whole strides'],
    [{ streams: { y: { memory: 'y', strides: [0] } } }, '`y` writes item 0 of `y` twice'],
    [
      { memories: { a: memory(9) }, streams: { y: { memory: 'a', start: 1 } } },
      'item 1 of `a`, which `a` reads in the same pass',
    ],
    [
      { memories: { ...memories, a: { type: uint(8), shape: [8] } } },
      '`a` carries uint(18), but the memory `a` holds uint(8)',
    ],
    [{ memories: { ...memories, z: memory(8) } }, 'No stream uses the memory `z`'],
    [{ repeat: { count: 0 } }, 'The `count` of `repeat` must be a whole number'],
    [{ repeat: { count: 'a' } }, 'The name `a` is given to two'],
    [{ repeat: { count: 2, swap: { y: 'a' } } }, 'the first must only be read'],
    [
      { memories: { ...memories, y: memory(8, 'external') }, repeat: { count: 2, swap: { a: 'y' } } },
      'the other 8 of uint(18) in external',
    ],
    [
      { memories: { a: memory(9), y: memory(9) }, repeat: { count: 2, swap: { a: 'y' } } },
      'must write every item of `y`',
    ],
    [{ memories: { ...memories, y: memory(8, 'external') }, bus: { dataBits: 16 } }, "more than the bus's 16"],
    [{ shape: [2, 4] }, '`copy` has frames of 8, not 2 x 4'],
  ])('are refused: %#', (change, message) => {
    expect(() => launch({ kernel: copy([8]), memories, ...change })).toThrow(message);
  });
});
