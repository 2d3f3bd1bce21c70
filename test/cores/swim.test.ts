import { compile, cores, simulate } from 'millrace';
import { describe, expect, it } from 'vitest';
import { Random, times } from '../support/random.js';
import { beatsOf, drive } from '../support/video.js';
import { windowsOf } from '../support/windows.js';

const TABLE_II = { lanes: 8, windowWidth: 3, windowHeight: 3, passes: 2 };

function randomCore(seed: number) {
  const random = new Random(seed);
  const output = seed % 3 === 0 ? 'packed' : 'aligned';
  const lanes = random.pick([1, 2, 3, 4, 5, 8]);
  const [windowWidth, windowHeight] = [random.int(1, 4), random.int(1, 4)];
  const framing = random.pick([{}, {}, { video: true }, { continuous: true }]);
  const parameters = {
    output,
    lanes,
    windowWidth,
    windowHeight,
    width: Math.max(windowWidth, random.int(output === 'packed' ? 1 : lanes, 5 * lanes)),
    height: windowHeight + random.int(0, 9),
    passes: random.pick([1, 'auto']),
    border: output === 'packed' ? random.pick(['none', 'constant', 'replicate', 'reflect', 'reflect101']) : 'none',
    ...framing,
  };
  return { parameters, frames: times(3, () => random.bytes(parameters.width * parameters.height)) };
}

describe('swim', () => {
  it.each(times(36, (seed) => seed))('gives every window at full rate, in random configuration %i', async (seed) => {
    const { parameters, frames } = randomCore(seed);
    const design = compile(cores.swim, parameters);
    const steady = await simulate(design, { pixel: frames.flat() });
    expect(steady.outputs.out).toEqual(frames.flatMap((frame) => windowsOf(frame, parameters)));
    const { first, last, transfers } = steady.ports.inputs.pixel;
    expect([first, last]).toEqual([1, transfers]);
    expect(steady.ports.outputs.out.first - 1).toBe(design.timing.latency);
    const modelled = await simulate(design, { pixel: frames.flat() }, { simulator: 'model' });
    if (!parameters.continuous) expect(modelled.cycles).toBe(steady.cycles);
    const stall = [0.4, { input: 0.8 }, { output: 0.7 }, 'alternate'][seed % 4];
    const stalled = await simulate(design, { pixel: frames.flat() }, { stall, seed, resetAfter: 3 + seed });
    expect(stalled.outputs).toEqual(steady.outputs);
  });

  it.each([
    [{ width: 22, windowHeight: 4, passes: 1 }, 2, [8, 2, 6, 4, 4, 6, 2]],
    [{ width: 61, passes: 1 }, 7, [8, 3, 5, 6, 2, 1, 7, 4, 4, 7, 1, 2, 6, 5, 3]],
    [{ width: 61, passes: 2 }, 7, [4, 4, 3, 4, 1, 2, 4, 2, 1, 4, 3]],
  ])('has the banks of %j in its Verilog', (parameters, depth, words) => {
    for (const output of ['aligned', 'packed']) {
      const { verilog } = compile(cores.swim, { lanes: 8, ...parameters, output });
      const memories = [...verilog.matchAll(/reg +\[(\d+):0\] +\w+_bank\d+_\d+ +\[0:(\d+)\]/g)];
      expect(memories.map(([, high, last]) => [(Number(high) + 1) / 8, Number(last) + 1])).toEqual(
        words.map((count) => [count, depth]),
      );
    }
  });

  it.each(['aligned', 'packed'])('takes a block every clock over 3 frames of 1,000 lines of 61, %s', async (output) => {
    const design = compile(cores.swim, { ...TABLE_II, width: 61, height: 1000, output });
    const pixel = new Random(2).bytes(3 * 61_000);
    const { ports, matchesModel } = await simulate(design, { pixel }, { typed: true });
    expect(ports.inputs.pixel).toEqual({ first: 1, last: 22_875, transfers: 22_875 });
    expect(matchesModel).toBe(true);
  });

  it.each([
    [61, 21],
    [125, 37],
    [253, 69],
    [400, 105],
  ])("gives its first tile of lines of %i within the paper's %i clocks", async (width, published) => {
    const design = compile(cores.swim, { ...TABLE_II, passes: 'auto', width, height: 4 });
    const { ports } = await simulate(design, { pixel: new Random(3).bytes(4 * width) });
    expect([ports.outputs.out.first, design.timing.latency + 1]).toEqual([published, published]);
  });

  it('keeps each column in its lane, and gives the tail with the last tile', () => {
    const design = compile(cores.swim, { ...TABLE_II, width: 61, height: 12 });
    const columns = times(61 * 12, (pixel) => pixel % 61);
    const { given } = drive(design, beatsOf(columns, 61, 8), { linger: 20 });
    expect(given.map(({ mask }) => mask)).toEqual(times(10, () => [0xfc, 255, 255, 255, 255, 255, 0x1fff]).flat());
    expect(given.flatMap(({ items }) => items.map((window) => window[8]))).toEqual(
      times(10, () => times(59, (x) => x + 2)).flat(),
    );
  });

  it('takes RGB of 16 bits', async () => {
    const random = new Random(4);
    const pixel = times(13 * 5 * 3, () => random.int(0, 65_535));
    const parameters = { width: 13, height: 5, lanes: 4, bits: 16, channels: 3, windowWidth: 2, windowHeight: 3 };
    const { outputs } = await simulate(compile(cores.swim, parameters), { pixel }, { stall: 0.2 });
    const green = (_, index) => index % 3 === 1;
    expect(outputs.out.filter(green)).toEqual(windowsOf(pixel.filter(green), parameters));
  });

  it.each([
    [{ width: 61, passes: 4 }, 'The nearest that works is `passes` = 2'],
    [{ width: 5, output: 'aligned' }, 'The nearest that works is `lanes` = 5'],
    [{ border: 'reflect', output: 'aligned' }, 'The nearest that works is `output` = packed'],
    [{ height: 2 }, 'The nearest that works is `width` = 640, `height` = 3'],
    [{ height: 2, output: 'packed' }, 'The nearest frame that works is 3 x 640'],
    [{ video: true, continuous: true }, 'Leave out `continuous`'],
  ])('refuses %j', (parameters, message) => {
    expect(() => compile(cores.swim, parameters)).toThrow(message);
  });
});
