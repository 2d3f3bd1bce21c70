// What the builder's methods, and the blocks that are built on them, take.

import { anyValues, checkArgument, type Rule, type Rules } from '../../support/index.js';
import type { Type } from '../language/types.js';
import type { CheckOptions, RegisterOptions } from './builder.js';

/** Their values are checked where they are used. */
export const REGISTER_RULES: Rules<RegisterOptions<Type>> = anyValues(
  'reset',
  'enable',
  'initial',
  'domain',
  'crossing',
);

/** For what takes a clock domain and nothing else. */
export const DOMAIN_RULES: Rules<CheckOptions> = anyValues('domain');

const LABEL: Rule = ['a string', (value) => typeof value !== 'object' && typeof value !== 'function'];

/** Refuses a signal, a type or options in the place of a name or a message, as when that is left out. */
export function checkLabel(label: string, usage: string, what = 'The name'): void {
  checkArgument(what, label, LABEL, usage);
}
