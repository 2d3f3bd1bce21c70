import { expect, test } from 'vitest';
import { compile, cores, estimate, simulate } from '../../src/index.js';
import { noise, trafficOf } from '../systems/cones/support.js';

const frame = { width: 13, height: 9 };
const pixel = noise(13 * 9);

test.each([
  { iterations: 10, tile: 8 },
  { iterations: 3, window: 2, tile: 4, weight: 7.3, outputFractionBits: 6, device: 'xc7a100t' },
  { iterations: 5, depth: 2, iterationsPerPass: 2, tile: 6, fractionBits: 6, weight: 1 },
])('%j equals its fixed-point model, in the predicted time', async (parameters) => {
  const design = compile(cores.chambolle, { ...frame, ...parameters });
  const result = await simulate(design, { pixel });
  expect(result.matchesModel).toBe(true);
  expect(result.outputs.out).not.toEqual(pixel);
  expect(result.cycles).toBe(estimate(design).cycles);
  expect(design.timing.traffic()).toMatchObject(trafficOf(result));
});

test('a chain gives the same, at 16 bits and full contrast', async () => {
  const design = compile(cores.chambolle, {
    ...frame,
    bits: 16,
    weight: 256,
    fractionBits: 16,
    iterations: 2,
    architecture: 'chain',
  });
  const extremes = pixel.map((sample) => (sample < 128 ? 0 : 65_535));
  expect((await simulate(design, { pixel: extremes }, { stall: 0.3 })).matchesModel).toBe(true);
});

test('one iteration on two pixels gives what the formula does by hand', async () => {
  // v = -(128 - 0) / 32, so p = (v / 4) / (1 + |v| / 4) = -1/2, and each pixel moves by 32 / 2.
  const design = compile(cores.chambolle, { width: 2, height: 1, iterations: 1, tile: 2 });
  expect((await simulate(design, { pixel: [0, 128] })).outputs.out).toEqual([16, 112]);
});

test('a weight too small for the number format is refused', () => {
  expect(() => compile(cores.chambolle, { weight: 0.1 })).toThrow('at least 1/256 of the range');
});
