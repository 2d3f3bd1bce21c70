// npm run docs: writes the API reference and the index of codes.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Command } from 'commander';
import { generatedPages } from './pages.js';
import { ROOT } from './source.js';

const { force } = new Command('docs')
  .option('--force', 'write the pages even if an export or a code is not documented')
  .parse()
  .opts<{ force?: boolean }>();

const pages = generatedPages();
const gaps = pages.flatMap((page) => page.gaps);
for (const gap of gaps) console.error(gap);

if (gaps.length > 0 && !force) {
  console.error('Nothing was written. Document these, or pass --force.');
  process.exitCode = 1;
} else {
  for (const { path, text } of pages) {
    mkdirSync(dirname(join(ROOT, path)), { recursive: true });
    writeFileSync(join(ROOT, path), text);
    console.log(`Wrote ${path}.`);
  }
}
