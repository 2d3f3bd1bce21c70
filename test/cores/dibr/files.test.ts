// One scene, saved in every format, must give the same frames and registers.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cores, readImage, writeImage } from 'millrace';
import { describe, expect, it } from 'vitest';
import { cameraAt, PAIR, photograph, RANGE } from '../../../scripts/dibr/scene.js';
import { encodeYuv } from '../../../src/formats/index.js';
import { millrace, scratchFolder } from '../../support/files.js';

const SIZE = { width: 45, height: 31 };
const { width, height } = SIZE;
const CAMERAS = [...PAIR, {}].map((pose, index) => cameraAt(['a', 'b', 'c'][index], SIZE, pose));
const SHOTS = CAMERAS.map((camera) => photograph(camera, SIZE));
const NAMES = { sources: ['a', 'b'], target: 'c', ...RANGE };

const block = (name, k, r, column) =>
  `${name}\n${k.join(' ')}\n0 0\n${[0, 1, 2].map((row) => [...r.slice(3 * row, 3 * row + 3), column[row]].join(' ')).join('\n')}\n`;
const VSRS = CAMERAS.map(({ name, intrinsics, rotation }, index) =>
  block(name, intrinsics, rotation, PAIR[index]?.at ?? [0, 0, 0]),
).join('\n');

function pfm(values: Float32Array) {
  const rows = Array.from({ length: height }, (_, row) =>
    Buffer.from(values.slice(row * width, (row + 1) * width).buffer),
  );
  return Buffer.concat([Buffer.from(`Pf\n${width} ${height}\n-1.0\n`), ...rows.reverse()]);
}

/** Saves the usual files, or for some ports a [name, content] of their own. */
async function saved(others = {}) {
  const folder = scratchFolder();
  const usual = {
    left: ['l.png', SHOTS[0].image],
    leftDepth: ['ld.png', SHOTS[0].depth],
    right: ['r.png', SHOTS[1].image],
    rightDepth: ['rd.png', SHOTS[1].depth],
    cameras: ['cameras.txt', VSRS],
  };
  const files = [];
  for (const [port, [name, content] = []] of Object.entries({ ...usual, ...others })) {
    if (!name) continue;
    const path = join(folder, name);
    if (content.width) await writeImage(path, content);
    else writeFileSync(path, content);
    files.push({ port, path });
  }
  return files;
}

async function workloadOf(others = {}, given: object = NAMES) {
  const files = await cores.dibr.files(await saved(others), []);
  const parameters = cores.dibr.parameters.parse({ ...files.parameters(given), ...given });
  return files.workload({ top: 'dibr', parameters } as never, () => {});
}

const depths = (name, change) => ({
  leftDepth: [`ld${name}`, change(SHOTS[0].depth)],
  rightDepth: [`rd${name}`, change(SHOTS[1].depth)],
});

describe('the same workload comes from', () => {
  const msr = CAMERAS.map(({ intrinsics: k, rotation, translation }, index) =>
    block(index, [...k.slice(0, 4), -k[4], height - 1 - k[5], 0, 0, 1], rotation, translation),
  ).join('');
  const sides = ['Left', 'Right'].map(
    (side, index) => `${side}CameraName ${'ab'[index]}\n${side}NearestDepthValue 3 # m\n${side}FarthestDepthValue 14\n`,
  );
  it.each([
    [
      'depth in RGB',
      depths('.png', (map) => ({ ...map, channels: 3, data: [...map.data].flatMap((level) => [level, level, level]) })),
    ],
    [
      'depth in 16 bits',
      depths('.png', (map) => ({ ...map, bits: 16, data: Uint16Array.from(map.data, (level) => level * 257) })),
    ],
    ['8-bit depth in a 16-bit file', depths('.pgm', (map) => ({ ...map, bits: 16 }))],
    ['depth in an array', depths('.npy', (map) => map)],
    ['depth in YUV', depths('.yuv', encodeYuv)],
    [
      'depth in the second frame of luma',
      depths('_gray.yuv', (map) => Buffer.concat([Buffer.alloc(map.data.length), map.data])),
      { ...NAMES, frame: 1 },
    ],
    ["MSR's layout", { cameras: ['calibParams.txt', msr] }, { ...RANGE, sources: [0, 1], target: 2 }],
    ["VSRS's configuration", { config: ['run.cfg', `${sides.join('')}VirtualCameraName c\n`] }, {}],
  ])('%s', async (_, others, given = NAMES) => {
    expect(await workloadOf(others, given)).toEqual(await workloadOf());
  });
});

