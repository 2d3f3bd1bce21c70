import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compile, cores, estimate, objectsIn, readImage, simulate } from 'millrace';
import { describe, expect, it } from 'vitest';
import { ARRAY_TRAPS, pictureOf, speckle } from '../../scripts/labelling/images.js';
import { backToBack, everyImage, hardFrames, noise } from '../../scripts/union-retire/images.js';
import { labelFiles } from '../../src/cores/image/labels.js';
import { readData } from '../../src/formats/index.js';
import { millrace, scratchFolder } from '../support/files.js';
import { times } from '../support/random.js';

const build = (parameters) => compile(cores['linear-array'], parameters);

it('names each region after its first pixel, counting from 1', async () => {
  const { pixel, ...size } = pictureOf('02000/00120');
  expect((await simulate(build(size), { pixel })).outputs.out).toEqual([6, 7, 6, 6, 6, 6, 6, 13, 14, 6]);
});

it.each([...ARRAY_TRAPS.forwarding, ...ARRAY_TRAPS.recording, ARRAY_TRAPS.resolution[0]])(
  'is right on the trap of $width x $height, and on many frames of that size',
  async ({ pixel, ...size }) => {
    const frames = backToBack([pixel, everyImage(size.width * size.height).subarray(0, 500 * pixel.length)]);
    expect((await simulate(build({ ...size, bits: 1 }), { pixel: frames })).matchesModel).toBe(true);
  },
);

it.each([
  { width: 1, height: 1 },
  { width: 1, height: 6 },
  { width: 7, height: 1 },
  { width: 2, height: 5, background: 1 },
  { width: 13, height: 11 },
  { width: 9, height: 10, connectivity: 4, background: 0 },
])('is right on consecutive frames of %o, with stalls and after a reset', async (given) => {
  const { width, height } = given;
  const design = build(given);
  const allDifferent = Uint8Array.from({ length: width * height }, (_, index) => index);
  const random = times(60, (seed) => speckle(width, height, 2 + (seed % 3), seed));
  const pixel = backToBack([...random, hardFrames(width, height), allDifferent]);
  const resetAfter = design.timing.latency - width - 9;
  expect((await simulate(design, { pixel }, { stall: 0.4, resetAfter })).matchesModel).toBe(true);
  expect((await simulate(design, { pixel })).cycles).toBe(
    (await simulate(design, { pixel }, { simulator: 'model' })).cycles,
  );
});

it('keeps its last labels for a sink that is slower than a whole frame', async () => {
  const options = { stall: { output: 0.98 } };
  const { matchesModel } = await simulate(
    build({ width: 2, height: 2, background: 2 }),
    { pixel: speckle(4, 60, 3, 1) },
    options,
  );
  expect(matchesModel).toBe(true);
});

it.each([
  [8, 108],
  [32, 1212],
])("labels %i squared in the paper's %i cycles and 14, between loading and unloading", async (side, published) => {
  const design = build({ width: side, height: side });
  const { ports, cycles } = await simulate(design, { pixel: noise(side, side) });
  const [load, unload] = [ports.inputs.pixel, ports.outputs.out];
  expect([load.last, unload.first - load.last - 1, unload.last - unload.first + 1]).toEqual([
    side ** 2,
    published + 14,
    side ** 2,
  ]);
  expect(design.timing.cycles()).toBe(cycles);
});

it('has four elements, whose equivalences take a label for each column whatever the height', () => {
  // Both heights have labels of 8 bits. Each update that a memory takes is two labels more.
  for (const [width, height] of [
    [8, 32],
    [16, 16],
    [16, 9],
  ]) {
    const { breakdown } = estimate(build({ width, height }));
    const paths = (pattern) => breakdown.filter(({ path }) => pattern.test(path));
    expect(paths(/element_\d$/).map(({ module }) => module)).toEqual([
      'odd_element',
      'even_element',
      'odd_element',
      'even_element',
    ]);
    expect(paths(/equivalences$/).map(({ ffs }) => ffs)).toEqual([2, 4, 2, 4].map((more) => 8 * (width + more)));
  }
});

it("gives regions that have Union-Retire's areas", async () => {
  const [size, pixel] = [{ width: 16, height: 12, bits: 1 }, noise(16, 12, { density: 0.35 })];
  const { out } = (await simulate(build({ ...size, background: 0 }), { pixel })).outputs;
  const areas = [...new Set(out)].filter(Boolean).map((label) => out.filter((each) => each === label).length);
  const other = compile(cores['union-retire'], size);
  const [records] = objectsIn(other, (await simulate(other, { pixel })).outputs);
  expect(areas.sort()).toEqual(records.map(({ area }) => area).sort());
});

it('refuses a background that no pixel has', () => {
  expect(() => build({ bits: 2, background: 4 })).toThrow('No pixel has this value');
});

describe('label images', () => {
  it('are written in every format, from an image whose levels differ only in 16 bits', async () => {
    const folder = scratchFolder();
    const paths = ['png', 'PGM', 'npy', 'csv', 'json', 'raw'].map((extension) => join(folder, `out.${extension}`));
    writeFileSync(join(folder, 'in.pgm'), 'P2 3 2 65535 0 1 1 0 0 2');
    const outs = paths.flatMap((path) => ['--out', path]);
    expect(await millrace('run', 'linear-array', '--in', join(folder, 'in.pgm'), ...outs)).toMatchObject({
      status: 0,
      stderr: '',
    });
    const expected = [4, 5, 5, 4, 4, 9];
    for (const path of paths.slice(0, -1)) {
      const { shape, data } = await readData(path);
      expect([shape, Array.from(data)], path).toEqual([[2, 3], expected]);
    }
    expect([(await readImage(paths[0])).bits, (await readImage(paths[1])).bits]).toEqual([16, 16]);
    expect(readFileSync(paths[2], 'latin1')).toContain('u4');
    expect([...readFileSync(paths[5])]).toEqual(expected.flatMap((label) => [label, 0, 0, 0]));
  });

  it('refuse a picture that cannot hold the labels, before any file is written', async () => {
    const [array, picture] = [join(scratchFolder(), 'out.npy'), join(scratchFolder(), 'out.png')];
    const files = await labelFiles()([], [{ path: array }, { path: picture }]);
    const design = build({ width: 2, height: 1 });
    await expect(files.write(design, { out: [1, 65_536] })).rejects.toThrow(
      'The labels reach 65536, but a 16-bit image',
    );
    expect(existsSync(array)).toBe(false);
    await files.write(design, { out: [1, 65_535] });
    expect([...(await readData(picture)).data]).toEqual([1, 65_535]);
  });

  it('refuse a format or a port that is not for labels', async () => {
    await expect(labelFiles()([], [{ path: 'out.pbm' }])).rejects.toThrow('Labels are written as .png');
    const files = await labelFiles()([], [{ port: 'labels', path: 'out.png' }]);
    expect(() => files.workload(build({ width: 2, height: 1 }), () => {})).toThrow('no output `labels`. It has `out`');
  });
});
