// The DIBR host and model, against a ray-traced true view and a renderer in float64.
import { cores, dibrParameters, dibrView } from 'millrace';
import { describe, expect, it } from 'vitest';
import { occlusionErrors } from '../../../scripts/dibr/data.js';
import { MOTIONS, PAIR, photograph, RANGE, sceneFrom } from '../../../scripts/dibr/scene.js';
import { cameraBetween } from '../../../src/cores/dibr/host/geometry.js';
import { psnrOf, referenceWarp } from '../../../src/cores/dibr/host/reference.js';
import { rigOf } from '../../../src/cores/dibr/host/rig.js';
import { workloadFor, worstError } from '../../../src/cores/dibr/host/workload.js';
import { fillEmptyLines, fillFromBackground } from '../../../src/cores/dibr/model/high.js';
import { render } from '../../../src/cores/dibr/model/model.js';
import { fuse, hybridMedian } from '../../../src/cores/dibr/model/standard.js';
import { missesOf } from '../../../src/cores/dibr/model/warp.js';
import { planOf } from '../../../src/cores/dibr/plan.js';

const SIZE = { width: 121, height: 90 };
const pair = sceneFrom(SIZE, PAIR, MOTIONS.rotated);
const single = sceneFrom(SIZE, [{}], MOTIONS.rotated);
const aimed = (scene, motion) => ({ ...scene, target: sceneFrom(SIZE, [], motion).target });
const changed = (scene, change) => ({
  ...scene,
  sources: scene.sources.map((source) => ({ ...source, ...change(source) })),
});
const planWith = (given) => planOf(cores.dibr.parameters.parse(given));

function rendered(scene, given = {}, note = undefined) {
  const parameters = cores.dibr.parameters.parse(dibrParameters(scene, given));
  const outputs = render(planOf(parameters), workloadFor(rigOf(scene, note), planOf(parameters), note));
  return { outputs, ...dibrView({ top: 'dibr', parameters } as never, outputs) };
}

describe.each(Object.entries(MOTIONS))('%s', (_, motion) => {
  it('puts pixels where float64 and a Z-buffer do', () => {
    const scene = aimed(single, motion);
    const rig = rigOf(scene);
    const { out } = rendered(scene, { filter: false, projection: 'perspective', fractionBits: 18 }).outputs;
    const differing = referenceWarp(rig, rig.views[0]).filter(
      (pixel, at) => Math.abs((pixel & 255) - (out[at] & 255)) > 4,
    );
    expect(differing.length).toBeLessThan(out.length / 500);
    expect(occlusionErrors(scene).wrong).toBe(0);
    expect(worstError(rig, planWith({ ...SIZE, sources: 'left', quality: 'high' }))).toBeLessThan(1 / 8);
  });

  it('looks like the true view, and more so at high quality', () => {
    const scene = aimed(pair, motion);
    const truth = photograph(scene.target, SIZE).image;
    const [standard, high] = ['standard', 'high'].map((quality) => rendered(scene, { quality }));
    expect(psnrOf(standard, truth).writtenPsnr).toBeGreaterThan(20);
    expect(psnrOf(high, truth).psnr).toBeGreaterThan(Math.max(25, psnrOf(standard, truth).psnr));
    expect(high.mask.data).not.toContain(0);
  });
});

it('gives the source back at its own pose, black pixels and level 0 included', () => {
  const dark = (image) => ({ ...image, data: image.data.map((value, at) => (at < image.data.length / 2 ? 0 : value)) });
  const scene = aimed(
    changed(single, ({ image, depth }) => ({ image: dark(image), depth: dark(depth) })),
    {},
  );
  for (const quality of ['standard', 'high']) {
    const { image, mask } = rendered(scene, { quality, filter: false });
    expect(Buffer.compare(image.data, scene.sources[0].image.data)).toBe(0);
    expect(mask.data).not.toContain(0);
  }
});

it('leaves out what is behind the camera', () => {
  expect(rendered(aimed(single, { at: [0, 0, 15] }), { filter: false }).outputs.out.some(Boolean)).toBe(false);
});

it('derives no dividers and few bits for a rectified rig', () => {
  const rectified = dibrParameters(aimed(single, MOTIONS.sideways));
  expect(rectified).toMatchObject({ ...SIZE, sources: ['left'], projection: 'affine', integerBits: 2 });
  expect(dibrParameters(single).projection).toBe('perspective');
  expect(dibrParameters(single).fractionBits).toBeGreaterThan(rectified.fractionBits);
});

it('finds the camera between two', () => {
  const [from, middle, to] = [0, 1, 2].map(
    (step) => aimed(single, { at: [step, 0, -step], turn: [10 * step, 0, 0] }).target,
  );
  const between = cameraBetween(from, to, 0.5);
  for (const part of ['rotation', 'translation'])
    expect(between[part]).toEqual(middle[part].map((value) => expect.closeTo(value, 9)));
});

