import { join } from 'node:path';
import { compile, cores, readImage, simulate } from 'millrace';
import { describe, expect, it } from 'vitest';
import { millrace, scratchFolder, sharedData } from '../support/files.js';
import { BORDER_MODES, correlate, loadOpenCv } from '../support/opencv.js';

const CAMERA = sharedData('images', 'camera.png');
const differences = (actual, expected) =>
  actual.length === expected.length ? expected.filter((value, index) => value !== actual[index]).length : -1;

async function runOnCamera(...args: string[]) {
  const out = join(scratchFolder(), 'out.png');
  const { status, json } = await millrace(
    'run',
    'convolution',
    ...args,
    '--in',
    CAMERA,
    '--out',
    out,
    '--sim',
    'verilator',
    '--stall',
    '0.3',
    '--json',
  );
  expect([status, json.matchesModel]).toEqual([0, true]);
  return (await readImage(out)).data;
}

describe.each(Object.keys(BORDER_MODES))(
  '`run convolution` under Verilator with stalls and the %s border',
  (border) => {
    it("equals OpenCV's Gaussian blur", async () => {
      const [{ cv }, { width, height, data }] = await Promise.all([loadOpenCv(), readImage(CAMERA)]);
      const [source, blurred] = [cv.matFromArray(height, width, cv.CV_8UC1, data), new cv.Mat()];
      cv.GaussianBlur(source, blurred, new cv.Size(3, 3), 0, 0, cv[BORDER_MODES[border]]);
      expect(differences(await runOnCamera('-p', `border=${border}`), [...blurred.data])).toBe(0);
    });

    it("equals OpenCV's filter2D with lopsided weights", async () => {
      const [{ cv }, image] = await Promise.all([loadOpenCv(), readImage(CAMERA)]);
      const weights = [
        [1, -2, 0, 3, 5],
        [0, 7, 2, -1, 1],
        [-3, 1, 9, 4, 0],
        [2, 0, -5, 6, 1],
        [1, 3, 0, -2, 4],
      ];
      const expected = correlate(cv, image, weights, border).map((total) =>
        Math.max(0, Math.min(255, (total + 16) >> 5)),
      );
      const actual = await runOnCamera(
        '-p',
        `border=${border}`,
        '-p',
        `weights=${JSON.stringify(weights)}`,
        '-p',
        'shift=5',
      );
      expect(differences(actual, expected)).toBe(0);
    });
  },
);

it('takes one pixel a clock across back-to-back photographs', async () => {
  const frames = await Promise.all(
    ['camera.png', 'grass.png', 'camera.png'].map((name) => readImage(sharedData('images', name))),
  );
  const pixel = Buffer.concat(frames.map(({ data }) => data));
  const design = compile(cores.convolution, { width: 512, height: 512 });
  const { ports, cycles, matchesModel } = await simulate(design, { pixel }, { simulator: 'verilator', typed: true });
  expect(matchesModel).toBe(true);
  expect(ports.inputs.pixel).toMatchObject({ first: 1, last: pixel.length, transfers: pixel.length });
  expect(cycles).toBe(pixel.length + design.timing.latency);
});
