import type { OpenFiles } from '../cores/index.js';
import type { Design, Warning, Workload } from '../hdl/index.js';
import { subjectOf } from '../loader/index.js';
import { type DesignFlags, portFiles, settingsOf } from './settings.js';
import type { Terminal } from './terminal.js';

export interface FileFlags extends DesignFlags {
  readonly in?: readonly string[];
  readonly out?: readonly string[];
}

/** Reads the input files, and builds the design that suits them. Notes on the files are printed, and given back. */
export async function designWithData(
  name: string,
  flags: FileFlags,
  { note }: Terminal,
): Promise<{ design: Design; workload: Workload; files: OpenFiles; notes: readonly Warning[] }> {
  const [subject, settings] = await Promise.all([subjectOf(name), settingsOf(flags)]);
  const files = await subject.files(portFiles(flags.in), portFiles(flags.out));
  const { design, scalars } = subject.build(settings, files.parameters(settings.parameters));
  const notes: Warning[] = [];
  const data = await files.workload(design, (message) => {
    note(`note: ${message}`);
    notes.push({ code: 'file-note', message });
  });
  return { design, workload: { ...data, ...scalars }, files, notes };
}
