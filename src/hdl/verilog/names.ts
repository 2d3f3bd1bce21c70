import { RESERVED_WORDS, VERILOG_KEYWORDS } from './keywords.js';

/** Verilator hashes longer names, and the standard promises only 1,024 characters. */
const LONGEST_NAME = 100;
const PLAIN_NAME = /^[A-Za-z](?:_?[A-Za-z0-9])*$/;

/** Whether existing Verilog could use this name. */
export function isLegalName(name: string): boolean {
  return /^[A-Za-z_][\w$]*$/.test(name) && !VERILOG_KEYWORDS.has(name);
}

/** The nearest name that Verilog, SystemVerilog and Verilator's C++ all accept. */
export function legalName(wanted: string): string {
  let name = String(wanted).slice(0, LONGEST_NAME);
  if (!PLAIN_NAME.test(name)) {
    const letters = name.normalize('NFD').replace(/\p{M}/gu, '');
    name = letters.replace(/[^A-Za-z0-9]+/g, '_').replace(/^_|_$/g, '');
    if (!/^[A-Za-z]/.test(name)) name = name ? `n_${name}` : 'unnamed';
  }
  return RESERVED_WORDS.has(name) ? `${name}_` : name;
}

/** Hands out legal names, each once. */
export class Namespace {
  /** For each name taken, the next suffix to try. */
  private readonly taken = new Map<string, number>();

  constructor(reserved: Iterable<string> = []) {
    for (const name of reserved) this.taken.set(name, 2);
  }

  has(name: string): boolean {
    return this.taken.has(name);
  }

  /** `wanted`, or else `wanted_2`, `wanted_3` and so on. `avoid` is another scope that the name must not be in. */
  claim(wanted: string, avoid?: Namespace): string {
    const base = this.taken.has(wanted) ? wanted : legalName(wanted);
    let name = base;
    let suffix = this.taken.get(base) ?? 2;
    while (this.taken.has(name) || avoid?.has(name)) name = `${base}${base.endsWith('_') ? '' : '_'}${suffix++}`;
    this.taken.set(base, suffix);
    if (name !== base) this.taken.set(name, 2);
    return name;
  }
}
