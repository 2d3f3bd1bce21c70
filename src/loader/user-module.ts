import { existsSync } from 'node:fs';
import { extname, resolve } from 'node:path';
import { readText } from '../formats/index.js';
import { locate, MillraceError } from '../support/index.js';

/** Handed to users' code as a value. Nothing here uses it, so it is no import against the order of the folders. */
const PACKAGE_ROOT = new URL(`../index${extname(import.meta.url)}`, import.meta.url).href;

/** A mistake in the user's own code, on one line and with its place. */
export function userCodeError(path: string, error: unknown): MillraceError {
  if (error instanceof MillraceError) return error;
  const message = (error instanceof Error ? error.message : String(error)).replace(/\nRequire stack:[\s\S]*/, '');
  const place = error instanceof Error ? locate(error) : undefined;
  const location = place && !place.includes('node_modules') ? place : path;
  return new MillraceError('bad-design', message.replace(/\s*\n\s*/g, ' ').trim(), { location, cause: error });
}

/**
 * The default export of a TypeScript or JavaScript file. It needs no set-up: types are stripped as it loads, and
 * its `millrace` is this very copy, whether or not one is installed beside it.
 */
export async function loadUserModule(path: string): Promise<unknown> {
  if (!existsSync(path)) throw new MillraceError('cannot-read', `Cannot read ${path}: there is no such file.`);
  const [{ createJiti }, millrace, zod] = await Promise.all([import('jiti'), import(PACKAGE_ROOT), import('zod')]);
  const jiti = createJiti(import.meta.url, { virtualModules: { millrace, zod }, fsCache: false, moduleCache: false });
  try {
    const filename = resolve(path);
    // Transformed even if Node could load it, since only then do its imports come through here.
    const loaded = await jiti.evalModule(await readText(path), { filename, async: true, forceTranspile: true });
    return Reflect.get(Object(loaded), 'default');
  } catch (error) {
    throw userCodeError(path, error);
  }
}
