// The examples that take a picture, on photographs, against OpenCV and scikit-image.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { readImage } from 'millrace';
import { expect, it } from 'vitest';
import { ROOT, sharedData } from '../support/files.js';
import { loadOpenCv } from '../support/opencv.js';
import { printedBy } from '../support/scripts.js';

const photograph = (name) => sharedData('images', name);
const run = (example, name) => printedBy(join(ROOT, 'examples', example), photograph(name));
const differences = (actual, expected) =>
  actual.length === expected.length ? expected.filter((value, index) => value !== actual[index]).length : -1;

it("the camera pipeline equals OpenCV's demosaicing and resize, with the curve between them", async () => {
  const [{ cv }, scene] = await Promise.all([loadOpenCv(), readImage(photograph('chelsea.png'))]);
  const [height, width] = [300, 450];
  const samples = Array.from({ length: height * width }, (_, index) => {
    const [row, column] = [Math.floor(index / width), index % width];
    return scene.data[3 * (row * scene.width + column) + (row % 2) + (column % 2)];
  });
  const gamma = Array.from({ length: 256 }, (_, level) => Math.round(255 * (level / 255) ** (1 / 2.2)));
  const [padded, colour, half] = Array.from({ length: 3 }, () => new cv.Mat());
  // OpenCV copies its outermost results, so it is given the border that the kernel reads.
  cv.copyMakeBorder(cv.matFromArray(height, width, cv.CV_8UC1, samples), padded, 2, 2, 2, 2, cv.BORDER_REFLECT_101);
  cv.demosaicing(padded, colour, cv.COLOR_BayerBG2RGB);
  colour.data.set(colour.data.map((level) => gamma[level]));
  const corrected = colour.roi(new cv.Rect(2, 2, width, height));
  cv.resize(corrected, half, new cv.Size(width / 2, height / 2), 0, 0, cv.INTER_AREA);

  const { folder } = await run('camera-pipeline.ts', 'chelsea.png');
  expect(differences((await readImage(join(folder, 'out/camera.png'))).data, [...half.data])).toBe(0);
});

it("histogram equalisation equals scikit-image's equalize_hist", async () => {
  const program = `
import sys, numpy
from skimage import exposure, io
levels = 255 * exposure.equalize_hist(io.imread(sys.argv[1]))
sys.stdout.buffer.write(numpy.floor(levels + 0.5).astype('uint8').tobytes())`;
  const expected = execFileSync('/usr/bin/python3', ['-c', program, photograph('coins.png')]);
  const { folder } = await run('equalise-histogram.ts', 'coins.png');
  expect(differences((await readImage(join(folder, 'out/equalised.png'))).data, [...expected])).toBe(0);
});

it("the Harris corners are the peaks of OpenCV's cornerHarris", async () => {
  const [{ cv }, { width, height, data }] = await Promise.all([loadOpenCv(), readImage(photograph('coins.png'))]);
  const [response, peaks] = [new cv.Mat(), new cv.Mat()];
  cv.cornerHarris(cv.matFromArray(height, width, cv.CV_8UC1, data), response, 3, 3, 1 / 25);
  cv.dilate(response, peaks, cv.Mat.ones(3, 3, cv.CV_8U));
  // OpenCV divides each gradient by Sobel's gain, the block's side and 255.
  const threshold = 2e12 / 25 / (4 * 3 * 255) ** 4;
  const highest = peaks.data32F;
  const expected = Array.from(response.data32F).flatMap((score, index) =>
    score > threshold && score === highest[index] ? [`row ${Math.floor(index / width)}, column ${index % width}`] : [],
  );
  const { text } = await run('harris-corners.ts', 'coins.png');
  expect(expected.length).toBeGreaterThan(50);
  expect(text.match(/row \d+, column \d+/g)).toEqual(expected);
});
