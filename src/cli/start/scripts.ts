// Loads the build's CommonJS twins of our modules. Node 20 can reuse the compiled code of a script, but not of a module.
import { readFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Script } from 'node:vm';
import { readCode, storeCode } from './code-cache.js';

/** A script has no `import()` or `import.meta.url`, so the build puts the last two in their place. */
const PARAMETERS = 'module, require, importModule, moduleUrl';

const isOurs = (specifier: string): boolean => specifier.startsWith('.');

/** Most of Node's modules are imported for work that a brief command never does, and some take 10 ms to load. */
function whenUsed(load: () => object): object {
  let loaded: object | undefined;
  const get = (_: object, name: string | symbol): unknown => {
    loaded ??= load();
    return Reflect.get(loaded, name);
  };
  return new Proxy({}, { get });
}

export class Scripts {
  private readonly loaded = new Map<string, unknown>();
  private readonly uncached = new Map<string, Script>();

  constructor(
    private readonly root: string,
    private readonly cache: string,
  ) {}

  /** The exports of the module at this path. */
  load(path: string): unknown {
    if (this.loaded.has(path)) return this.loaded.get(path);
    const neighbour = (specifier: string): unknown => this.load(resolve(dirname(path), specifier));
    const module = { exports: {} };
    this.compile(path.replace(/\.js$/, '.cjs')).runInThisContext()(
      module,
      (specifier: string) => (isOurs(specifier) ? neighbour(specifier) : whenUsed(() => require(specifier))),
      async (specifier: string) => (isOurs(specifier) ? neighbour(specifier) : import(specifier)),
      pathToFileURL(path).href,
    );
    this.loaded.set(path, module.exports);
    return module.exports;
  }

  /** V8 compiles a function when it is first called, so there is most to keep once the work is done. */
  keepCode(): void {
    for (const [stored, script] of this.uncached) storeCode(stored, script.createCachedData());
  }

  private compile(filename: string): Script {
    const stored = join(this.cache, relative(this.root, filename));
    const cachedData = readCode(stored);
    const source = `(function (${PARAMETERS}) {\n${readFileSync(filename, 'utf8')}\n})`;
    const script = new Script(source, { filename, lineOffset: -1, cachedData });
    if (!cachedData || script.cachedDataRejected) this.uncached.set(stored, script);
    return script;
  }
}
