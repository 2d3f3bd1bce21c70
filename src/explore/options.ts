import { availableParallelism } from 'node:os';
import type { PortFile } from '../cores/index.js';
import {
  ABORT_SIGNAL,
  BOOLEAN,
  checkOptions,
  FUNCTION,
  MillraceError,
  oneOf,
  type Rule,
  type Rules,
  TEXT,
  wholeNumber,
} from '../support/index.js';
import { TOOLS, type ToolOptions } from '../toolchain/index.js';
import type { Trial } from './evaluation/evaluator.js';
import { isData } from './results/json.js';
import type { Goal, Params } from './space/point.js';
import { type Axes, MOST_POINTS } from './space/space.js';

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

/** The options of `explore`: the space to sweep, what to optimise, and where to do the work. */
export interface ExploreOptions extends Partial<Goal>, ToolOptions, Pick<Trial, 'workload' | 'quality'> {
  /** The values to try for each parameter. `device` and `clockMHz` count as parameters. */
  readonly sweep: Axes;
  /** The parameters that stay fixed. */
  readonly params?: Params;
  /** Search, evaluating no more than this many points. Without it, every point is evaluated. */
  readonly budget?: number;
  /** The search's random seed. 1 by default. */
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
  /** Called as points are finished. */
  onProgress?(progress: Progress): void;
  /** Called once with each remark, such as how an input file was converted. */
  onNote?(sentence: string): void;
}

export const MOST_WORKERS = 256;

const isText = (value: unknown): boolean => typeof value === 'string';
const isObject = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !(Symbol.iterator in value);
const isFile = (value: unknown): boolean => isText(value) || (isObject(value) && 'path' in value && isText(value.path));

const NAMES: Rule = ['a list of names', (value) => Array.isArray(value) && value.every(isText)];
const LIMITS: Rule = [
  'an object of numbers',
  (value) => isObject(value) && Object.values(value).every(Number.isFinite),
];

/** The command checks its flags by these too. */
export const EXPLORE_RULES: Rules<ExploreOptions> = {
  sweep: ['an object of axes', isObject],
  params: ['an object of plain data', (value) => isObject(value) && isData(value)],
  minimize: NAMES,
  maximize: NAMES,
  atLeast: LIMITS,
  atMost: LIMITS,
  mustFit: BOOLEAN,
  budget: wholeNumber(1, MOST_POINTS),
  seed: ['a whole number', Number.isSafeInteger],
  files: ['a list of paths, or of { port, path }', (value) => Array.isArray(value) && value.every(isFile)],
  reference: ['a path, or { port, path }', isFile],
  workload: ['an object of data, or a function', (value) => isObject(value) || typeof value === 'function'],
  quality: FUNCTION,
  confirm: ['true, false or { points, simulator }', (value) => typeof value === 'boolean' || isObject(value)],
  out: ["a folder's path", (value) => isText(value) && value !== ''],
  revision: TEXT,
  workers: wholeNumber(0, MOST_WORKERS),
  queue: TEXT,
  pointSeconds: [
    'a number above 0, and at most 1000000',
    (value) => typeof value === 'number' && value > 0 && value <= 1e6,
  ],
  tools: TOOLS,
  signal: ABORT_SIGNAL,
  onProgress: FUNCTION,
  onNote: FUNCTION,
};

const CONFIRM_RULES: Rules<ConfirmOptions> = { points: wholeNumber(1), simulator: oneOf(['builtin', 'verilator']) };

/** Checks the options of `explore`, and those within them. */
export function checkExploreOptions(options: ExploreOptions): void {
  checkOptions('`explore`', options, EXPLORE_RULES, 'bad-option');
  const { sweep, confirm, files = [], reference } = options;
  if (sweep === undefined)
    throw new MillraceError('bad-option', '`explore` needs the option `sweep`, such as { lanes: [1, 2] }.');
  if (options.tools && !confirm)
    throw new MillraceError('bad-option', '`tools` is for `confirm`: estimates run no tool.');
  if (typeof confirm === 'object') checkOptions('`confirm`', confirm, CONFIRM_RULES, 'bad-option');
  for (const file of [...files, reference]) {
    if (typeof file === 'object') checkOptions('A file', file, { port: TEXT, path: TEXT }, 'bad-option');
  }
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
