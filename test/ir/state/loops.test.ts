import { compile, estimate, fixed, kernel, simulate, sint, sum, uint, vector } from 'millrace';
import { describe, expect, it } from 'vitest';
import { Random, times } from '../../support/random.js';
import { accumulator, byte, crc32, equaliser, integral, poles, wrap } from './kernels.js';

function refusalOf(build: () => unknown): string {
  try {
    build();
  } catch (error) {
    return error.message;
  }
  return 'accepted';
}

describe('a loop', () => {
  it('skews the carries of a wide sum', async () => {
    const design = compile(accumulator, { clockMHz: 150 });
    const { outputs } = await simulate(design, { x: times(40, () => 2 ** 32 - 1) }, { stall: 0.3 });
    expect(outputs.y).toEqual(times(40, (n) => (n + 1) * (2 ** 32 - 1)));
    expect([design.timing.interval, design.warnings]).toEqual([1, []]);
  });

  it('is flattened if it is linear, in any number of lanes', async () => {
    const design = compile(crc32, { clockMHz: 100, lanes: 3 });
    const { outputs } = await simulate(design, { x: [...Buffer.from('123456789')] });
    expect([outputs.y[8], design.warnings]).toEqual([0xcbf43926, []]);
  });

  it('takes lanes in a tree if it is associative, across the ends of rows', async () => {
    const pixel = new Random(1).bytes(3 * 21);
    const { outputs } = await simulate(compile(integral([3, 21]), { clockMHz: 100, lanes: 8 }), { pixel });
    const below = (item) => pixel.filter((_, other) => other <= item && other % 21 <= item % 21);
    expect(outputs.out).toEqual(times(63, (item) => below(item).reduce((a, b) => a + b, 0)));
  });

  it('that misses the clock names a clock and an interval that are just enough', () => {
    const message = refusalOf(() => compile(poles(), { clockMHz: 100 }));
    const [, best, interval] = /`y` \(.*kernels\.ts:\d+.*clock is (\d+) MHz.*`interval` of (\d+)/
      .exec(message)
      .map(Number);
    const tries = [{ clockMHz: best }, { clockMHz: best + 1 }, { interval }, { interval: interval - 1 }];
    const accepted = tries.map(
      (options) => refusalOf(() => compile(poles(), { clockMHz: 100, ...options })) === 'accepted',
    );
    expect(accepted).toEqual([true, false, true, false]);
    expect(compile(poles(4), { clockMHz: 2.5 * best }).timing.interval).toBe(1);
  });

  it('spans several stages with bubbles between its items', async () => {
    const random = new Random(2);
    const v = times(200, () => random.int(-99, 99) / 256);
    expect((await simulate(compile(poles(4), { clockMHz: 90 }), { v }, { stall: 0.4 })).matchesModel).toBe(true);
  });

  it('shares its multipliers where the interval leaves time', async () => {
    const type = fixed(2, 14);
    const source = kernel(
      { name: 'pole', inputs: { v: type }, scalars: { a: type, b: type }, outputs: { y: type } },
      ({ v, a, b }, frame) => {
        const y = frame.state('y', type);
        return { y: y.set(v.mul(b).sub(y.last.mul(a)), { round: 'nearest', overflow: 'saturate' }) };
      },
    );
    const design = compile(source, { device: 'ecp5-25f', clockMHz: 40, interval: 8 });
    const { outputs } = await simulate(design, { v: [1, 0, 0, 0], a: -0.5, b: 0.25 });
    expect([estimate(design).dsps, outputs.y]).toEqual([1, [0.25, 0.125, 0.0625, 0.03125]]);
  });
});

describe('a table', () => {
  it('takes an item a clock on a constant image, with no gap between frames', async () => {
    const design = compile(equaliser(9), { clockMHz: 100 });
    const { outputs, cycles } = await simulate(design, { pixel: times(3 * 512, () => 7) });
    expect(outputs.out).toEqual(times(3 * 512, (item) => (item < 512 ? 0 : 255)));
    expect([design.timing.period, cycles]).toEqual([512, design.timing.cycles() + 2 * 512]);
  });

  it('follows a chain of indices that it has just written', async () => {
    const source = kernel({ name: 'chase', inputs: { x: uint(3) }, outputs: { y: uint(3) } }, ({ x }, frame) => {
      const next = frame.table('next', uint(3), 8);
      const y = next.get(next.get(x));
      next.set(x, y.add(3), wrap);
      return { y };
    });
    const x = new Random(3).bytes(60).map((value) => value % 8);
    const next = times(8, () => 0);
    const expected = Array.from(x, (index) => {
      const y = next[next[index]];
      next[index] = (y + 3) % 8;
      return y;
    });
    expect((await simulate(compile(source), { x })).outputs.y).toEqual(expected);
  });
});

describe('a stored frame', () => {
  const mirror = (shape) =>
    kernel({ name: 'mirror', shape, inputs: { x: byte }, outputs: { y: byte } }, ({ x }, frame) => ({
      y: frame.stored(x).get(frame.index[0].neg().add(shape[0] - 1), frame.index[1]),
    }));

  it('makes frames wait for each other only where the RAM is short', () => {
    const [small, large] = [
      [64, 64],
      [96, 128],
    ].map((shape) => compile(mirror(shape)));
    expect(small.timing.period).toBe(64 * 64);
    expect(large.timing.period).toBeGreaterThan(2 * 96 * 128);
    expect(estimate(large).brams).toBeLessThanOrEqual(32);
  });
});

it('a filter before a decimation shares its multipliers, and takes an input every clock', async () => {
  const source = kernel(
    { name: 'fir', inputs: { x: sint(12) }, scalars: { h: vector(sint(12), 16) }, outputs: { y: sint(28) } },
    ({ x, h }, frame) => ({
      y: frame.every([4], sum(h.elements().map((weight, tap) => x.at(-tap).mul(weight))), { from: [1] }),
    }),
  );
  const random = new Random(4);
  const [x, h] = [64, 16].map((count) => times(count, () => random.int(-2048, 2047)));
  const design = compile(source, { device: 'ecp5-25f' });
  const { outputs, ports } = await simulate(design, { x, h });
  expect(outputs.y).toEqual(
    times(16, (k) => h.reduce((total, weight, tap) => total + weight * (x[4 * k + 1 - tap] ?? 0), 0)),
  );
  expect([estimate(design).dsps, ports.inputs.x.last - ports.inputs.x.first]).toEqual([4, 63]);
});
