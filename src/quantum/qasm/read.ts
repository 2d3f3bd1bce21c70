import { readFileSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { decodeText, LIMITS, readText } from '../../formats/index.js';
import { checkOptions, optionsAmong } from '../../support/index.js';
import type { Circuit } from '../circuit/circuit.js';
import { type Includer, parseWith, QASM_RULES, type QasmOptions } from './parse.js';

const includeBeside: Includer = (name, from) => {
  const file = isAbsolute(name) ? name : join(dirname(from), name);
  const found = statSync(file, { throwIfNoEntry: false });
  if (!found?.isFile()) throw new Error(`Cannot include ${file}: there is no such file.`);
  if (found.size > LIMITS.textBytes) throw new Error(`Cannot include ${file}: it is too large.`);
  return { file, text: decodeText(readFileSync(file)) };
};

/**
 * Reads an OpenQASM 2 or 3 file, and the files that it includes.
 *
 * @param path The file.
 * @param options The `file` that errors name, `maxQubits`, and a function to `warn` with.
 */
export async function readQasm(path: string, ...rest: [options?: QasmOptions]): Promise<Circuit> {
  const options = optionsAmong('`readQasm`', rest, 'readQasm(path, { maxQubits })');
  checkOptions('`readQasm`', options, QASM_RULES);
  return parseWith(await readText(path), { ...options, file: options.file ?? path }, includeBeside);
}
