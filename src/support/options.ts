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

/** An array, a typed array or the like. */
export const LIST: Rule = ['an array', (value) => typeof value === 'object' && value !== null && 'length' in value];

/** An object whose keys the user chooses, such as ports by name. */
export const RECORD: Rule = ['an object', (value) => typeof value === 'object' && value !== null && !isSignal(value)];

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

/** Rules for options whose values are checked where they are used. */
export function anyValues<const Name extends string>(...names: readonly Name[]): Readonly<Record<Name, Rule>> {
  return Object.fromEntries(names.map((name) => [name, ANYTHING])) as Record<Name, Rule>;
}

const isSignal = (value: object): boolean => 'node' in value && 'type' in value;
const isType = (value: object): boolean => 'kind' in value && 'width' in value;

/** Arrays, maps, promises, URLs, signals and types are objects too, but never objects of options. */
function holdsOptions(value: unknown): value is object {
  if (typeof value !== 'object' || value === null) return false;
  const tag = Object.prototype.toString.call(value);
  return (tag === '[object Object]' || tag === '[object Module]') && !isSignal(value) && !isType(value);
}

/** A value as an error shows it. */
export function describeArgument(value: unknown): string {
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null || holdsOptions(value) || Array.isArray(value))
    return inspect(value, { depth: 0, maxArrayLength: 4, maxStringLength: 60, breakLength: Number.POSITIVE_INFINITY });
  if (isSignal(value)) return 'a signal';
  return isType(value) ? 'a type' : `a ${Object(value).constructor?.name}`;
}

const spreadableByPart = new WeakMap<object, object>();

/**
 * Lets users spread one of Millrace's objects into any call that takes some of its keys. Its other keys are not
 * reported as unknown options, unless their values were changed.
 *
 * @param part A value of `made` that no unrelated object has. A copy is recognised by it.
 */
export function spreadable<T extends object>(made: T, part: object): T {
  spreadableByPart.set(part, made);
  return made;
}

const spreadableForNow: object[] = [];

/**
 * Like `spreadable`, but only while `work` runs, and for an object of plain values such as a core's parameters.
 * A copy is recognised by having all of its keys.
 */
export function whileSpreadable<Result>(made: object, work: () => Result): Result {
  spreadableForNow.push(made);
  try {
    return work();
  } finally {
    spreadableForNow.pop();
  }
}

/** Whether an unknown option is there only because a spreadable object was spread into the call. */
function cameWithSpread(options: object, name: string, taken: readonly string[]): boolean {
  const origins = [
    ...Object.values(options).flatMap((part) => spreadableByPart.get(part) ?? []),
    ...spreadableForNow.filter((made) => Object.keys(made).every((key) => key in options)),
  ];
  return origins.some(
    (made) => Reflect.get(made, name) === Reflect.get(options, name) && taken.some((key) => key in made),
  );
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
    throw designError(
      code ?? 'bad-option',
      `${owner} takes an object here, { ${names} }, not ${describeArgument(options)}.`,
    );
  }
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined) continue;
    if (!Object.hasOwn(byName, name)) {
      if (cameWithSpread(options, name, offered())) continue;
      throw designError(code ?? 'unknown-option', `${owner} has no option \`${name}\`. ${suggest(name, offered())}`);
    }
    const [expected, accepts] = byName[name];
    if (!accepts(value))
      throw designError(code ?? 'bad-option', `\`${name}\` must be ${expected}, not ${describeArgument(value)}.`);
  }
}

/** Whether these extra arguments are the index and the array that `map` or `forEach` passes. */
export function comesFromMap(rest: readonly unknown[]): boolean {
  const [index, items] = rest;
  return rest.length === 2 && Number.isInteger(index) && (Array.isArray(items) || ArrayBuffer.isView(items));
}

/**
 * Refuses arguments past a function's last, which are usually options that belong in an object.
 *
 * @param owner The function, as the error should call it.
 * @param surplus Its rest parameter. Declared as `...surplus: []`, it leaves the function's type as it was.
 * @param usage A right call, such as `write(address, data, { enable })`.
 */
export function checkNoSurplus(owner: string, surplus: readonly unknown[], usage: string): void {
  if (surplus.length === 0 || comesFromMap(surplus)) return;
  const extra = surplus.find((value) => value !== undefined);
  if (extra === undefined) return;
  throw designError('extra-argument', `${owner} has no place for ${describeArgument(extra)}. Write \`${usage}\`.`);
}

/** Like `checkNoSurplus`, for a function of one argument. It also allows the index that `Array.from(items, f)` passes. */
export function checkSoleArgument(owner: string, surplus: readonly unknown[], usage: string): void {
  if (surplus.length !== 1 || !Number.isInteger(surplus[0])) checkNoSurplus(owner, surplus, usage);
}

/**
 * The options of `f(item, options?)`, still to be checked. There are none if `items.map(f)` made the call.
 *
 * @param rest The rest parameter after `item`, declared as `...rest: [options?: T]`.
 */
export function optionsAmong<T>(owner: string, rest: readonly [options?: T], usage: string): Partial<T> {
  if (comesFromMap(rest)) return {};
  const [options = {}, ...surplus] = rest;
  checkNoSurplus(owner, surplus, usage);
  return options as Partial<T>;
}

/** Refuses an argument that is not what its place in the call needs, as when one is left out or two are swapped. */
export function checkArgument(what: string, value: unknown, [expected, accepts]: Rule, usage: string): void {
  if (accepts(value)) return;
  throw designError('bad-argument', `${what} must be ${expected}, not ${describeArgument(value)}. Write \`${usage}\`.`);
}
