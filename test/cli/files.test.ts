import { copyFileSync, existsSync, linkSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readImage } from 'millrace';
import { describe, expect, it } from 'vitest';
import { readData } from '../../src/formats/index.js';
import { millrace, ROOT, scratchFolder } from '../support/files.js';

const given = (name: string) => join(ROOT, 'test/cli/files', name);
const picture = (name: string) => join(ROOT, 'test/formats/images/pictures', name);

/** A scratch folder with these files, as a function from a name to its path. */
function folderWith(files: Record<string, string | Buffer> = {}) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return (name: string) => join(folder, name);
}

const copier = (type: string) => `import { kernel, fixed, float, sint, struct, uint, vector } from 'millrace';
export default kernel({ name: 'copy', inputs: { x: ${type} }, outputs: { y: ${type} } }, ({ x }) => ({ y: x }));`;

async function run(design: string, input: string, output = 'o.csv', ...more: string[]) {
  const out = folderWith()(output);
  const result = await millrace('run', design, '--in', input, '--out', out, '--json', ...more);
  const written = existsSync(out) ? await readData(out) : undefined;
  return { ...result, out, written, values: written && Array.from(written.data) };
}

describe('tables', () => {
  it.each([
    ['pandas-index.csv', 'diff.ts', [5, 2, 2, 2], ['`x` took the column `x`']],
    ['swapped-headings.csv', 'struct.ts', [1, 5, 2, 7], []],
    ['pandas-default.csv', 'copy.ts', [5, 6, 7, 8], ['index or a time: column 1', 'row by row']],
    ['title-row.csv', 'copy.ts', [1, 2], ['Line 1 was skipped: `Report`']],
    ['bare-hex.csv', 'copy.ts', [10, 20], ['Line 1 was skipped: `ff`', 'Line 2 was skipped: `a0`']],
    ['text-column.csv#level', 'copy.ts', [1, 2], []],
    ['pandas-index.csv#1', 'copy.ts', [0, 1, 2, 3], []],
  ])('%s', async (input, design, expected, notes) => {
    const { values, json, stderr } = await run(given(design), given(input));
    expect(values).toEqual(expected);
    expect(json.warnings).toEqual(notes.map((text) => ({ code: 'file-note', message: expect.stringContaining(text) })));
    for (const text of notes) expect(stderr).toContain(text);
  });

  it.each([
    ['error-cells.csv', 'Line 2, column 1: `#NV` is not a plain number'],
    ['first-value-typo.csv', 'Line 2, column 1: `O.5` is not a plain number'],
    ['text-column.csv', 'text-column.csv#level'],
    ['text-column.csv#levle', 'Did you mean `level`?'],
  ])('refuses %s', async (input, message) => {
    expect(await run(given('copy.ts'), given(input))).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(message),
      values: undefined,
    });
  });

  it('feeds several ports from one table', async () => {
    const at = folderWith({
      'sub.ts': `import { kernel, sint } from 'millrace';
export default kernel({ name: 'sub', inputs: { a: sint(8), b: sint(8) }, outputs: { y: sint(9) } }, ({ a, b }) => ({ y: a.sub(b) }));`,
      'ab.csv': 'time,b,a\n0,1,10\n1,2,30\n',
    });
    expect((await run(at('sub.ts'), at('ab.csv'))).values).toEqual([9, 28]);
  });
});

