import type { Workload } from '../hdl/index.js';
import { ABORT_SIGNAL, ANYTHING, checkOptions, type Rule, type Rules, TEXT } from '../support/index.js';
import { type BitstreamOptions, PROJECTS, type Project, TOOLS, type ToolOptions } from '../toolchain/index.js';

/** The options of `build`. */
export interface BuildOptions extends ToolOptions {
  /** The folder to write to. */
  readonly out: string;
  /** Goes before the name of every module and file, so that two designs can share a project. */
  readonly prefix?: string;
  /** A self-checking Verilog testbench, on this data or on a sample. */
  readonly testbench?: boolean | Workload;
  /** The tools to write a project for. */
  readonly projects?: readonly Project[];
  /** Also make a bitstream for a board, with a UART bridge around the design. */
  readonly bitstream?: BitstreamOptions;
}

const PROJECT_NAMES = Object.keys(PROJECTS);
const FOLDER: Rule = ['the path of a folder', (value) => typeof value === 'string' && value !== ''];

const RULES: Rules<BuildOptions> = {
  out: FOLDER,
  prefix: TEXT,
  testbench: ['true, or the data for each input', (value) => typeof value === 'boolean' || Object(value) === value],
  projects: [
    `a list of ${PROJECT_NAMES.join(', ')}`,
    (value) => Array.isArray(value) && value.every((each) => PROJECT_NAMES.includes(each)),
  ],
  bitstream: ANYTHING,
  tools: TOOLS,
  signal: ABORT_SIGNAL,
};

const BITSTREAM_RULES: Rules<BitstreamOptions> = { board: TEXT, baud: ANYTHING, seed: ANYTHING, seeds: ANYTHING };

/** Refuses what `build` would not understand. */
export function checkBuildOptions(options: BuildOptions): void {
  checkOptions('`build`', options ?? {}, RULES, 'bad-option');
  // These two have no default.
  checkOptions('`build`', { out: options?.out ?? null }, { out: FOLDER });
  if (options.bitstream === undefined) return;
  checkOptions('`bitstream`', options.bitstream, BITSTREAM_RULES, 'bad-option');
  checkOptions('`bitstream`', { board: options.bitstream.board ?? null }, { board: TEXT });
}
