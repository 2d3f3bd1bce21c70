import { compile, cores, simulate } from 'millrace';
import { beforeAll, describe, expect, it } from 'vitest';
import { parameterRows } from '../../src/cli/commands/list.js';
import { lintVerilog } from '../../src/toolchain/index.js';
import { BORDER_MODES, correlate, loadOpenCv } from '../support/opencv.js';
import { Random, times } from '../support/random.js';

let cv: unknown;
beforeAll(async () => {
  ({ cv } = await loadOpenCv());
});

const clip = (value: number, bits: number) => Math.max(0, Math.min(2 ** bits - 1, value));

function randomImage(random: Random) {
  const [width, height, channels, bits] = [
    random.int(1, 19),
    random.int(1, 7),
    random.pick([1, 1, 3]),
    random.pick([1, 8, 8, 16]),
  ];
  return { width, height, channels, bits, data: times(width * height * channels, () => random.int(0, 2 ** bits - 1)) };
}

describe.each(Object.keys(BORDER_MODES))('with the %s border', (border) => {
  it.each(times(5, (seed) => seed))('convolution equals OpenCV: %i', async (seed) => {
    const random = new Random(seed + border.length);
    const { data, ...format } = randomImage(random);
    const columns = random.int(1, 5);
    const weights = times(random.int(1, 5), () => times(columns, () => random.int(-9, 20)));
    const shift = random.int(0, 6);
    const expected = correlate(cv, { ...format, data }, weights, border).map((total) =>
      clip((total + ((2 ** shift) >> 1)) >> shift, format.bits),
    );
    const design = compile(cores.convolution, { ...format, border, weights, shift, lanes: random.pick([1, 3]) });
    expect((await simulate(design, { pixel: data }, { stall: 0.3 })).outputs.out).toEqual(expected);
  });

  it.each(times(3, (seed) => seed))('Sobel equals OpenCV: %i', async (seed) => {
    const { data, ...format } = randomImage(new Random(seed + border.length));
    const across = [
      [-1, 0, 1],
      [-2, 0, 2],
      [-1, 0, 1],
    ];
    const down = across.map((_, row) => across.map((line) => line[row]));
    const [gx, gy] = [across, down].map((weights) => correlate(cv, { ...format, data }, weights, border));
    const { outputs } = await simulate(compile(cores.sobel, { ...format, border }), { pixel: data }, { stall: 0.3 });
    expect(outputs.out).toEqual(gx.map((x, index) => clip(Math.abs(x) + Math.abs(gy[index]), format.bits)));
  });
});

describe('every core of the catalogue', () => {
  it.each(Object.entries(cores))('%s builds with no parameters, and lints clean', async (name, core) => {
    expect(core.name).toBe(name);
    expect(await lintVerilog(compile(core))).toEqual([]);
    expect(parameterRows(core.parameters).filter(({ description }) => !description)).toEqual([]);
  });
});

describe('parameters', () => {
  it('are checked, by name and by value', () => {
    expect(() => compile(cores.sobel, { widht: 3 })).toThrow('`sobel` has no parameter `widht`. Did you mean `width`?');
    expect(() => compile(cores.sobel, { width: 0 })).toThrow('`width` = 0: Too small');
    expect(() => compile(cores.convolution, { weights: [[1, 2], [3]] })).toThrow('Every row must have the same length');
  });

  it('choose a shift that keeps the brightness, unless one is given', async () => {
    const flat = (parameters) =>
      simulate(compile(cores.convolution, { width: 2, height: 1, ...parameters }), { pixel: [40, 40] });
    expect((await flat({})).outputs.out).toEqual([40, 40]);
    expect((await flat({ weights: [[1, 1, 1]] })).outputs.out).toEqual([120, 120]);
    expect((await flat({ shift: 5 })).outputs.out).toEqual([20, 20]);
  });
});
