import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compile, cores, estimate, objectsIn, readImage, simulate, synthesize } from 'millrace';
import { describe, expect, it } from 'vitest';
import { backToBack, draw, everyImage, noise, TILE } from '../../scripts/union-retire/images.js';
import { SCHEMES } from '../../scripts/union-retire/models.js';
import { millrace, ROOT, scratchFolder, sharedData } from '../support/files.js';
import { correlate, loadOpenCv } from '../support/opencv.js';
import { openCvRecords, sorted } from './objects-support.js';

const { cv } = await loadOpenCv();
const HD = { width: 1920, height: 1080 };
const build = (parameters) => compile(cores['union-retire'], parameters);
const openCvObjects = (...given) => sorted(openCvRecords(cv, ...given));

/** Checks the software of both schemes. */
function expectFromSoftware(image, { width }, connectivity, expected) {
  const of = (index) => [index % width, index % width, Math.floor(index / width), Math.floor(index / width), 1];
  const combine = (a, b) => [
    Math.min(a[0], b[0]),
    Math.max(a[1], b[1]),
    Math.min(a[2], b[2]),
    Math.max(a[3], b[3]),
    a[4] + b[4],
  ];
  for (const run of Object.values(SCHEMES))
    expect(sorted(run(image, { width, connectivity }, { of, combine }))).toEqual(expected);
}

async function photograph(name: string) {
  const { width, height, data } = await readImage(sharedData('images', name), { channels: 1 });
  const [grey, binary] = [cv.matFromArray(height, width, cv.CV_8UC1, data), new cv.Mat()];
  const threshold = 1 + cv.threshold(grey, binary, 0, 1, cv.THRESH_BINARY + cv.THRESH_OTSU);
  const pixel = binary.data.slice();
  for (const mat of [grey, binary]) mat.delete();
  return { size: { width, height }, pixel, threshold };
}

describe("the photographs at Otsu's threshold", () => {
  const KNOWN = { 'coins.png': 96, 'grass.png': 658 };

  it.each(['camera.png', 'chelsea.png', 'coins.png', 'grass.png'])("%s has OpenCV's objects", async (name) => {
    const { size, pixel } = await photograph(name);
    for (const connectivity of [8, 4] as const) {
      const expected = openCvObjects(pixel, size, connectivity);
      if (connectivity === 8 && name in KNOWN) expect(expected).toHaveLength(KNOWN[name]);
      for (const links of ['bounded', 'paper']) {
        // Two of the photographs have one size, and so share their builds.
        const simulator = size.width === 512 || (links === 'bounded' && connectivity === 8) ? 'verilator' : 'builtin';
        const design = build({ ...size, bits: 1, links, connectivity });
        const { outputs, cycles } = await simulate(design, { pixel }, { simulator });
        expect(sorted(objectsIn(design, outputs)[0])).toEqual(expected);
        expect(cycles).toBe(design.timing.cycles({ pixel }));
      }
      expectFromSoftware(pixel, size, connectivity, expected);
    }
  });

  it('coins.png goes through the command line, with stalls', async () => {
    const { size, pixel, threshold } = await photograph('coins.png');
    const out = join(scratchFolder(), 'coins.csv');
    const flags = [
      '-p',
      `threshold=${threshold}`,
      '--in',
      sharedData('images', 'coins.png'),
      '--out',
      out,
      '--stall',
      '0.3',
    ];
    expect((await millrace('run', 'union-retire', ...flags)).status).toBe(0);
    expect(readFileSync(out, 'utf8').trim().split('\n').slice(1).sort()).toEqual(openCvObjects(pixel, size, 8));
  });
});

