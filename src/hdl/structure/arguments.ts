// Checks on the arguments of the builder's methods, which the blocks share.

import { anyValues, checkArgument, checkNoSurplus, checkOptions, type Rule } from '../../support/index.js';

/** The names of a register's options. Their values are checked where they are used. */
export const REGISTER_RULES = anyValues('reset', 'enable', 'initial', 'domain', 'crossing');

/** For what takes a clock domain and nothing else. */
export const DOMAIN_RULES: Record<'domain', Rule> = anyValues('domain');

const LABEL: Rule = ['a string', (value) => typeof value !== 'object' && typeof value !== 'function'];

/** Refuses a signal, a type or options in the place of a name or a message, as when that is left out. */
export function checkLabel(label: string, usage: string, what = 'The name'): void {
  checkArgument(what, label, LABEL, usage);
}

/** Checks a call that declares something under a name. */
export function checkDeclaration(owner: string, name: string, surplus: readonly unknown[], usage: string): void {
  checkLabel(name, usage);
  checkNoSurplus(owner, surplus, usage);
}

/** Checks a call of `assert`, `assume` or `cover`. */
export function checkProperty(method: string, message: string, options: object, surplus: readonly unknown[]): void {
  const usage = `m.${method}(condition, message, { domain })`;
  checkLabel(message, usage, 'The message');
  checkNoSurplus(`\`${method}\``, surplus, usage);
  checkOptions(`\`${method}\``, options, DOMAIN_RULES);
}
