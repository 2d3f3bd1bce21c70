import { describe, expect, test } from 'vitest';
import { chambolleLoop } from '../../../src/cores/chambolle/chambolle.js';
import { gaussianLoop } from '../../../src/cores/gaussian-cones/gaussian-cones.js';
import { compile, cone, estimate, sweepLoop, twoSynthesisModel } from '../../../src/index.js';
import { registerCounter } from '../../../src/systems/cones/area-model.js';

const gaussian = (width: number, height: number) =>
  gaussianLoop({ width, height, bits: 8, channels: 1, border: 'replicate', iterations: 10 });
const model = twoSynthesisModel({ registers: 10, area: 100 }, { registers: 30, area: 260 });
const upTo = (count: number) => Array.from({ length: count }, (_, index) => index + 1);

describe('the two-synthesis model', () => {
  test('is the line through both measurements', () => {
    expect([10, 30, 130].map(model)).toEqual([100, 260, 1060]);
  });

  test('refuses measurements that give no line', () => {
    expect(() => twoSynthesisModel({ registers: 9, area: 70 }, { registers: 9, area: 80 })).toThrow(
      'Both cones have 9 registers',
    );
    expect(() => twoSynthesisModel({ registers: 9, area: Number.NaN }, { registers: 12, area: 80 })).toThrow(
      'needs `registers` and `area`',
    );
  });

  test('counts the registers of a large cone without building it', () => {
    const chambolle = chambolleLoop({
      width: 64,
      height: 64,
      bits: 8,
      iterations: 4,
      weight: 32,
      fractionBits: 12,
      outputFractionBits: 0,
    });
    for (const loop of [gaussian(64, 64), chambolle]) {
      const count = registerCounter(loop.loop.update);
      for (const [rows, columns, depth] of [
        [9, 7, 1],
        [8, 8, 3],
        [1, 12, 2],
      ]) {
        expect(count([rows, columns], depth)).toBe(cone(loop, { window: [rows, columns], depth }).registers);
      }
    }
  });
});

describe('a sweep', () => {
  const loop = gaussian(1024, 768);
  const target = { device: 'xc7a100t' };

  test('of 240 points has the front that brute force finds', () => {
    const space = {
      window: [2, 3, 6, 10],
      depth: [1, 2, 10],
      instances: upTo(5),
      iterationsPerPass: [2, 4, 5, 10],
    };
    const { points, front, refused } = sweepLoop(loop, model, space, target);
    expect([points.length, refused.length]).toEqual([240, 0]);
    const fitting = points.filter(({ cost }) => cost.fits);
    const beats = (a, b) => a.area <= b.area && a.cycles <= b.cycles && (a.area < b.area || a.cycles < b.cycles);
    const undominated = fitting.filter((point) => !fitting.some((other) => beats(other.cost, point.cost)));
    expect(fitting.length).toBeLessThan(points.length);
    expect(undominated.length).toBeGreaterThan(10);
    expect(new Set(front)).toEqual(new Set(undominated));
  });

  test('charges for remainder cones', () => {
    const { points } = sweepLoop(loop, model, { window: [4], depth: [4, 5], instances: [2] }, target);
    const area = (depth: number) => 2 * model(cone(loop, { window: 4, depth }).registers);
    expect(points.map(({ cost }) => cost.area)).toEqual([area(4) + area(2), area(5)]);
  });

  test('gives options that compile to about its cycles and RAMs', () => {
    const { points } = sweepLoop(loop, model, { window: [2], depth: [1, 3], lanes: [2] });
    for (const { params, cost } of points) {
      const built = estimate(compile(loop, params));
      expect(Math.abs(cost.cycles / built.cycles - 1)).toBeLessThan(0.05);
      expect(Math.abs(cost.brams - built.brams)).toBeLessThanOrEqual(2);
    }
  });

  test('puts chains on the front while their lines fit, and cones when they do not', () => {
    const space = { window: [1, 2], depth: [1, 2], lanes: [1, 2] };
    const fastest = (width: number) => sweepLoop(gaussian(width, 480), model, space).front.at(-1).params.architecture;
    expect([fastest(256), fastest(4096)]).toEqual(['chain', 'cones']);
  });

  test('lists what cannot be built', () => {
    const { points, refused } = sweepLoop(loop, model, { window: [2, 3], tile: [16] });
    expect(points).toHaveLength(1);
    expect(refused).toEqual([
      { params: { architecture: 'cones', window: 3, tile: 16 }, reason: expect.stringContaining('The nearest is 15') },
    ]);
    expect(() => sweepLoop(loop, model, { windows: [1] } as never)).toThrow('Did you mean `window`?');
  });
});
