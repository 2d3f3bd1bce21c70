// The JavaScript of `npm run build`. Node takes half a millisecond to find and link each module, which would be most
// of a command's time, so each folder that every command loads becomes one file, and so does zod.
import { chmodSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
import { build, type Plugin } from 'esbuild';
import { DIST, filesIn, licenceOf, ROOT, specifier } from './files.js';

const BUILT = join(DIST, 'src');
/** These are imported only through their entries, so nothing misses their other files. */
const MERGED = [
  'support',
  'devices',
  'hdl',
  'estimator',
  'blocks',
  'ir',
  'systems',
  'tir',
  'formats',
  'loader',
  'cli',
  'quantum/flatdd/core',
];
/** A folder's entry for the rest of Millrace, that for users, and the command. */
const ENTRIES = ['index.js', 'public.js', 'main.js'];
const ZOD = join(BUILT, 'zod.js');
const COMMON = { bundle: true, format: 'esm', platform: 'node', target: 'node20', allowOverwrite: true } as const;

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

rmSync(DIST, { recursive: true, force: true });
await build({
  entryPoints: ['src', 'sim'].flatMap((part) => filesIn(join(ROOT, part), '.ts')),
  outbase: ROOT,
  format: 'esm',
  outdir: DIST,
  target: 'node20',
});

await build({
  ...COMMON,
  stdin: { contents: "export { z } from 'zod';", resolveDir: BUILT },
  outfile: ZOD,
  minifyWhitespace: true,
  banner: { js: licenceOf('zod') },
  plugins: [withoutTranslations],
});
for (const file of filesIn(BUILT).filter((each) => each !== ZOD)) {
  const text = readFileSync(file, 'utf8');
  writeFileSync(
    file,
    text.replace(/^(import|export) \{ z \} from "zod";/m, `$1 { z } from '${specifier(dirname(file), ZOD)}';`),
  );
}
for (const folder of MERGED.map((name) => join(BUILT, name))) {
  const { outputFiles } = await build({
    ...COMMON,
    entryPoints: ENTRIES.map((entry) => join(folder, entry)).filter(existsSync),
    outdir: folder,
    // What two entries share goes into a third file, so that there is one copy of each class.
    splitting: true,
    minifyWhitespace: true,
    write: false,
    packages: 'external',
    plugins: [onlyWithin(folder)],
  });
  rmSync(folder, { recursive: true });
  mkdirSync(folder);
  for (const { path, contents } of outputFiles) writeFileSync(path, contents);
}
chmodSync(join(BUILT, 'cli', 'main.js'), 0o755);
