// Which of a file's columns a port takes.
import { MillraceError, quote, suggest } from '../../support/index.js';

/** What a port asks of a file. */
export interface Need {
  readonly port: string;
  /** The names of an item's scalars. A port of plain numbers has one, which is empty. */
  readonly members: readonly string[];
  /** The values in one row of its frames, if it has a shape. */
  readonly rowLength?: number;
}

/** What is wanted from a file: the port that reads it, and the columns that the user chose. */
export interface Request {
  /** The file, for the advice in an error. */
  readonly path: string;
  /** What followed the `#` in `FILE#a,b`. */
  readonly chosen?: readonly string[];
  readonly need?: Need;
}

/** A file's columns, as far as choosing among them needs. */
export interface Columns {
  readonly count: number;
  readonly headings?: readonly string[];
  /** A column's first values. */
  sample(column: number): number[];
}

/** The chosen columns, counted from 0, and notes for the user on any that were guessed or left out. */
export interface Choice {
  readonly taken: readonly number[];
  readonly notes: readonly string[];
}

const INDEX =
  /^(index|idx|unnamed\d+|(row|sample|line)(n|no|nr|num|number|index|id)|xaxis|date|datum|datetime|zeit|temps|tiempo|(elapsed|sim|sample)?time(stamp)?(in)?([mnpuµ]?s|secs?|seconds)?|t[mnpuµ]?s|seconds?)$/;
/** These may name data too, so they are an index only if their values rise. */
const MAYBE_INDEX = /^([iknstx]|id|no|nr|row|samples?|seq|sequence|step|tick|cycle|frame|epoch|secs?|[mnuµ]s|elapsed)$/;
/** What pandas, R, MATLAB and spreadsheets call the columns of a matrix. */
const PLACEHOLDER = /^(|v|x|c|col|column|var)\d+$/;

/** With fewer rows than this, data may rise all the way by chance. */
const RISES_BY_CHANCE = 6;

/** A heading without its unit, case and punctuation. */
const keyOf = (heading: string): string =>
  heading
    .toLowerCase()
    .replace(/(?<=\S)\s*[([](?!\d+[)\]]).*[)\]]$/, '')
    .replace(/[^\p{L}\p{N}]/gu, '');

/** Whether a heading surely stands over an index or over times. */
export const namesIndex = (heading: string): boolean => INDEX.test(keyOf(heading));

const rises = (values: readonly number[]): boolean =>
  values.every((value, row) => row === 0 || value > values[row - 1]);
const indexesUpTo = (count: number): number[] => Array.from({ length: count }, (_, place) => place);

/** Allows for times that were rounded. */
function risesEvenly(values: readonly number[]): boolean {
  const step = (values[values.length - 1] - values[0]) / (values.length - 1);
  return values.length >= 3 && values.every((value, row) => Math.abs(value - values[0] - row * step) < step / 4);
}

/** Whether the first of two unnamed columns rises like an index or a time, and not as part of one row-major ramp. */
function looksLikeIndex(first: readonly number[], second: readonly number[]): boolean {
  const isOneRamp = rises(first.flatMap((value, row) => [value, second[row]]));
  return !isOneRamp && (risesEvenly(first) || (first.length >= RISES_BY_CHANCE && rises(first)));
}

function indexColumns({ count, headings = [], sample }: Columns): number[] {
  if (count === 1) return [];
  const keys = headings.map(keyOf);
  const sure = indexesUpTo(keys.length).filter((at) => INDEX.test(keys[at]) || (at === 0 && keys[0] === ''));
  const [next, ...others] = indexesUpTo(keys.length).filter((at) => !sure.includes(at));
  if (others.length === 0 || !MAYBE_INDEX.test(keys[next])) return sure;
  const values = sample(next);
  const isIndex = keys[next] === 't' || values.length >= RISES_BY_CHANCE ? rises(values) : risesEvenly(values);
  return isIndex ? [...sure, next] : sure;
}

/** The columns that bear one of the names: to the letter, or else but for unit, case and punctuation. */
function columnsNamed(names: readonly string[], headings: readonly string[]): number[] {
  const exact = indexesUpTo(headings.length).filter((at) => names.includes(headings[at]));
  const keys = names.map(keyOf).filter((key) => key !== '');
  return exact.length > 0 ? exact : indexesUpTo(headings.length).filter((at) => keys.includes(keyOf(headings[at])));
}

/** The names that the column of each of a port's scalars may have. */
function namesFor({ port, members }: Need): string[][] {
  return members.map((member) => (member === '' ? [port] : [member, `${port}.${member}`]));
}

/** Whether the headings name all of a port's scalars. */
export const namesPort = (headings: readonly string[], need: Need): boolean =>
  namesFor(need).every((names) => columnsNamed(names, headings).length > 0);

/** How many of these headings mean something to the reader. It tells the row of headings from a title or from units. */
export function headingScore(headings: readonly string[], { chosen = [], need }: Request): number {
  const wanted = [...chosen.map((name) => [name]), ...(need ? namesFor(need) : [])];
  const known = wanted.filter((names) => columnsNamed(names, headings).length > 0).length;
  return 2 * known + Number(headings.some(namesIndex) || ['', 't', 'n'].includes(headings[0]));
}

function labelsOf({ headings }: Columns, places: readonly number[]): string {
  const labels = places.slice(0, 12).map((at) => (headings?.[at] ? quote(headings[at]) : String(at + 1)));
  return `column${places.length === 1 ? '' : 's'} ${labels.join(', ')}${places.length > 12 ? ', …' : ''}`;
}

