import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compile, cores, estimate, readImage, simulate, testbench, writeImage } from 'millrace';
import { describe, expect, it } from 'vitest';
import { draw, hardFrames, PATTERNS, plateauPixels, randomFrames } from '../../scripts/watershed/frames.js';
import { lintVerilog } from '../../src/toolchain/index.js';
import { millrace, scratchFolder } from '../support/files.js';

const { watershed } = cores;
const numbers = (text: string) => text.trim().split(/\s+/).map(Number);
const modelOf = (parameters, pixel) => simulate(compile(watershed, parameters), { pixel }, { simulator: 'model' });

/** Figure 4 of the paper. Five of its printed labels contradict its arrows; these follow the arrows. */
const FIGURE = {
  pixel: numbers(`
    10  9  8 35 20 20 24 59
    10 12 10  7 20 20 40 45
     6  1  1  8 20 20 38 39
     4  1  1 14 20 20 37 26
    10 14 22 20 20 20 20 20
    20 20 20 20 20 20 20 20
    60 49 45 27 19 17 14 10
    62 55 47 29 24 20 16  2`),
  arrows: numbers(`
    -3 -3  1 -4 -4 -1 -1 -1
    -4 -4 -4  2 -1 -1 -1 -4
    -3  3  3 -1 -1 -1 -1 -4
    -3  3  3 -1 -1 -1 -1 -4
    -2 -2 -2 -2 -1 -4 -4 -4
    -2 -2 -1 -2 -4 -4 -4 -4
    -2 -2 -2 -3 -3 -3 -3 -4
    -3 -3 -3 -3 -2 -3 -3  4`),
  labels: [...'11122222 33322224 33333334 33333334 33333444 33334444 33344444 44444444'.replaceAll(' ', '')].map(
    Number,
  ),
};

describe("the paper's example", () => {
  const design = compile(watershed, { width: 8, height: 8, arrows: true });

  it('gives both maps under Verilator, with stalls, and then the hard frames', async () => {
    const pixel = [FIGURE.pixel, ...hardFrames(8, 8), ...randomFrames(8, 8, 28, 1)].flat();
    const { outputs, flags } = await simulate(design, { pixel }, { simulator: 'verilator', stall: 0.4 });
    expect(outputs.arrows.slice(0, 64)).toEqual(FIGURE.arrows);
    expect(outputs.out.slice(0, 64)).toEqual(FIGURE.labels);
    expect(outputs.summary[0]).toBe(4);
    expect(Object.values(flags)).toEqual([false, false, false]);
    expect(await lintVerilog(design)).toEqual([]);
  });

  it('looks at its first 14 locations in the same order, one a clock', () => {
    const bench = testbench(design).poke('pixel.valid', 1);
    for (const value of FIGURE.pixel) bench.poke('pixel.data', value).step();
    bench.poke('pixel.valid', 0).step();
    const looked = Array.from({ length: 15 }, () => Number(bench.step().peek('arrowing.here')) % 64);
    // The third clock lies between the first plateau's two stages.
    expect(looked.toSpliced(2, 1).map((at) => `${at >> 3},${at & 7}`)).toEqual(
      '0,0 1,0 0,0 1,0 0,1 0,2 0,3 0,4 0,5 0,4 1,4 1,5 2,4 2,5'.split(' '),
    );
  });
});

describe('ties', () => {
  const design = compile(watershed, { width: 3, height: 3, arrows: true });
  const around = [3, 1, 5, 7];

  it('go west, north, east, south among the lowest neighbours, and among those in the ring before', async () => {
    const subsets = Array.from({ length: 15 }, (_, index) => around.filter((_, bit) => ((index + 1) >> bit) & 1));
    const lowest = subsets.map((tied) => draw(9, 1, (_, at) => (at === 4 ? 5 : tied.includes(at) ? 1 : 3)));
    const { outputs } = await simulate(design, { pixel: lowest.flat() });
    const first = subsets.map((tied) => -1 - around.indexOf(tied[0]));
    expect(outputs.arrows.filter((_, at) => at % 9 === 4)).toEqual(first);

    // The corners are low, so every arm of the cross that is level with the centre is an edge.
    const level = subsets.map((tied) => draw(9, 1, (_, at) => (at === 4 || tied.includes(at) ? 5 : (at % 2) * 9)));
    expect((await simulate(design, { pixel: level.flat() })).outputs.arrows.filter((_, at) => at % 9 === 4)).toEqual(
      first,
    );
  });

  it('do not take what lies beyond the frame for a neighbour of 255', async () => {
    const { outputs } = await simulate(compile(watershed, { width: 3, height: 1, arrows: true }), {
      pixel: [255, 0, 255],
    });
    expect(outputs.arrows).toEqual([-3, 1, -1]);
    // No plateau: a clock for each pixel.
    expect(outputs.summary).toEqual([1, 3, 7]);
  });
});

