import { execFile } from 'node:child_process';
import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test, vi } from 'vitest';
import { cached, cachedValue } from '../../../src/toolchain/index.js';
import { privateCache } from '../scratch.js';

const key = (...inputs) => ({ kind: 'test', inputs });
const writing = (text) => async (out) => writeFileSync(join(out, 'file'), text, { mode: 0o755 });

test('builds once for each key, and keeps inputs apart', async () => {
  privateCache();
  expect(await cachedValue(key('ab', 'c'), async () => 1)).toBe(1);
  expect(await cachedValue(key('ab', 'c'), async () => 2)).toBe(1);
  expect(await cachedValue(key('a', 'bc'), async () => 3)).toBe(3);
});

test.each([
  ['a changed byte', (entry) => writeFileSync(join(entry, 'file'), 'gold')],
  ['a lost file', (entry) => rmSync(join(entry, 'file'))],
  ['a lost executable bit', (entry) => chmodSync(join(entry, 'file'), 0o644)],
  ['a cut manifest', (entry) => writeFileSync(join(entry, '.manifest.json'), '{"fi')],
  ['an empty manifest', (entry) => writeFileSync(join(entry, '.manifest.json'), '{}')],
])('rebuilds after %s', async (_, damage) => {
  privateCache();
  damage(await cached(key(), writing('good')));
  expect(readFileSync(join(await cached(key(), writing('anew')), 'file'), 'utf8')).toBe('anew');
});

test('a failed build leaves nothing', async () => {
  const cache = privateCache();
  const failing = async (out) => {
    await writing('half')(out);
    throw new Error('no');
  };
  await expect(cached(key(), failing)).rejects.toThrow('no');
  expect(readdirSync(join(cache, 'entries-1'))).toEqual([]);
});

test('processes that build one entry at once all get the same one', async () => {
  const cache = privateCache();
  // Each waits inside its build until both are there.
  const script = `
    import { readdirSync, writeFileSync } from 'node:fs';
    import { cachedValue } from './src/toolchain/tools/cache.ts';
    const cache = process.env.MILLRACE_CACHE;
    console.log(await cachedValue({ kind: 'test', inputs: [] }, async () => {
      writeFileSync(cache + '/' + process.pid, '');
      for (let i = 0; i < 6000 && readdirSync(cache).length < 3; i++) await new Promise((go) => setTimeout(go, 10));
      return process.pid;
    }));`;
  const start = () => promisify(execFile)(process.execPath, ['--import', 'tsx', '--input-type=module', '-e', script]);
  const [first, second] = await Promise.all([start(), start()]);
  expect(readdirSync(cache)).toHaveLength(3);
  expect(first.stdout).toBe(second.stdout);
  expect(readdirSync(join(cache, 'entries-1')).filter((name) => name !== 'pruned')).toHaveLength(1);
});

test('evicts the least recently used beyond its limit, and abandoned builds, but nothing else', async () => {
  privateCache();
  vi.stubEnv('MILLRACE_CACHE_MB', '1');
  const store = (name) => cached(key(name), writing('x'.repeat(300_000)));
  const [oldest, older, old] = [await store(1), await store(2), await store(3)];
  const [abandoned, foreign] = ['scratch-1', 'notes'].map((name) => join(dirname(old), name));
  for (const folder of [abandoned, foreign]) mkdirSync(folder);
  [old, older, oldest, abandoned, foreign, join(dirname(old), 'pruned')].forEach((path, index) => {
    const time = new Date(Date.now() - (index + 1) * 86_400_000);
    utimesSync(path, time, time);
  });
  await store(1);
  const newest = await store(4);
  const names = (paths) => paths.map((path) => basename(path));
  expect(names([oldest, older, old, newest, abandoned, foreign].filter(existsSync))).toEqual(
    names([oldest, old, newest, foreign]),
  );
});

test('names the setting when the cache cannot be written', async () => {
  const file = join(privateCache(), 'file');
  writeFileSync(file, '');
  vi.stubEnv('MILLRACE_CACHE', file);
  await expect(cached(key(), writing(''))).rejects.toThrow(/Cannot use the cache in .*set MILLRACE_CACHE/);
});
