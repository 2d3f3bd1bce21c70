import {
  compile,
  connect,
  dataflow,
  estimate,
  inputStream,
  kernel,
  module,
  outputStream,
  registerSlice,
  simulate,
  sint,
  uint,
} from 'millrace';
import { describe, expect, it } from 'vitest';
import { lintVerilog } from '../../../src/toolchain/index.js';
import { Random, times } from '../../support/random.js';
import { byte, drifting, mixer, randomGraph, runInBursts, wrapped } from './support.js';

const shape = [8, 40];
const outline = { name: 'graph', shape, inputs: { pixel: byte } };
const pixel = new Random(1).bytes(3 * 320);
const near = mixer('near', shape, {
  offsets: [
    [1, 1],
    [-1, -1],
  ],
});
const other = mixer('other', shape, {
  offsets: [
    [1, 1],
    [0, -1],
  ],
  depth: 2,
});
const add = mixer('add', shape, { inputs: ['a', 'b'] });

const bypassed = dataflow(outline, ({ pixel }, graph) => ({
  out: graph.stage(add, { a: graph.stage(near, { a: pixel }).y, b: pixel }).y,
}));
const parallel = dataflow(outline, ({ pixel }, graph) => ({
  out: graph.stage(add, { a: graph.stage(near, { a: pixel }).y, b: graph.stage(other, { a: pixel }).y }).y,
}));

function runsAtFullRate({ ports }, interval = 1) {
  return Object.values(ports.inputs).every(({ first, last, transfers }) => last - first === (transfers - 1) * interval);
}

