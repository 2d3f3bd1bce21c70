// Finding Verilator, and unpacking Debian's package where there is none.
import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, realpath, rename } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { MillraceError } from '../../support/index.js';
import { type CacheKey, cached, findCached } from '../tools/cache.js';
import { askVersion, findProgram, OutdatedTool, runProgram, toolFailure } from '../tools/process.js';

export interface Verilator {
  readonly path: string;
  /** As `--version` prints it, without the program's name. */
  readonly version: string;
  /** The folder that holds `include`. */
  readonly root: string;
  /** Whether it was moved from where it was built, and so must be told its root. */
  readonly relocated: boolean;
}

/** The first whose models have `rootp`, through which the harness reaches a design's memories. */
export const OLDEST_VERILATOR = '4.210';

export const VERILATOR_ADVICE =
  `Install Verilator ${OLDEST_VERILATOR} or later (\`apt install verilator\`, \`dnf install verilator\`, ` +
  '`brew install verilator`; on Windows, use WSL), or name its program in MILLRACE_VERILATOR.';

const missing = (message: string): MillraceError => new MillraceError('missing-tool', message, { kind: 'failure' });
const hasRuntime = (root: string): boolean => root !== '' && existsSync(join(root, 'include', 'verilated.h'));

export function canUnpackVerilator(): boolean {
  return process.platform === 'linux' && ['apt-get', 'dpkg-deb'].every(findProgram);
}

async function versionOf(path: string, signal?: AbortSignal): Promise<string> {
  const { ok, stdout, stderr } = await askVersion(path, signal);
  const version = /^Verilator (\d.*)/m.exec(stdout)?.[1];
  if (!ok || !version) throw toolFailure(`${path} does not answer as Verilator does`, stdout + stderr, /./);
  // The minor number always has three digits, so versions compare as decimals.
  if (Number.parseFloat(version) >= Number(OLDEST_VERILATOR)) return version.trim();
  throw new OutdatedTool(
    { path, version: version.trim() },
    `${path} is Verilator ${version.split(' ')[0]}, and Millrace needs ${OLDEST_VERILATOR} or later. ` +
      'If your system has no later package, build one (https://verilator.org/guide/latest/install.html), and put it ' +
      'on PATH or name it in MILLRACE_VERILATOR. The built-in simulator needs no Verilator.',
  );
}

async function describeInstalled(path: string, signal?: AbortSignal): Promise<Verilator> {
  const version = await versionOf(path, signal);
  const root = (await runProgram(path, ['--getenv', 'VERILATOR_ROOT'], { signal })).stdout.trim();
  if (hasRuntime(root)) return { path, version, root: resolve(root), relocated: false };
  const bin = dirname(await realpath(path));
  const nearby = [join(bin, '..', 'share', 'verilator'), join(bin, '..')].find(hasRuntime);
  if (nearby) return { path: findProgram(join(bin, 'verilator_bin')) ?? path, version, root: nearby, relocated: true };
  throw missing(`${path} has no include/verilated.h in \`${root}\`. Set VERILATOR_ROOT to the folder that has.`);
}

async function describeUnpacked(entry: string, signal?: AbortSignal): Promise<Verilator> {
  const path = join(entry, 'verilator_bin');
  return { path, version: await versionOf(path, signal), root: entry, relocated: true };
}

/** The package is linked against one release's libraries, and a home folder can outlive a release. */
async function packageKey(): Promise<CacheKey> {
  return { kind: 'verilator', inputs: [process.arch, await readFile('/etc/os-release', 'utf8').catch(() => '')] };
}

async function unpack(out: string, scratch: string, signal?: AbortSignal): Promise<void> {
  const step = async (program: string, args: string[]): Promise<void> => {
    const { ok, stdout, stderr } = await runProgram(program, args, { cwd: scratch, signal });
    if (ok) return;
    const { message } = toolFailure('Verilator is not installed, and fetching it failed', stdout + stderr, /^(E:|Err)/);
    throw missing(`${message}\n${VERILATOR_ADVICE}`);
  };
  // With lists of its own, apt needs no root and leaves the system as it is.
  await mkdir(join(scratch, 'lists', 'partial'), { recursive: true });
  await mkdir(join(scratch, 'apt'));
  const own = ['-o', `Dir::State::Lists=${join(scratch, 'lists')}`, '-o', `Dir::Cache=${join(scratch, 'apt')}`];
  // One broken source fails the update, though the others may still offer the package.
  const updateFailure = await step('apt-get', [...own, 'update']).catch((error: unknown) => error);
  await step('apt-get', [...own, 'download', 'verilator']).catch((error: unknown) => {
    throw updateFailure ?? error;
  });
  const archives = (await readdir(scratch)).filter((name) => name.endsWith('.deb'));
  await step('dpkg-deb', ['-x', ...archives, 'package']);
  await rename(join(scratch, 'package/usr/bin/verilator_bin'), join(out, 'verilator_bin'));
  await rename(join(scratch, 'package/usr/share/verilator/include'), join(out, 'include'));
}

/** Looks at MILLRACE_VERILATOR, PATH and the cache, in that order. Installs nothing. */
export async function findVerilator(signal?: AbortSignal): Promise<Verilator | undefined> {
  const setting = process.env.MILLRACE_VERILATOR;
  const path = findProgram(setting || 'verilator');
  if (path) return describeInstalled(path, signal);
  if (setting) throw missing(`MILLRACE_VERILATOR names \`${setting}\`, which is not a program.`);
  const entry = await findCached(await packageKey());
  return entry ? describeUnpacked(entry, signal) : undefined;
}

/** Finds Verilator, or on a Debian-like system fetches it into the cache. */
export async function provideVerilator(signal?: AbortSignal): Promise<Verilator> {
  const found = await findVerilator(signal);
  if (found) return found;
  if (!canUnpackVerilator()) throw missing(`Verilator is not on PATH. ${VERILATOR_ADVICE}`);
  return describeUnpacked(await cached(await packageKey(), (out, scratch) => unpack(out, scratch, signal)), signal);
}