/** The advice that closes an error, with these columns for its example. */
export function howToChoose({ headings }: Columns, example: readonly number[], { path }: Request): string {
  const isUsable = (heading = ''): boolean =>
    /^[^,'\p{C}]{1,40}$/u.test(heading) && headings?.indexOf(heading) === headings?.lastIndexOf(heading);
  const argument = `${path}#${example.slice(0, 12).map((at) => (isUsable(headings?.[at]) ? headings?.[at] : at + 1))}`;
  const quoted = /^[\w./#,:\\-]+$/.test(argument) ? argument : `'${argument}'`;
  return `Choose columns by heading or by number, as in \`--in ${quoted}\`.`;
}

const unclear = (problem: string, advice: string): Error =>
  new MillraceError('unclear-columns', `${problem} ${advice}`);

function onlyOne(found: readonly number[], columns: Columns, request: Request): number | undefined {
  if (found.length <= 1) return found[0];
  throw unclear(`The ${labelsOf(columns, found)} have the same name.`, howToChoose(columns, [found[0]], request));
}

function findColumn(name: string, columns: Columns, request: Request): number {
  const { count, headings = [] } = columns;
  const place =
    onlyOne(columnsNamed([name], headings), columns, request) ?? (/^\d+$/.test(name) ? Number(name) - 1 : -1);
  if (place >= 0 && place < count) return place;
  const advice =
    headings.length > 0 ? suggest(name, headings.filter(Boolean)) : `They are numbered from 1 to ${count}.`;
  throw new MillraceError('unknown-column', `It has no column ${quote(name)}. ${advice}`);
}

/** Checks that unnamed columns can go to the port in order, and gives notes on how they did. */
function inOrder(rest: readonly number[], columns: Columns, request: Request, need: Need): string[] {
  const { port, members, rowLength } = need;
  const { headings, sample } = columns;
  const isMatrix = !headings || rest.every((at) => PLACEHOLDER.test(keyOf(headings[at])));
  if (rest.length === members.length) {
    const isPlain = isMatrix || members.length === 1;
    return isPlain
      ? []
      : [`The ${labelsOf(columns, rest)} went in that order to ${members.join(', ')} of \`${port}\`.`];
  }
  if (rest.length === rowLength || (rest.length === 1 && (isMatrix || columns.count === 1))) return [];
  const advice = howToChoose(
    columns,
    rest.filter((at) => !Number.isNaN(sample(at)[0])).slice(-members.length),
    request,
  );
  if (isMatrix && looksLikeIndex(sample(rest[0]), sample(rest[1]))) {
    throw unclear(`The ${labelsOf(columns, [rest[0]])} rises like an index or a time, and no heading tells.`, advice);
  }
  if (isMatrix)
    return !headings && sample(0).length === 1 ? [] : [`Its ${rest.length} columns went to \`${port}\` row by row.`];
  const takes = members.length === 1 ? 'one' : members.slice(0, 12).join(', ');
  throw unclear(`It has the ${labelsOf(columns, rest)}, and \`${port}\` takes ${takes}.`, advice);
}

/** The column named for each scalar of the port, or nothing if one has none. Throws if file order would contradict a name. */
function byHeading(columns: Columns, index: readonly number[], request: Request, need: Need): number[] | undefined {
  const { members, port } = need;
  // An oscilloscope's `X` is not the port `x`.
  const headings = (columns.headings ?? []).map((name, at) =>
    members.length === 1 && index.includes(at) && name !== port && !namesIndex(name) ? '' : name,
  );
  const found = namesFor(need).map((names) => onlyOne(columnsNamed(names, headings), columns, request));
  if (found.every((at) => at !== undefined) && new Set(found).size === found.length) return found;
  const rest = indexesUpTo(columns.count).filter((at) => !index.includes(at));
  if (found.every((at, member) => at === undefined || at === rest[member] || /^\d+$/.test(members[member])))
    return undefined;
  const missing = members[Math.max(0, found.indexOf(undefined))];
  throw unclear(
    `It has no column for \`${missing}\` of \`${port}\`.`,
    howToChoose(columns, rest.slice(0, members.length), request),
  );
}

/** The user's choice; else the columns whose headings name the port; else all but an index or a time. */
export function chooseColumns(columns: Columns, request: Request): Choice {
  const { chosen, need } = request;
  if (chosen) return { taken: chosen.map((name) => findColumn(name, columns, request)), notes: [] };
  const all = indexesUpTo(columns.count);
  const index = indexColumns(columns);
  const named = need && byHeading(columns, index, request, need);
  if (named) {
    const left = all.filter((at) => !named.includes(at));
    return {
      taken: named,
      notes:
        left.length > 0
          ? [`\`${need.port}\` took the ${labelsOf(columns, named)}, and not the ${labelsOf(columns, left)}.`]
          : [],
    };
  }
  const taken = all.filter((at) => !index.includes(at));
  if (taken.length === 0) throw unclear('It has only indexes and times.', howToChoose(columns, all.slice(-1), request));
  const dropped = index.length > 0 ? [`Left out as an index or a time: ${labelsOf(columns, index)}.`] : [];
  if (all.length === 1 && namesIndex(columns.headings?.[0] ?? '')) {
    return {
      taken,
      notes: [`Its only ${labelsOf(columns, all)} was taken, though it is named as an index or a time.`],
    };
  }
  return { taken, notes: [...dropped, ...(need ? inOrder(taken, columns, request, need) : [])] };
}
