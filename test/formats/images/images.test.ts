import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { decode as decodeWithLibrary } from 'fast-png';
import { describe, expect, test } from 'vitest';
import { fitImage } from '../../../src/formats/index.js';
import { decode, makePng, plain } from '../support.js';

const noise = (count, bits) =>
  Array.from({ length: count }, (_, at) => Math.imul(at * at + 7, 0x9e3779b1) >>> (32 - bits));

describe('PNG', () => {
  const kinds = [
    ...[1, 2, 4, 8, 16].map((bits) => [0, 1, bits]),
    ...[8, 16].flatMap((bits) => [
      [2, 3, bits],
      [4, 2, bits],
      [6, 4, bits],
    ]),
  ];
  test.each(kinds)('colour type %i, %i channels of %i bits, interlaced or not', async (type, channels, bits) => {
    for (const [width, height] of [
      [1, 1],
      [3, 2],
      [13, 11],
    ]) {
      for (const interlaced of [false, true]) {
        const samples = noise(width * height * channels, bits);
        const file = makePng({ width, height, type, bits, interlaced, samples });
        expect(await decode(file)).toEqual({ shape: [height, width], channels, bits, data: samples });
        if (bits >= 8) expect([...decodeWithLibrary(file).data]).toEqual(samples);
      }
    }
  });

  test('palettes and transparency', async () => {
    const image = { width: 3, height: 1, type: 3, bits: 2, interlaced: true, samples: [1, 0, 1] };
    const read = (chunks, more = {}) => decode(makePng({ ...image, chunks, ...more }));
    expect(await read({ PLTE: [1, 2, 3, 4, 5, 6] })).toMatchObject({ bits: 8, data: [4, 5, 6, 1, 2, 3, 4, 5, 6] });
    expect(await read({ PLTE: [9, 9, 9, 7, 7, 7], tRNS: [5] })).toMatchObject({ data: [7, 255, 9, 5, 7, 255] });
    expect(await read({ tRNS: [0, 1] }, { type: 0 })).toMatchObject({ channels: 2, data: [1, 0, 0, 3, 1, 0] });
    await expect(read({ PLTE: [1, 2, 3] })).rejects.toThrow('no colour 1');
  });

  test('damage and excess are refused', async () => {
    const image = { width: 2, height: 2, type: 0, bits: 8, samples: [1, 2, 3, 4] };
    await expect(decode(makePng({ ...image, edit: (rows) => rows.slice(0, -1) }))).rejects.toThrow('stated size');
    await expect(decode(makePng({ ...image, edit: () => Buffer.alloc(1e6) }))).rejects.toThrow('stated size');
    await expect(decode(makePng(image).subarray(0, 50))).rejects.toThrow('cut short');
    await expect(decode(makePng(image).fill(1, 19, 20))).rejects.toThrow('IHDR fails its checksum');
    await expect(decode(makePng({ width: 1e5, height: 1e5, type: 0, bits: 8 }))).rejects.toMatchObject({
      code: 'too-large',
    });
  });
});

describe('Netpbm', () => {
  test.each([
    [['P1 # c\n3 2\n101\n0 1 0'], { bits: 1, data: [0, 1, 0, 1, 0, 1] }],
    [['P4 3 2\n', [0xa0, 0x5f]], { shape: [2, 3], data: [0, 1, 0, 1, 0, 1] }],
    [['\ufeffP2\r\n#c\r\n2 1\r\n1000\r\n7 1000\r\n'], { bits: 10, maxValue: 1000, data: [7, 1000] }],
    [['P3 1 1 15 1 2 3'], { channels: 3, bits: 4, data: [1, 2, 3] }],
    [['P5 2 1 255\n', [10, 35]], { data: [10, 35] }],
    [['P5 2 1 255\r', [10, 35]], { data: [10, 35] }],
    [['P5\r\n2 1\r\n255\r\n', [32, 9]], { data: [32, 9] }],
    [['P6 1 1 65535#c\n', [1, 2, 3, 4, 5, 6]], { bits: 16, data: [0x102, 0x304, 0x506] }],
  ])('%j', async (parts, expected) => expect(await decode(...parts)).toMatchObject(expected));

  test.each([
    ['P5 2 2 255\nabc', 'cut short'],
    ['P2 1 1 9 10', 'above the stated maximum of 9'],
    ['P2 1 1 9 1 2', 'More follows'],
    ['P2 1 1 0 0', 'from 1 to 65535'],
    ['P2 1 1 9 -1', 'Expected a whole number'],
    ['P5 99999 99999 255\n', 'the limit is'],
  ])('refuses %j', (text, message) => expect(decode(text)).rejects.toThrow(message));
});

