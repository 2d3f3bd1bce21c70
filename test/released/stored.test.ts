// One file of each versioned format, as the release a46697f wrote or read it.
import { copyFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build, compile, decodeUart, encodeUart, parseTir, simulate } from 'millrace';
import { expect, test } from 'vitest';
import { uartLayout } from '../../src/blocks/index.js';
import { Store } from '../../src/explore/results/store.js';
import { resolveBoard } from '../../src/toolchain/index.js';
import { millrace, scratchFolder } from '../support/files.js';
import { stored } from './released.js';

const text = (name) => readFileSync(stored(name), 'utf8');
const json = (path) => JSON.parse(readFileSync(path, 'utf8'));
const bytes = (name) => Uint8Array.from(Buffer.from(text(name).trim(), 'hex'));

const device = json(stored('device.json'));
const mean = (options = {}) => compile(parseTir(text('mean.tir')), options);
const data = { x: [219, 219, 1, 9] };
const y = [219, 110, 5, 9];

test('a TIR file computes what it did', async () => {
  expect((await simulate(mean(), data)).outputs).toEqual({ y });
});

test('a device description is read whole', () => {
  expect(mean({ device }).device).toMatchObject(device);
});

test("a sweep's results give a point to build", async () => {
  const flags = ['--params', `${stored('sweep/points.json')}#2`, '--out', scratchFolder(), '--json'];
  const { files } = (await millrace('build', stored('mean.tir'), ...flags)).json;
  expect(json(files[1])).toMatchObject({ device: 'hx1k', parameters: { lanes: 2 } });
});

test("a sweep's store gives every outcome", async () => {
  const [file] = readdirSync(stored('sweep/store'));
  const store = await Store.open(stored('sweep/store'), file.split('-')[0]);
  const { points, invalid } = json(stored('sweep/points.json'));
  expect([points.length, invalid.length]).toEqual([2, 1]);
  for (const { params, cost } of points) expect(store.get(params)).toMatchObject({ cost });
  expect(store.get(invalid[0].params)).toEqual({ code: invalid[0].code, reason: invalid[0].reason });
});

test.each([
  ['a program image', 'state-vector', 'grover.qprog', 'grover.json'],
  ['a relaxation problem', 'relaxation', 'regions.json', 'regions.result.json'],
])('%s gives the result that it did', async (_, core, input, result) => {
  const out = join(scratchFolder(), 'result.json');
  await millrace('run', core, '--in', stored(input), '--out', out);
  // The hardware may become faster.
  const { cycles: _cycles, ...expected } = json(stored(result));
  expect(json(out)).toMatchObject(expected);
});

test("a manifest's keys keep their values", async () => {
  const { files } = await build(mean({ device, clockMHz: 12 }), { out: scratchFolder() });
  const { generator: _, ...expected } = json(stored('mean.manifest.json'));
  expect(json(files[1])).toMatchObject(expected);
});

test('a pin file gives its board', async () => {
  const { pins, oscillatorMHz } = await resolveBoard(stored('pins.pcf'), device);
  expect(oscillatorMHz).toBe(12);
  expect(pins).toMatchObject({ rx: { pin: '9', pullUp: true }, tx: { pin: '8' } });
});

test("a bitstream's record still describes the bridge, and shows when the bitstream is out of date", async () => {
  expect(json(stored('mean.board.json')).uart).toMatchObject(JSON.parse(JSON.stringify(uartLayout(mean()))));
  const out = scratchFolder();
  copyFileSync(stored('mean.board.json'), join(out, 'mean.board.json'));
  writeFileSync(join(out, 'mean.bin'), '');
  await build(mean({ lanes: 2 }), { out });
  expect(existsSync(join(out, 'mean.bin'))).toBe(false);
});

test('the host sends a released bridge the same bytes, and understands its answer', () => {
  expect(encodeUart(mean(), data)).toEqual(bytes('host.uart.hex'));
  expect(decodeUart(mean(), data, bytes('board.uart.hex')).outputs).toEqual({ y });
});
