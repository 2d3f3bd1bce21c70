import { expect, test } from 'vitest';
import { sampleWorkload, simulate } from '../../sim/index.js';
import { compile, dependencies, estimate, iterate, pipelined, testbench } from '../../src/index.js';
import { bright, decimator, equaliser, lookUp, ramp, running } from '../support/stateful.js';
import { HARDWARE } from './designs.js';

const curve = [-(2 ** 39), 2 ** 39 - 1, 7, -1, 2 ** 33];
const indices = [4, 0, 1, 2, 3, 7, 0, 5, 1, 2, 3, 4];
const table = compile(lookUp);

test.each(HARDWARE)('%s loads a table in no counted cycle, and a reset leaves it', async (simulator) => {
  const { outputs, cycles } = await simulate(table, { x: indices, curve }, { simulator, resetAfter: 5 });
  expect(outputs.y).toEqual(indices.map((index) => curve[Math.min(index, 4)]));
  expect(cycles).toBe(table.timing.cycles());
});

test('a table serves every frame, under a clock of its own too', async () => {
  const { matchesModel } = await simulate(table, { x: [...indices, ...indices], curve }, { clocks: { main: 7 } });
  expect(matchesModel).toBe(true);
  expect(sampleWorkload(table).curve).toHaveLength(5);
});

test.each([
  [{}, /no data for the input `curve`/],
  [{ curve: 3 }, /table `curve` takes an array/],
  [{ curve: [1, 2] }, /`curve` has 2 values, but a table of 5 words/],
  [{ curve: [0, 0, 2 ** 39, 0, 0] }, /`curve`\[2\]/],
])('refuses the table %o', async (data, message) => {
  await expect(simulate(table, { x: indices, ...data })).rejects.toThrow(message);
});

// The first frame ends on an item that is kept, the second keeps nothing, and the last ends on an empty transfer.
const x = [200, 1, 130, 2, 255, 1, 2, 3, 4, 5, 128, 129, 3, 4, 5];

test.each([
  [1, 'builtin'],
  [2, 'builtin'],
  [2, 'verilator'],
])('frames of unknown length end at tlast, in %i lanes on %s', async (lanes, simulator) => {
  const design = compile(bright([5]), { lanes });
  for (const stall of [0, 0.5]) {
    const { outputs, ports } = await simulate(design, { x }, { simulator, stall });
    expect(outputs.y).toEqual([200, 130, 255, 128, 129]);
    expect(ports.outputs.y.frames).toEqual([3, 0, 2]);
    expect(ports.outputs.y.last).toBeGreaterThanOrEqual(ports.inputs.x.last);
  }
  const unmodelled = Object.assign(Object.create(design), { model: undefined });
  expect((await simulate(unmodelled, { x })).outputs.y).toEqual([200, 130, 255, 128, 129]);
});

test.each([
  [[[200, 130], [255], [128, 129]], /ends frame 0 after 3 items, but the model's frame has 2/],
  [[[200, 130, 255, 128], [], [129]], /ends frame 0 after 3 items, but the model's frame has 4/],
  [[[200], [130, 255], [128, 129]], /has not ended frame 0 after 2 items/],
])('a tlast that is not at the end of the model’s frame fails', async (frames, message) => {
  const startModel = () => () => ({ y: frames.shift() });
  const design = Object.assign(Object.create(compile(bright([5]))), { startModel });
  await expect(simulate(design, { x })).rejects.toThrow(message);
});

test.each([1, 3])('an endless stream keeps items in %i lanes', async (lanes) => {
  expect((await simulate(compile(bright(), { lanes }), { x })).outputs.y).toEqual([200, 130, 255, 128, 129]);
});

test.each(['builtin', 'model'])(
  'on %s, a state lasts through the frames but not through a reset',
  async (simulator) => {
    const { outputs } = await simulate(compile(running), { x: new Array(10).fill(1) }, { simulator, resetAfter: 8 });
    expect(outputs.y).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9, 10]);
  },
);

test.each(['builtin', 'model'])('on %s, an endless stream may stop within a transfer', async (simulator) => {
  const { outputs } = await simulate(compile(decimator(3), { lanes: 4 }), { x: x.slice(0, 5) }, { simulator });
  expect(outputs.y).toEqual([200, 2]);
});

test('a stream is not filled up if that changes its results', async () => {
  const startModel = () => (frame) => ({ y: frame.x.toReversed() });
  const design = Object.assign(Object.create(compile(decimator(1), { lanes: 2 })), { startModel });
  await expect(simulate(design, { x: [1, 2, 3] }, { simulator: 'model' })).rejects.toThrow('Give whole transfers of 2');
});

test('an endless design with no input gives as many items as are asked for', async () => {
  expect((await simulate(compile(ramp, { lanes: 2 }), {}, { frames: 5 })).outputs.y).toEqual([1, 2, 3, 4, 5]);
});

test('a test bench writes a table by its paths', () => {
  const bench = testbench(table).poke('curve.write', 1).poke('curve.address', 3).poke('curve.data', -9).step();
  bench.poke('curve.write', 0).reset().poke('x.data', 3).poke('x.valid', 1).step(table.timing.latency);
  expect([bench.peek('y.valid'), bench.peek('y.data')]).toEqual([1, -9]);
});

test('the estimated pace is the simulated one, where frames wait for a table and on an endless stream', async () => {
  const design = compile(equaliser);
  const { period, itemsPerSecond, fmaxMHz } = estimate(design);
  const cyclesOf = async (frames) => (await simulate(design, { x: new Array(4 * frames).fill(1) })).cycles;
  expect(period).toBeGreaterThan(4);
  expect((await cyclesOf(12)) - (await cyclesOf(8))).toBe(4 * period);
  expect(itemsPerSecond).toBeCloseTo((4e6 * fmaxMHz) / period, 0);

  const endless = estimate(compile(decimator(4), { lanes: 2 }));
  expect(endless.itemsPerSecond).toBeCloseTo(2e6 * endless.fmaxMHz, 0);
  expect(endless.bandwidth).toBeCloseTo((2 + 2 / 4) * endless.itemsPerSecond, 0);
  const sparse = estimate(compile(bright()));
  expect(sparse.bandwidth).toBeCloseTo(sparse.itemsPerSecond, 0);
  expect(estimate(table, { x: indices, curve }).cycles).toBe(table.timing.cycles());
});

test.each([running, lookUp, equaliser, decimator(2)])('what needs a plain kernel refuses $name', (source) => {
  expect(() => iterate(source, { iterations: 2 })).toThrow('has a state, a table');
  expect(() => dependencies(source, { iterations: 2 })).toThrow('has a state, a table');
  expect(() => pipelined(source)).toThrow('not a plain function');
});
