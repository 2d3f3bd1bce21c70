// A subject is whatever builds a design from flat parameters. Cores, kernels, modules and functions all become one.
import type { z } from 'zod';
import { type Core, type FileAdapter, rasterFiles } from '../cores/lazy.js';
import { checkCount, type Design, type Module, type Workload } from '../hdl/index.js';
import {
  type Compilable,
  compile,
  type DataflowGraph,
  type Kernel,
  STREAM_OPTION_NAMES,
  withShape,
} from '../ir/index.js';
import { MillraceError, suggest } from '../support/index.js';
import type { Parameters, Settings } from './settings.js';

export type Source = Kernel | Module | Compilable<never>;

/** A family of designs. It states the type of its own parameters, and returns a source or a compiled design. */
export type DesignFunction = (parameters: never) => Source | Design;

export interface Built {
  readonly design: Design;
  /** The scheduled graph, as DOT. */
  picture(): Promise<string>;
  /** The parameters that are values for the design's scalar ports and tables. */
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

/** A source or a design, and the parameters that it took to make it. */
type Maker = (given: Parameters) => { made: Source | Design; taken: readonly string[] };

const SCHEDULING = ['lanes', 'schedule', 'interval'];

function noPicture(what: string): never {
  throw new MillraceError('no-picture', `\`--picture\` draws a kernel, a .tir file or a dataflow graph, and ${what}.`);
}

export function isSource(value: unknown): value is Source {
  const { kind, toDesign } = Object(value);
  return kind === 'kernel' || kind === 'module' || typeof toDesign === 'function';
}

const isDesign = (value: unknown): value is Design => 'netlist' in Object(value) && 'top' in Object(value);

export const isCore = (value: unknown): value is Core => Object(value).kind === 'core';

/** An option that the user left out must not hide what the input files suggest. */
function givenIn(values: object): Parameters {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined));
}

export function coreSubject(core: Core): Subject {
  return {
    summary: core.summary,
    schema: core.parameters,
    files: core.files,
    build: ({ parameters, target }, found) => ({
      design: compile(core, { ...found, ...parameters, ...givenIn(target) }),
      picture: () => noPicture(`\`${core.name}\` is a core`),
      scalars: {},
    }),
  };
}

function pick(parameters: Parameters, keys: readonly string[]): Parameters {
  return Object.fromEntries(Object.entries(parameters).filter(([key]) => keys.includes(key)));
}

function resized(source: Source, shape: unknown): Source {
  if (!Array.isArray(shape)) throw new MillraceError('bad-parameter', '`shape` is a list of sizes, such as [480,640].');
  for (const size of shape) checkCount('Each size in `shape`', size, 1);
  if ('toDesign' in source) return source.withShape?.(shape) ?? source;
  return source.kind === 'kernel' ? withShape(source, shape) : source;
}

function optionNamesOf(source: Source, taken: readonly string[]): string[] {
  if (isCore(source)) return Object.keys(source.parameters.shape);
  const names = [...SCHEDULING, ...STREAM_OPTION_NAMES, ...(('toDesign' in source && source.optionNames) || [])];
  // A module takes no options of `compile`, so a parameter that was read while making it is the module's own.
  return 'kind' in source && source.kind === 'module' ? names.filter((name) => !taken.includes(name)) : names;
}

/** Also gives the names of the parameters that affected the design. */
function compiled(
  source: Source,
  taken: readonly string[],
  { parameters, target }: Settings,
  found: Parameters,
): Omit<Built, 'scalars'> & { known: string[] } {
  const shape = taken.includes('shape') ? undefined : (parameters.shape ?? found.shape);
  const sized = shape === undefined ? source : resized(source, shape);
  const names = optionNamesOf(sized, taken);
  const design = compile(sized as Kernel, { ...pick(parameters, names), ...target });
  if (parameters.shape !== undefined && shape !== undefined && sized === source) {
    const own = design.inputs[0]?.shape ?? design.memories?.[0]?.shape;
    if (String(own) !== String(shape)) {
      const remedy =
        ' Only a pure stencil can be resized: export a function, as in `({ shape }) => kernel({ shape, ... })`.';
      throw new MillraceError('bad-parameter', `\`${design.top}\` cannot take the shape [${shape}].${remedy}`);
    }
  }
  return {
    design,
    picture: async () =>
      (await import('../systems/index.js')).picture(sized as Kernel, { ...pick(parameters, SCHEDULING), ...target }),
    known: [...names, 'shape', 'device', 'clockMHz'],
  };
}

function shapeOf(made: Source | Design): readonly number[] | undefined {
  if (isDesign(made)) return made.inputs[0]?.shape;
  return 'network' in made ? (made as DataflowGraph).network.shape : (made as Kernel).shape;
}

/** A function that reads `shape` is given the image's, if the user set none and its own is another image's. */
function madeToFit(make: Maker, given: Parameters, { shape }: Parameters): ReturnType<Maker> {
  const usual = make(given);
  const own = shapeOf(usual.made);
  const isOpen = usual.taken.includes('shape') && given.shape === undefined && shape !== undefined;
  return isOpen && own?.length === 2 && String(own) !== String(shape) ? make({ ...given, shape }) : usual;
}

/** Its parameters are those that `make` takes, the options of `compile`, `shape`, and the design's scalars and tables. */
export function sourceSubject(make: Maker, constants: Parameters = {}): Subject {
  return {
    constants,
    files: rasterFiles(({ shape, bits }) => (bits === undefined ? {} : { shape })),
    build(settings, found = {}): Built {
      const { parameters, target } = settings;
      const given = givenIn({ ...parameters, ...target });
      const { made, taken } = madeToFit(make, given, found);
      const { known, ...built } = isDesign(made)
        ? { design: made, picture: () => noPicture(`\`${made.top}\` is compiled already`), known: [] }
        : compiled(made, taken, settings, found);
      const { design } = built;
      const registers = design.control?.registers.filter(({ access }) => access === 'read-write') ?? [];
      const scalars = [...design.scalars, ...(design.tables ?? []), ...registers].map(({ name }) => name);
      const names = [...known, ...taken, ...scalars];
      const unknown = Object.keys(given).find((key) => !names.includes(key));
      if (unknown !== undefined) {
        throw new MillraceError(
          'unknown-parameter',
          `\`${design.top}\` has no parameter \`${unknown}\`. ${suggest(unknown, [...new Set(names)])}`,
        );
      }
      return { ...built, scalars: pick(parameters, scalars) as Workload };
    },
  };
}

/** A function's parameters are those that it reads, so that a misspelt one cannot pass for one with no effect. */
export function functionSubject(family: DesignFunction): Subject {
  return sourceSubject((given) => {
    const taken: string[] = [];
    const watched = new Proxy(given, {
      get(values, key): unknown {
        if (typeof key === 'string') taken.push(key);
        return Reflect.get(values, key);
      },
    });
    const made = family(watched as never);
    if (isSource(made) || isDesign(made)) return { made, taken };
    throw new MillraceError('bad-design', 'The function must return a kernel, a module, a core or a compiled design.');
  });
}