describe('recordings', () => {
  const tone = readFileSync(given('tone.wav'));
  const samples = Array.from({ length: 64 }, (_, index) => tone.readInt16LE(44 + 2 * index));

  function wav(code: number, channels: number, bits: number, hex: string) {
    const bytes = Buffer.concat([tone.subarray(0, 44), Buffer.from(hex, 'hex')]);
    for (const [at, value] of [
      [20, code],
      [22, channels],
      [32, (channels * bits) / 8],
      [34, bits],
      [40, hex.length / 2],
    ])
      bytes.writeUInt16LE(value, at);
    return bytes;
  }

  it('go to a fixed port at full scale ±1', async () => {
    const { values } = await run(given('copy.ts'), given('tone.wav'));
    expect(values).toEqual(samples.map((sample) => Math.floor(sample / 128 + 0.5) / 256));
  });

  it.each(['sint(16)', 'fixed(1, 15)'])('come through %s unchanged', async (type) => {
    const { out } = await run(folderWith({ 'd.ts': copier(type) })('d.ts'), given('tone.wav'), 'o.wav');
    expect(readFileSync(out)).toEqual(tone);
  });

  it.each([
    ['uint(8)', wav(1, 1, 8, '0080ff'), [0, 128, 255], 8],
    ['sint(8)', wav(1, 1, 8, '0080ff'), [-128, 0, 127], 8],
    ['float(8, 23)', wav(1, 1, 8, '0080c0'), [-1, 0, 0.5], 32],
    ['vector(sint(24), 3)', wav(1, 3, 24, '000080ffff7f010000'), [-(2 ** 23), 2 ** 23 - 1, 1], 24],
    ['struct({ l: sint(32), r: sint(32) })', wav(1, 2, 32, '00000080ffffffff'), [-(2 ** 31), -1], 32],
    ['fixed(1, 15)', wav(3, 1, 32, '0000803f000000bf'), [1 - 2 ** -15, -0.5], 16],
    ['fixed(4, 8)', wav(3, 1, 64, '0000000000000440'), [2.5], 32],
  ])('go to %s and back: %#', async (type, bytes, expected, bits) => {
    const at = folderWith({ 'd.ts': copier(type), 'in.wav': bytes });
    const { out, written } = await run(at('d.ts'), at('in.wav'), 'o.wav');
    expect(written.sound).toMatchObject({ rate: 8000, bits });
    expect((await run(at('d.ts'), out)).values).toEqual(expected);
  });

  it('do not mix their channels, lose their end, or round floats unasked', async () => {
    const at = folderWith({
      'd.ts': copier('sint(16)'),
      'two.wav': wav(1, 2, 16, '0100020003000400'),
      'cut.wav': tone.subarray(0, -2),
      'real.wav': wav(3, 1, 32, '000000bf'),
    });
    expect((await run(at('d.ts'), at('two.wav'))).stderr).toContain('two.wav#1');
    expect((await run(at('d.ts'), at('two.wav#2'))).values).toEqual([2, 4]);
    expect((await run(at('d.ts'), at('cut.wav'))).stderr).toContain('cut short');
    expect((await run(at('d.ts'), at('real.wav'))).stderr).toContain('Its samples are floats');
  });
});

it.each(['progressive-restart.jpg', 'webcam-mjpeg.jpg', 'grey16.tif', 'colour.bmp'])('sobel takes %s', async (name) => {
  const { json, written } = await run('sobel', picture(name), 'o.png');
  expect([json.matchesModel, written.shape]).toEqual([true, [40, 40]]);
});

it('dibr takes camera files that repeat a camera or open with a table', async () => {
  const parameters = ['sources=left', 'target=mid', 'zNear=20', 'zFar=200'].flatMap((each) => ['-p', each]);
  const render = (cameras: string) =>
    run(
      'dibr',
      given('view.png'),
      'o.png',
      '--sim',
      'model',
      '--in',
      given('depth.png'),
      given(cameras),
      ...parameters,
    );
  const [twice, tabled] = [await render('camera-twice.txt'), await render('camera-table-first.txt')];
  expect([twice.status, tabled.status]).toEqual([0, 0]);
  expect(tabled.values).toEqual(twice.values);
  expect(tabled.stderr).toContain('Lines 2 to 3 hold no camera');
});

