import type { OpenFiles } from '../cores/index.js';
import type { Design, Workload } from '../hdl/index.js';
import { subjectOf } from '../loader/index.js';
import { type DesignFlags, portFiles, settingsOf } from './settings.js';

import type { Terminal } from './terminal.js';

export interface FileFlags extends DesignFlags {
  readonly in?: readonly string[];
  readonly out?: readonly string[];
}

/** Reads the input files, and builds the design that suits them. */
export async function designWithData(
  name: string,
  flags: FileFlags,
  { note }: Terminal,
): Promise<{ design: Design; workload: Workload; files: OpenFiles }> {
  const [subject, settings] = await Promise.all([subjectOf(name), settingsOf(flags)]);
  const files = await subject.files(portFiles(flags.in), portFiles(flags.out));
  const { design, scalars } = subject.build(settings, files.parameters(settings.parameters));
  const data = await files.workload(design, (sentence) => note(`note: ${sentence}`));
  return { design, workload: { ...data, ...scalars }, files };
}
