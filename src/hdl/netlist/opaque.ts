// Existing Verilog in a netlist.
import { designError } from '../../support/index.js';
import { type ClockPin, clockOf, modulesOf, type Netlist, resetOf, type SourceFile } from './netlist.js';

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
