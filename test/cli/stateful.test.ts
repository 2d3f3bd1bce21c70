// Kernels with tables, states and rates, and graphs, on the command line.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readImage, writeImage } from 'millrace';
import { expect, test } from 'vitest';
import { readData, writeData } from '../../src/formats/index.js';
import { millrace, scratchFolder } from '../support/files.js';
import { times } from '../support/random.js';

/** A scratch folder with a design and further files, as a function from a name to its path. */
function folderWith(design: string, files: Record<string, string> = {}) {
  const folder = scratchFolder();
  const head = "import { dataflow, kernel, sint, uint, vector } from 'millrace';\nconst byte = uint(8);";
  for (const [name, text] of Object.entries({ 'd.ts': `${head}\nexport default ${design};`, ...files }))
    writeFileSync(join(folder, name), text);
  return (name: string) => join(folder, name);
}

const valuesIn = async (path: string) => Array.from((await readData(path)).data);
const SUCCESS = { status: 0 };
const refusal = (text: string) => ({ status: 2, stderr: expect.stringContaining(text) });

const TABLE = 'tables: { curve: vector(byte, 3) }';
const LOOK_UP = `kernel({ name: 'look_up', inputs: { x: byte }, ${TABLE}, outputs: { y: byte } }, ({ x, curve }) => ({ y: curve.get(x) }))`;
const GRAPH = `dataflow({ name: 'graph', inputs: { x: byte }, ${TABLE} }, (ports, graph) => graph.stage(${LOOK_UP}, ports))`;

test.each([
  ['kernel', LOOK_UP],
  ['graph', GRAPH],
])('a %s takes its table from a file or a parameter', async (_, design) => {
  const at = folderWith(design, { 'x.json': '[2, 0, 1]', 'curve.csv': '7\n8\n9\n', 'short.csv': '7\n' });
  const run = (...more: string[]) => millrace('run', at('d.ts'), '-p', 'lanes=2', '--out', at('y.csv'), ...more);
  expect(await run('--in', `curve=${at('curve.csv')}`, at('x.json'))).toMatchObject(SUCCESS);
  expect(await valuesIn(at('y.csv'))).toEqual([9, 7, 8]);
  expect(await run('--in', at('x.json'), '-p', 'curve=[4,5,6]')).toMatchObject(SUCCESS);
  expect(await valuesIn(at('y.csv'))).toEqual([6, 4, 5]);
  expect(await run('--in', at('x.json'))).toMatchObject(refusal('needs its 3 words: pass `--in curve=FILE`'));
  expect(await run('--in', at('x.json'), at('short.csv'))).toMatchObject(refusal('short.csv: `curve` has 1 values'));
  expect(await run('--in', at('x.json'), at('curve.csv'), '-p', 'curve=[4,5,6]')).toMatchObject(refusal('both'));

  const inputs = ['--in', at('x.json'), at('curve.csv')];
  expect(await millrace('estimate', at('d.ts'), ...inputs)).toMatchObject(SUCCESS);
  const flags = ['--testbench', '--picture', '--out', at('rtl'), '--json'];
  const { top } = (await millrace('build', at('d.ts'), ...inputs, ...flags)).json;
  const written = (ending: string) => readFileSync(at(`rtl/${top}${ending}`), 'utf8');
  expect(written('_tb.curve.in.hex')).toBe('07\n08\n09\n');
  expect(written('.h')).toContain('_TABLE_CURVE_DEPTH 3u');
  expect(written('.dot')).toContain("the host's table of 3");
  expect(JSON.parse(written('.manifest.json'))).toMatchObject({
    version: 1,
    tables: [{ name: 'curve', depth: 3, width: 8, signals: { write: 'curve_write' } }],
  });
});

const halve = (shape: string) =>
  `kernel({ name: 'halve', shape: ${shape}, inputs: { x: byte }, outputs: { y: byte } }, ({ x }, frame) => ({ y: frame.every([2, 2], x) }))`;

test('a picture comes out smaller, and a function is given its shape', async () => {
  const at = folderWith(`({ shape = [8, 8] }) => ${halve('shape')}`);
  await writeImage(at('x.png'), {
    width: 5,
    height: 4,
    channels: 1,
    bits: 8,
    data: Uint8Array.from(times(20, Number)),
  });
  expect(await millrace('run', at('d.ts'), '--in', at('x.png'), '--out', at('y.png'))).toMatchObject(SUCCESS);
  const { width, height, data } = await readImage(at('y.png'));
  expect([width, height, [...data]]).toEqual([3, 2, [0, 2, 4, 10, 12, 14]]);
  const fixed = folderWith(halve('[8, 8]'))('d.ts');
  expect(await millrace('estimate', fixed, '-p', 'shape=[4,4]')).toMatchObject(refusal('export a function'));
});

