import { readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT } from '../support/files.js';

const CORES = join(ROOT, 'src/cores');
const namesIn = (list: string) => list.split(',').flatMap((name) => name.trim().replace(/^type /, '') || []);

it("cores' hardware and models use only what the package exports", () => {
  const root = readFileSync(join(ROOT, 'src/index.ts'), 'utf8');
  const exported = [...root.matchAll(/export (?:type )?\{([^}]*)\}/g)].flatMap(([, list]) => namesIn(list));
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
      .flatMap(([, list]) => namesIn(list)),
  );
  expect(used).toContain('kernel');
  // The host's public functions check their arguments as all others do, which gives a core no power over hardware.
  const checker = readFileSync(join(ROOT, 'src/support/options.ts'), 'utf8');
  const checks = [...checker.matchAll(/^export \w+ (\w+)/gm)].map(([, name]) => name);
  expect(used.filter((name) => ![...exported, ...checks].includes(name))).toEqual([]);
});
