// Real processes, for the tests that kill them. They run a JavaScript copy of the source, which starts far sooner.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, existsSync, mkdtempSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';
import { afterAll, beforeAll, onTestFinished, vi } from 'vitest';
import { ROOT } from '../support/files.js';
import { storedPoints } from './support.js';

export const until = (condition: () => unknown) => vi.waitUntil(condition, { timeout: 240_000, interval: 20 });

export const untilStored = (out: string, count: number) =>
  until(() => existsSync(join(out, 'store')) && storedPoints(out).length >= count);

/** Code for `adderSource` that makes a point slow without keeping a processor busy. */
export const sleep = (milliseconds: number) =>
  `Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ${milliseconds});`;

function started(program: string, args: readonly string[], env = {}) {
  const child = spawn(program, args, { stdio: ['ignore', 'pipe', 'pipe'], env: { ...process.env, ...env } });
  const said = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].on('data', (chunk) => {
      said[name] += chunk;
    });
  }
  const ended = once(child, 'close').then(([status]) => ({ status, ...said }));
  const stop = (signal: NodeJS.Signals) => {
    child.kill(signal);
    return ended;
  };
  onTestFinished(async () => {
    await stop('SIGKILL');
  });
  return { said, ended, stop };
}

/** Gives a function that starts `millrace`. Its temporary files go with the copy. */
export function builtCommand() {
  const folder = mkdtempSync(join(tmpdir(), 'millrace built '));
  beforeAll(async () => {
    const entryPoints = ['src', 'sim'].flatMap((part) =>
      readdirSync(join(ROOT, part), { recursive: true, encoding: 'utf8' })
        .filter((file) => file.endsWith('.ts'))
        .map((file) => join(ROOT, part, file)),
    );
    await build({ entryPoints, outbase: ROOT, outdir: join(folder, 'dist'), target: 'node20' });
    copyFileSync(join(ROOT, 'package.json'), join(folder, 'package.json'));
    symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  });
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return (...args: string[]) =>
    started(process.execPath, [join(folder, 'dist/src/cli/main.js'), ...args], { TMPDIR: folder });
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as { port: number };
  await new Promise((closed) => server.close(closed));
  return port;
}

/** On loopback, with nothing saved, so a restart forgets everything. */
export async function startRedis(wanted?: number, ...settings: string[]) {
  const port = wanted ?? (await freePort());
  const server = started('redis-server', ['--bind', '127.0.0.1', '--port', String(port), '--save', '', ...settings]);
  await until(() => server.said.stdout.includes('Ready to accept connections'));
  return { ...server, port, url: `redis://127.0.0.1:${port}` };
}
