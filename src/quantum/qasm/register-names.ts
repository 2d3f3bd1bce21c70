// A circuit may call a register anything. OpenQASM wants a small first letter, and no name of a keyword or a gate.
import { gateSpelt } from '../circuit/controlled.js';
import { LIBRARY_GATES } from './library.js';

const KEYWORDS = new Set(
  'include qreg creg gate opaque measure reset if barrier pi sin cos tan asin acos atan exp ln sqrt delay'.split(' '),
);

const isLegal = (name: string): boolean =>
  /^[a-z]/.test(name) && !KEYWORDS.has(name) && !LIBRARY_GATES.has(name) && !gateSpelt(name);

/** What to write for each name. Those that are legal stay as they are. */
export function legalNames(names: readonly string[]): Map<string, string> {
  const taken = new Set(names.filter(isLegal));
  const renamed = (name: string): string => {
    const stem = name.startsWith('_') ? `reg${name}` : name[0].toLowerCase() + name.slice(1);
    let free = stem;
    for (let count = 1; !isLegal(free) || taken.has(free); count++) free = `${stem}_${count}`;
    taken.add(free);
    return free;
  };
  return new Map(names.map((name) => [name, isLegal(name) ? name : renamed(name)]));
}

/** It stands before a renamed register's declaration, so that our reader can give the name back. */
export const renamingComment = (name: string, written: string): string => `// Millrace wrote ${name} as ${written}.`;

/** The name in the circuit of a register that is declared as `written`, after `comment`. */
export function nameBefore(written: string, comment: string | undefined): string {
  const name = /^\/\/ Millrace wrote ([A-Za-z_]\w*)/.exec(comment ?? '')?.[1];
  return name && comment?.trimEnd() === renamingComment(name, written) ? name : written;
}
