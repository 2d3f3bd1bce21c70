import 'reflect-metadata';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { container } from 'tsyringe';
import { afterEach, expect, test, vi } from 'vitest';
import { millrace, ROOT } from '../support/files.js';
import { fakeTools } from '../toolchain/fake-tools.js';
import { privateCache, scratchFolder } from '../toolchain/scratch.js';

const DESIGN = join(ROOT, 'examples/tir/simple_c2.tir');
const build = (...flags) => millrace('build', DESIGN, '--out', scratchFolder(), '--json', ...flags);

/** Puts fake tools in the place of one of ours, and gives the list of their runs. */
function replace(token, version?) {
  const runs = [];
  container.register(token, { useValue: fakeTools((tool, args) => runs.push([tool, ...args].join(' ')), version) });
  return runs;
}

afterEach(() => container.reset());

test('a build uses the tools in the container, names them, and caches each version apart', async () => {
  privateCache();
  const [bundled, native] = [replace('bundled'), replace('native', '2.0')];
  expect((await build('--route')).json.measured).toMatchObject({
    luts: 11,
    fmaxMHz: 100,
    tools: 'yosys 1.0, nextpnr-ice40 1.0 (fake)',
  });
  await build('--route');
  expect([bundled.length, native.length]).toEqual([3, 0]);
  expect((await build('--synth', '--tools', 'native')).json.measured.tools).toBe('yosys 2.0 (fake)');
  expect([bundled.length, native.length]).toEqual([3, 1]);
});

test('a sweep confirms with them, and its files say so', async () => {
  privateCache();
  replace('native', '2.0');
  const out = scratchFolder();
  const sweep = ['explore', DESIGN, '--sweep', 'lanes=1', '--workers', '0', '--out', out, '--tools', 'native'];
  expect(await millrace(...sweep)).toMatchObject({ status: 2, stderr: 'error: `--tools` is for `--confirm`.' });
  const { stdout } = await millrace(...sweep, '--confirm', '--sim', 'builtin');
  const files = ['points.json', 'points.csv'].map((name) => readFileSync(join(out, name), 'utf8'));
  for (const text of [stdout, ...files]) expect(text).toContain('yosys 2.0, nextpnr-ice40 2.0 (fake)');
});

test('an ECP5 is routed only by tools that have nextpnr-ecp5', async () => {
  privateCache();
  const flags = ['--device', 'ecp5-25f', '--route'];
  expect((await build(...flags)).stderr).toMatch(/not routed.*nextpnr-ecp5/);
  const runs = replace('native');
  const { measured } = (await build(...flags, '--tools', 'native')).json;
  expect(measured).toMatchObject({ fmaxMHz: 100, tools: 'yosys 1.0, nextpnr-ecp5 1.0 (fake)' });
  expect(measured.notes.join()).toContain('never run nextpnr-ecp5');
  expect(runs[1]).toMatch(/^nextpnr-ecp5 --25k --package CABGA381 --speed 6 --out-of-context /);
});

test('native tools that are missing are named, and not replaced by the bundled ones', async () => {
  vi.stubEnv('PATH', privateCache());
  expect(await build('--synth', '--tools', 'native')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('The native tools have no `yosys`'),
  });
});
