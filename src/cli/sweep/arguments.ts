// The small languages of `--sweep`, `--at-least` and `--at-most`.

import { type Axes, valuesIn } from '../../explore/index.js';
import { parseValue } from '../../loader/index.js';
import { MillraceError } from '../../support/index.js';
import { splitAssignment } from '../settings.js';

const NUMBER = String.raw`[-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?`;
const RANGE = new RegExp(`^(${NUMBER})\\.\\.(${NUMBER})(?::(${NUMBER}))?$`);
const LIMIT = new RegExp(`^(${NUMBER}|\\.\\d+)(%?)$`);
/** Matches a mistyped range, but not a path such as `../part.json`. */
const MEANT_AS_RANGE = /^[-+\d.]*\d\.\.|^\.\.\d/;

const badArgument = (message: string): MillraceError => new MillraceError('bad-argument', message);

/** Splits at the commas that stand outside JSON's brackets and strings. */
function splitList(text: string): string[] {
  const items = [''];
  let depth = 0;
  for (const [token] of text.matchAll(/"(?:[^"\\]|\\.)*"|./gs)) {
    depth += Number('[{'.includes(token)) - Number(']}'.includes(token));
    if (token === ',' && depth === 0) items.push('');
    else items[items.length - 1] += token;
  }
  if (depth !== 0) throw badArgument(`The brackets in \`${text}\` do not match.`);
  return items.map((item) => item.trim());
}

function valuesOf(name: string, item: string): unknown[] {
  const [, from, to, step] = RANGE.exec(item) ?? [];
  if (from) return valuesIn(name, { from: Number(from), to: Number(to), step: step ? Number(step) : undefined });
  if (item === '') throw badArgument(`The axis \`${name}\` has an empty value.`);
  if (MEANT_AS_RANGE.test(item)) throw badArgument(`A range is FROM..TO or FROM..TO:STEP, not \`${item}\`.`);
  return [parseValue(item)];
}

export function axesOf(args: readonly string[]): Axes {
  const axes = new Map<string, unknown[]>();
  for (const arg of args) {
    const [name, text] = splitAssignment(arg, '`--sweep` takes KEY=a,b,c or KEY=FROM..TO[:STEP]');
    if (axes.has(name)) throw badArgument(`\`${name}\` is swept twice. List all its values in one \`--sweep\`.`);
    axes.set(
      name,
      splitList(text).flatMap((item) => valuesOf(name, item)),
    );
  }
  return Object.fromEntries(axes);
}

/** Of two limits on one figure, `tighter` picks the one that holds. */
export function limitsOf(
  flag: string,
  args: readonly string[] = [],
  tighter: (a: number, b: number) => number,
): Record<string, number> {
  const limits = new Map<string, number>();
  for (const arg of args) {
    const usage = `\`${flag}\` takes FIGURE=NUMBER`;
    const [name, text] = splitAssignment(arg, usage);
    const [, digits, percent] = LIMIT.exec(text.trim()) ?? [];
    if (digits === undefined) throw badArgument(`${usage}, not \`${arg}\`.`);
    if (percent && name !== 'share') throw badArgument(`Only \`share\` takes a percentage, not \`${name}\`.`);
    const limit = Number(digits) / (percent ? 100 : 1);
    limits.set(name, tighter(limit, limits.get(name) ?? limit));
  }
  return Object.fromEntries(limits);
}

export function namesOf(args: readonly string[] = []): string[] {
  return args.flatMap((arg) => arg.split(',').map((name) => name.trim()));
}
