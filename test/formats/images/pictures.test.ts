import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { MillraceError, outlineOf, rasterFiles, readCameras, readImage, writeImage } from 'millrace';
import { expect, test } from 'vitest';
import { decodeData, readData } from '../../../src/formats/index.js';
import { ROOT, scratchFolder } from '../../support/files.js';

const picture = (name: string) => join(ROOT, 'test/formats/images/pictures', name);
const OPENCV = JSON.parse(readFileSync(picture('opencv.json'), 'utf8'));

test.each(Object.keys(OPENCV))('%s is read as OpenCV reads it', async (name) => {
  const { shape, bits, data } = await readData(picture(name));
  const samples = Float64Array.from(data, (value) => Number(value) * (bits === 1 ? 255 : 1));
  expect(`${shape.join(' ')} ${createHash('sha256').update(samples).digest('hex').slice(0, 16)}`).toBe(OPENCV[name]);
});

test('a TIFF keeps its depth, and says that it has more pages', async () => {
  expect(await readImage(picture('grey16.tif'))).toMatchObject({ width: 40, channels: 1, bits: 16, notes: [] });
  expect((await readImage(picture('pages.tif'))).notes).toEqual([expect.stringContaining('Only the first')]);
});

test.each(['progressive-restart.jpg', 'webcam-mjpeg.jpg', 'grey16.tif', 'colour.bmp', 'runs8.bmp'])(
  '%s is refused when cut',
  async (name) => {
    await expect(decodeData(readFileSync(picture(name)).subarray(0, -20))).rejects.toThrow('cut short');
  },
);

test('a damaged picture gives a whole image or a clear error', async () => {
  const files = Object.keys(OPENCV).map((name) => readFileSync(picture(name)));
  const edits = fc.array(fc.tuple(fc.nat(400), fc.constantFrom(0, 1, 2, 3, 8, 17, 255)), {
    minLength: 1,
    maxLength: 2,
  });
  const survives = async (file, changes) => {
    const bytes = Buffer.from(file);
    for (const [at, value] of changes) bytes[at % file.length] = value;
    const result = await decodeData(bytes).catch((error) => error);
    if (result instanceof Error) expect(result).toBeInstanceOf(MillraceError);
    else expect(result.data.length).toBe(result.shape.reduce((a, b) => a * b, result.channels));
  };
  await fc.assert(fc.asyncProperty(fc.constantFrom(...files), edits, survives), {
    seed: 1,
    numRuns: 300,
  });
});

test('options are checked, and our own objects can be spread into them', async () => {
  const path = picture('colour.bmp');
  const out = join(scratchFolder(), 'out.png');
  const image = await readImage(path, { bits: undefined });
  await expect(readImage(path, { chanels: 1 })).rejects.toThrow('Did you mean `channels`?');
  await expect(readImage(path, 1)).rejects.toThrow('takes an object here');
  await expect(writeImage(out, { ...image, bit: 4 })).rejects.toThrow('Did you mean `bits`?');
  await expect(writeImage(out, image, { bits: 4 })).rejects.toThrow('has no place for');
  await expect(writeImage(image, out)).rejects.toThrow('The path must be a string');
  await expect(readCameras(path, { format: 'msr' })).rejects.toThrow('must be one of auto, msr');
  expect(() => rasterFiles({ width: 1 })).toThrow('must be a function');
  await writeImage(out, image);
  expect((await readImage(out, { ...image })).data).toEqual(image.data);
  expect((await readImage(out, outlineOf(await readData(path)))).data).toEqual(image.data);
});
