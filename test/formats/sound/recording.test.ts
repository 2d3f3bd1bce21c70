import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readSound, writeImage, writeSound } from 'millrace';
import { expect, it } from 'vitest';
import { scratchFolder } from '../../support/files.js';

it.each([8, 16, 24, 32, undefined])('a recording of %s bits comes back as it was written', async (bits) => {
  const path = join(scratchFolder(), 'sound.wav');
  const recording = {
    rate: 8000,
    channels: 2,
    bits,
    data: Float64Array.of(-1, 0.5, 0, bits ? 1 - 2 ** (1 - bits) : 1.1),
  };
  await writeSound(path, recording);
  expect(await readSound(path)).toEqual(recording);
});

it.each([
  [{ data: [1, 0] }, 'does not fit in 16 bits'],
  [{ data: [0, Number.NaN] }, 'NaN'],
  [{ data: [0] }, 'do not fill 2 channels'],
  [{ rate: undefined }, '`rate`'],
  [{ chanels: 1 }, '`channels`'],
])('%j is refused, and nothing is written', async (change, words) => {
  const path = join(scratchFolder(), 'sound.wav');
  await expect(writeSound(path, { rate: 8000, channels: 2, bits: 16, data: [0, 0], ...change })).rejects.toThrow(words);
  expect(existsSync(path)).toBe(false);
});

it('an image is not a recording', async () => {
  const path = join(scratchFolder(), 'image.png');
  await writeImage(path, { width: 1, height: 1, channels: 1, bits: 8, data: [0] });
  await expect(readSound(path)).rejects.toThrow(/image\.png.*a recording is needed/);
});