describe('a dataflow graph', () => {
  it('equals plain loops under Verilator', async () => {
    const clamp = (value, size) => Math.max(0, Math.min(size - 1, value));
    const expected = pixel.map((value, item) => {
      const [start, y, x] = [item - (item % 320), Math.floor(item / 40) % 8, item % 40];
      const at = (step) => pixel[start + clamp(y + step, 8) * 40 + clamp(x + step, 40)];
      return (2 * value + at(1) + at(-1)) % 256;
    });
    const { outputs } = await simulate(
      compile(bypassed, { lanes: 3 }),
      { pixel },
      { simulator: 'verilator', stall: 0.4 },
    );
    expect(outputs.out).toEqual(expected);
    expect((await simulate(compile(parallel), { pixel }, { simulator: 'verilator', stall: 0.4 })).matchesModel).toBe(
      true,
    );
  });

  it.each(times(10, (seed) => seed + 1))(
    'keeps its stated timing and never hangs, in random graph %i',
    async (seed) => {
      const { source, options, data, frames, count } = randomGraph(seed);
      const design = compile(source, options);
      const { latency, interval, cycles } = design.timing;
      const steady = await simulate(design, data);
      expect(runsAtFullRate(steady, interval)).toBe(true);
      expect(steady.cycles).toBe(cycles() + (frames - 1) * Math.ceil(count / options.lanes) * interval);
      expect(Math.min(...Object.values(steady.ports.outputs).map(({ first }) => first))).toBe(latency + 1);
      for (const pattern of [0, 1, 2]) expect(runInBursts(design, data, 10 * seed + pattern)).toEqual(steady.outputs);
    },
  );

  it('gives a bypass the depth that it needs, and no more', async () => {
    const { fifos, drainsTogether } = compile(bypassed).parameters;
    const depth = fifos['add.b'];
    expect(depth).toBeGreaterThan(41);
    expect([fifos['add.a'], fifos['near.a'], drainsTogether]).toEqual([2, 2, false]);
    const withDepth = (size) => simulate(compile(bypassed, { fifos: { 'add.b': size } }), { pixel }, { watchdog: 500 });
    expect(runsAtFullRate(await withDepth(depth))).toBe(true);
    expect(runsAtFullRate(await withDepth(depth - 1))).toBe(false);
    await expect(withDepth(41)).rejects.toMatchObject({ code: 'stuck' });
  });

  it('needs no line of storage to join two filters, and loses no cycle between frames', async () => {
    const design = compile(parallel);
    expect(Math.max(...Object.values(design.parameters.fifos))).toBeLessThan(12);
    const steady = await simulate(design, { pixel });
    expect(runsAtFullRate(steady)).toBe(true);
    expect(await lintVerilog(design)).toEqual([]);
    for (let seed = 0; seed < 6; seed++) expect(runInBursts(design, { pixel }, seed)).toEqual(steady.outputs);
  });

  it('does not let windows drift into a deadlock when several frames are on their way', () => {
    const data = { p: new Random(2).bytes(24 * 40) };
    const design = compile(drifting);
    for (const seed of [0, 9, 12]) expect(runInBursts(design, data, seed)?.o).toHaveLength(24 * 40);
  });

  it('does not count on a pipeline to store anything', async () => {
    const line = [60];
    const source = dataflow({ name: 'graph', shape: line, inputs: { pixel: byte } }, ({ pixel }, graph) => {
      const a = graph.stage(mixer('ahead', line, { offsets: [[14]] }), { a: pixel }).y;
      const b = graph.stage(mixer('deep', line, { depth: 10 }), { a: pixel }).y;
      return { out: graph.stage(mixer('add', line, { inputs: ['a', 'b'] }), { a, b }).y };
    });
    const slowly = (options) =>
      simulate(compile(source, options), { pixel }, { stall: { input: 0.95 }, watchdog: 900 });
    expect((await slowly({})).matchesModel).toBe(true);
    const forRateAlone = { fifos: { 'add.b': 2 } };
    await expect(slowly(forRateAlone)).rejects.toMatchObject({ code: 'stuck' });
  });

  it('passes scalars and constants, and joins reductions', async () => {
    const scale = kernel(
      { name: 'scale', inputs: { a: byte }, scalars: { k: sint(4) }, outputs: { y: byte } },
      ({ a, k }) => ({
        y: wrapped(a.mul(k)),
      }),
    );
    const most = kernel({ name: 'most', shape: [4], inputs: { a: byte }, outputs: { y: byte } }, ({ a }, frame) => ({
      y: frame.max(a),
    }));
    const source = dataflow(
      { name: 'graph', shape: [4], inputs: { x: byte }, scalars: { gain: sint(4) } },
      ({ x, gain }, graph) => {
        const [a, b] = [gain, -1].map((k) => graph.stage(most, { a: graph.stage(scale, { a: x, k }).y }).y);
        return { out: graph.stage(mixer('add', undefined, { inputs: ['a', 'b'] }), { a, b }).y, x };
      },
    );
    const design = compile(source, { lanes: 2 });
    const x = [5, 9, 7, 6, 20, 30, 40, 50];
    expect((await simulate(design, { x, gain: 3 }, { stall: 0.3 })).outputs).toEqual({ out: [27 - 5, 150 - 20], x });
    expect(design.verilog.match(/^module (scale|most)(_\d)? /gm)).toHaveLength(2);
  });

  it('ends in a module that gives an unknown number of items', async () => {
    const odd = module({ name: 'odd', ports: { in: inputStream(byte), out: outputStream(byte) } }, (m, io) => {
      connect(registerSlice(m, 'kept', { ...io.in, valid: io.in.valid.and(io.in.data.bit(0)) }), io.out);
    });
    const timing = { latency: 1, interval: 1, cycles: () => 321 };
    const model = (frame) => ({ out: frame.in.filter((value) => value % 2) });
    const source = dataflow(outline, ({ pixel }, graph) =>
      graph.stage(odd, { in: graph.stage(near, { a: pixel }, { schedule: 'seq' }).y }, { timing, model }),
    );
    expect((await simulate(compile(source), { pixel }, { stall: 0.2 })).matchesModel).toBe(true);
    expect(() => compile(source, { lanes: 2 })).toThrow(
      /compose\.test\.ts:\d+:\d+: `in` of `odd` takes 1 a transfer, but is given 2/,
    );
    expect(() => dataflow(outline, ({ pixel }, graph) => graph.stage(odd, { in: pixel }))).toThrow(
      'must state its `timing`',
    );
    expect(() =>
      dataflow(outline, ({ pixel }, graph) => {
        const { out } = graph.stage(odd, { in: pixel }, { timing });
        return graph.stage(mixer('add', undefined, { inputs: ['a', 'b'] }), { a: out, b: pixel });
      }),
    ).toThrow('changes the number of items');
  });

  it('takes compiled designs as stages, on both sides of a fork', async () => {
    const source = dataflow(outline, ({ pixel }, graph) => {
      const [a, b] = [parallel, bypassed].map((inner) => graph.stage(compile(inner), { pixel }).out);
      return graph.stage(add, { a, b });
    });
    const design = compile(source);
    const steady = await simulate(design, { pixel });
    expect(steady.cycles).toBe(design.timing.cycles() + 640);
    for (let seed = 0; seed < 4; seed++) expect(runInBursts(design, { pixel }, seed)).toEqual(steady.outputs);
  });

  it('is estimated as a whole', () => {
    const design = compile(parallel);
    expect(estimate(design).cycles).toBe(design.timing.cycles());
  });

  it('is checked at the line that is wrong', () => {
    const wide = kernel({ name: 'wide', inputs: { a: uint(9) }, outputs: { y: uint(9) } }, ({ a }) => ({ y: a }));
    const foreign = [];
    dataflow(outline, ({ pixel }) => {
      foreign.push(pixel);
      return { pixel };
    });
    const cases = [
      [(a, graph) => graph.stage(wide, { a }), '`a` of `wide` takes uint(9), but is given uint(8)'],
      [
        (a, graph) => graph.stage(mixer('small', [4, 4]), { a }),
        'takes frames of 4 x 4, but is given frames of 8 x 40',
      ],
      [(a, graph) => graph.stage(add, { a }), 'The input `b` of `add` is not connected'],
      [(a, graph) => graph.stage(near, { aa: a }), 'Did you mean `a`?'],
      [(a, graph) => graph.stage(near, { a }, { lanes: 2 }), 'no option `lanes`'],
      [(a, graph) => ({ out: graph.stage(near, { a }) }), 'The output `out` must be a stream'],
      [(_, graph) => graph.stage(near, { a: foreign[0] }), 'from another graph'],
      [(a) => a, 'must return its outputs by name'],
    ];
    for (const [body, message] of cases) {
      const attempt = () => dataflow(outline, ({ pixel }, graph) => body(pixel, graph));
      expect(attempt).toThrow(message);
      expect(attempt).toThrow(/compose\.test\.ts:\d+:\d+: /);
    }
    expect(() => compile(bypassed, { fifos: { 'add.c': 4 } })).toThrow('There is no FIFO `add.c`');
  });
});
