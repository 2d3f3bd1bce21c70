import { lstatSync, readdirSync, readFileSync, statSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeData, readData, readJson, writeData, writeFileAtomically } from '../../src/formats/index.js';
import { MillraceError } from '../../src/support/index.js';
import { decode, makeNpy, makePng, plain, scratchFolder } from './support.js';

async function roundTrip(extension, raster) {
  const path = join(scratchFolder(), `file.${extension}`);
  await writeData(path, raster);
  return plain(await readData(path));
}

test.each([
  [
    ['>i2', '2,', 'fffe0102'],
    [-2, 258],
  ],
  [
    ['<u8', '2,', `01${'00'.repeat(7)}${'ff'.repeat(8)}`],
    [1n, 2n ** 64n - 1n],
  ],
  [['>i8', '1,', 'ff'.repeat(8)], [-1]],
  [
    ['<f2', '3,', '00be0100007c'],
    [-1.5, 2 ** -24, Number.POSITIVE_INFINITY],
  ],
  [['>f4', '', '3fc00000'], [1.5]],
  [
    ['|u1', '2, 3, 2', '000102030405060708090a0b', 'True'],
    [0, 6, 2, 8, 4, 10, 1, 7, 3, 9, 5, 11],
  ],
])('.npy %j', async (file, data) => expect((await decode(makeNpy(...file))).data).toEqual(data));

test('.npy that cannot be read', async () => {
  await expect(decode(makeNpy('|O', '1,', '00'))).rejects.toThrow('the type `|O`');
  await expect(decode(makeNpy('<f8', '9,', '00'))).rejects.toThrow('cut short');
  await expect(decode(makeNpy('<f8', '99999, 99999', ''))).rejects.toMatchObject({ code: 'too-large' });
});

test.each([
  ...[1, 2, 4, 8, 16].map((bits) => ['png', 1, bits]),
  ['PNG', 4, 16],
  ['pgm', 1, 12],
  ['ppm', 3, 8],
  ['pbm', 1, 1],
])('an image survives .%s with %i channels of %i bits', async (extension, channels, bits) => {
  const data = Array.from({ length: 33 * channels }, (_, at) => (at * at * 40_503 + (at >> 2)) % 2 ** bits);
  const image = { shape: [3, 11], channels, bits, data };
  expect(await roundTrip(extension, image)).toEqual(image);
});

test.each(['npy', 'csv', 'tsv', 'json'])('numbers survive .%s', async (extension) => {
  for (const data of [
    [0.1, -0, Number.NaN, Number.NEGATIVE_INFINITY, 1.2345678901234567e20, 1.234],
    [-129, 2, 3, 4, 5, 6],
    [1n, 2n, 3n, 4n, 5n, -6n].map((value) => value * 2n ** 60n + 1n),
  ]) {
    const array = { shape: [2, 3], channels: 1, data };
    expect(await roundTrip(extension, array)).toEqual(array);
  }
});

test('headings stay text', async () => {
  const table = { shape: [1, 2], channels: 1, columns: ['=cmd()', 'a, "b"'], data: [1, 2] };
  expect((await roundTrip('csv', table)).columns).toEqual(["'=cmd()", 'a, "b"']);
});

test('what a format cannot hold is refused, and the old file stays', async () => {
  const folder = scratchFolder();
  const write = (name, data) => writeData(join(folder, name), { shape: [1, 2], channels: 1, data });
  await write('a.png', [1, 300]);
  await expect(write('a.png', [1, -1])).rejects.toThrow(/a\.png: The value -1 at row 0, column 1/);
  await expect(write('a.png', [1])).rejects.toThrow('does not match 1 samples');
  await expect(write('a.npy', [1, 2n ** 64n])).rejects.toThrow('No .npy type');
  await expect(write('a.jpg', [1, 2])).rejects.toMatchObject({ code: 'unknown-format' });
  expect(readdirSync(folder)).toEqual(['a.png']);
  expect(plain(await readData(join(folder, 'a.png')))).toMatchObject({ bits: 16, data: [1, 300] });
});

test('errors name the file and the cause', async () => {
  const folder = scratchFolder();
  const path = join(folder, 'x.png');
  await expect(readData(path)).rejects.toThrow(`Cannot read ${path}: there is no such file.`);
  await expect(readData(folder)).rejects.toThrow('it is a folder');
  writeFileSync(path, 'GIF89a');
  await expect(readData(path)).rejects.toThrow(`${path}: It is a GIF image.`);
  await expect(readJson(path)).rejects.toThrow(`${path}: Line 1, column 1`);
  truncateSync(path, 2 ** 30 + 1);
  await expect(readData(path)).rejects.toMatchObject({ code: 'too-large' });
});

test('an atomic write makes folders, skips equal content, and keeps links and modes', async () => {
  const folder = scratchFolder();
  const [file, link] = [join(folder, 'file'), join(folder, 'link')];
  expect(await writeFileAtomically(join(folder, 'a', 'b', 'c'), '')).toBe(true);
  writeFileSync(file, 'one', { mode: 0o700 });
  symlinkSync(file, link);
  const { ino, mtimeMs, mode } = statSync(file);
  expect(await writeFileAtomically(file, 'one')).toBe(false);
  expect(statSync(file)).toMatchObject({ ino, mtimeMs });
  expect(await writeFileAtomically(link, 'two')).toBe(true);
  expect([readFileSync(file, 'utf8'), statSync(file).mode, lstatSync(link).isSymbolicLink()]).toEqual([
    'two',
    mode,
    true,
  ]);
  await expect(writeFileAtomically(join(folder, 'a'), '')).rejects.toThrow('it is a folder');
  expect(readdirSync(folder).sort()).toEqual(['a', 'file', 'link']);
});

test('a damaged file gives a consistent raster or a clear error', async () => {
  const files = [
    makePng({ width: 2, height: 2, type: 0, bits: 4, samples: [1, 2, 3, 4] }),
    makeNpy('>i2', '2, 1', '00010002', 'True'),
    readFileSync(new URL('../cli/files/tone.wav', import.meta.url)),
    ...['P2 2 1 #c\n9 1 2', 'P4 9 1\nab', 'x;"y"\n1,5;2\n3;4', '[[1, "2"], /**/ [3e1, 4]]'].map((text) =>
      Buffer.from(text),
    ),
  ];
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('019 ,;"[]#\n')));
  const edits = fc.array(fc.tuple(fc.nat(999), byte), { maxLength: 3 });
  const survives = async (file, changes, length) => {
    const bytes = Buffer.from(file.subarray(0, length));
    for (const [at, value] of changes) bytes[at % file.length] = value;
    const result = await decodeData(bytes).catch((error) => error);
    if (result instanceof Error) expect(result).toBeInstanceOf(MillraceError);
    else expect(result.data).toHaveLength(result.shape.reduce((a, b) => a * b, result.channels));
  };
  await fc.assert(fc.asyncProperty(fc.constantFrom(...files), edits, fc.nat(999), survives), {
    seed: 1,
    numRuns: 2000,
  });
});
