// From a catalogue name, a path or a value in memory to a subject.
import { extname } from 'node:path';
import { CORE_NAMES, loadCore } from '../cores/lazy.js';
import { readText } from '../formats/index.js';
import type { Scalar } from '../hdl/index.js';
import { MillraceError, suggest } from '../support/index.js';
import {
  type Built,
  coreSubject,
  type DesignFunction,
  functionSubject,
  isCore,
  isSource,
  type Subject,
  sourceSubject,
} from './subject.js';
import { loadUserModule, userCodeError } from './user-module.js';

const MODULE_EXTENSIONS = ['.ts', '.mts', '.cts', '.js', '.mjs', '.cjs'];

/** The name under which this core, or this name, stands in the catalogue. */
export async function catalogueNameOf(design: unknown): Promise<string | undefined> {
  if (isCore(design)) return (await loadCore(design.name)) === design ? design.name : undefined;
  return CORE_NAMES.find((name) => name === design);
}

/** Nothing if the value is no core, source or function. */
export function subjectFrom(value: unknown): Subject | undefined {
  if (isCore(value)) return coreSubject(value);
  if (isSource(value)) return sourceSubject(() => ({ made: value, taken: [] }));
  return typeof value === 'function' ? functionSubject(value as DesignFunction) : undefined;
}

async function moduleSubject(path: string): Promise<Subject> {
  const exported = await loadUserModule(path);
  const subject = subjectFrom(exported);
  if (!subject) {
    throw new MillraceError(
      'bad-design',
      `${path}: Its default export must be a kernel, a module or a core, as in \`export default kernel(...)\`, ` +
        'or a function from parameters to one.',
    );
  }
  if (isSource(exported) && !isCore(exported)) return subject;
  return {
    ...subject,
    build(settings, found): Built {
      try {
        return subject.build(settings, found);
      } catch (error) {
        throw userCodeError(path, error);
      }
    },
  };
}

async function tirSubject(file: string): Promise<Subject> {
  const { parseTir, tirConstants } = await import('../tir/index.js');
  const text = await readText(file);
  const constants = tirConstants(text, { file });
  const taken = Object.keys(constants);
  return sourceSubject((given) => {
    const parameters = Object.fromEntries(Object.entries(given).filter(([key]) => taken.includes(key)));
    return { made: parseTir(text, { file, parameters: parameters as Record<string, Scalar> }), taken };
  }, constants);
}

export async function subjectOf(name: string): Promise<Subject> {
  const core = await loadCore(name);
  if (core) return coreSubject(core);
  if (extname(name).toLowerCase() === '.tir') return tirSubject(name);
  if (MODULE_EXTENSIONS.includes(extname(name).toLowerCase())) return moduleSubject(name);
  throw new MillraceError(
    'unknown-design',
    `\`${name}\` is not in the catalogue, and is not a .tir, .ts or .js file. ${suggest(name, CORE_NAMES)}`,
  );
}
