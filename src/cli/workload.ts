import type { OpenFiles } from '../cores/index.js';
import type { Design, Warning, Workload } from '../hdl/index.js';
import { type Built, subjectOf } from '../loader/index.js';
import { MillraceError } from '../support/index.js';
import { type DesignFlags, portFiles, settingsOf } from './settings.js';
import type { Terminal } from './terminal.js';

export interface FileFlags extends DesignFlags {
  readonly in?: readonly string[];
  readonly out?: readonly string[];
}

/** The files' data for a design. Notes on them are printed, and given back. */
export async function readWorkload(
  files: OpenFiles,
  { design, scalars }: Pick<Built, 'design' | 'scalars'>,
  { note }: Terminal,
): Promise<{ workload: Workload; notes: readonly Warning[] }> {
  const notes: Warning[] = [];
  const data = await files.workload(design, (message) => {
    note(`note: ${message}`);
    notes.push({ code: 'file-note', message });
  });
  const twice = design.tables?.find(({ name }) => Object.hasOwn(data, name) && Object.hasOwn(scalars, name));
  if (twice) throw new MillraceError('two-files', `The table \`${twice.name}\` is given both by a file and by \`-p\`.`);
  return { workload: { ...data, ...scalars }, notes };
}

/** Refuses a workload that leaves one of the design's tables empty. */
export function checkTablesGiven({ tables = [] }: Design, workload: Workload): void {
  const empty = tables.find(({ name }) => !Object.hasOwn(workload, name));
  if (!empty) return;
  const { name, depth } = empty;
  const remedy = `pass \`--in ${name}=FILE\`, or \`-p ${name}=[...]\``;
  throw new MillraceError('missing-data', `The table \`${name}\` needs its ${depth} words: ${remedy}.`);
}

/** Reads the input files, and builds the design that suits them. */
export async function designWithData(
  name: string,
  flags: FileFlags,
  terminal: Terminal,
): Promise<{ design: Design; workload: Workload; files: OpenFiles; notes: readonly Warning[] }> {
  const [subject, settings] = await Promise.all([subjectOf(name), settingsOf(flags)]);
  const files = await subject.files(portFiles(flags.in), portFiles(flags.out));
  const { design, scalars } = subject.build(settings, files.parameters(settings.parameters));
  return { design, files, ...(await readWorkload(files, { design, scalars }, terminal)) };
}
