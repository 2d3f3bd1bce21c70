import { compile, cores, simulate } from 'millrace';
import { describe, expect, it } from 'vitest';
import { Random, times } from '../support/random.js';

const core = cores['super-resolution'];

describe('super-resolution', () => {
  it('interleaves three lines into one, and drops those left over', async () => {
    const pixel = [1, 2, 11, 12, 21, 22, 31, 32];
    const run = async (more) =>
      (await simulate(compile(core, { width: 2, height: 4, ...more }), { pixel })).outputs.out;
    expect(await run({})).toEqual([1, 11, 21, 2, 12, 22]);
    expect(await run({ order: [2, 0, 1] })).toEqual([21, 1, 11, 22, 2, 12]);
    expect(await run({ factor: 2, lanes: 2 })).toEqual([1, 11, 2, 12, 21, 31, 22, 32]);
  });

  it.each(times(12, (seed) => seed))('matches its model and its timing, in random configuration %i', async (seed) => {
    const random = new Random(seed);
    const [lanes, factor, channels] = [random.pick([1, 2, 3, 4, 8]), random.int(1, 4), random.pick([1, 3])];
    const [width, height] = [random.int(lanes, 5 * lanes), factor + random.int(0, 9)];
    const design = compile(core, { lanes, factor, channels, width, height, video: random.chance(0.5) });
    const frame = width * height * channels;
    const { cycles, ports } = await simulate(design, { pixel: random.bytes(frame) });
    expect([cycles, ports.outputs.out.first - 1]).toEqual([design.timing.cycles(), design.timing.latency]);
    const stalled = await simulate(design, { pixel: random.bytes(3 * frame) }, { stall: 0.4, resetAfter: 9 });
    expect(stalled.matchesModel).toBe(true);
  });

  it('has a plain stream as its output if the lanes divide the line', () => {
    const portOf = (width) => compile(core, { width, lanes: 4 }).outputs[0];
    expect([portOf(64).lanes, portOf(64).signals.mask]).toEqual([12, undefined]);
    expect([portOf(61).lanes, portOf(61).signals.mask]).toEqual([15, 'm_axis_out_tmask']);
  });

  it('refuses an order that is not one of its lines', () => {
    expect(() => compile(core, { order: [0, 1, 1] })).toThrow('each of the `factor` lines once');
    expect(() => compile(core, { height: 2 })).toThrow('`height` = 3');
  });
});
