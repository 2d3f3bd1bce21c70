import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { inspectTools, runProgram } from '../../../src/toolchain/index.js';
import { privateCache, scratchFolder } from '../scratch.js';

const WITH_GRANDCHILD = ['-c', 'sleep 100 & echo $! > "$0"; wait'];
const patiently = (check) => vi.waitFor(check, { timeout: 30_000 });
const startedPid = (file) => patiently(() => readFileSync(file, 'utf8').match(/\d+/)[0]);
const ended = (pid) =>
  patiently(() => {
    // A container may have nobody to reap an orphan.
    if (process.platform === 'linux' && /\) Z /.test(readOr(`/proc/${pid}/stat`))) return;
    expect(() => process.kill(Number(pid), 0)).toThrow();
  });

function readOr(path) {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

test('arguments stay text, and failure is reported', async () => {
  const text = `a b "c" 'd' $HOME; *`;
  expect(await runProgram('printf', ['%s', text])).toEqual({ ok: true, stdout: text, stderr: '' });
  expect(await runProgram('sh', ['-c', 'echo no >&2; exit 3'])).toEqual({ ok: false, stdout: '', stderr: 'no\n' });
});

test('an abort ends grandchildren too', async () => {
  const file = join(scratchFolder(), 'pid');
  const controller = new AbortController();
  const run = runProgram('sh', [...WITH_GRANDCHILD, file], { signal: controller.signal });
  const pid = await startedPid(file);
  controller.abort();
  await expect(run).rejects.toMatchObject({ name: 'AbortError' });
  await ended(pid);
});

test('so does the death of the caller', async () => {
  const file = join(scratchFolder(), 'pid');
  const script = `import('./src/toolchain/tools/process.ts').then((m) => m.runProgram('sh', ${JSON.stringify([...WITH_GRANDCHILD, file])}))`;
  const caller = spawn(process.execPath, ['--import', 'tsx', '-e', script], { stdio: 'ignore' });
  const pid = await startedPid(file).finally(() => caller.kill('SIGKILL'));
  await ended(pid);
});

test('inspection gives versions, and advice for what is missing', async () => {
  expect((await inspectTools())[0]).toMatchObject({
    name: 'g++',
    found: true,
    version: expect.stringMatching(/\d\.\d/),
  });
  vi.stubEnv('PATH', privateCache());
  vi.stubEnv('MILLRACE_VERILATOR', '');
  vi.stubEnv('MILLRACE_CXX', '');
  expect(await inspectTools()).toMatchObject([
    { name: 'g++', found: false, advice: expect.stringContaining('apt install g++') },
    { name: 'verilator', found: false, advice: expect.stringContaining('apt install verilator') },
    { name: 'yosys', found: true, version: '0.55.944' },
    { name: 'nextpnr-ice40', found: true, version: '0.8.621' },
    { name: 'iverilog', found: false, advice: expect.stringContaining('apt install iverilog') },
    { name: 'native yosys', found: false, advice: expect.stringContaining('PATH') },
    { name: 'native nextpnr-ice40', found: false, advice: expect.stringContaining('PATH') },
    { name: 'native nextpnr-ecp5', found: false, advice: expect.stringContaining('PATH') },
  ]);
});
