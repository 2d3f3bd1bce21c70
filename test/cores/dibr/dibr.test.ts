// The DIBR hardware against its model, on the built-in simulator.
import { compile, cores, dibrWorkload, estimate, pipelined, simulate } from 'millrace';
import { describe, expect, it } from 'vitest';
import { inTurn, MOTIONS, PAIR, sceneFrom } from '../../../scripts/dibr/scene.js';
import { laneKernel } from '../../../src/cores/dibr/hardware/lane.js';
import { projector } from '../../../src/cores/dibr/model/projection.js';
import { planOf } from '../../../src/cores/dibr/plan.js';
import { modulesOf } from '../../../src/hdl/index.js';

const SIZE = { width: 43, height: 27 };
const ONE = { sources: ['left'] };
/** It sees nothing of the scene. */
const AWAY = { turn: [70, 0, 0] };

function frames(design, targets, sources = PAIR) {
  const views = [design.parameters.sources].flat().length;
  return targets.map((target) => dibrWorkload(design, sceneFrom(design.parameters, sources.slice(0, views), target)));
}

describe('one core renders consecutive frames at different poses', () => {
  const { rotated, forward, backward, upward, diagonal, sideways } = MOTIONS;
  it.each([
    ['two views, fused and filtered', SIZE, [rotated, forward, AWAY, upward]],
    [
      'the warp alone, on four lanes',
      { ...SIZE, ...ONE, filter: false, lanes: 4, tile: 8, cacheLines: 2, busBits: 32 },
      Object.values(MOTIONS).toReversed(),
      [{}],
    ],
    ['high quality', { ...SIZE, quality: 'high', tile: 8, cacheLines: 4, integerBits: 4 }, [upward, AWAY, backward]],
    [
      'the smallest frames',
      { width: 2, height: 3, ...ONE, quality: 'high', projection: 'affine', tile: 8, cacheLines: 1, busBits: 256 },
      [sideways, diagonal],
      [{}],
    ],
  ])('%s', async (_, parameters, targets, sources = PAIR) => {
    const design = compile(cores.dibr, parameters);
    const each = frames(design, targets, sources);
    const stalled = await simulate(design, inTurn(each), { stall: 0.3, resetAfter: 1500, memory: { latency: 30 } });
    expect(stalled.matchesModel).toBe(true);
    expect(stalled.outputs.out.some((pixel) => pixel !== 0)).toBe(true);
    if (parameters.width === 2) {
      await expect(simulate(design, each[0], { memory: { faulty: 'left_warped' } })).rejects.toMatchObject({
        code: 'error-flag',
      });
      return;
    }

    const { cycles, memory } = await simulate(design, each[0]);
    expect(Math.abs(design.timing.cycles(each[0]) / cycles - 1)).toBeLessThan(0.05);
    const total = (count) => Object.values(memory).reduce((sum, port) => sum + port[count], 0);
    expect(design.timing.traffic(each[0])).toMatchObject({
      bytesRead: total('bytesRead'),
      bytesWritten: total('bytesWritten'),
    });
  });
});

it('hides its write-backs', async () => {
  const size = { width: 256, height: 128 };
  const design = compile(cores.dibr, { ...size, ...ONE, filter: false });
  const [frame] = frames(design, [MOTIONS.rotated], [{}]);
  const { cycles, outputs } = await simulate(design, frame);
  expect(outputs.misses[0]).toBeGreaterThan(1.2 * 16 * 8);
  expect(cycles / (size.width * size.height)).toBeLessThan(1.07);
});

describe("at the thesis's settings", () => {
  const settings = { ...ONE, filter: false, projection: 'paper', lanes: 4, rounding: 'floor' } as const;
  const plan = planOf(cores.dibr.parameters.parse(settings));

  it("a lane gives the positions of the thesis's table, within 12 cycles", async () => {
    const rows = [
      [137, 3, -13_605, 3_290_560],
      [49, -4523, -51_909, -97_529],
      [291, -34, 6_754_560, 64],
    ];
    const pixels = [
      [0, 0, 255],
      [512, 384, 128],
      [1000, 100, 30],
      [300, 700, 200],
      [0, 752, 0],
    ];
    const expected = ['20,8', '491,387', '916,98', '319,711', 'invalid'];
    const found = new Float64Array(2);
    const project = projector(plan.warp, rows);
    expect(pixels.map(([u, v, d]) => (project(u, v, d, found) ? found.map(Math.floor).join() : 'invalid'))).toEqual(
      expected,
    );

    const sums = pixels.flatMap(([u, v]) => rows.map(([column, row, offset]) => column * u + row * v + offset));
    const data = { sums, pixel: pixels.map(([, , d]) => d), coefficients: rows.flat(), skips_zero: 0 };
    const { landing } = (await simulate(compile(laneKernel(plan)), data)).outputs;
    expect(pixels.map((_, at) => (landing[4 * at] ? landing.slice(4 * at + 2, 4 * at + 4).join() : 'invalid'))).toEqual(
      expected,
    );
    // One more cycle goes to the accumulators.
    expect(1 + pipelined(laneKernel(plan), { device: 'ecp5-45f' }).latency).toBeLessThanOrEqual(12);
  });

  it('the tile, reorder and cache memories take 100,864 bits, and no memory is larger than the cache', () => {
    const design = compile(cores.dibr, { ...settings, device: 'ecp5-45f' });
    const memories = modulesOf(design.netlist).flatMap((each) => each.memories);
    const bits = Object.fromEntries(memories.map(({ name, width, depth }) => [name, width * depth]));
    expect(4 * bits.tile_memory + bits.reorder_memory + bits.cache_data).toBe(100_864);
    expect(Math.max(...memories.map(({ width, depth }) => width * depth))).toBe(bits.cache_data);
    const { fits, breakdown } = estimate(design);
    expect(fits).toBe(true);
    // Two blocks for the reorder memories; four for the cache's data, and four for its masks.
    expect(['dibr', 'dibr.cache'].map((name) => breakdown.find(({ path }) => path === name).brams)).toEqual([2, 8]);
  });

  it('the core matches its model when the denominators are negative', async () => {
    const design = compile(cores.dibr, { ...settings, ...SIZE });
    const each = frames(design, [{ at: [0.3, 0.2, 0.3] }, { at: [-0.3, 0.3, -0.4] }], [{}]);
    expect(each.map((frame) => frame.left_warp_w_level)).toEqual([-64, 64]);
    const { outputs } = await simulate(design, inTurn(each));
    expect(outputs.out.filter(Boolean).length).toBeGreaterThan(outputs.out.length / 2);
  });
});
