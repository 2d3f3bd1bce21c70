// What synthesis and routing ask of a back end: to find a tool, and to run it on files that are held in memory.
import { MillraceError } from '../../support/index.js';

/** The contents of files, by name. */
export type ToolFiles = Readonly<Record<string, string | Uint8Array>>;

export type Router = 'nextpnr-ice40' | 'nextpnr-ecp5';
export type Tool = 'yosys' | Router;

export interface ToolRun {
  readonly log: string;
  /** The files that the tool made. Text may come as bytes: read it with `outputText`. */
  readonly files: ToolFiles;
}

export interface Abortable {
  /** Stops the tools, and rejects with the signal's reason. */
  readonly signal?: AbortSignal;
}

export interface WatchOptions extends Abortable {
  /** Sees the log as it is written, in pieces of whole lines. */
  readonly watch?: (lines: string) => void;
}

export interface Located {
  readonly path: string;
  readonly version: string;
}

/** One installation of Yosys and nextpnr. */
export interface Toolset {
  /** Results and the cache's keys carry it, beside each tool's version. */
  readonly name: string;
  /** Nothing if it has no such tool. */
  locate(tool: Tool): Promise<Located | undefined>;
  /** Throws an error that quotes the log if the tool fails. */
  run(tool: Tool, args: readonly string[], files: ToolFiles, options: WatchOptions): Promise<ToolRun>;
}

export function outputText({ files }: ToolRun, name: string): string {
  const content = files[name];
  if (content === undefined) throw new MillraceError('tool-failed', `The tool wrote no ${name}.`, { kind: 'failure' });
  return typeof content === 'string' ? content : new TextDecoder().decode(content);
}
