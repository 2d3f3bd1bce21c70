import { availableParallelism } from 'node:os';
import { z } from 'zod';
import type { PortFile } from '../cores/index.js';
import { MillraceError, suggest } from '../support/index.js';
import type { Trial } from './evaluator.js';
import { isData } from './json.js';
import type { Goal, Params } from './point.js';
import { type Axes, MOST_POINTS } from './space.js';

export interface Progress {
  readonly stage: 'estimating' | 'confirming';
  readonly done: number;
  readonly total: number;
  /** Absent until there is a pace to go by. */
  readonly secondsLeft?: number;
}

export interface ConfirmOptions {
  /** At most this many, spread along the front. All by default. */
  readonly points?: number;
  /** `verilator` by default. */
  readonly simulator?: 'builtin' | 'verilator';
}

/** See `docs/explore.md`. */
export interface ExploreOptions extends Partial<Goal>, Pick<Trial, 'workload' | 'quality'> {
  /** The values to try for each parameter. `device` and `clockMHz` count as parameters. */
  readonly sweep: Axes;
  /** The parameters that stay fixed. */
  readonly params?: Params;
  /** Search, evaluating no more than this many points. Without it, every point is evaluated. */
  readonly budget?: number;
  /** Of the search. 1 by default. */
  readonly seed?: number;
  /** Input files, as `millrace run` takes them. */
  readonly files?: readonly (string | PortFile)[];
  /** What the output should be. It gives the figure `psnr`. */
  readonly reference?: string | PortFile;
  /** Synthesise, route and simulate the front. */
  readonly confirm?: boolean | ConfirmOptions;
  /** The folder for the store, the tables and the report. Without it, nothing is written. */
  readonly out?: string;
  /** Lets a core or a function in memory resume from the store. Change it whenever they change. */
  readonly revision?: string;
  /** Threads; one for each processor by default. With 0, the caller's own does the work. */
  readonly workers?: number;
  /** A Redis URL. The points then go to `millrace worker` processes. */
  readonly queue?: string;
  /** When a worker gives up on one point. 300 by default. */
  readonly pointSeconds?: number;
  readonly signal?: AbortSignal;
  onProgress?(progress: Progress): void;
  onNote?(sentence: string): void;
}

export const MOST_WORKERS = 256;

const names = z.array(z.string());
const limits = z.record(z.string(), z.number());
const file = z.union([z.string(), z.strictObject({ port: z.string().optional(), path: z.string() })]);
const callback = z.custom((value) => typeof value === 'function', 'expected a function');

const schema = z
  .object({
    params: z.record(z.string(), z.custom(isData, 'expected plain data')),
    minimize: names,
    maximize: names,
    atLeast: limits,
    atMost: limits,
    mustFit: z.boolean(),
    budget: z.int().min(1).max(MOST_POINTS),
    seed: z.int(),
    files: z.array(file),
    reference: file,
    workload: z.union([callback, z.record(z.string(), z.unknown())]),
    quality: callback,
    confirm: z.union([
      z.boolean(),
      z.strictObject({ points: z.int().min(1), simulator: z.enum(['builtin', 'verilator']) }).partial(),
    ]),
    out: z.string().min(1),
    revision: z.string(),
    workers: z.int().min(0).max(MOST_WORKERS),
    queue: z.string(),
    pointSeconds: z.number().positive().max(1e6),
    signal: z.instanceof(AbortSignal),
    onProgress: callback,
    onNote: callback,
  })
  .partial()
  .extend({ sweep: z.record(z.string(), z.unknown()) });

export function checkOptions(options: ExploreOptions): void {
  const known = Object.keys(schema.shape);
  const unknown = Object.keys(Object(options)).find((name) => !known.includes(name));
  if (unknown !== undefined) {
    throw new MillraceError('bad-option', `\`explore\` has no option \`${unknown}\`. ${suggest(unknown, known)}`);
  }
  const [issue] = schema.safeParse(options ?? {}).error?.issues ?? [];
  if (issue) throw new MillraceError('bad-option', `Bad option \`${z.core.toDotPath(issue.path)}\`. ${issue.message}.`);
}

/** With no objective named: the fewest LUTs, and the most runs a second. */
export function goalOf({ minimize, maximize, atLeast = {}, atMost = {}, mustFit = true }: ExploreOptions): Goal {
  const named = { minimize: [...new Set(minimize)], maximize: [...new Set(maximize)] };
  const both = named.minimize.find((name) => named.maximize.includes(name));
  if (both) throw new MillraceError('bad-option', `\`${both}\` cannot be both minimised and maximised.`);
  const objectives = namesObjectives({ minimize, maximize }) ? named : { minimize: ['luts'], maximize: ['ewgt'] };
  return { ...objectives, atLeast, atMost, mustFit };
}

export function namesObjectives({ minimize = [], maximize = [] }: Partial<Goal>): boolean {
  return minimize.length + maximize.length > 0;
}

const portFileOf = (given: string | PortFile): PortFile => (typeof given === 'string' ? { path: given } : given);

export function trialOf({ files = [], reference, workload, quality }: ExploreOptions): Trial {
  return { files: files.map(portFileOf), reference: reference ? portFileOf(reference) : undefined, workload, quality };
}

export const defaultWorkers = (): number => Math.min(availableParallelism(), MOST_WORKERS);