describe('JPEG', () => {
  // Six flat blocks, three across, whose greys are 40 times 1 to 6.
  const file = readFileSync(new URL('pictures/six-blocks.jpg', import.meta.url));

  test.each(
    ['123456', '321654', '654321', '456123', '142536', '415263', '635241', '362514'].map((b, at) => [at + 1, b]),
  )('Exif orientation %i', async (orientation, blocks) => {
    const exif = Buffer.from(`ffe1001e4578696600004d4d002a0000000800010112000300000001000${orientation}0000`, 'hex');
    const { shape, data } = await decode(file.subarray(0, 2), exif, file.subarray(2));
    expect(shape).toEqual(orientation < 5 ? [16, 24] : [24, 16]);
    const corners = data.filter((_, at) => at % 24 === 0 && Math.floor(at / 3 / shape[1]) % 8 === 0);
    expect(corners.map((value) => Math.round(value / 40)).join('')).toBe(blocks);
  });

  test('a cut file is refused', () => expect(decode(file.subarray(0, -12))).rejects.toThrow('cut short'));
});

describe('fitImage', () => {
  const fit = (source, channels, bits) => {
    const { raster, notes } = fitImage(
      { shape: [1, source.data.length / (source.channels ?? 1)], channels: 1, ...source },
      { channels, bits },
    );
    return [plain(raster).data, notes.join(' ')];
  };

  test("grey is OpenCV's, bit for bit", async () => {
    const cv = createRequire(import.meta.url)('@techstark/opencv-js');
    if (!cv.Mat) await new Promise((ready) => Object.assign(cv, { onRuntimeInitialized: () => ready() }));
    for (const [bits, type, view] of [
      [8, cv.CV_8UC3, 'data'],
      [16, cv.CV_16UC3, 'data16U'],
    ]) {
      const data = noise(3 * 50_000, bits);
      const grey = new cv.Mat();
      cv.cvtColor(cv.matFromArray(1, 50_000, type, data), grey, cv.COLOR_RGB2GRAY);
      const [ours] = fit({ channels: 3, bits, data }, 1, bits);
      expect(ours.filter((value, at) => value !== grey[view][at])).toHaveLength(0);
    }
  });

  test('each conversion has its note', () => {
    expect(fit({ bits: 8, data: [1, 2] }, 1, 8)).toEqual([[1, 2], '']);
    expect(fit({ bits: 16, data: [128, 129, 65_535] }, 1, 8)).toEqual([
      [0, 1, 255],
      expect.stringContaining('scaled to 8'),
    ]);
    expect(fit({ bits: 16, data: [200] }, 1, 8)[0]).toEqual([1]);
    expect(fit({ bits: 1, data: [0, 1] }, 1, 8)[0]).toEqual([0, 255]);
    expect(fit({ bits: 7, maxValue: 100, data: [20, 100] }, 1, 8)[0]).toEqual([51, 255]);
    expect(fit({ bits: 16, data: [4095] }, 1, 12)).toEqual([[4095], expect.stringContaining('kept as they are')]);
    expect(fit({ bits: 16, data: [4096] }, 1, 12)[0]).toEqual([256]);
    expect(fit({ channels: 2, bits: 8, data: [5, 0] }, 3, 8)).toEqual([
      [5, 5, 5],
      expect.stringMatching(/alpha.*copied/),
    ]);
    expect(fit({ shape: [1, 1, 3], data: [255, 0, 0] }, 1, 8)).toEqual([[76], expect.stringContaining('to grey')]);
  });

  test('arrays are never scaled', () => {
    expect(fit({ data: [3, 4n] }, 1, 16)).toEqual([[3, 4], '']);
    expect(() => fit({ data: [3, 256] }, 1, 8)).toThrow('256 at row 0, column 1 is not a whole number from 0 to 255');
    expect(() => fit({ shape: [2], data: [1, 2] }, 1, 8)).toThrow('has shape [2]');
  });
});
