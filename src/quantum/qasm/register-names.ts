// A circuit may call a register anything. OpenQASM wants no name of a keyword or a gate, and in version 2 only ASCII,
// with a small first letter.
import { gateSpelt } from '../circuit/controlled.js';
import { LIBRARIES } from './library.js';
import type { Version } from './tokens.js';
import { UNSUPPORTED } from './unsupported.js';

const OLD_WORDS =
  'include qreg creg gate opaque measure reset if barrier pi sin cos tan asin acos atan exp ln sqrt delay';
const NEW_WORDS = `OPENQASM U gphase qubit bit else ctrl negctrl inv pow true false void readonly mutable im
  π tau τ euler ℇ arcsin arccos arctan log ceiling floor`;
const KEYWORDS = {
  2: new Set(OLD_WORDS.split(' ')),
  3: new Set([...`${OLD_WORDS} ${NEW_WORDS}`.split(/\s+/), ...UNSUPPORTED.keys()]),
};

/** What to write for each name. Those that are legal stay as they are. */
export function legalNames(names: readonly string[], version: Version): Map<string, string> {
  const isLegal = (name: string): boolean =>
    !KEYWORDS[version].has(name) &&
    !LIBRARIES[version].gates.has(name) &&
    (version === 3 || (/^[a-z]\w*$/.test(name) && !gateSpelt(name)));
  const taken = new Set(names.filter(isLegal));
  const renamed = (name: string): string => {
    const ascii = name.replace(/\W/g, '_');
    const stem = ascii.startsWith('_') ? `reg${ascii}` : ascii[0].toLowerCase() + ascii.slice(1);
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
  const name = /^\/\/ Millrace wrote ([\p{L}\p{Nl}_][\p{L}\p{Nl}\w]*)/u.exec(comment ?? '')?.[1];
  return name && comment?.trimEnd() === renamingComment(name, written) ? name : written;
}