describe('no output replaces', () => {
  const FILES = {
    'design.ts': `import { blackBox, input, kernel, output, uint } from 'millrace';
import { type } from './helper.js';
// Try it with \`result.csv\`.
const inner = () => blackBox({ name: 'inner', source: new URL('./inner.v', import.meta.url), ports: { a: input(type), y: output(type) } });
export default kernel({ name: 'copy', inputs: { x: type }, outputs: { y: type } }, ({ x }) => ({ y: x }));`,
    'helper.ts':
      "import { uint } from 'millrace';\nimport bits from './bits.json';\nexport const type = uint(bits[0]);",
    'bits.json': '[8]',
    'inner.v': 'module inner(input [7:0] a, output [7:0] y); assign y = a; endmodule',
    'params.json': '{ "lanes": 1 }',
    'in.csv': '1\n2\n',
    'timed.csv': 'time,x\n0,1\n1,2\n',
    'result.csv': 'old',
    'points.json': '{}',
    'copy.manifest.json': '{}',
  };

  it.each([
    ['run design.ts --in in.csv --vcd design.ts', 'design.ts'],
    ['run design.ts --in in.csv --vcd helper.ts', 'helper.ts'],
    ['run design.ts --in in.csv --vcd in.csv', 'in.csv'],
    ['run design.ts --in in.csv --out bits.json', 'bits.json'],
    ['run design.ts --in in.csv --params params.json --out params.json', 'params.json'],
    ['run design.ts --in in.csv --out soft.csv', 'design.ts'],
    ['run design.ts --in in.csv --out hard.csv', 'helper.ts'],
    ['run design.ts --in timed.csv --out timed.csv', 'timed.csv'],
    ['run design.ts --in in.csv#1 --out in.csv', 'in.csv'],
    ['run design.ts --in in.csv --out result.csv --vcd result.csv', 'result.csv'],
    ['prove design.ts --vcd inner.v', 'inner.v'],
    ['prove design.ts --device params.json --vcd params.json', 'params.json'],
    ['build design.ts --params copy.manifest.json --out .', 'copy.manifest.json'],
    ['explore design.ts --sweep lanes=1,2 --params points.json --out .', 'points.json'],
  ])('%s', async (command, kept) => {
    const at = folderWith(FILES);
    symlinkSync(at('design.ts'), at('soft.csv'));
    linkSync(at('helper.ts'), at('hard.csv'));
    const { status, stderr } = await millrace(
      ...command.split(' ').map((word) => (word.includes('.') ? at(word) : word)),
    );
    expect(stderr).toContain('would replace');
    expect([status, readFileSync(at(kept), 'utf8')]).toEqual([2, FILES[kept]]);
  });

  it('an input of another kind, but an image or an array may be filtered onto itself', async () => {
    const at = folderWith({ ...FILES, 'grey.csv': '0,255,0\n0,0,0\n' });
    expect((await millrace('run', 'union-retire', '--in', at('grey.csv'), '--out', at('grey.csv'))).stderr).toContain(
      'would replace the input',
    );
    for (const out of ['in.csv', 'result.csv']) {
      expect((await millrace('run', at('design.ts'), '--in', at('in.csv'), '--out', at(out))).status).toBe(0);
    }
    copyFileSync(given('view.png'), at('view.png'));
    const { values } = await run('sobel', at('view.png'), 'o.png');
    expect((await millrace('run', 'sobel', '--in', at('view.png'), '--out', at('view.png'))).status).toBe(0);
    expect(Array.from((await readImage(at('view.png'))).data)).toEqual(values);
  });
});

describe('arguments', () => {
  it.each([
    'run --in IN sobel',
    'run --in IN --out OUT sobel',
    'run --in IN sobel --out OUT',
    'estimate --in IN sobel',
    'build --out DIR --project ecp5 fusesoc sobel --device ecp5-25f',
  ])('%s', async (command) => {
    const at = folderWith();
    const paths = { IN: given('depth.png'), OUT: at('o.png'), DIR: at('build') };
    expect((await millrace(...command.split(' ').map((word) => paths[word] ?? word))).status).toBe(0);
  });

  it.each([
    ['run --in IN', "missing required argument 'design'"],
    ['run --in IN sobl', 'Did you mean `sobel`?'],
    ['run sobel --in IN --stall 2', "'--stall <p>' argument '2' is invalid"],
    ['run sobel --in IN --seed 1.5', '`--seed` must be'],
    ['run sobel --in IN --period main=x', '`--period` takes nanoseconds'],
    ['estimate sobel --clock -3', '`--clock` must be'],
    ['prove sobel --depth 0', '`--depth` must be'],
  ])('%s names its fault', async (command, message) => {
    const { status, stderr } = await millrace(
      ...command.split(' ').map((word) => (word === 'IN' ? given('depth.png') : word)),
    );
    expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
  });

  it('a value that does not fit names its file', async () => {
    const path = folderWith({ 'big.csv': '1e9' })('big.csv');
    expect((await run(given('copy.ts'), path)).stderr).toContain(`${path}: \`x\`[0]`);
  });
});
