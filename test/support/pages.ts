import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './files.js';

const inDocs = readdirSync(join(ROOT, 'docs'), { recursive: true }).map((file) => `docs/${file}`);

/** The text of each page of the manual, by its path from the root. */
export const PAGES = new Map(
  [...readdirSync(ROOT), ...inDocs]
    .filter((path) => path.endsWith('.md'))
    .map((path) => [path, readFileSync(join(ROOT, path), 'utf8')]),
);
