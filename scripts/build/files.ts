import { readdirSync, readFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const DIST = join(ROOT, 'dist');

export const filesIn = (folder: string, extension = '.js'): string[] =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith(extension))
    .map((file) => join(folder, file))
    .sort();

export const specifier = (from: string, file: string): string => `./${relative(from, file).replaceAll(sep, '/')}`;

/** As a comment, for the head of a file that holds a copy of the package. */
export const licenceOf = (name: string): string =>
  `/* ${name}\n\n${readFileSync(join(ROOT, 'node_modules', name, 'LICENSE'), 'utf8')}*/`;
