// The command as a real process, when things go wrong around it.
import { readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compile, cores, readImage } from 'millrace';
import { expect, it, vi } from 'vitest';
import { builtCommand, until } from '../explore/processes.js';
import { millrace as inProcess, scratchFolder, sharedData } from '../support/files.js';

const millrace = builtCommand();
const photograph = sharedData('images', 'coins.png');

/** The programs whose environment has this text. */
const processesWith = (mark: string) =>
  readdirSync('/proc').flatMap((id) => {
    try {
      return readFileSync(`/proc/${id}/environ`, 'latin1').includes(mark)
        ? readFileSync(`/proc/${id}/comm`, 'utf8').trim()
        : [];
    } catch {
      return [];
    }
  });

it.each([
  ['the compiler', 'cc1plus', ['-p', `weights=[[${1 + (process.pid % 99_991)}]]`]],
  ['the model', 'model', ['--stall', '0.9999']],
])('Ctrl-C while %s runs leaves no file and no process', async (_, program, flags) => {
  const folder = scratchFolder();
  vi.stubEnv('MISHAP', folder);
  const files = ['--in', photograph, '--out', join(folder, 'out.png')];
  const { stop } = millrace('run', 'convolution', '--sim', 'verilator', ...files, ...flags);
  const own = () => processesWith(`MISHAP=${folder}`);
  await until(() => own().includes(program));
  expect((await stop('SIGINT')).status).toBe(130);
  await vi.waitFor(() => expect(own()).toEqual([]), 2000);
  expect(readdirSync(folder)).toEqual([]);
});

it('says that the disk is full', async () => {
  const out = join(scratchFolder(), 'out.png');
  symlinkSync('/dev/full', out);
  const { status, stderr } = await inProcess('run', 'sobel', '--in', photograph, '--out', out);
  expect([status, stderr]).toEqual([1, `error: Cannot write ${out}: the disk is full.`]);
});

it('gives whole files when two builds share a folder', async () => {
  const out = scratchFolder();
  const widths = [300, 301];
  const ended = await Promise.all(
    widths.map((width) => millrace('build', 'sobel', '-p', `width=${width}`, '--out', out).ended),
  );
  expect(ended.map(({ status }) => status)).toEqual([0, 0]);
  expect(readdirSync(out).filter((file) => !file.startsWith('sobel'))).toEqual([]);
  expect(widths.map((width) => compile(cores.sobel, { width }).verilog)).toContain(
    readFileSync(join(out, 'sobel.v'), 'utf8'),
  );
});

it('takes paths with spaces, quotes and shell syntax', async () => {
  const [photo, out] = ['in', 'out'].map((name) => join(scratchFolder(), `${name} "it's" $(touch x); é.png`));
  writeFileSync(photo, readFileSync(photograph));
  const { status, stdout } = await millrace('run', 'convolution', '--sim', 'verilator', '--in', photo, '--out', out)
    .ended;
  expect([status, stdout]).toEqual([0, expect.stringContaining('matches the model')]);
  expect(await readImage(out)).toMatchObject({ width: 384, height: 303 });
});