it.each([8, 4])("noise of every density and grain has OpenCV's objects, %i-connected", async (connectivity) => {
  const size = { width: 160, height: 96 };
  const frames = [1, 2, 5, 16].flatMap((grain) =>
    [1, 3, 4, 5, 6, 7, 9].map((tenths) =>
      noise(size.width, size.height, { density: tenths / 10, grain, seed: tenths }),
    ),
  );
  const expected = frames.map((frame) => openCvObjects(frame, size, connectivity));
  for (const [index, frame] of frames.entries()) expectFromSoftware(frame, size, connectivity, expected[index]);
  for (const links of ['bounded', 'paper']) {
    const design = build({ ...size, bits: 1, links, connectivity });
    expect(objectsIn(design, (await simulate(design, { pixel: backToBack(frames) })).outputs).map(sorted)).toEqual(
      expected,
    );
  }
});

describe('under Verilator', () => {
  it.each([8, 4])(
    "full-HD noise and the tile give OpenCV's objects at one pixel a clock, %i-connected",
    async (connectivity) => {
      const frames = [noise(HD.width, HD.height), draw(HD.width, HD.height, TILE)];
      const design = build({ ...HD, bits: 1, connectivity });
      const { outputs, ports, cycles } = await simulate(
        design,
        { pixel: backToBack(frames) },
        { simulator: 'verilator' },
      );
      const found = objectsIn(design, outputs).map((records) => sorted(records).join(' '));
      expect(frames.map((frame, index) => found[index] === openCvObjects(frame, HD, connectivity).join(' '))).toEqual([
        true,
        true,
      ]);
      if (connectivity === 8) expect(found[1]).toBe('0,1919,0,1079,1105920');
      expect([ports.inputs.pixel.last, cycles]).toEqual([2 * 1920 * 1080, 2 * 1920 * 1080 + 5]);
    },
  );

  it.each(['bounded', 'paper'])('%s links are right on every frame of 8 x 2, shuffled', async (links) => {
    const design = build({ width: 8, height: 2, bits: 1, links });
    const options = { simulator: 'verilator', typed: true } as const;
    expect((await simulate(design, { pixel: everyImage(16) }, options)).matchesModel).toBe(true);
  });
});

describe('at 1920 x 1080 with box and area', () => {
  it('routes on the HX8K for 1080p30, as estimated', async () => {
    const design = build({ ...HD, clockMHz: 74.25 });
    const [cost, routed] = [estimate(design), await synthesize(design, { route: true })];
    expect([routed.meetsTiming, routed.brams, cost.brams]).toEqual([true, 23, 23]);
    expect(routed.luts).toBeLessThanOrEqual(1400);
    for (const figure of ['luts', 'ffs', 'fmaxMHz'])
      expect(Math.abs(cost[figure] / routed[figure] - 1), figure).toBeLessThan(figure === 'ffs' ? 0.02 : 0.12);
  });

  it.each(['ecp5-25f', 'xc7a100t'])('takes the block RAMs that were estimated on the %s', async (device) => {
    const design = build({ ...HD, device });
    const { brams } = await synthesize(design);
    expect(brams).toBe(estimate(design).brams);
    expect(brams > 0 && brams <= 7).toBe(true);
  });
});

it("the example finds OpenCV's objects in coins.png, and routes", async () => {
  const path = sharedData('images', 'coins.png');
  const image = await readImage(path);
  const blur = [1, 2, 1].map((row) => [row, 2 * row, row]);
  const mask = correlate(cv, image, blur, 'replicate').map((total) => Number((total + 8) >> 4 >= 120));
  const areas = openCvObjects(mask, image, 8).map((line) => Number(line.split(',')[4]));

  const printed = execFileSync('npx', ['tsx', 'examples/count-objects.ts', path, '--route'], {
    cwd: ROOT,
    encoding: 'utf8',
  });
  const found = [...printed.matchAll(/(\d+) pixels around/g)].map(([, area]) => Number(area));
  expect(found.sort()).toEqual(areas.filter((area) => area >= 100).sort());
  expect(found.length).toBeGreaterThanOrEqual(24);
  expect(Number(/Routed at ([\d.]+) MHz/.exec(printed)[1])).toBeGreaterThanOrEqual(74.25);
});
