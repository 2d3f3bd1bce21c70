import { readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT } from '../support/files.js';

const CORES = join(ROOT, 'src/cores');
const namesIn = (list: string) => list.split(',').flatMap((name) => name.trim().replace(/^type /, '') || []);

const read = (file: string) => readFileSync(join(ROOT, file), 'utf8');
const declaredIn = (file: string) =>
  [...read(file).matchAll(/^export (?:\w+ |type \{ )(\w+)/gm)].map(([, name]) => name);
const exported = ['src/index.ts', 'src/blocks/public.ts'].flatMap((entry) =>
  [...read(entry).matchAll(/export (?:type )?\{([^}]*)\}/g)].flatMap(([, list]) => namesIn(list)),
);

it("the cores' abbreviations are made of what the package exports", () => {
  const imports = [...read('src/blocks/shorthand.ts').matchAll(/import (?:type )?\{([^}]*)\}/g)];
  const used = imports.flatMap(([, list]) => namesIn(list));
  expect(used).toContain('concat');
  expect(used.filter((name) => !exported.includes(name))).toEqual([]);
});

it("cores' hardware and models use only what the package exports", () => {
  const files = readdirSync(CORES, { recursive: true, encoding: 'utf8' }).filter(
    (file) =>
      file.endsWith('.ts') &&
      dirname(file) !== '.' &&
      !/\/(cameras|problems)\//.test(file) &&
      !['files.ts', 'parameters.ts'].includes(basename(file)),
  );
  const used = files.flatMap((file) =>
    [...readFileSync(join(CORES, file), 'utf8').matchAll(/import (?:type )?\{([^}]*)\} from '(\.[^']*)'/g)]
      .filter(([, , from]) => !dirname(resolve(CORES, dirname(file), from)).startsWith(`${CORES}/`))
      // What compiles and simulates circuits on the host is neither hardware nor its model.
      .filter(([, , from]) => !(file.startsWith('state-vector/host/') && from.includes('/quantum/')))
      .flatMap(([, list]) => namesIn(list)),
  );
  expect(used).toContain('kernel');
  // Checks of arguments, abbreviations and the types of ports give a core no power over hardware that a user lacks.
  const harmless = ['src/support/options.ts', 'src/blocks/shorthand.ts', 'src/blocks/port-types.ts'].flatMap(
    declaredIn,
  );
  expect(used.filter((name) => ![...exported, ...harmless].includes(name))).toEqual([]);
});
