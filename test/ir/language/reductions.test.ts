import { compile, fixed, float, interpret, kernel, simulate, sint, uint, vector } from 'millrace';
import { describe, expect, it } from 'vitest';
import { Random, times } from '../../support/random.js';

const statistics = (shape: number[]) =>
  kernel(
    {
      name: 'statistics',
      shape,
      inputs: { x: sint(6), y: uint(30) },
      scalars: { bias: uint(4) },
      outputs: {
        copy: sint(6),
        dot: sint(48),
        mean: sint(7),
        low: sint(6),
        lowAt: vector(uint(8), 2),
        high: sint(6),
        highAt: vector(uint(8), 2),
      },
    },
    ({ x, y, bias }, frame) => ({
      copy: x,
      dot: frame.sum(x.mul(y)),
      mean: frame
        .sum(x)
        .div(shape[0] * shape[1])
        .add(bias),
      low: frame.min(x),
      lowAt: frame.argmin(x),
      high: frame.max(x),
      highAt: frame.argmax(x),
    }),
  );

function byLoops(x: number[], y: number[], columns: number) {
  const at = (value: number) => [Math.floor(x.indexOf(value) / columns), x.indexOf(value) % columns];
  const [low, high] = [Math.min(...x), Math.max(...x)];
  const dot = x.reduce((total, value, item) => total + value * y[item], 0);
  const mean = Math.trunc(x.reduce((a, b) => a + b) / x.length) + 3;
  return { copy: x, dot: [dot], mean: [mean], low: [low], lowAt: at(low), high: [high], highAt: at(high) };
}

describe('reductions', () => {
  it.each([
    [[7, 13], { clockMHz: 140 }, 'verilator'],
    [[7, 13], { lanes: 4 }, 'builtin'],
    [[7, 13], { lanes: 3, schedule: 'seq' }, 'builtin'],
    [[5, 5], { lanes: 8, interval: 2 }, 'builtin'],
    [[1, 3], { lanes: 4, schedule: 'comb' }, 'builtin'],
    [[1, 1], {}, 'builtin'],
  ])('equal plain loops on %j frames with %j', async (shape, options, simulator) => {
    const random = new Random(5);
    const count = shape[0] * shape[1];
    const frames = times(4, () => [
      times(count, () => random.int(-32, 31)),
      times(count, () => random.int(0, 2 ** 30 - 1)),
    ]);
    const expected = frames.map(([x, y]) => byLoops(x, y, shape[1]));
    const design = compile(statistics(shape), options);
    const data = { x: frames.flatMap(([x]) => x), y: frames.flatMap(([, y]) => y), bias: 3 };
    const { outputs } = await simulate(design, data, { simulator, stall: 0.3 });
    for (const name of Object.keys(outputs)) expect(outputs[name]).toEqual(expected.flatMap((each) => each[name]));
    const { cycles, ports } = await simulate(design, data);
    const { interval } = design.timing;
    expect(ports.inputs.x.last).toBe((ports.inputs.x.transfers - 1) * interval + 1);
    expect(cycles).toBe(design.timing.cycles() + (ports.inputs.x.transfers * 3 * interval) / 4);
  });

  it('sum floats exactly and round once, at any lane count', async () => {
    const half = float(5, 10);
    const total = kernel(
      { name: 'total', shape: [5], inputs: { x: half }, outputs: { sum: half, low: half, high: half } },
      ({ x }, frame) => ({ sum: frame.sum(x), low: frame.min(x), high: frame.max(x) }),
    );
    const frames = [
      [60000, 0.25, -60000, 2 ** -24, -(2 ** -24)],
      [2048, 1, 1, 1, 0],
      [1, Infinity, 2, 3, 4],
      [1, Infinity, -Infinity, 3, 4],
      [0, -0, Number.NaN, 0, 0],
    ];
    for (const lanes of [1, 3]) {
      const { outputs } = await simulate(compile(total, { lanes }), { x: frames.flat() });
      expect(outputs).toEqual({
        sum: [0.25, 2052, Infinity, Number.NaN, Number.NaN],
        low: [-60000, 0, 1, -Infinity, Number.NaN],
        high: [60000, 2048, Infinity, Infinity, Number.NaN],
      });
    }
  });

  it('keep the binary point', () => {
    const total = kernel(
      { name: 'total', shape: [3], inputs: { x: fixed(2, 2) }, outputs: { sum: fixed(4, 2) } },
      ({ x }, frame) => ({ sum: frame.sum(x) }),
    );
    expect(interpret(total, { x: [1.75, -0.5, 1] })).toEqual({ sum: [2.25] });
  });

  it('cannot be combined with the items of their own frame', () => {
    expect(() =>
      kernel({ name: 'k', shape: [4], inputs: { x: uint(8) }, outputs: { y: sint(9) } }, ({ x }, frame) => ({
        y: x.sub(frame.min(x)),
      })),
    ).toThrow(/reductions\.test\.ts:\d+.*known only when its frame has passed/);
  });
});
