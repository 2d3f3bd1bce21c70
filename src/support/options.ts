// The one checker of options. An option that is ignored builds other hardware than the user meant.
import { inspect } from 'node:util';
import { designError } from './site.js';
import { suggest } from './suggest.js';

/** What an option must be: the words that follow "must be" in its error, and the test. */
export type Rule = readonly [expected: string, accepts: (value: unknown) => boolean];

/** A rule for every key of `T`, so that a new option without one does not compile. */
export type Rules<T> = Readonly<Record<keyof T, Rule>>;

/** For an option whose value is checked where it is used. */
export const ANYTHING: Rule = ['anything', () => true];

/** For a key that Millrace adds to its own objects, which users may spread into a call. It is never suggested. */
export const OURS: Rule = ['anything', () => true];

/** `true` or `false`. */
export const BOOLEAN: Rule = ['true or false', (value) => typeof value === 'boolean'];

/** A string. */
export const TEXT: Rule = ['a string', (value) => typeof value === 'string'];

/** A function. */
export const FUNCTION: Rule = ['a function', (value) => typeof value === 'function'];

/** An `AbortSignal`. */
export const ABORT_SIGNAL: Rule = ['an AbortSignal', (value) => value instanceof AbortSignal];

/** One of a few values. */
export function oneOf(choices: readonly unknown[]): Rule {
  return [`one of ${choices.join(', ')}`, (value) => choices.includes(value)];
}

/** A whole number within bounds, both included. */
export function wholeNumber(least: number, most: number = Number.MAX_SAFE_INTEGER): Rule {
  return [
    `a whole number ${most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`}`,
    (value) => Number.isInteger(value) && Number(value) >= least && Number(value) <= most,
  ];
}

/** Arrays, typed arrays, maps, promises, signals and types are objects too, but never objects of options. */
function holdsOptions(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return !(Symbol.iterator in value || 'then' in value || ('node' in value && 'type' in value));
}

function describe(value: unknown): string {
  if (typeof value !== 'object' || value === null || holdsOptions(value) || Array.isArray(value))
    return inspect(value, { depth: 0, maxArrayLength: 4, maxStringLength: 60, breakLength: Number.POSITIVE_INFINITY });
  return 'node' in value ? 'a signal' : `a ${value.constructor.name}`;
}

/**
 * Refuses, at the user's line, anything but an object whose keys all have a rule and whose values pass it.
 * An option that is `undefined` counts as not given.
 *
 * @param owner What takes the options, as the error should call it: "`kernel`", or "The memory `a`".
 * @param code The code of the errors, where a release promised another than `unknown-option` and `bad-option`.
 */
export function checkOptions<T>(owner: string, options: T, rules: Rules<NoInfer<T>>, code?: string): void {
  const byName: Readonly<Record<string, Rule>> = rules;
  const offered = (): string[] => Object.keys(byName).filter((name) => byName[name] !== OURS);
  if (!holdsOptions(options)) {
    const names = offered().slice(0, 12).join(', ');
    throw designError(code ?? 'bad-option', `${owner} takes an object here, { ${names} }, not ${describe(options)}.`);
  }
  for (const [name, value] of Object.entries(options as object)) {
    if (value === undefined) continue;
    if (!Object.hasOwn(byName, name))
      throw designError(code ?? 'unknown-option', `${owner} has no option \`${name}\`. ${suggest(name, offered())}`);
    const [expected, accepts] = byName[name];
    if (!accepts(value))
      throw designError(code ?? 'bad-option', `\`${name}\` must be ${expected}, not ${describe(value)}.`);
  }
}

/**
 * Refuses arguments past a function's last, which are usually options that belong in an object.
 *
 * @param owner The function, as the error should call it.
 * @param surplus Its rest parameter.
 * @param usage A right call, such as `write(address, data, { enable })`.
 */
export function checkNoSurplus(owner: string, surplus: readonly unknown[], usage: string): void {
  const extra = surplus.find((value) => value !== undefined);
  if (extra === undefined) return;
  throw designError('extra-argument', `${owner} has no place for ${describe(extra)}. Write \`${usage}\`.`);
}
