// Espresso's PLA format, for two-valued variables.
import { aboutFile, badData, readLines, readText, wholeNumbersIn } from '../../formats/index.js';
import {
  checkArgument,
  checkOptions,
  FUNCTION,
  MillraceError,
  optionsAmong,
  quote,
  type Rules,
  TEXT,
} from '../../support/index.js';
import { type Minterms, MOST_VARIABLES } from './boolean-function.js';
import { type Cube, ones, valuesWithin } from './cubes.js';

/** The options of `readPla`. */
export interface PlaOptions {
  /** Where the file has several outputs: the one to take, by its name in `.ob` or its place from 0. */
  readonly output?: number | string;
  /** Hears what the reader had to assume. */
  readonly warn?: (message: string) => void;
}

const RULES: Rules<PlaOptions> = {
  output: ['a name or a place', (value) => typeof value === 'string' || Number.isInteger(value)],
  warn: FUNCTION,
};

/** `f`, `d` and `r` say that the rows list the ones, the don't-cares and the zeros. In `esop` they are XORed. */
const TYPES = ['f', 'fd', 'fr', 'fdr', 'r', 'dr', 'esop'];
/** The set that each mark of an output puts its row in. */
const SETS: Readonly<Record<string, string>> = { 1: 'f', 4: 'f', 0: 'r', '-': 'd', 2: 'd', '~': '', 3: '' };
/** The cells that all the rows may cover between them. */
const MOST_CELLS = 2 ** 26;

interface Row extends Cube {
  readonly outputs: string;
  readonly line: number;
}

interface Pla {
  inputs?: number;
  outputs?: number;
  type?: string;
  names?: readonly string[];
  announced?: { readonly rows: number; readonly line: number };
  ended?: boolean;
  readonly keywords: Set<string>;
  readonly rows: Row[];
}

function readKeyword(pla: Pla, keyword: string, values: readonly string[], line: number): void {
  if (pla.keywords.has(keyword)) throw badData(`A file has only one ${quote(keyword)} line.`);
  pla.keywords.add(keyword);
  if (keyword === '.i') {
    [pla.inputs] = wholeNumbersIn(values, '.i INPUTS');
    if (pla.inputs === 0) throw badData('A function needs at least one input.');
    if (pla.inputs > MOST_VARIABLES) {
      throw new MillraceError('too-large', `It has ${pla.inputs} inputs, and an oracle takes up to ${MOST_VARIABLES}.`);
    }
  } else if (keyword === '.o') {
    [pla.outputs] = wholeNumbersIn(values, '.o OUTPUTS');
    if (pla.outputs === 0) throw badData('A function needs an output.');
  } else if (keyword === '.p') pla.announced = { rows: wholeNumbersIn(values, '.p ROWS')[0], line };
  else if (keyword === '.type') {
    pla.type = values.join(' ').toLowerCase();
    if (!TYPES.includes(pla.type))
      throw badData(`The type must be one of ${TYPES.join(', ')}, not ${quote(pla.type)}.`);
  } else if (keyword === '.ob' || keyword === '.ilb') {
    const count = (keyword === '.ob' ? pla.outputs : pla.inputs) ?? values.length;
    if (values.length !== count) throw badData(`\`${keyword}\` must have ${count} names, not ${values.length}.`);
    if (keyword === '.ob') pla.names = values;
  } else if (keyword === '.e' || keyword === '.end') pla.ended = true;
  else if (keyword !== '.model') {
    throw badData(`${quote(keyword)} is not read here. The keywords are .i, .o, .ilb, .ob, .p, .type, .model and .e.`);
  }
}

function readRow({ inputs, outputs, rows }: Pla, words: readonly string[], line: number): void {
  if (!inputs || !outputs) throw badData('The lines `.i INPUTS` and `.o OUTPUTS` must come before any row.');
  const marks = words.join('').replaceAll('|', '');
  const [given, taken] = [marks.slice(0, inputs), marks.slice(inputs)];
  const [unfit] = /[^012-]/.exec(given) ?? /[^0-4~-]/.exec(taken) ?? [];
  if (unfit) throw badData(`A row is made of \`0\`, \`1\` and \`-\`, but this one has ${quote(unfit)}.`);
  if (taken.length !== outputs) {
    throw badData(`A row has ${inputs} + ${outputs} marks, for inputs and outputs, but this one has ${marks.length}.`);
  }
  const bitsOf = (wanted: string): number =>
    [...given].reduce((bits, mark) => 2 * bits + Number(wanted.includes(mark)), 0);
  rows.push({ mask: bitsOf('01'), value: bitsOf('1'), outputs: taken, line });
}