const resample = (value: string, shape = 'undefined') =>
  `kernel({ name: 'resample', shape: ${shape}, inputs: { x: sint(16) }, outputs: { y: sint(16) } }, ({ x }, frame) => ({ y: ${value} }))`;

test.each([
  [resample('frame.every([3], x)'), 14_700, [0, 3, 6], '14700 Hz.'],
  [resample('frame.every([8], x)'), 5513, [0], 'for 5512.5'],
  [resample('frame.every([2], frame.spread([3], [x]))'), 66_150, [0, 0, 1, 2, 2, 3, 4, 4, 5, 6, 6], '66150 Hz.'],
  [resample('frame.every([3], x)', '[7]'), 14_700, [0, 3, 6], '14700 Hz.'],
])('recording %# gets its new sample rate, whatever its length', async (design, rate, values, note) => {
  const at = folderWith(design);
  const sound = { rate: 44_100, bits: 16, float: false };
  await writeData(at('x.wav'), { shape: [7], channels: 1, sound, data: Int16Array.from(times(7, Number)) });
  const result = await millrace('run', at('d.ts'), '-p', 'lanes=4', '--in', at('x.wav'), '--out', at('y.wav'));
  expect(result).toMatchObject({ status: 0, stderr: expect.stringContaining(note) });
  expect([(await readData(at('y.wav'))).sound.rate, await valuesIn(at('y.wav'))]).toEqual([rate, values]);
});

test.each([
  ['[1, 9, 0, 0, 8, 7]', [9, 8, 7], [1, 0, 2]],
  ['[0, 0]', [], [0]],
])('the items that a condition keeps of %s are one list', async (input, kept, frames) => {
  const at = folderWith(resample('frame.where(x.gt(5), x)', '[2]'), { 'x.json': input });
  const { json } = await millrace('run', at('d.ts'), '--in', at('x.json'), '--out', at('y.json'), '--json');
  expect([JSON.parse(readFileSync(at('y.json'), 'utf8')), json.ports.outputs.y.frames]).toEqual([kept, frames]);
});

const stateful = (
  inputs: string,
  next: string,
) => `kernel({ name: 'loop', inputs: ${inputs}, outputs: { y: uint(16) } }, ({ x }, frame) => {
  const y = frame.state('y', uint(16));
  return { y: y.set(${next}, { overflow: 'wrap' }) };
})`;

test('a design with no input gives as many items as `--frames` says', async () => {
  const at = folderWith(stateful('{}', 'y.last.add(2)'));
  await millrace('run', at('d.ts'), '--frames', '3', '--out', at('y.csv'));
  expect(await valuesIn(at('y.csv'))).toEqual([2, 4, 6]);
});

test('a sweep passes over a loop that misses its clock, and judges an endless stream by its items', async () => {
  const at = folderWith(stateful('{ x: byte }', 'y.last.mul(x).add(1)'));
  const flags = ['--sweep', 'clockMHz=10,150', '--workers', '0', '--out', at('sweep')];
  expect(await millrace('explore', at('d.ts'), ...flags)).toMatchObject(SUCCESS);
  expect(JSON.parse(readFileSync(at('sweep/points.json'), 'utf8'))).toMatchObject({
    goal: { maximize: ['itemsPerSecond'] },
    points: [{ params: { clockMHz: 10 } }],
    invalid: [{ params: { clockMHz: 150 }, code: 'clock-unreachable' }],
  });
});

test("a graph's framing can be swept and set", async () => {
  const at = folderWith(
    `dataflow({ name: 'graph', shape: [4, 4], inputs: { x: byte } }, (ports, graph) => graph.stage(${halve('[4, 4]')}, ports))`,
  );
  const flags = ['--sweep', 'video=false,true', '--sweep', 'backPressure=false,true', '--workers', '0', '--json'];
  expect((await millrace('explore', at('d.ts'), ...flags, '--out', at('sweep'))).json).toMatchObject({
    evaluated: 4,
    invalid: 0,
  });
  const { ports } = (await millrace('list', at('d.ts'), '-p', 'video=true', '-p', 'overflow=true', '--json')).json;
  expect(ports.map(({ name }) => name)).toEqual(expect.arrayContaining(['overflow', 'm_axis_y_tuser']));
});
