// A second door to this folder, for the command's start, which can afford to load nothing else.
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

export function cacheFolder(): string {
  const { MILLRACE_CACHE, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  if (MILLRACE_CACHE) return resolve(MILLRACE_CACHE);
  if (process.platform === 'darwin') return join(homedir(), 'Library', 'Caches', 'millrace');
  if (process.platform === 'win32') return join(LOCALAPPDATA || join(homedir(), 'AppData', 'Local'), 'millrace');
  return resolve(XDG_CACHE_HOME || join(homedir(), '.cache'), 'millrace');
}
