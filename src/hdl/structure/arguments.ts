// What the builder's methods, and the blocks that are built on them, take.

import { anyValues, checkArgument, type Rule } from '../../support/index.js';

/** Their values are checked where they are used. */
export const REGISTER_RULES: Record<'reset' | 'enable' | 'initial' | 'domain' | 'crossing', Rule> = anyValues(
  'reset',
  'enable',
  'initial',
  'domain',
  'crossing',
);

/** For what takes a clock domain and nothing else. */
export const DOMAIN_RULES: Record<'domain', Rule> = anyValues('domain');

const LABEL: Rule = ['a string', (value) => typeof value !== 'object' && typeof value !== 'function'];

/** Refuses a signal, a type or options in the place of a name or a message, as when that is left out. */
export function checkLabel(label: string, usage: string, what = 'The name'): void {
  checkArgument(what, label, LABEL, usage);
}
