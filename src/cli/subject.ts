import { extname } from 'node:path';
import type { z } from 'zod';
import { type Core, cores, type FileAdapter, rasterFiles } from '../cores/index.js';
import { MillraceError, suggest } from '../devices/index.js';
import { readText } from '../formats/index.js';
import type { Design, Module, Scalar, Workload } from '../hdl/index.js';
import {
  type Compilable,
  compile,
  type Kernel,
  parseTir,
  picture,
  STREAM_OPTION_NAMES,
  tirConstants,
  withShape,
} from '../ir/index.js';
import type { Parameters, Settings } from './settings.js';
import { loadUserModule, userCodeError } from './user-module.js';

export type Source = Kernel | Module | Compilable;

export interface Built {
  readonly design: Design;
  /** The scheduled graph, as DOT. */
  picture(): string;
  /** The parameters that are values for the design's scalar ports. */
  readonly scalars: Workload;
}

/** Whatever a DESIGN argument names. */
export interface Subject {
  readonly summary?: string;
  readonly schema?: z.ZodObject;
  /** What a TIR file defines. */
  readonly constants?: Parameters;
  readonly files: FileAdapter;
  /** `found` has the parameters that input files suggest. */
  build(settings: Settings, found?: Parameters): Built;
}

const SCHEDULING = ['lanes', 'schedule', 'interval'];
const OPTIONS = [...SCHEDULING, ...STREAM_OPTION_NAMES];
const MODULE_EXTENSIONS = ['.ts', '.mts', '.cts', '.js', '.mjs', '.cjs'];

function coreSubject(core: Core): Subject {
  return {
    summary: core.summary,
    schema: core.parameters,
    files: core.files,
    build: ({ parameters, target }, found) => ({
      design: compile(core, { ...found, ...parameters, ...target }),
      picture: () => {
        throw new MillraceError(
          'no-picture',
          `\`--picture\` draws a kernel, a .tir file or a dataflow graph, and \`${core.name}\` is a core.`,
        );
      },
      scalars: {},
    }),
  };
}

function pick(parameters: Parameters, wanted: (key: string) => boolean): Parameters {
  return Object.fromEntries(Object.entries(parameters).filter(([key]) => wanted(key)));
}

function resized(source: Source, shape: readonly number[]): Source {
  if ('toDesign' in source) return source.withShape?.(shape) ?? source;
  return source.kind === 'kernel' ? withShape(source, shape) : source;
}

/** A source's parameters are the options of `compile`, its scalars, and the named constants, `defined`, that `make` takes. */
function sourceSubject(make: (constants: Parameters) => Source, defined: Parameters = {}): Subject {
  const constants = Object.keys(defined);
  return {
    constants: defined,
    files: rasterFiles(({ shape, bits }) => (bits === undefined ? {} : { shape })),
    build({ parameters, target }, found = {}): Built {
      const made = make(pick(parameters, (key) => constants.includes(key)));
      const shape = found.shape as readonly number[] | undefined;
      const source = shape ? resized(made, shape) : made;
      const optionNames = [...OPTIONS, ...(('toDesign' in source && source.optionNames) || [])];
      const options = { ...pick(parameters, (key) => optionNames.includes(key)), ...target };
      const design = compile(source, options);
      const registers = design.control?.registers.filter(({ access }) => access === 'read-write') ?? [];
      const scalars = [...design.scalars, ...registers].map(({ name }) => name);
      const known = [...optionNames, ...constants, ...scalars];
      const unknown = Object.keys(parameters).find((key) => !known.includes(key));
      if (unknown !== undefined) {
        throw new MillraceError(
          'unknown-parameter',
          `\`${design.top}\` has no parameter \`${unknown}\`. ${suggest(unknown, known)}`,
        );
      }
      return {
        design,
        picture: () => picture(source as Kernel, { ...pick(parameters, (key) => SCHEDULING.includes(key)), ...target }),
        scalars: pick(parameters, (key) => scalars.includes(key)) as Workload,
      };
    },
  };
}

async function moduleSubject(path: string): Promise<Subject> {
  const exported: { kind?: unknown; toDesign?: unknown } = Object(await loadUserModule(path));
  if (exported.kind === 'kernel' || exported.kind === 'module' || (exported.toDesign && exported.kind !== 'core')) {
    return sourceSubject(() => exported as Source);
  }
  if (exported.kind !== 'core') {
    throw new MillraceError(
      'bad-design',
      `${path}: Its default export must be a kernel, a module or a core, as in \`export default kernel(...)\`.`,
    );
  }
  const subject = coreSubject(exported as Core);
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
  const text = await readText(file);
  const make = (constants: Parameters): Source =>
    parseTir(text, { file, parameters: constants as Record<string, Scalar> });
  return sourceSubject(make, tirConstants(text, { file }));
}

export async function subjectOf(name: string): Promise<Subject> {
  const catalogue: Readonly<Record<string, unknown>> = cores;
  if (Object.hasOwn(catalogue, name)) return coreSubject(catalogue[name] as Core);
  if (extname(name).toLowerCase() === '.tir') return tirSubject(name);
  if (MODULE_EXTENSIONS.includes(extname(name).toLowerCase())) return moduleSubject(name);
  throw new MillraceError(
    'unknown-design',
    `\`${name}\` is not in the catalogue, and is not a .tir, .ts or .js file. ${suggest(name, Object.keys(catalogue))}`,
  );
}
