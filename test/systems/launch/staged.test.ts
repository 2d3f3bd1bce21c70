import { describe, expect, it } from 'vitest';
import { simulate } from '../../../sim/index.js';
import { sint, uint, vector } from '../../../src/hdl/index.js';
import { compile, dataflow, kernel } from '../../../src/ir/index.js';
import { seeded } from '../../../src/support/random.js';
import { launch, picture } from '../../../src/systems/index.js';
import { byte, CASES, evens, onBytes, outlineOf, runsOf, wrap } from './staged.js';

const OPTIONS = [{ lanes: 4 }, { lanes: 2, interval: 3 }, {}, { lanes: 3 }];
const memory = (items: number, location = 'bram', type = byte) => ({ type, shape: [items], location });

describe('launches of stages equal plain loops, run after run', () => {
  it.each(Object.keys(CASES).map((name, index) => [name, index]))('%s', async (name, index) => {
    const design = compile(launch(outlineOf(CASES[name], 'bram')), OPTIONS[index % OPTIONS.length]);
    const { data, expected } = runsOf(CASES[name], design, 3, seeded(index));
    const { outputs, cycles } = await simulate(design, data);
    expect(outputs).toEqual(expected);
    expect(cycles).toBe(3 * design.timing.cycles());
  });
});

describe.each(['bram', 'external'])('kept items in %s', (location) => {
  const type = sint(40);
  const negatives = kernel({ name: 'negatives', inputs: { x: type }, outputs: { y: type } }, ({ x }, frame) => ({
    y: frame.where(x.lt(0), x),
  }));
  const memories = { x: memory(7, location, type), y: memory(3, location, type) };
  const source = launch({ kernel: negatives, memories, bus: { dataBits: 64 } });

  it('may fill a smaller memory, or leave it alone', async () => {
    const x = [[1, -2, -3, 4, 5, 6, -(2 ** 39)], Array(7).fill(1)].flat();
    const { outputs } = await simulate(compile(source, { lanes: 2 }), { x, y: [9, 9, 9, 8, 8, 8] });
    expect(outputs).toEqual({ y: [-2, -3, -(2 ** 39), 8, 8, 8], y_count: [3, 0] });
  });

  it('set the error flag if they do not fit', async () => {
    const [design, data] = [compile(source), { x: [-1, -2, -3, 4, 5, 6, -7], y: [0, 0, 0] }];
    await expect(simulate(design, data)).rejects.toThrow('`y` keeps 4 items, but the memory `y` has room for 3');
    await expect(simulate(design, data, { check: 'skip' })).rejects.toMatchObject({ code: 'error-flag' });
  });
});

it('a graph may have tables, compiled stages and depths of its own', async () => {
  const tables = { t: vector(byte, 4) };
  const look = onBytes([6], (x, _, { t }) => t.get(x), { tables });
  const next = compile(onBytes([6], (x) => x.at(1), { name: 'next' }));
  const graph = dataflow({ name: 'graph', shape: [6], inputs: { x: byte }, tables }, ({ x, t }, g) =>
    g.stage(look, { x: g.stage(next, { x }).y, t }),
  );
  const source = launch({ kernel: graph, memories: { x: memory(6), y: memory(6) } });
  const design = compile(source, { fifos: { 'next.x': 8 } });
  expect(design.parameters.fifos['next.x']).toBe(8);
  const { outputs, cycles } = await simulate(design, { x: [0, 3, 2, 1, 0, 2, 1, 1, 1, 1, 1, 1], t: [10, 11, 12, 13] });
  expect(outputs.y).toEqual([13, 12, 11, 10, 12, 10, 11, 11, 11, 11, 11, 10]);
  expect(cycles).toBe(2 * design.timing.cycles());
  expect(picture(source)).toBe(picture(graph));
});

it('the first run waits for a large table to be cleared', async () => {
  const count = onBytes([2], (x, frame) => {
    const seen = frame.table('seen', byte, 2 ** 14, { keep: true, initial: 7 });
    seen.set(x.shl(6), seen.get(x.shl(6)).add(1), wrap);
    return seen.get(x.shl(6));
  });
  const design = compile(launch({ kernel: count, memories: { x: memory(2), y: memory(2) } }), { device: 'xc7a100t' });
  const { outputs, cycles } = await simulate(design, { x: [255, 3, 3, 3] });
  expect(outputs.y).toEqual([8, 8, 9, 10]);
  expect(cycles).toBe(2 * design.timing.cycles());
});

describe('bad launches of stages', () => {
  const every = (options?: object) => onBytes(undefined, (x, frame) => frame.every([4], x, options));
  const running = onBytes(undefined, (x, frame) => {
    const sum = frame.state('sum', byte);
    return sum.set(sum.last.add(x), wrap);
  });
  const again = onBytes([10], (x, frame) => frame.spread([2], [frame.every([2], x)]));
  const after = dataflow({ name: 'after', shape: [10], inputs: { x: byte } }, ({ x }, g) =>
    g.stage(
      onBytes(undefined, (item) => item),
      { x: g.stage(evens([10]), { x }).y },
    ),
  );
  const memories = { x: memory(10), y: memory(10) };
  it.each([
    [{ kernel: every() }, {}, 'a multiple of 4 items, not 10'],
    [{ kernel: running }, { lanes: 4 }, 'With its rates and 4 lanes, a pass must have a multiple of 4 items'],
    [{ kernel: every({ from: [5] }), shape: [8] }, {}, 'skips the first 5 items'],
    [{ kernel: again, memories: { x: memory(10) }, streams: { y: 'x' } }, {}, '`y` may run ahead of the inputs'],
    [{ kernel: after }, {}, '`y` has no fixed number of items'],
    [{ kernel: evens(), streams: { y: { memory: 'y', strides: [1] } } }, {}, 'Leave out its `strides`'],
    [{ kernel: evens(), repeat: { count: 'y_count' } }, {}, 'The name `y_count` is given to two'],
    [{ kernel: evens(), repeat: { count: 2, swap: { x: 'y' } } }, {}, 'must write every item of `y`'],
    [{ kernel: running }, { fifos: {} }, 'no option `fifos`'],
    [
      {
        kernel: onBytes([2, 5], (x, frame) => frame.sum(x, { axis: 1 })),
        streams: { y: { memory: 'y', strides: [1, 0] } },
      },
      {},
      '`y` has frames of 2, so it takes 1 whole strides',
    ],
    [
      {
        kernel: onBytes([10], (x, _, { t }) => t.get(x), { tables: { t: vector(uint(4), 2) } }),
        repeat: { count: 't' },
      },
      {},
      'The name `t` is given to two',
    ],
  ])('are refused: %#', (outline, options, message) => {
    expect(() => compile(launch({ memories, ...outline }), options)).toThrow(message);
  });
});