it("reads Middlebury's disparities, and moves part of the way", async () => {
  const disparity = new Float32Array(width * height).map((_, at) =>
    at % 7 ? 2 + (at % 5) / 2 : Number.POSITIVE_INFINITY,
  );
  const calibration = 'cam0=[50 0 20; 0 50 15; 0 0 1]\ncam1=[50 0 26; 0 50 15; 0 0 1]\ndoffs=6\nbaseline=100\n';
  const others = {
    leftDepth: ['d.pfm', pfm(disparity)],
    cameras: ['calib.txt', calibration],
    right: [],
    rightDepth: [],
  };
  const frame = await workloadOf(others, { travel: 0.5, fractionBits: 12 });
  const shifts = Array.from(frame.left, (pixel: number) =>
    pixel & 255
      ? (frame.left_warp_u_offset + frame.left_warp_u_level * (pixel & 255)) / 2 ** 12 - 0.5
      : Number.NEGATIVE_INFINITY,
  );
  expect(shifts).toEqual(Array.from(disparity, (value) => -value / 2));
  expect(frame.left_skips_zero).toBe(1);
});

it.each([
  [
    'a depth map of another size',
    { leftDepth: ['d.png', { ...SHOTS[0].depth, width: height, height: width }] },
    NAMES,
    /d\.png: `leftDepth` is 31 × 45, but `left` is 45 × 31/,
  ],
  [
    'an unknown camera',
    {},
    { ...NAMES, target: 'constructor' },
    /cameras\.txt: It has no camera `constructor`, which `target` names\. Choose from: a, b, c/,
  ],
  ['no names', {}, RANGE, /Set `sources`/],
  ['too few names', {}, { ...NAMES, sources: ['a'] }, /names 1 camera\(s\), but there are files for two views/],
  ['a missing file', { rightDepth: [] }, NAMES, /`--in rightDepth=FILE`/],
  [
    'a damaged camera file',
    { cameras: ['c.txt', VSRS.replace('0 0\n', '0 x\n')] },
    NAMES,
    /c\.txt: Line 3: number 11 of the camera `a`/,
  ],
  ['a YUV file of another size', { right: ['r.yuv', Buffer.alloc(100)] }, NAMES, /not whole frames of 45 × 31/],
])('names the cause for %s', async (_, others, given, message) => {
  await expect(workloadOf(others, given)).rejects.toThrow(message);
});

it('runs from the command line, and scores the result', async () => {
  const files = await saved({
    truth: ['t.png', SHOTS[2].image],
    left: [`l_${width}x${height}.yuv`, encodeYuv(SHOTS[0].image)],
  });
  const [out, mask] = ['out.png', 'mask.pgm'].map((name) => join(scratchFolder(), name));
  const inputs = files.flatMap(({ port, path }) => ['--in', `${port}=${path}`]);
  const given = Object.entries(NAMES).flatMap(([key, value]) => ['-p', `${key}=${JSON.stringify(value)}`]);
  const { json } = await millrace(
    'run',
    'dibr',
    ...inputs,
    ...given,
    '--out',
    out,
    '--out',
    `mask=${mask}`,
    '--sim',
    'model',
    '--json',
  );
  const { data } = await readImage(out);
  const error = SHOTS[2].image.data.reduce((sum, value, at) => sum + (value - data[at]) ** 2, 0) / data.length;
  expect(json.quality).toMatchObject({ psnr: expect.closeTo(10 * Math.log10(255 ** 2 / error)), holes: 0 });
  expect(json.quality.psnr).toBeGreaterThan(20);
  expect(new Set((await readImage(mask)).data as Uint8Array)).toEqual(new Set([255]));
  expect(await millrace('run', 'dibr', ...inputs, '-p', 'zNear=near')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('`zNear`'),
  });
});
