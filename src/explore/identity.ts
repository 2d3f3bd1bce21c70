// What a result depends on, beside its parameters. Stores and workers compare these digests.
import { readdir, readFile, stat } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { extname, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { PortFile } from '../cores/index.js';
import { splitColumns } from '../formats/index.js';
import { catalogueNameOf, digestOf, digestOfFiles } from '../loader/index.js';
import { MillraceError } from '../support/index.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const EXTENSION = extname(import.meta.url);

async function readVersion(): Promise<string> {
  const { version } = JSON.parse(
    await readFile(createRequire(import.meta.url).resolve('millrace/package.json'), 'utf8'),
  );
  const listed = await Promise.all(
    ['src', 'sim'].map(async (folder) =>
      (await readdir(join(ROOT, folder), { recursive: true })).map((file) => join(folder, file).replaceAll(sep, '/')),
    ),
  );
  const digests: string[] = [];
  for (const file of listed.flat().sort()) {
    if (file.endsWith(EXTENSION)) digests.push(digestOf(await readFile(join(ROOT, file))));
  }
  return `${version}+${digestOf(...digests).slice(0, 12)}`;
}

let version: Promise<string> | undefined;

/** The package's version, and a digest of its code, since a checkout changes without a new number. */
export function codeVersion(): Promise<string> {
  version ??= readVersion();
  return version;
}

/** Identifies a design. A catalogue core is covered by `codeVersion`, so its name is enough. */
export async function digestOfDesign(nameOrPath: string): Promise<string> {
  return (await catalogueNameOf(nameOrPath)) ?? digestOfFiles(nameOrPath);
}

export async function readInput(file: PortFile): Promise<Buffer> {
  const { path } = splitColumns(file.path);
  const status = await stat(path).catch(() => undefined);
  if (status?.isFile()) return readFile(path);
  const cause = status ? 'a sweep reads it more than once, so it must be an ordinary file' : 'there is no such file';
  throw new MillraceError('cannot-read', `Cannot read ${path}: ${cause}.`);
}

export async function digestOfInputs(files: readonly PortFile[], reference: PortFile | undefined): Promise<string> {
  const parts = [String(files.length)];
  for (const file of reference ? [...files, reference] : files) {
    parts.push(file.port ?? '', digestOf(await readInput(file)), ...(splitColumns(file.path).chosen ?? []));
  }
  return digestOf(...parts);
}
