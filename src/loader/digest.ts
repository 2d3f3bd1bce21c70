// Telling whether a design's files are the same as at another time, or on another machine.
import { createHash } from 'node:crypto';
import { readFile, stat } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';

export function digestOf(...parts: readonly (string | Uint8Array)[]): string {
  const hash = createHash('sha256');
  for (const part of parts) hash.update(`${part.length}:`).update(part);
  return hash.digest('hex').slice(0, 20);
}

const IMPORTED = /\b(?:from|import|require)\s*\(?\s*['"`](\.\.?\/[^'"`\n]*)['"`]/g;
const NAMED_DATA = /['"`](\.\.?\/[^'"`\n]*\.(?:json|tir|s?vh?|vhdl?))['"`]/gi;
const ENDINGS = ['', '.ts', '.js', '.mts', '.mjs', '.cts', '.cjs', '.json', '/index.ts', '/index.js'];

/** The files that an import of `path` may mean. */
export const importCandidates = (path: string): string[] => [
  ...ENDINGS.map((ending) => path + ending),
  path.replace(/\.([cm]?)js$/, '.$1ts'),
];

async function findFile(path: string): Promise<string | undefined> {
  for (const candidate of importCandidates(path)) {
    if ((await stat(candidate).catch(() => undefined))?.isFile()) return candidate;
  }
  return undefined;
}

/** Of a module, and of every module and every JSON, TIR or HDL file that it reaches by relative paths. */
export async function digestOfFiles(entry: string): Promise<string> {
  const paths = new Set([resolve(entry)]);
  const texts: string[] = [];
  for (const path of paths) {
    const text = await readFile(path, 'utf8');
    // A checkout on Windows holds the same design.
    texts.push(text.replace(/^\uFEFF/, '').replaceAll('\r\n', '\n'));
    for (const [, name] of [...text.matchAll(IMPORTED), ...text.matchAll(NAMED_DATA)]) {
      const found = await findFile(resolve(dirname(path), name));
      if (found) paths.add(found);
    }
  }
  return digestOf(...texts);
}