describe.each([
  [1, 1],
  [1, 6],
  [7, 1],
  [5, 3],
  [13, 10],
])('at %i x %i', (width, height) => {
  const design = compile(watershed, { width, height, arrows: true });
  const frames = [...hardFrames(width, height), ...randomFrames(width, height, 42, width)];
  const pixel = frames.flat();

  it('equals the model through stalls and a reset', async () => {
    const options = { stall: 0.5, resetAfter: 3 * width * height };
    expect((await simulate(design, { pixel }, options)).matchesModel).toBe(true);
  });

  it('takes the predicted cycles, within N + 2P and a clock for each plateau, and within 3N', async () => {
    const { cycles, outputs } = await simulate(design, { pixel });
    expect(cycles).toBe((await simulate(design, { pixel }, { simulator: 'model' })).cycles);
    for (const [index, frame] of frames.entries()) {
      const [, arrowing, labelling] = outputs.summary.slice(3 * index);
      const onPlateaus = plateauPixels(width, frame);
      expect(arrowing).toBeGreaterThanOrEqual(frame.length + 2 * onPlateaus);
      expect(arrowing).toBeLessThanOrEqual(frame.length + 2 * onPlateaus + onPlateaus / 2);
      expect(labelling).toBeLessThan(3 * frame.length);
    }
  });
});

it('takes no longer over a serpentine or a ramp than over any other frame', async () => {
  const patterns = ['serpentine minimum', 'serpentine that drains at its start', 'ramp', 'flat', 'checkerboard'];
  const pixel = patterns.flatMap((name) => draw(16, 16, PATTERNS[name]));
  const design = compile(watershed, { width: 16, height: 16 });
  const { outputs } = await simulate(design, { pixel });
  const first = { pixel: pixel.slice(0, 256) };
  expect((await simulate(design, first)).cycles).toBe(estimate(design, first).cycles);
  expect(outputs.summary).toEqual([1, 769, 496, 1, 766, 766, 1, 256, 766, 1, 769, 256, 128, 256, 512]);
});

it("keeps one copy of the padded frame in the paper's eight banks, and states its memory to the bit", () => {
  const design = compile(watershed, { width: 13, height: 5 });
  const banks = [...design.verilog.matchAll(/reg +\[7:0\] +frame_\d +\[0:(\d+)\]/g)].map(
    ([, last]) => Number(last) + 1,
  );
  expect(banks).toEqual(new Array(8).fill((16 * 6) / 8));
  // Pixels and status; five queues of 4 + 3 bits; the label and its status bit; the arrow; the path.
  expect(estimate(compile(watershed, { width: 13, height: 5, arrows: true })).memoryBits).toBe(
    16 * 6 * (8 + 3) + 65 * (5 * 7 + (6 + 1) + 3 + 2),
  );

  const bench = testbench(compile(watershed, { width: 4, height: 4 })).poke('pixel.valid', 1);
  const banksInOrder = Array.from({ length: 16 }, () => (Number(bench.step().peek('arrowing.here')) >> 4) & 7);
  expect(banksInOrder.join('')).toBe('0426735126045173');
  const bankAt = (row: number, column: number) => banksInOrder[4 * (row & 3) + (column & 3)];
  const banksUsed = draw(
    4,
    4,
    (r, c) => new Set([bankAt(r, c), bankAt(r, c - 1), bankAt(r - 1, c), bankAt(r, c + 1), bankAt(r + 1, c)]).size,
  );
  expect(banksUsed).toEqual(new Array(16).fill(5));
});

