import { z } from 'zod';
import type { Workload } from '../hdl/index.js';
import { MillraceError } from '../support/index.js';
import { type BitstreamOptions, PROJECTS, type Project } from '../toolchain/index.js';

export interface BuildOptions {
  /** The folder to write to. */
  readonly out: string;
  /** Goes before the name of every module and file, so that two designs can share a project. */
  readonly prefix?: string;
  /** A self-checking Verilog testbench, on this data or on a sample. */
  readonly testbench?: boolean | Workload;
  /** The tools to write a project for. */
  readonly projects?: readonly Project[];
  readonly bitstream?: BitstreamOptions;
  readonly signal?: AbortSignal;
}

const number = z.number().optional();
const schema = z.strictObject({
  out: z.string().min(1),
  prefix: z.string().optional(),
  testbench: z
    .union([z.boolean(), z.looseObject({})], { error: 'Expected true, or the data for each input' })
    .optional(),
  projects: z.array(z.enum(Object.keys(PROJECTS))).optional(),
  bitstream: z.strictObject({ board: z.string(), baud: number, seed: number, seeds: number }).optional(),
  signal: z.instanceof(AbortSignal).optional(),
});

export function checkBuildOptions(options: BuildOptions): void {
  const { error } = schema.safeParse(options);
  if (error)
    throw new MillraceError('bad-option', `The options of \`build\` are not valid:\n${z.prettifyError(error)}`);
}
