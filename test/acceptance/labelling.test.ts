import { compile, cores, estimate, objectsIn, readImage, simulate, synthesize } from 'millrace';
import { describe, expect, it } from 'vitest';
import { checkAlgorithm } from '../../scripts/labelling/checks.js';
import {
  ARRAY_TRAPS,
  placed,
  RECYCLING_TRAPS,
  SLANTED_DOTS,
  STAIRCASE,
  speckle,
} from '../../scripts/labelling/images.js';
import { skimageLabels } from '../../scripts/labelling/skimage.js';
import { backToBack, draw, noise, PATTERNS } from '../../scripts/union-retire/images.js';
import { sharedData } from '../support/files.js';
import { loadOpenCv } from '../support/opencv.js';
import { times } from '../support/random.js';
import { openCvRecords, sorted } from './objects-support.js';

const photographs = await Promise.all(
  ['camera', 'chelsea', 'coins', 'grass'].map((name) =>
    readImage(sharedData('images', `${name}.png`), { channels: 1 }),
  ),
);
const STALLED = { simulator: 'verilator', stall: 0.3 } as const;

/** The middle of each photograph, with its values mapped. A frame that is larger has a border of 0. */
function cropped({ width, height }, map) {
  return photographs.map((photograph) =>
    Uint8Array.from({ length: width * height }, (_, index) => {
      const x = (index % width) + ((photograph.width - width) >> 1);
      const y = Math.floor(index / width) + ((photograph.height - height) >> 1);
      const inside = x >= 0 && x < photograph.width && y >= 0 && y < photograph.height;
      return inside ? map(photograph.data[y * photograph.width + x]) : 0;
    }),
  );
}

it("label recycling has OpenCV's objects in photographs, noise and the traps, under Verilator with stalls", async () => {
  const { cv } = await loadOpenCv();
  const size = { width: 512, height: 512 };
  const traps = new Uint8Array(512 * 512);
  for (const [index, picture] of Object.values(RECYCLING_TRAPS).entries())
    traps.set(placed(picture, 512, 16), index * 512 * 16);
  const frames = [
    ...cropped(size, (value) => Number(value >= 110)),
    // Bands of noise, from 10% to 90%.
    backToBack(times(16, (band) => noise(512, 32, { density: 0.1 + (0.8 * band) / 15, seed: band }))),
    draw(512, 512, (x, y) => [STAIRCASE, SLANTED_DOTS, PATTERNS.dots, PATTERNS.tile][y >> 7](x, y, 512, 512)),
    traps,
  ];
  const design = compile(cores['label-recycling'], { ...size, bits: 1 });
  const { outputs } = await simulate(design, { pixel: backToBack(frames) }, STALLED);
  const found = objectsIn(design, outputs).map((records) => sorted(records).join(' '));
  for (const [index, frame] of frames.entries()) {
    expect(found[index] === sorted(openCvRecords(cv, frame, size, 8)).join(' '), `frame ${index}`).toBe(true);
    const { steps, pushes } = checkAlgorithm(frame, { ...size, connectivity: 8, labels: 'safe' });
    expect(steps).toBe(517 * 513 + pushes);
  }
});

describe('the linear array', () => {
  it("has scikit-image's regions in photographs and patterns, under Verilator with stalls", async () => {
    const size = { width: 64, height: 62 };
    const frames = [
      ...[7, 6, 4, 0].flatMap((dropped) => cropped(size, (value) => value >> dropped)),
      ...Object.values(PATTERNS).map((pattern) => draw(size.width, size.height, pattern)),
      Uint8Array.from({ length: 64 * 62 }, (_, index) => index),
    ];
    const { outputs } = await simulate(compile(cores['linear-array'], size), { pixel: backToBack(frames) }, STALLED);
    expect(outputs.out.join() === skimageLabels(frames.map((pixel) => ({ ...size, pixel }))).join()).toBe(true);
  });

  it("has a model with scikit-image's regions in whole photographs, the traps and random images", () => {
    const images = [
      ...photographs.map(({ width, height, data }) => ({
        width,
        height,
        pixel: Uint8Array.from(data, (value) => value >> 5),
      })),
      ...Object.values(ARRAY_TRAPS).flat(),
      ...times(400, (seed) => {
        const [width, height] = [1 + (seed % 20), 1 + Math.floor(seed / 20)];
        return {
          width,
          height,
          connectivity: seed % 7 < 2 ? 4 : 8,
          pixel: speckle(width, height, 2 + (seed % 3), seed),
        };
      }),
    ];
    const { model, parameters } = cores['linear-array'];
    const expected = skimageLabels(images);
    const wrong = images.filter(
      ({ pixel, ...given }, index) => model(parameters.parse(given))({ pixel }).out.join() !== expected[index].join(),
    );
    expect(wrong.length).toBe(0);
  });

  it("labels 128 x 128 in the paper's 17,148 cycles and 14", async () => {
    const { ports } = await simulate(compile(cores['linear-array'], { width: 128, height: 128 }), {
      pixel: noise(128, 128),
    });
    expect(ports.outputs.out.first - ports.inputs.pixel.last - 1).toBe(17_148 + 14);
  });

  it('has its frame buffer in block RAM, and the flip-flops that were estimated', async () => {
    const design = compile(cores['linear-array'], { width: 4, height: 256 });
    const [{ brams, ffs }, cost] = [await synthesize(design), estimate(design)];
    expect([brams, cost.brams, cost.ffs]).toEqual([8, 8, ffs]);
  });
});