describe('a capacity', () => {
  const size = { width: 9, height: 6 };
  const cases = [
    ['labelBits', 'label_overflow', draw(9, 6, PATTERNS.checkerboard), 5],
    ['queueDepth', 'queue_overflow', draw(9, 6, PATTERNS.flat), 45],
    ['queueDepth', 'queue_overflow', draw(9, 6, (_, column) => Math.min(column, 1)), 42],
    ['queueDepth', 'queue_overflow', draw(9, 6, (row) => row), 9],
    ['pathDepth', 'path_overflow', draw(9, 6, PATTERNS['falling ramp']), 13],
  ] as const;

  it.each(cases)('%s raises %s just when it is too small', async (name, flag, pixel, needed) => {
    expect((await simulate(compile(watershed, { ...size, [name]: needed }), { pixel })).flags[flag]).toBe(false);
    const design = compile(watershed, { ...size, [name]: needed - 1 });
    const fault = { code: 'fault', kind: 'failure', message: expect.stringContaining(`\`${flag}\``) };
    await expect(simulate(design, { pixel }, { check: 'skip' })).rejects.toMatchObject(fault);
    await expect(simulate(design, { pixel }, { simulator: 'model' })).rejects.toThrow(`This frame needs ${needed}.`);
  });

  it('that is exceeded gives a frame of zeros, and leaves the next frames whole', async () => {
    const limits = { width: 5, height: 4, labelBits: 3, queueDepth: 5, pathDepth: 3 };
    const frames = [...hardFrames(5, 4), ...randomFrames(5, 4, 140, 3)];
    const { model } = compile(watershed, limits);
    const expected = frames.map((pixel) => {
      try {
        return Array.from(model({ pixel }).out);
      } catch {
        return pixel.map(() => 0);
      }
    });
    const spoilt = expected.filter(([label]) => label === 0).length;
    expect(Math.min(spoilt, frames.length - spoilt)).toBeGreaterThan(20);
    // Without `faults`, the run goes on after a flag.
    const bare = watershed.hardware(watershed.parameters.parse(limits), {});
    const { outputs, flags } = await simulate(bare, { pixel: frames.flat() }, { stall: 0.3 });
    expect(outputs.out).toEqual(expected.flat());
    expect(Object.values(flags)).toEqual([true, true, true]);
  });
});

describe('run', () => {
  async function figureFile() {
    const folder = scratchFolder();
    await writeImage(join(folder, 'in.pgm'), { width: 8, height: 8, channels: 1, bits: 8, data: FIGURE.pixel });
    return (name: string) => join(folder, name);
  }

  it('writes labels, arrows and a summary', async () => {
    const file = await figureFile();
    const outs = [file('l.png'), `arrows=${file('a.json')}`, `summary=${file('s.json')}`].flatMap((out) => [
      '--out',
      out,
    ]);
    const { json, stderr } = await millrace('run', 'watershed', '--in', file('in.pgm'), ...outs, '--json');
    const [, arrowingCycles, labellingCycles] = (await modelOf({ width: 8, height: 8 }, FIGURE.pixel)).outputs.summary;
    const summary = { basins: 4, arrowingCycles, labellingCycles };
    expect(json, stderr).toMatchObject({ matchesModel: true, quality: summary });
    const labels = await readImage(file('l.png'));
    expect([labels.bits, Array.from(labels.data)]).toEqual([16, FIGURE.labels]);
    expect(JSON.parse(readFileSync(file('a.json'), 'utf8')).flat()).toEqual(FIGURE.arrows);
    expect(JSON.parse(readFileSync(file('s.json'), 'utf8'))).toEqual({ version: 1, ...summary });
  });

  it.each([
    [['-p', 'labelBits=2', '--sim', 'model'], 1, /more than 3 basins.*needs 3/],
    [['-p', 'queueDepth=2'], 1, /queue_overflow/],
    [['--out', 'arrows=a.png'], 2, /`arrows` is written as \.npy/],
    [['--out', 'arrow=a.npy'], 2, /no output `arrow`.*arrows/],
    [['--out', 'arrows=a.npy', '-p', 'arrows=false'], 2, /that parameter is false/],
  ])('with %j fails, and writes nothing', async (flags, status, message) => {
    const file = await figureFile();
    const result = await millrace('run', 'watershed', '--in', file('in.pgm'), '--out', file('l.png'), ...flags);
    expect([result.status, result.stderr]).toEqual([status, expect.stringMatching(message)]);
    expect(() => readFileSync(file('l.png'))).toThrow('ENOENT');
  });
});
