import { isHdlFile, type Netlist, type SourceFile } from '../../hdl/index.js';
import { MillraceError } from '../../support/index.js';

export interface VerilogSource {
  readonly top: string;
  readonly verilog: string;
  /** The files of its black boxes. */
  readonly sources?: readonly SourceFile[];
  /** @internal With it, the ports of its black boxes are checked against those files. */
  readonly netlist?: Netlist;
}

/** The black boxes' files, by name. */
export function sourceFilesOf({ sources = [] }: Pick<VerilogSource, 'sources'>): Record<string, string> {
  return Object.fromEntries(sources.map(({ name, text }) => [name, text]));
}

/** The Yosys commands that read them. A module is elaborated only with the parameters that it is given. */
export function readSourceCommands({ sources = [] }: Pick<VerilogSource, 'sources'>): string[] {
  return sources
    .filter(({ name }) => isHdlFile(name))
    .map(({ name }) => `read_verilog -defer ${/\.sv$/i.test(name) ? '-sv ' : ''}${name}`);
}

/** The name of the file that holds a design. `top` goes into paths and scripts, so it must be a plain identifier. */
export function sourceFileName({ top }: VerilogSource): string {
  if (/^[A-Za-z_][A-Za-z0-9_]{0,199}$/.test(top)) return `${top}.v`;
  throw new MillraceError(
    'bad-top-name',
    `${JSON.stringify(top)} cannot name a top module: use up to 200 letters, digits and underscores, no digit first.`,
  );
}

/** All that Yosys needs to read a design: its files, and the commands. */
export function readingOf(source: VerilogSource): { files: Record<string, string>; commands: string[] } {
  const file = sourceFileName(source);
  return {
    files: { ...sourceFilesOf(source), [file]: source.verilog },
    commands: [...readSourceCommands(source), `read_verilog ${file}`],
  };
}
