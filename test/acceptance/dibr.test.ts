// DIBR on real photographs and on the thesis's rig.
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { compile, cores, dibrParameters, dibrView, dibrWorkload, readCameras, readImage, simulate } from 'millrace';
import { describe, expect, it } from 'vitest';
import { art, balletMotions, dataFile, largeArt, occlusionErrors } from '../../scripts/dibr/data.js';
import { inTurn } from '../../scripts/dibr/scene.js';
import { paperRows } from '../../src/cores/dibr/host/coefficients.js';
import { mappingOf, upright, valueAt } from '../../src/cores/dibr/host/geometry.js';
import { psnrOf, referenceWarp } from '../../src/cores/dibr/host/reference.js';
import { rigOf } from '../../src/cores/dibr/host/rig.js';
import { planOfDesign, worstError } from '../../src/cores/dibr/host/workload.js';
import { fuse, hybridMedian } from '../../src/cores/dibr/model/standard.js';
import { millrace, scratchFolder } from '../support/files.js';

const [ART, BALLET] = [await art(), await balletMotions()];
const hashOf = ({ data }) => createHash('sha256').update(data).digest('hex').slice(0, 16);

describe('Art, under Verilator', () => {
  async function run(views: number[], given: object) {
    const out = join(scratchFolder(), 'view3.png');
    const ports = views.flatMap((view, index) => [
      [['left', 'right'][index], `view${view}.png`],
      [['leftDepth', 'rightDepth'][index], `disp${view}.png`],
    ]);
    const inputs = [...ports, ['cameras', 'cameras.txt'], ['truth', 'view3.png']].flatMap(([port, name]) => [
      '--in',
      `${port}=${dataFile(`art/${name}`)}`,
    ]);
    const parameters = Object.entries({
      sources: views.map((view) => `view${view}`),
      target: 'view3',
      zNear: 1315.1648,
      zFar: 2992,
      ...given,
    });
    const flags = parameters.flatMap(([key, value]) => ['-p', `${key}=${JSON.stringify(value)}`]);
    const { json } = await millrace('run', 'dibr', ...inputs, ...flags, '--out', out, '--sim', 'verilator', '--json');
    expect(json.matchesModel).toBe(true);
    return { ...json.quality, cycles: json.cycles, hash: hashOf(await readImage(out)) };
  }

  it('warps view 1 at 31 dB on the pixels that it writes, at about a pixel a clock', async () => {
    const { writtenPsnr, holes, cycles, hash } = await run([1], { filter: false });
    expect(writtenPsnr).toBeGreaterThanOrEqual(31);
    expect({ holes, hash }).toEqual({ holes: 55_381, hash: 'cfe20e7c4045a41d' });
    expect(cycles / (695 * 555)).toBeLessThanOrEqual(1.07);
  });

  it('fuses and filters two views at 28.8 dB, with no holes', async () => {
    const { psnr, holes, hash } = await run([1, 5], {});
    expect(psnr).toBeGreaterThanOrEqual(28.8);
    expect({ holes, hash }).toEqual({ holes: 0, hash: 'b59e06f038d39064' });
  });

  it('reaches 33 dB at high quality', async () => {
    const { psnr, holes } = await run([1, 5], { quality: 'high' });
    expect(psnr).toBeGreaterThanOrEqual(33);
    expect(holes).toBe(0);
  });
});

it("the float64 reference gives Art's published pictures, and so does the model with dividers", () => {
  const rig = rigOf(ART);
  const design = compile(cores.dibr, { width: 695, height: 555 });
  const [left, right] = rig.views.map((view) => referenceWarp(rig, view));
  const views = [left, right, fuse(left, right), hybridMedian(fuse(left, right), 695, 555)].map((out) =>
    dibrView(design, { out }),
  );
  expect(views.map(({ image }) => hashOf(image))).toEqual([
    'cfe20e7c4045a41d',
    '0d940437df59b2e1',
    '6d6aff6af4776a43',
    'b59e06f038d39064',
  ]);
  expect(views.map((view) => psnrOf(view, ART.truth).psnr.toFixed(2))).toEqual(['16.81', '16.52', '24.76', '28.99']);
  expect(hashOf(dibrView(design, design.model(dibrWorkload(design, ART))).image)).toBe('b59e06f038d39064');
  expect(occlusionErrors(ART).wrong).toBe(0);
});

describe("Ballet's cameras", () => {
  it("give the thesis's table 4.1, and its vectors in float64", async () => {
    const cameras = await readCameras(dataFile('ballet-cameras.txt'));
    const scale = { far: 1 / 130, step: (1 / 42 - 1 / 130) / 255 };
    // The thesis flips its rows about 768, not 767.
    const [source, target] = [3, 4].map((name) => ({ camera: upright(cameras[name], 769), scale }));
    const { u, v, w } = mappingOf(source, target);
    const [across, down, under] = paperRows(u, v, w);
    const found = [
      across[3] * under[3],
      down[3] * under[3],
      ...[across, down, under].flatMap((row) => row.slice(0, 3)),
    ];
    const table = [3_290_560, -97_529, 137, 3, -13_605, 49, -4523, -51_909, 291, -34, 6_754_560];
    // The table is in 64ths, cut from values that were printed to five digits.
    expect(table.filter((value, at) => Math.abs(64 * found[at] - value) > Math.max(1, 2e-4 * Math.abs(value)))).toEqual(
      [],
    );

    const vectors = [
      [0, 0, 255, 20.612, 8.012],
      [512, 384, 128, 492.008, 387.758],
      [1000, 100, 30, 917.577, 97.9],
      [300, 700, 200, 320.559, 711.884],
      [0, 752, 0, -85.344, 782.24],
    ];
    for (const [x, y, level, ...expected] of vectors) {
      expect([u, v].map((row) => valueAt(row, x, y, level) / valueAt(w, x, y, level))).toEqual(
        expected.map((value) => expect.closeTo(value, 2)),
      );
    }
  });

  const design = compile(cores.dibr, { sources: ['left'], filter: false });

  it.each(Object.keys(BALLET))('%s: within 1/8 pixel at default widths, and in the right order', (motion) => {
    expect(worstError(rigOf(BALLET[motion]), planOfDesign(design))).toBeLessThan(1 / 8);
    const { wrong, written } = occlusionErrors(BALLET[motion]);
    expect(written).toBeGreaterThan(500_000);
    expect(wrong / written).toBeLessThanOrEqual(1e-4);
  });

  it("and then Art's match the model at 1024 × 768 under Verilator, with stalls", async () => {
    const frames = inTurn([BALLET['Ballet 3 to 4'], largeArt(ART)].map((scene) => dibrWorkload(design, scene)));
    const { matchesModel, outputs } = await simulate(design, frames, {
      simulator: 'verilator',
      stall: 0.1,
      typed: true,
    });
    expect(matchesModel).toBe(true);
    expect(outputs.misses[0]).toBeGreaterThan(2 * 64 * 48);
  });

  it('need dividers', () => {
    expect(dibrParameters(BALLET['Ballet 3 to 4'])).toMatchObject({ projection: 'perspective', fractionBits: 14 });
  });
});
