// The installed command, and the CommonJS twins of the built modules that it loads. See src/cli/start.
import { createHash } from 'node:crypto';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { build, transform } from 'esbuild';
import { DIST, filesIn, licenceOf, ROOT, specifier } from './files.js';

const START = join('src', 'cli', 'start');
const BROWSER = join(DIST, 'src', 'explore', 'report', 'page');
/** Reports name their lines. */
const CORES = join(DIST, 'src', 'cores');

const COMMANDER = join(DIST, 'src', 'commander.js');
const SCRIPT = { bundle: true, platform: 'node', target: 'node20' } as const;

const twinPath = (file: string): string => file.replace(/\.js$/, '.cjs');

async function twinOf(file: string): Promise<string> {
  const source = readFileSync(file, 'utf8')
    .replaceAll('import("', 'importModule("')
    .replace('from "commander"', `from "${specifier(dirname(file), COMMANDER)}"`);
  const { code } = await transform(source, {
    format: 'cjs',
    target: 'node20',
    banner: '"use strict";',
    define: { 'import.meta.url': 'moduleUrl' },
    minifyWhitespace: !file.startsWith(CORES),
  });
  return code;
}

export async function buildCommand(): Promise<void> {
  rmSync(join(DIST, START), { recursive: true });
  for (const file of filesIn(DIST).filter((each) => !each.startsWith(BROWSER))) {
    writeFileSync(twinPath(file), await twinOf(file));
  }
  await build({
    ...SCRIPT,
    stdin: { contents: "module.exports = require('commander');", resolveDir: ROOT },
    outfile: twinPath(COMMANDER),
    minifyWhitespace: true,
    banner: { js: licenceOf('commander') },
  });
  const digest = createHash('sha256');
  for (const twin of filesIn(DIST, '.cjs')) digest.update(readFileSync(twin));
  await build({
    ...SCRIPT,
    entryPoints: [join(ROOT, START, 'start.ts')],
    outfile: join(DIST, START, 'start.cjs'),
    define: { BUILD_DIGEST: JSON.stringify(digest.digest('hex').slice(0, 16)) },
  });
}
