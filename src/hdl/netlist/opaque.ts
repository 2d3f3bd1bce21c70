// Existing Verilog in a netlist.
import { designError } from '../../support/index.js';
import { type ClockPin, clockOf, modulesOf, type Netlist, type Opaque, resetOf, type SourceFile } from './netlist.js';

/** The code of the error with which a kernel's model refuses a black box that has no function for a model. */
export const UNMODELLED_BOX = 'unmodelled-black-box';

/** Whether tools compile this file. Others are only included by those, or read by `$readmemh`. */
export function isHdlFile(name: string): boolean {
  return /\.s?v$/i.test(name);
}

const STRING_OR_COMMENT = /"(?:\\.|[^"\\\n])*"|\/\/.*|\/\*[\s\S]*?\*\//g;
const DECLARATION = /\b(?:macro)?module\s+(?:(?:automatic|static)\s+)?([A-Za-z_][\w$]*)/g;

/** Each module that a file declares, with its code apart from comments and layout. */
function declarationsIn({ text }: SourceFile): { name: string; code: string }[] {
  // Blanking keeps every position, so a match in one of these is a place in the other.
  const blank = (match: string): string => ' '.repeat(match.length);
  const bare = text.replace(STRING_OR_COMMENT, blank);
  const withStrings = text.replace(STRING_OR_COMMENT, (match) => (match.startsWith('"') ? match : blank(match)));
  return Array.from(bare.matchAll(DECLARATION), ({ 1: name, index }) => ({
    name,
    code: withStrings.slice(index, bare.indexOf('endmodule', index)).replace(/\s+/g, ' '),
  }));
}

/** The modules that a file declares. */
export function modulesIn(file: SourceFile): string[] {
  return declarationsIn(file).map(({ name }) => name);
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

const isConditional = ({ text }: SourceFile): boolean => /`ifn?def\b/.test(text);

/** A file, with what it declares and the box that brought it. */
interface Brought {
  readonly file: SourceFile;
  readonly declarations: ReturnType<typeof declarationsIn>;
  readonly box: Opaque;
}

/** A module that both files declare. Behind `ifdef`s it may be repeated, or be one box's alternatives. */
function moduleInBoth(a: Brought, b: Brought): string | undefined {
  const guarded = isConditional(a.file) && isConditional(b.file);
  if (guarded && a.box === b.box) return undefined;
  return a.declarations.find(({ name, code }) =>
    b.declarations.some((other) => other.name === name && !(guarded && other.code === code)),
  )?.name;
}

/** The files of all the black boxes in a design, once each. */
export function sourcesOf(top: Netlist): SourceFile[] {
  const brought: Brought[] = [];
  for (const { opaque: box } of modulesOf(top)) {
    if (!box) continue;
    const refuse = (problem: string): Error => designError('name-clash', `${problem} Rename one of them.`, box.site);
    for (const file of box.sources ?? []) {
      // Some file systems ignore case.
      const key = file.name.toLowerCase();
      const known = brought.find((each) => each.file.name.toLowerCase() === key)?.file;
      if (known && (known.text !== file.text || known.name !== file.name))
        throw refuse(`${known.path} and ${file.path} differ, but have one name.`);
      if (known) continue;
      const next = { file, box, declarations: declarationsIn(file) };
      if (key === `${top.name}.v`.toLowerCase() || next.declarations.some(({ name }) => name === top.name))
        throw refuse(`The design \`${top.name}\` has the name of ${file.path}, or of a module in it.`);
      // A copy under another name would declare its modules again.
      const hasCopy = brought.some((each) => isHdlFile(each.file.name) && each.file.text === file.text);
      if (hasCopy && isHdlFile(file.name) && next.declarations.length > 0) continue;
      for (const earlier of brought) {
        const twice = moduleInBoth(earlier, next);
        if (twice) throw refuse(`${earlier.file.path} and ${file.path} both declare the module \`${twice}\`.`);
      }
      brought.push(next);
    }
  }
  return brought.map(({ file }) => file);
}
