// A content-addressed cache of folders. An entry is built aside and renamed into place, so it is whole or absent.
import { createHash, randomUUID } from 'node:crypto';
import { mkdir, open, readdir, readFile, rename, rm, stat, utimes, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { MillraceError } from '../../support/index.js';

const MANIFEST = '.manifest.json';
const ENTRY_NAME = /^[a-z-]+-[0-9a-f]{32}$/;
const DEFAULT_LIMIT_MB = 2048;
const CHUNK_BYTES = 2 ** 20;
const MINUTE = 60_000;
/** An entry used this recently may be in another process's hands. */
const IN_USE = 10 * MINUTE;
const ABANDONED = 24 * 60 * MINUTE;

/** The size, executable bit and hash of each file, by relative path. */
type Manifest = Record<string, [number, boolean, string]>;

export interface CacheKey {
  /** Lower-case words that open the folder's name. */
  readonly kind: string;
  /** Everything that the content depends on, tool versions included. */
  readonly inputs: readonly (string | number | boolean)[];
}

/** `MILLRACE_CACHE`, or else the system's usual place. */
export function cacheFolder(): string {
  const { MILLRACE_CACHE, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  if (MILLRACE_CACHE) return resolve(MILLRACE_CACHE);
  if (process.platform === 'darwin') return join(homedir(), 'Library', 'Caches', 'millrace');
  if (process.platform === 'win32') return join(LOCALAPPDATA || join(homedir(), 'AppData', 'Local'), 'millrace');
  return resolve(XDG_CACHE_HOME || join(homedir(), '.cache'), 'millrace');
}

const entriesFolder = (): string => join(cacheFolder(), 'entries-1');

function entryPath({ kind, inputs }: CacheKey): string {
  const hash = createHash('sha256');
  for (const input of inputs.map(String)) hash.update(`${input.length}:`).update(input);
  return join(entriesFolder(), `${kind}-${hash.digest('hex').slice(0, 32)}`);
}

async function describeFile(path: string): Promise<Manifest[string]> {
  const file = await open(path);
  try {
    const { size, mode } = await file.stat();
    const hash = createHash('sha256');
    // One buffer, since a stream's new one for each read sets off garbage collections that outlast the hashing.
    const buffer = Buffer.allocUnsafe(Math.min(size, CHUNK_BYTES));
    for (let left = size, read = 1; left > 0 && read > 0; left -= read) {
      read = (await file.read(buffer, 0, buffer.length)).bytesRead;
      hash.update(buffer.subarray(0, read));
    }
    return [size, (mode & 0o100) !== 0, hash.digest('hex')];
  } finally {
    await file.close();
  }
}

async function describeFolder(folder: string): Promise<Manifest> {
  const manifest: Manifest = {};
  const pending = [''];
  for (const parent of pending) {
    const children = await readdir(join(folder, parent), { withFileTypes: true });
    for (const child of children.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      const path = join(parent, child.name);
      if (child.isDirectory()) pending.push(path);
      else if (child.isFile()) manifest[path] = await describeFile(join(folder, path));
    }
  }
  return manifest;
}

async function readManifest(entry: string): Promise<Manifest> {
  return JSON.parse(await readFile(join(entry, MANIFEST), 'utf8'));
}

async function isIntact(entry: string): Promise<boolean> {
  try {
    const files = Object.entries(await readManifest(entry));
    for (const [path, expected] of files) {
      if (String(await describeFile(join(entry, path))) !== String(expected)) return false;
    }
    return files.length > 0;
  } catch {
    return false;
  }
}

const remove = (path: string): Promise<void> => rm(path, { recursive: true, force: true, maxRetries: 3 });
const scratchPath = (): string => join(entriesFolder(), `scratch-${randomUUID()}`);

/** Renames first, so that nobody sees half an entry. Losing a race to do so is fine. */
async function discard(entry: string): Promise<void> {
  const aside = scratchPath();
  await rename(entry, aside).catch(() => {});
  await remove(aside);
}

async function publish(built: string, entry: string): Promise<void> {
  await writeFile(join(built, MANIFEST), JSON.stringify(await describeFolder(built)));
  for (let attempt = 1; ; attempt++) {
    try {
      return await rename(built, entry);
    } catch (error) {
      if (await isIntact(entry)) return;
      if (attempt === 3) throw error;
      await discard(entry);
    }
  }
}

function limitBytes(): number {
  const setting = process.env.MILLRACE_CACHE_MB;
  const megabytes = setting ? Number(setting) : DEFAULT_LIMIT_MB;
  if (megabytes >= 0) return megabytes * 2 ** 20;
  throw new MillraceError('bad-setting', `MILLRACE_CACHE_MB must be a number of megabytes, not \`${setting}\`.`);
}

async function age(path: string): Promise<number> {
  return Date.now() - ((await stat(path).catch(() => undefined))?.mtimeMs ?? 0);
}

async function entrySize(entry: string): Promise<number> {
  return Object.values(await readManifest(entry)).reduce((sum, [size]) => sum + size, 0);
}

/** Drops the least recently used entries beyond the limit, and what killed builds left. Looks once a minute. */
async function prune(limit: number): Promise<void> {
  const stamp = join(entriesFolder(), 'pruned');
  if ((await age(stamp)) < MINUTE) return;
  await writeFile(stamp, new Date().toISOString());
  const entries: { path: string; idle: number; size: number }[] = [];
  for (const name of await readdir(entriesFolder())) {
    const path = join(entriesFolder(), name);
    const idle = await age(path);
    if (ENTRY_NAME.test(name)) entries.push({ path, idle, size: await entrySize(path).catch(() => Number.NaN) });
    else if (name.startsWith('scratch-') && idle > ABANDONED) await remove(path);
  }
  let total = 0;
  for (const { path, idle, size } of entries.sort((a, b) => a.idle - b.idle)) {
    total += size || 0;
    if ((total > limit || Number.isNaN(size)) && idle > IN_USE) await discard(path);
  }
}

/** Lends `work` an empty folder on the cache's disk, and removes it afterwards. */
export async function withScratch<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = scratchPath();
  try {
    await mkdir(folder, { recursive: true });
    return await work(folder);
  } catch (error) {
    if (!(error instanceof Error && 'syscall' in error)) throw error;
    const remedy = 'Free some space there, or set MILLRACE_CACHE to another folder.';
    throw new MillraceError('cache-unusable', `Cannot use the cache in ${cacheFolder()}: ${error.message}. ${remedy}`, {
      kind: 'failure',
      cause: error,
    });
  } finally {
    await remove(folder).catch(() => {});
  }
}

/** The entry's folder, if it is there and every file in it is as it was stored. */
export async function findCached(key: CacheKey): Promise<string | undefined> {
  const entry = entryPath(key);
  const now = new Date();
  await utimes(entry, now, now).catch(() => {});
  return (await isIntact(entry)) ? entry : undefined;
}

/** The entry's folder. If need be `build` first fills `out`, with `scratch` for whatever is not to be kept. */
export async function cached(key: CacheKey, build: (out: string, scratch: string) => Promise<void>): Promise<string> {
  const found = await findCached(key);
  if (found) return found;
  const limit = limitBytes();
  const entry = entryPath(key);
  await withScratch(async (scratch) => {
    const out = join(scratch, 'out');
    await mkdir(out);
    await build(out, scratch);
    await publish(out, entry);
  });
  // Housekeeping must not fail a build that succeeded.
  await prune(limit).catch(() => {});
  return entry;
}

/** Caches a value that survives JSON. */
export async function cachedValue<T>(key: CacheKey, compute: () => Promise<T>): Promise<T> {
  const entry = await cached(key, async (out) => writeFile(join(out, 'value.json'), JSON.stringify(await compute())));
  return JSON.parse(await readFile(join(entry, 'value.json'), 'utf8'));
}