describe('depth', () => {
  const truth = photograph(pair.target, SIZE).image;
  const score = (scene) => psnrOf(rendered(scene, { quality: 'high' }), truth).psnr;

  it("may be floats, or the world's Z", () => {
    const usual = score(pair);
    expect(score(changed(pair, ({ z }) => ({ depth: z })))).toBeCloseTo(usual, 0);
    const stray = ({ z }) => ({ depth: z.map((depth, at) => (at === 0 ? 0.001 : depth)) });
    expect(score(changed(pair, stray))).toBeGreaterThan(usual - 1);
    const worldZ = ({ camera: { intrinsics: k, rotation: r }, z }) =>
      z.map(
        (depth, at) =>
          depth *
          ((r[2] * ((at % SIZE.width) - k[2])) / k[0] + (r[5] * (Math.floor(at / SIZE.width) - k[5])) / k[4] + r[8]),
      );
    const turned = sceneFrom(SIZE, [{ at: [-1.5, 0, 0], turn: [14, 0, 0] }], MOTIONS.rotated);
    const inWorld = (depthAxis) =>
      score(changed(turned, (source) => ({ depth: worldZ(source), camera: { ...source.camera, depthAxis } })));
    expect(inWorld('world')).toBeCloseTo(score(turned), 0);
    expect(inWorld('camera')).toBeLessThan(score(turned) - 1);
  });

  it.each([
    ['a few pixels apart from the rest', (level, at) => (at % 50 ? level : 0), true],
    ['a backdrop', (level) => (level < 40 ? 0 : level), false],
    ['the end of a slope', (level, at) => (at < 500 ? at % 5 : level), false],
  ])('takes level 0 as it looks in %s, and says so', (_, change, unknown) => {
    const notes = [];
    const scene = changed(single, ({ depth }) => ({ depth: { ...depth, data: depth.data.map(change) } }));
    expect(rigOf(scene, (sentence) => notes.push(sentence)).views[0].skipsZero).toBe(unknown);
    expect(notes.join()).toContain('`zeroDepth`');
    const stated = changed(scene, ({ camera }) => ({ camera: { ...camera, zeroDepth: unknown ? 'far' : 'unknown' } }));
    expect(rigOf(stated).views[0].skipsZero).toBe(!unknown);
  });
});

describe('the model', () => {
  const grey = (values) => Uint32Array.from(values, (value) => value * 0x01010101);

  it('fuses, filters in place, and fills from the background', () => {
    expect(fuse(grey([0, 4, 0, 255]), grey([0, 7, 9, 254]))).toEqual(grey([0, 6, 9, 255]));
    expect(hybridMedian(grey([0, 0, 5, 0, 0, 9]), 6, 1)).toEqual(grey([0, 5, 5, 5, 5, 9]));
    expect(fillFromBackground(grey([0, 9, 0, 0, 4, 0, 7, 0]), 8)).toEqual(grey([9, 9, 4, 4, 4, 4, 7, 7]));
    expect(fillEmptyLines(grey([0, 0, 1, 2, 3, 4, 0, 0]), 2)).toEqual(grey([1, 2, 1, 2, 3, 4, 3, 4]));
  });

  it("counts the misses of LRU on Belady's string", () => {
    const tiles = Int32Array.of(1, 2, 3, 4, -1, 1, 2, 5, 1, 2, 3, 4, 5);
    expect([3, 4].map((lines) => missesOf(tiles, lines))).toEqual([10, 8]);
  });
});

describe('an error names its cause:', () => {
  const withCamera = (change) => changed(single, ({ camera }) => ({ camera: { ...camera, ...change } }));
  it.each([
    [
      'a singular K',
      withCamera({ intrinsics: [0, 0, 60, 0, 9, 40, 0, 0, 1] }),
      {},
      /`left` has a singular intrinsic matrix/,
    ],
    ['a singular R', withCamera({ rotation: [1, 0, 0, 1, 0, 0, 0, 0, 1] }), {}, /singular rotation matrix/],
    ['no rotation', withCamera({ rotation: [2, 0, 0, 0, 1, 0, 0, 0, 1] }), {}, /not of length 1/],
    ['a transposed K', withCamera({ intrinsics: [99, 0, 0, 0, 99, 0, 60, 40, 1] }), {}, /transposed/],
    ['no depth range', withCamera({ zNear: undefined }), {}, /Give `zNear` and `zFar`/],
    [
      'a reversed range',
      withCamera({ zNear: RANGE.zFar, zFar: RANGE.zNear }),
      {},
      /`zNear` must lie between 0 and `zFar`/,
    ],
    ['another calibration', withCamera({ width: 640, height: 480 }), {}, /calibrated for 640 × 480/],
    ['a short depth map', changed(single, () => ({ depth: new Float32Array(9) })), {}, /has 9 values, not 121 × 90/],
    ['a depth map in colour', changed(single, ({ image }) => ({ depth: image })), {}, /is in colour/],
    ['a core of another size', single, { width: 64 }, /built for 64 × 90/],
    ['no dividers', single, { projection: 'affine' }, /needs dividers/],
    [
      "a rectified rig in the thesis's form",
      aimed(single, MOTIONS.sideways),
      { projection: 'paper' },
      /divided by zero/,
    ],
    ['a range in another unit', withCamera({ zNear: 1e-5, zFar: 1e-4 }), {}, /same unit/],
  ])('%s', (_, scene, given, message) => {
    expect(() => rendered(scene, given)).toThrow(message);
  });

  it('a pose that overflows, with the width that holds it', () => {
    const scene = aimed(single, { zoom: 30 });
    const { integerBits } = dibrParameters(scene);
    expect(() => rendered(scene, { integerBits: 2 })).toThrow(`overflows the built widths`);
    expect(() => rendered(scene, { integerBits: integerBits - 1 })).toThrow(`Set \`integerBits\` to ${integerBits}.`);
    expect(rendered(scene).mask.data).toContain(255);
  });
});
