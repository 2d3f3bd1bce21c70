// No output of a command replaces a file that the command was given.

import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import {
  allowReplacing,
  checkSpared,
  identityOf,
  isSameFile,
  kindInFile,
  kindOfName,
  spare,
  splitColumns,
} from '../formats/index.js';
import type { Design } from '../hdl/index.js';
import { MillraceError } from '../support/index.js';
import { type DesignFlags, parametersOf, portFiles } from './settings.js';
import { sourcesOf } from './sources.js';

/** The flags that name files, of whichever command. */
export interface PathFlags extends DesignFlags {
  readonly in?: readonly string[];
  /** Files, or one folder. */
  readonly out?: readonly string[] | string;
  readonly vcd?: string;
  readonly reference?: string;
  readonly monitor?: string;
  readonly board?: string;
  readonly sweep?: readonly string[];
}

/** A sweep writes these when its work is done, which is too late to refuse. */
const SWEEP_RESULTS = ['points.json', 'points.csv', 'report.html'];

const pathsOf = (args: readonly string[] = []): string[] => portFiles(args).map(({ path }) => splitColumns(path).path);

/**
 * Marks all that the arguments name, before the command starts. A waveform is checked here, since simulators write it
 * themselves; any other file is checked as it is written.
 */
export async function spareOriginals(design: string, flags: PathFlags): Promise<void> {
  const { params, monitor, board, reference, sweep = [], vcd, out } = flags;
  // A name from the catalogue has no extension.
  if (design.includes('.')) for (const path of sourcesOf(design)) spare(path, "the design's source");
  if (monitor) for (const path of sourcesOf(monitor)) spare(path, "the monitor's source");
  if (params) spare(splitColumns(params).path, 'the parameter file');
  if (board) spare(board, 'the pin file');
  // A parameter file may be a pipe, which can be read only once.
  const rereadable = params && identityOf(splitColumns(params).path) ? params : undefined;
  const { device } = await parametersOf({ ...flags, params: rereadable });
  const swept = sweep.flatMap((axis) => /^device=(.*)/.exec(axis)?.[1].split(',') ?? []);
  for (const path of [device, ...swept]) if (typeof path === 'string') spare(path, 'the device file');
  if (reference) spare(pathsOf([reference])[0], 'the reference');
  for (const path of pathsOf(flags.in)) spare(path, 'the input', true);

  if (vcd !== undefined) checkSpared(vcd, `\`--vcd ${vcd}\``);
  if (typeof out !== 'string' || !flags.sweep) return;
  for (const name of SWEEP_RESULTS) checkSpared(join(out, name), `\`--out ${out}\``);
}

/** For a design that is built: spares its black boxes, however their paths were made, and checks the output files. */
export async function checkOutputs(design: Design, flags: PathFlags): Promise<void> {
  for (const { path } of design.sources ?? []) spare(path, "the black box's source");
  const results = typeof flags.out === 'string' ? [] : portFiles(flags.out).map(({ path }) => path);
  for (const input of pathsOf(flags.in)) {
    const isOntoItself = results.some((path) => kindOfName(path) === 'image' && isSameFile(path, input));
    if (isOntoItself && (await kindInFile(input)) === 'image') allowReplacing(input);
  }
  const outputs = [
    ...results.map((path) => ['--out', path]),
    ...(flags.vcd === undefined ? [] : [['--vcd', flags.vcd]]),
  ];
  const written = new Set<string>();
  for (const [flag, path] of outputs) {
    checkSpared(path, `\`${flag} ${path}\``);
    const identity = existsSync(path) ? identityOf(path) : resolve(path);
    if (identity && written.has(identity)) {
      throw new MillraceError(
        'would-overwrite',
        `\`${flag} ${path}\` would replace another output. Give each its own file.`,
      );
    }
    if (identity) written.add(identity);
  }
}
