// The Yosys and nextpnr on PATH: Debian's, in CI.
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build, compile, cores, kernel, synthesize, uint } from 'millrace';
import { expect, test, vi } from 'vitest';
import { checkNetlist } from '../../sim/index.js';
import { mapDesign, TOOLSETS } from '../../src/toolchain/index.js';
import { millrace } from '../support/files.js';
import { privateCache, scratchFolder } from '../toolchain/scratch.js';

const tools = 'native';
/** It has a block RAM, a multiplier and carry chains. */
const weighted = kernel(
  { name: 'weighted', shape: [4, 256], border: 'replicate', inputs: { x: uint(8) }, outputs: { y: uint(17) } },
  ({ x }) => ({ y: x.at(-1, 0).mul(x).add(x.at(0, -1)) }),
);

test('route a design near the figures of the bundled tools, and name themselves', async () => {
  privateCache();
  const design = compile(cores.sobel, { width: 16, height: 16 });
  const bundled = await synthesize(design, { route: true });
  const native = await synthesize(design, { route: true, tools });
  expect(bundled.tools).toBe('yosys 0.55.944, nextpnr-ice40 0.8.621 (bundled)');
  expect(native.tools).toMatch(/^yosys \d\S+, nextpnr-ice40 \S+ \(native\)$/);
  expect(native.criticalPath).not.toEqual(bundled.criticalPath);
  expect(native.criticalPath.length).toBeGreaterThan(1);
  for (const figure of ['luts', 'ffs', 'fmaxMHz']) expect(native[figure] / bundled[figure], figure).toBeCloseTo(1, 0);
});

test.each(['ice40-up5k', 'ecp5-25f', 'xc7a100t'])('make a netlist for the %s that passes the check', async (device) => {
  const measured = await synthesize(compile(weighted, { device }), { checkNetlist: true, tools });
  expect(measured.dsps).toBe(1);
  expect(measured.netlistCheck).toMatchObject({ cycles: expect.toSatisfy((n) => n >= 4000), unchecked: [] });
});

test('have their netlist refused if it computes something else', async () => {
  const gate = (operator) => ({
    top: 'gate',
    verilog: `module gate(input clk, a, b, output y); assign y = a ${operator} b; endmodule`,
  });
  const { netlist } = await mapDesign(gate('|'), 'ice40hx', { tools });
  await expect(checkNetlist({ source: gate('&'), netlist, family: 'ice40hx' })).rejects.toMatchObject({
    code: 'netlist-differs',
  });
});

test('make a bitstream, whose record names them', async () => {
  const out = scratchFolder();
  const design = compile(cores.sobel, { width: 8, height: 8, clockMHz: 12 });
  await build(design, { out, bitstream: { board: 'hx8k-breakout' }, tools });
  expect(statSync(join(out, 'sobel.bin')).size).toBeGreaterThan(100_000);
  expect(JSON.parse(readFileSync(join(out, 'sobel.board.json'), 'utf8')).tools).toContain('(native)');
});

test("are listed by `doctor`, quote their errors, and show nextpnr's log as it runs", async () => {
  expect((await millrace('doctor')).stdout).toMatch(/native yosys +\d[\s\S]*native nextpnr-ice40 +\S*\d/);
  const broken = { top: 'm', verilog: 'module m;\nassign = ;\nendmodule' };
  await expect(mapDesign(broken, 'ice40hx', { tools })).rejects.toThrow(/m\.v:2: ERROR: syntax error/);
  const watch = vi.fn();
  await TOOLSETS.native.run('nextpnr-ice40', ['--version'], {}, { watch });
  expect(watch.mock.calls.join('')).toMatch(/Place and Route.*\n$/);
});

test('are refused if Yosys is too old', async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'yosys'), '#!/bin/sh\necho "Yosys 0.9 (git sha1 1979e0b)"\n', { mode: 0o755 });
  vi.stubEnv('PATH', folder);
  await expect(synthesize(compile(weighted), { tools })).rejects.toThrow('is Yosys 0.9, and Millrace needs 0.23');
});

test('point to the bundled tools if they crash', async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'yosys'), '#!/bin/sh\necho "Yosys 0.23"\n[ "$1" = --version ]\n', { mode: 0o755 });
  vi.stubEnv('PATH', folder);
  await expect(synthesize(compile(weighted), { tools, cache: false })).rejects.toThrow('The bundled tools may succeed');
});
