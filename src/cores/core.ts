import { z } from 'zod';
import { createDesign, type Design, designParts, type Workload } from '../hdl/index.js';
import type { Compilable, TargetOptions } from '../ir/index.js';
import {
  ANYTHING,
  checkArgument,
  checkOptions,
  checkSoleArgument,
  designError,
  FUNCTION,
  MillraceError,
  RECORD,
  type Rules,
  spreadable,
  suggest,
  TEXT,
  whileSpreadable,
} from '../support/index.js';
import { type FileAdapter, rasterFiles } from './files.js';

/** What `core` takes. */
export interface CoreDefinition<Schema extends z.ZodObject = z.ZodObject> {
  readonly name: string;
  /** One line, for `millrace list`. */
  readonly summary: string;
  /** Give each parameter a default and a description. */
  readonly parameters: Schema;
  /** The hardware, which usually ends in a call to `compile`. Its `timing` is the core's cycle model. */
  hardware(parameters: z.output<Schema>, target: TargetOptions): Design;
  /** The golden model: what one frame must give, in plain TypeScript that never calls the hardware description. */
  model(parameters: z.output<Schema>): NonNullable<Design['model']>;
  /** The one-bit outputs that mean a wrong result, such as a full table, each with its cause and remedy. */
  faults?(parameters: z.output<Schema>): Readonly<Record<string, string>>;
  /** One small, valid frame for test benches, if random values of each port's type would not be one. */
  sample?(parameters: z.output<Schema>, random: () => number): Workload;
  /** How `millrace run` reads and writes its files. By default, one image or array for each port. */
  readonly files?: FileAdapter;
}

/** A family of designs. `compile(core, { ...parameters, device, clockMHz })` picks one. */
export interface Core<Schema extends z.ZodObject = z.ZodObject>
  extends CoreDefinition<Schema>,
    Compilable<Partial<z.input<Schema>> & TargetOptions> {
  readonly kind: 'core';
  readonly files: FileAdapter;
}

const RULES: Rules<CoreDefinition> = {
  name: TEXT,
  summary: TEXT,
  parameters: ANYTHING,
  hardware: FUNCTION,
  model: FUNCTION,
  faults: FUNCTION,
  sample: FUNCTION,
  files: FUNCTION,
};

function checkParameters<Schema extends z.ZodObject>(name: string, schema: Schema, given: object): z.output<Schema> {
  const known = Object.keys(schema.shape);
  const unknown = Object.keys(given).find((key) => !known.includes(key));
  if (unknown !== undefined) {
    throw designError('unknown-parameter', `\`${name}\` has no parameter \`${unknown}\`. ${suggest(unknown, known)}`);
  }
  const parsed = schema.safeParse(given, { reportInput: true });
  if (parsed.success) return parsed.data;
  const problems = parsed.error.issues.map(({ path, message, input }) => {
    const value =
      typeof input === 'object' || input === undefined ? '' : ` = ${typeof input === 'string' ? `"${input}"` : input}`;
    return path.length > 0 ? `\`${z.core.toDotPath(path)}\`${value}: ${message}` : message;
  });
  throw new MillraceError('bad-parameter', `Bad parameter for \`${name}\`. ${problems.join('; ')}`);
}

function withFaults({ top, flags = [] }: Design, faults: Readonly<Record<string, string>>): Design['flags'] {
  const names = flags.map(({ name }) => name);
  const unknown = Object.keys(faults).find((name) => !names.includes(name));
  if (unknown !== undefined) {
    throw new MillraceError('unknown-port', `\`${top}\` has no flag \`${unknown}\`. ${suggest(unknown, names)}`);
  }
  return flags.map((flag) => (Object.hasOwn(faults, flag.name) ? { ...flag, fault: faults[flag.name] } : flag));
}

/**
 * Joins parameters, hardware, a golden model and file formats into something that every tool accepts.
 * @param definition - The core's name, the schema of its parameters, and functions from those to its hardware and its
 * model.
 * @example
 * ```ts
 * const doubler = core({
 *   name: 'doubler',
 *   summary: 'Doubles each item',
 *   parameters: z.object({ bits: z.number().default(8) }),
 *   hardware: ({ bits }, target) => compile(doubleKernel(bits), target),
 *   model: () => ({ x }) => ({ y: Array.from(x as number[], (item) => 2 * item) }),
 * });
 * ```
 */
export function core<Schema extends z.ZodObject>(definition: CoreDefinition<Schema>, ...surplus: []): Core<Schema> {
  checkSoleArgument('`core`', surplus, 'core({ name, summary, parameters, hardware, model })');
  checkOptions('A core', definition, RULES);
  const { name, parameters: schema, hardware, model, faults, sample, files = rasterFiles() } = definition;
  const made: Core<Schema> = {
    ...definition,
    kind: 'core',
    files,
    toDesign(options): Design {
      checkArgument('The parameters', options, RECORD, 'compile(core, { ...parameters, device, clockMHz })');
      const { device, clockMHz, ...given } = options;
      const parameters = checkParameters(name, schema, given);
      const design = whileSpreadable(parameters, () => hardware(parameters, { device, clockMHz }));
      return createDesign({
        ...designParts(design),
        parameters: { ...design.parameters, ...parameters },
        model: model(parameters),
        // A kernel that remembers brings a model of its own, which must not stand in for the core's.
        startModel: design.startModel && (() => model(parameters)),
        ...(faults && { flags: withFaults(design, faults(parameters)) }),
        ...(sample && { sample: (random) => sample(parameters, random) }),
      });
    },
  };
  return spreadable(made, made.toDesign);
}
