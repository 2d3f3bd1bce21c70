import { join } from 'node:path';
import { compile, cores, readImage, simulate } from 'millrace';
import { describe, expect, it } from 'vitest';
import { readData } from '../../src/formats/index.js';
import { millrace, scratchFolder, sharedData } from '../support/files.js';
import { BORDER_MODES, correlate, loadOpenCv } from '../support/opencv.js';
import { Random, times } from '../support/random.js';
import { windowsOf } from '../support/windows.js';

const [CHELSEA, COINS] = ['chelsea.png', 'coins.png'].map((name) => sharedData('images', name));
const LOPSIDED = [
  [1, -2, 0, 3, 5],
  [0, 7, 2, -1, 1],
  [-3, 1, 9, 4, 0],
  [2, 0, -5, 6, 1],
  [1, 3, 0, -2, 4],
];

const firstDifference = (actual, expected) =>
  actual.length === expected.length ? expected.findIndex((value, index) => value !== actual[index]) : 'the length';

async function run(core: string, parameters: object, input: string, output: string, ...flags: string[]) {
  const out = join(scratchFolder(), output);
  const settings = Object.entries(parameters).flatMap(([key, value]) => ['-p', `${key}=${JSON.stringify(value)}`]);
  const { status, json, stderr } = await millrace(
    'run',
    core,
    ...settings,
    '--in',
    input,
    '--out',
    out,
    '--json',
    ...flags,
  );
  expect([status, json?.matchesModel], stderr).toEqual([0, true]);
  return { ...(await readData(out)), json };
}

describe('a lopsided 5 x 5 convolution of a photograph 451 wide, under Verilator', () => {
  it.each([
    [1, 'reflect101', 'swim'],
    [3, 'constant', 'swim'],
    [4, 'reflect', 'swim'],
    [8, 'replicate', 'auto'],
    [16, 'reflect101', 'auto'],
  ])('equals OpenCV at %i lanes, with the border %s and the buffer %s', async (lanes, border, buffer) => {
    const [{ cv }, image] = await Promise.all([loadOpenCv(), readImage(CHELSEA)]);
    const expected = correlate(cv, image, LOPSIDED, border).map((total) =>
      Math.max(0, Math.min(255, (total + 16) >> 5)),
    );
    const parameters = { lanes, border, buffer, weights: LOPSIDED, shift: 5 };
    const { data, json } = await run('convolution', parameters, CHELSEA, 'out.png', '--sim', 'verilator');
    expect(firstDifference(data, expected)).toBe(-1);
    expect(json.ports.inputs.pixel).toMatchObject({ first: 1, last: Math.ceil((451 * 300) / lanes) });
  });
});

it('Sobel of 16-bit RGB equals OpenCV', async () => {
  const [{ cv }, photograph] = await Promise.all([loadOpenCv(), readImage(CHELSEA)]);
  const data = Array.from(photograph.data.slice(0, 451 * 40 * 3), (sample, index) => sample * 256 + (index % 251));
  const image = { width: 451, height: 40, channels: 3, data };
  const across = [1, 2, 1].map((weight) => [-weight, 0, weight]);
  const down = [-1, 0, 1].map((weight) => [weight, 2 * weight, weight]);
  const [gx, gy] = [across, down].map((weights) => correlate(cv, image, weights, 'replicate'));
  const design = compile(cores.sobel, { width: 451, height: 40, channels: 3, bits: 16, lanes: 5, buffer: 'swim' });
  const { outputs } = await simulate(design, { pixel: data }, { stall: 0.2 });
  const expected = gx.map((value, index) => Math.min(65_535, Math.abs(value) + Math.abs(gy[index])));
  expect(firstDifference(outputs.out, expected)).toBe(-1);
});

it('a resizable video core takes its size from the photograph, under Verilator', async () => {
  const [{ cv }, image] = await Promise.all([loadOpenCv(), readImage(COINS)]);
  const weights = LOPSIDED.slice(1, 4).map((row) => row.slice(1, 4));
  const parameters = { width: 1024, height: 768, lanes: 5, resizable: true, video: true, weights, shift: 4 };
  const { data, shape } = await run(
    'convolution',
    parameters,
    COINS,
    'out.png',
    '--sim',
    'verilator',
    '--stall',
    '0.2',
  );
  const expected = correlate(cv, image, weights, 'replicate').map((total) =>
    Math.max(0, Math.min(255, (total + 8) >> 4)),
  );
  expect(shape).toEqual([303, 384]);
  expect(firstDifference(data, expected)).toBe(-1);
});

it("super-resolution of a photograph equals OpenCV's transposition of each three lines, under Verilator", async () => {
  const [{ cv }, image] = await Promise.all([loadOpenCv(), readImage(CHELSEA)]);
  const expected = times(100, (group) => {
    const lines = image.data.slice(group * 3 * 451 * 3, (group + 1) * 3 * 451 * 3);
    const [source, turned] = [cv.matFromArray(3, 451, cv.CV_8UC3, Array.from(lines)), new cv.Mat()];
    cv.transpose(source, turned);
    return Array.from(turned.data);
  }).flat();
  const { data, shape } = await run(
    'super-resolution',
    { lanes: 8 },
    CHELSEA,
    'out.png',
    '--sim',
    'verilator',
    '--stall',
    '0.2',
  );
  expect(shape).toEqual([100, 1353]);
  expect(firstDifference(data, expected)).toBe(-1);
});

it.each([
  { lanes: 7, border: 'none' },
  { lanes: 5, border: 'reflect101' },
])('`run swim` writes the windows of a photograph, with %j', async (parameters) => {
  const { data } = await run('swim', parameters, COINS, 'windows.npy');
  const windows = { ...parameters, width: 384, windowWidth: 3, windowHeight: 3 };
  expect(firstDifference(data, windowsOf((await readImage(COINS)).data, windows))).toBe(-1);
});

it.each(Object.keys(BORDER_MODES))("the tests' own windows equal OpenCV's with the border %s", async (border) => {
  const { cv } = await loadOpenCv();
  const image = { width: 7, height: 6, channels: 1, data: new Random(1).bytes(42) };
  const windows = windowsOf(image.data, { width: 7, windowWidth: 4, windowHeight: 5, border });
  for (let place = 0; place < 20; place++) {
    const impulse = times(5, (y) => times(4, (x) => Number(4 * y + x === place)));
    expect(windows.filter((_, index) => index % 20 === place)).toEqual(correlate(cv, image, impulse, border));
  }
});
