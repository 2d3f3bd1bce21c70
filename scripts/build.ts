// The JavaScript of `npm run build`. Node takes half a millisecond to find and link each module, which would be most
// of a command's time, so each folder that every command loads becomes one file, and so does zod.
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, type Plugin } from 'esbuild';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const BUILT = join(ROOT, 'dist', 'src');
/** These are imported only through their index, so nothing misses their other files. */
const MERGED = ['devices', 'hdl', 'estimator', 'blocks', 'ir', 'formats'];
const ZOD = join(BUILT, 'zod.js');
const COMMON = { bundle: true, format: 'esm', platform: 'node', target: 'node20', allowOverwrite: true } as const;

const scriptsIn = (folder: string, extension = '.js'): string[] =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith(extension))
    .map((file) => join(folder, file));

const specifier = (from: string, file: string): string => `./${relative(from, file).replaceAll(sep, '/')}`;

function onlyWithin(folder: string): Plugin {
  return {
    name: 'only-within',
    setup: ({ onResolve }) =>
      onResolve({ filter: /^\./ }, ({ path, resolveDir }) => {
        const file = resolve(resolveDir, path);
        return file.startsWith(folder + sep) ? undefined : { path: specifier(folder, file), external: true };
      }),
  };
}

/** Our messages are English, which zod loads by another path. */
const withoutTranslations: Plugin = {
  name: 'without-translations',
  setup: ({ onLoad }) => onLoad({ filter: /locales.index\.js$/ }, () => ({ contents: 'export {};' })),
};

rmSync(join(ROOT, 'dist'), { recursive: true, force: true });
await build({
  entryPoints: ['src', 'sim'].flatMap((part) => scriptsIn(join(ROOT, part), '.ts')),
  outbase: ROOT,
  format: 'esm',
  outdir: join(ROOT, 'dist'),
  target: 'node20',
});

const licence = readFileSync(
  join(dirname(createRequire(import.meta.url).resolve('zod/package.json')), 'LICENSE'),
  'utf8',
);
await build({
  ...COMMON,
  stdin: { contents: "export { z } from 'zod';", resolveDir: BUILT },
  outfile: ZOD,
  minifyWhitespace: true,
  banner: { js: `/* zod\n\n${licence}*/` },
  plugins: [withoutTranslations],
});
for (const file of scriptsIn(BUILT).filter((each) => each !== ZOD)) {
  const text = readFileSync(file, 'utf8');
  writeFileSync(
    file,
    text.replace('import { z } from "zod";', `import { z } from '${specifier(dirname(file), ZOD)}';`),
  );
}
for (const folder of MERGED.map((name) => join(BUILT, name))) {
  const index = join(folder, 'index.js');
  await build({ ...COMMON, entryPoints: [index], outfile: index, packages: 'external', plugins: [onlyWithin(folder)] });
  for (const file of scriptsIn(folder)) if (file !== index) rmSync(file);
}
