import { expect, test } from 'vitest';
import { blurWithOpenCv } from '../../scripts/cones/opencv.js';
import { compile, cores, estimate, simulate } from '../../src/index.js';
import { BORDERS, noise, trafficOf } from '../systems/cones/support.js';

const gaussian = cores['gaussian-cones'];
const frame = { width: 35, height: 23 };
const pixel = noise(35 * 23);

test.each(BORDERS.map((border, index) => [border, index + 1] as const))(
  'with the border %s at depth %i, it equals ten blurs by OpenCV in the predicted time',
  async (border, depth) => {
    const design = compile(gaussian, { ...frame, border, depth, window: 2, instances: depth < 3 ? 2 : 1, tile: 12 });
    const result = await simulate(design, { pixel });
    expect(result.outputs.out).toEqual(await blurWithOpenCv({ ...frame, data: pixel }, border, 10));
    expect(result.cycles).toBe(estimate(design).cycles);
    expect(design.timing.traffic()).toMatchObject(trafficOf(result));
  },
);

test('a chain gives the same', async () => {
  const { outputs } = await simulate(
    compile(gaussian, { ...frame, architecture: 'chain', lanes: 2 }),
    { pixel },
    { stall: 0.3 },
  );
  expect(outputs.out).toEqual(await blurWithOpenCv({ ...frame, data: pixel }, 'replicate', 10));
});

test('it takes 16-bit colour, in a frame smaller than a tile', async () => {
  const design = compile(gaussian, { width: 5, height: 3, bits: 16, channels: 3, iterations: 3, window: 1, tile: 8 });
  expect((await simulate(design, { pixel: noise(45, 2, 0, 65_535) }, { stall: 0.3 })).matchesModel).toBe(true);
});

test.each(['gaussian-cones', 'chambolle'] as const)(
  '%s fits by default, with the same memory for any frame',
  (name) => {
    const [small, large] = [64, 4096].map((side) => estimate(compile(cores[name], { width: side, height: side })));
    expect(small.memoryBits).toBeGreaterThan(0);
    expect(large.memoryBits).toBe(small.memoryBits);
    expect(large.fits).toBe(true);
  },
);
