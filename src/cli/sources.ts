// Finding the files that a user's design is made from.
import { readFileSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { decodeText, identityOf } from '../formats/index.js';
import { importCandidates } from '../loader/index.js';

const CODE = /\.[cm]?[jt]sx?$/i;
const HDL = /\.s?vh?$/i;
/** Comments are matched too, so that the names in them are passed over. */
const LITERAL = /\/\/.*|\/\*[\s\S]*?\*\/|'([^'\n]*)'|"([^"\n]*)"|`([^`\n]*)`/g;
const HDL_LITERAL = /\/\/.*|\/\*[\s\S]*?\*\/|"([^"\n]*)"/g;
const LARGEST_SOURCE = 2 ** 24;

function namesIn(path: string): string[] {
  try {
    if (!(CODE.test(path) || HDL.test(path)) || statSync(path).size > LARGEST_SOURCE) return [];
    const literals = decodeText(readFileSync(path)).matchAll(HDL.test(path) ? HDL_LITERAL : LITERAL);
    const texts = [...literals].map(([, ...quoted]) => quoted.join('').replace(/^\$\{.*\}\//, ''));
    return [...new Set(texts)].filter((text) => /^\.\.?\/|\.[a-z]\w*$/i.test(text) && !text.endsWith('.vcd'));
  } catch {
    // Whoever loads the file says what is wrong with it.
    return [];
  }
}

/** A design's file, and every file that it names in a string, and so on: imports, black boxes and tables alike. */
export function sourcesOf(entry: string): string[] {
  const found = new Map([[identityOf(entry), entry]]);
  for (const path of found.values()) {
    for (const name of namesIn(path)) {
      for (const candidate of [...importCandidates(resolve(dirname(path), name)), name]) {
        const identity = identityOf(candidate);
        if (identity && !found.has(identity)) found.set(identity, candidate);
      }
    }
  }
  return [...found.values()];
}
