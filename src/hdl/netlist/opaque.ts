// Existing Verilog in a netlist.
import { designError, type Site } from '../graph/site.js';
import { clockOf, modulesOf, type Netlist, resetOf } from './netlist.js';

/** A file that a black box needs, as it was when the box was declared. */
export interface SourceFile {
  /** Without its folder: tools see all the files side by side. */
  readonly name: string;
  readonly path: string;
  readonly text: string;
}

/** A port that a clock domain drives. */
export interface ClockPin {
  readonly name: string;
  readonly role: 'clock' | 'reset' | 'resetLow';
  readonly domain: string;
}

/** What a black box is said to cost. */
export interface DeclaredCost {
  readonly luts?: number;
  readonly ffs?: number;
  readonly brams?: number;
  readonly dsps?: number;
  /** Its slowest logic between two registers or ports, in nanoseconds. */
  readonly delayNs?: number;
}

/** Existing Verilog, of which only the ports are known. */
export interface Opaque {
  readonly parameters: Readonly<Record<string, number | bigint | string>>;
  /** By default, those that a generated module has. */
  readonly clockPins?: readonly ClockPin[];
  /** None for a vendor's primitive. */
  readonly sources?: readonly SourceFile[];
  readonly cost?: DeclaredCost;
  /** What the built-in simulator runs in its place, with the same ports. */
  readonly model?: Netlist;
  /** Inside such a model: the value of the last port, given those of the others. */
  readonly evaluate?: (inputs: readonly bigint[]) => bigint;
  readonly site?: Site;
}

/** The code of the error with which a kernel's model refuses a black box that has no function for a model. */
export const UNMODELLED_BOX = 'unmodelled-black-box';

/** Whether tools compile this file. Others are only included by those, or read by `$readmemh`. */
export function isHdlFile(name: string): boolean {
  return /\.s?v$/i.test(name);
}

/** The modules that a file declares. */
export function modulesIn({ text }: SourceFile): string[] {
  const code = text.replace(/"(?:\\.|[^"\\\n])*"|\/\/.*|\/\*[\s\S]*?\*\//g, ' ');
  return Array.from(
    code.matchAll(/\b(?:macro)?module\s+(?:(?:automatic|static)\s+)?([A-Za-z_][\w$]*)/g),
    ([, name]) => name,
  );
}

/** The names that no generated module may take because of this one. */
export function foreignNamesOf({ name, opaque }: Netlist): string[] {
  return opaque ? [name, ...(opaque.sources ?? []).flatMap(modulesIn)] : [];
}

export function clockPinsOf({ domains, opaque }: Netlist): readonly ClockPin[] {
  return (
    opaque?.clockPins ??
    domains.flatMap((domain): ClockPin[] => [
      { name: clockOf(domain), role: 'clock', domain },
      { name: resetOf(domain), role: 'reset', domain },
    ])
  );
}

/** The files of all the black boxes in a design, once each. */
export function sourcesOf(top: Netlist): SourceFile[] {
  const files = new Map<string, SourceFile>();
  for (const { opaque } of modulesOf(top)) {
    for (const file of opaque?.sources ?? []) {
      // Some file systems ignore case.
      const key = file.name.toLowerCase();
      const known = files.get(key) ?? file;
      const refuse = (problem: string): Error =>
        designError('name-clash', `${problem} Rename one of them.`, opaque?.site);
      if (known.text !== file.text || known.name !== file.name)
        throw refuse(`${known.path} and ${file.path} differ, but have one name.`);
      if (key === `${top.name}.v`.toLowerCase() || modulesIn(file).includes(top.name))
        throw refuse(`The design \`${top.name}\` has the name of ${file.path}, or of a module in it.`);
      files.set(key, known);
    }
  }
  return [...files.values()];
}
