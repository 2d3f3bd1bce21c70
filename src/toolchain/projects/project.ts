import { type Design, isHdlFile } from '../../hdl/index.js';
import { MillraceError } from '../../support/index.js';

/** Files by name. All of a build's lie in one folder. */
export type Files = ReadonlyMap<string, string>;

export interface ProjectInputs {
  readonly design: Design;
  readonly testbench?: { readonly top: string; readonly files: Files };
}

/** What a design with no clock of its own is constrained to. Missing it is then no failure. */
export const NOMINAL_MHZ = 100;

/** The files to compile, with the design's own last. Their names need no quoting in any script. */
export function hdlFilesOf({ top, sources = [] }: Design): string[] {
  return [...sources.map(({ name }) => name).filter(isHdlFile), `${top}.v`];
}

export function checkFamily({ device }: Design, project: string, families: readonly string[], example: string): void {
  if (families.includes(device.family)) return;
  const remedy = `Build the design for a device such as \`${example}\`.`;
  throw new MillraceError('wrong-device', `The project \`${project}\` cannot target the ${device.name}. ${remedy}`);
}
