import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, extname, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Jiti, JitiOptions, ModuleCache } from 'jiti';
import { readText } from '../formats/index.js';
import { locate, MillraceError } from '../support/index.js';
import { checkImports, type Import, importRecorder } from './imports.js';
import { placeIn } from './place.js';

/** What a user's file may import with nothing installed, and where each is under `src`. */
const ENTRIES = {
  millrace: 'index',
  'millrace/blocks': 'blocks/public',
  'millrace/dsp': 'dsp/index',
  'millrace/quantum': 'quantum/public',
};

/** These are only handed on to the user's code, so loading them does not break the order of the folders. */
async function ownPackages(): Promise<Map<string, object>> {
  const packages = new Map<string, object>([['zod', await import('zod')]]);
  for (const [name, entry] of Object.entries(ENTRIES)) {
    const url = new URL(`../${entry}${extname(import.meta.url)}`, import.meta.url);
    if (existsSync(url)) packages.set(name, await import(url.href));
  }
  return packages;
}

type Transform = NonNullable<JitiOptions['transform']>;

/** Transpiled, a call of the import `f` is `(0, _module.f)()`, and that is what V8 quotes. */
const asWritten = (message: string): string =>
  message
    .replace(/\nRequire stack:[\s\S]*/, '')
    .replace(/\(0 ?, _[\w$]+\.([\w$]+)\)/g, '$1')
    .replace(/^_[\w$]+\.(?=[\w$])/, '')
    .replace(/\s*\n\s*/g, ' ')
    .trim();

/** A mistake in the user's own code, on one line and with its place. */
export function userCodeError(path: string, error: unknown, advice = ''): MillraceError {
  if (error instanceof MillraceError) return error;
  const message = asWritten(error instanceof Error ? error.message : String(error));
  const place = error instanceof Error ? locate(error) : undefined;
  const location = place && !place.includes('node_modules') ? place : path;
  return new MillraceError('bad-design', message + advice, { location, cause: error });
}

/** Jiti's own transform, made to note imports and to throw syntax errors at their place. */
function watchful(transform: Transform, imports: Import[]): Transform {
  return (options) => {
    const file = options.filename ?? '';
    const result = transform({ ...options, babel: { ...options.babel, plugins: [importRecorder(file, imports)] } });
    if (!result.error) return result;
    const { message, loc } = result.error;
    // Babel puts a path before the reason, and the position and an excerpt after it.
    const reason = String(message)
      .split('\n')[0]
      .replace(/^.*?: /, '')
      .replace(/\.? \(\d+:\d+\)$/, '');
    throw new MillraceError('bad-design', `${reason}.`, { location: placeIn(file, loc), cause: result.error });
  };
}

/**
 * The exports of one of the user's files, if it is an ES module that has finished loading. Any other may yet
 * gain names.
 */
function ownExports(jiti: Jiti, cache: ModuleCache, { file, source }: Import): object | undefined {
  const url = source.startsWith('.') && jiti.esmResolve(source, { parentURL: pathToFileURL(file), try: true });
  const module = url ? cache[fileURLToPath(url).replaceAll('\\', '/')] : undefined;
  return module?.loaded && module.exports?.__esModule ? module.exports : undefined;
}

function loadingError(
  path: string,
  error: unknown,
  imports: readonly Import[],
  packages: Map<string, object>,
): MillraceError {
  const { message } = Object(error);
  const absent = imports.findLast(({ source }) => String(message).startsWith(`Cannot find module '${source}'`));
  if (absent) return new MillraceError('bad-design', asWritten(message), { location: absent.location, cause: error });
  const [, name = ''] = /^(\w+) is not defined$/.exec(message) ?? [];
  const home = Object.keys(ENTRIES).find((entry) => name in Object(packages.get(entry)));
  return userCodeError(path, error, home ? `. Import it from '${home}'.` : '');
}

/**
 * The default export of a TypeScript or JavaScript file. It needs no set-up: types are stripped as it loads, and
 * its `millrace` and `zod` are this package's own, whether or not any are installed beside it.
 */
export async function loadUserModule(path: string): Promise<unknown> {
  if (!existsSync(path)) throw new MillraceError('cannot-read', `Cannot read ${path}: there is no such file.`);
  const [{ createJiti }, packages] = await Promise.all([import('jiti'), ownPackages()]);
  const imports: Import[] = [];
  const cache: ModuleCache = {};
  const jiti = createJiti(import.meta.url, {
    virtualModules: Object.fromEntries(packages),
    // For subpaths such as `zod/v4`.
    alias: { zod: dirname(createRequire(import.meta.url).resolve('zod/package.json')) },
    transform: watchful(createJiti(import.meta.url, { fsCache: false }).options.transform as Transform, imports),
    fsCache: false,
    moduleCache: false,
  });
  const check = (): void => checkImports(imports, (each) => packages.get(each.source) ?? ownExports(jiti, cache, each));
  const text = await readText(path);
  const ext = extname(path).toLowerCase();
  let loaded: unknown;
  try {
    // Transformed even if Node could load it, since only then do its imports come through here.
    loaded = await jiti.evalModule(text, { filename: resolve(path), ext, cache, async: true, forceTranspile: true });
  } catch (error) {
    // A misspelt import is the likelier cause of whatever went wrong after it.
    check();
    throw loadingError(path, error, imports, packages);
  }
  check();
  return Reflect.get(Object(loaded), 'default');
}
