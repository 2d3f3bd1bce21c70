import { readFileSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { designError, suggest } from '../../support/index.js';
import type { SourceFile } from '../netlist/netlist.js';
import { isHdlFile, modulesIn } from '../netlist/opaque.js';

export type SourcePath = string | URL;

/** The same text however it was saved: tools choke on a byte-order mark, and some on a carriage return. */
function textOf(bytes: Buffer): string {
  const mark = bytes.length >= 2 ? bytes.readUInt16BE(0) : 0;
  const encoding = mark === 0xfffe ? 'utf-16le' : mark === 0xfeff ? 'utf-16be' : 'utf-8';
  return new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, '\n');
}

function readSource(box: string, given: SourcePath): SourceFile {
  let [path, text] = [String(given), ''];
  try {
    path = given instanceof URL || path.startsWith('file:') ? fileURLToPath(given) : resolve(given);
    text = textOf(readFileSync(path));
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const reason = { ENOENT: 'there is no such file', EISDIR: 'it is a folder' }[code ?? ''] ?? message;
    throw designError('cannot-read', `Cannot read ${path}, a source of \`${box}\`: ${reason}.`);
  }
  // The name goes into tools' scripts and arguments.
  return { name: basename(path).replace(/^\W|[^\w.-]/g, '_'), path, text };
}

/** The files of the black box `box`, one of which must declare it. */
export function readSources(box: string, paths: readonly SourcePath[]): SourceFile[] {
  const files = paths.map((path) => readSource(box, path));
  if (files.length === 0) return files;
  const listed = files.map(({ path }) => path).join(', ');
  if (!files.some(({ name }) => isHdlFile(name))) {
    throw designError('bad-source', `\`${box}\` needs a source whose name ends in .v or .sv, but has only ${listed}.`);
  }
  const declared = files.flatMap(modulesIn);
  if (declared.includes(box)) return files;
  const advice = declared.length > 0 ? ` ${suggest(box, declared)}` : '';
  throw designError('bad-source', `There is no module \`${box}\` in ${listed}.${advice}`);
}