function columnOf({ outputs = 1, names = [] }: Pla, output: PlaOptions['output']): number {
  if (output === undefined && outputs === 1) return 0;
  const named = names.indexOf(output as string);
  const column = named < 0 && /^\d+$/.test(String(output)) ? Number(output) : named;
  if (column >= 0 && column < outputs) return column;
  const cause =
    output === undefined
      ? `It has ${outputs} outputs, and an oracle has one`
      : `It has no output ${quote(String(output))}`;
  const choices = [...names.slice(0, 8).map(quote), `a place from 0 to ${outputs - 1}`];
  throw new MillraceError('bad-option', `${cause}. Set \`output\` to ${choices.join(', or ')}.`);
}

function evaluate({ type = 'fd', rows }: Pla, variables: number, column: number, { warn }: PlaOptions): number[] {
  const size = 2 ** variables;
  // For each set, the last line that put each cell in it.
  const lines: Record<string, Uint32Array> = Object.fromEntries([...'fdr'].map((set) => [set, new Uint32Array(size)]));
  let covered = 0;
  for (const { mask, value, outputs, line } of rows) {
    const set = SETS[outputs[column]];
    if (!set || !(type === 'esop' ? 'f' : type).includes(set)) continue;
    covered += size >> ones(mask);
    if (covered > MOST_CELLS) {
      throw new MillraceError('too-large', `Line ${line}: The rows cover more than ${MOST_CELLS} cells between them.`);
    }
    for (const free of valuesWithin((size - 1) & ~mask)) {
      const cell = value | free;
      lines[set][cell] = type === 'esop' && lines[set][cell] ? 0 : line;
      if (!lines.f[cell] || !lines.r[cell]) continue;
      const shown = cell.toString(2).padStart(variables, '0');
      throw badData(`Line ${line}: ${shown} is 1 on line ${lines.f[cell]}, but 0 on line ${lines.r[cell]}.`);
    }
  }
  const listsOnes = type !== 'r' && type !== 'dr';
  const cells = [...lines.f.keys()];
  const isOne = (cell: number): boolean => (listsOnes ? lines.f[cell] > 0 : !lines.r[cell] && !lines.d[cell]);
  const isOpen = (cell: number): boolean => !isOne(cell) && !lines.r[cell] && (lines.d[cell] > 0 || type.includes('r'));
  const open = cells.filter(isOpen).length;
  if (open > 0) warn?.(`The output is left open for ${open} of the ${size} inputs, and is taken to be 0 there.`);
  return cells.filter(isOne);
}

/** One output of a PLA's text. */
export function parsePla(text: string, options: PlaOptions = {}): Minterms {
  const pla: Pla = { keywords: new Set(), rows: [] };
  readLines(text, /#.*/s, (words, line) => {
    if (pla.ended) throw badData('Only comments may follow `.e`.');
    if (words[0].startsWith('.')) readKeyword(pla, words[0].toLowerCase(), words.slice(1), line);
    else readRow(pla, words, line);
  });
  const { inputs: variables, outputs, announced, rows } = pla;
  if (!variables || !outputs) throw badData('It is not a PLA, which starts with `.i INPUTS` and `.o OUTPUTS`.');
  if (announced && announced.rows !== rows.length) {
    const hint = rows.length < announced.rows ? ' It may have been cut short.' : '';
    throw badData(
      `Line ${announced.line}: It announces ${announced.rows} rows, but the file has ${rows.length}.${hint}`,
    );
  }
  return { variables, minterms: evaluate(pla, variables, columnOf(pla, options.output), options) };
}

/**
 * Reads a function from an Espresso PLA file, for `oracle`.
 *
 * @param path The file.
 * @param rest The options: `output` and `warn`.
 */
export async function readPla(path: string, ...rest: [options?: PlaOptions]): Promise<Minterms> {
  const usage = 'readPla(path, { output })';
  const options = optionsAmong('`readPla`', rest, usage);
  checkArgument('The path', path, TEXT, usage);
  checkOptions('`readPla`', options, RULES);
  const text = await readText(path);
  return aboutFile(path, () => parsePla(text, options));
}
