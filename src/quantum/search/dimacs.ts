// DIMACS files: formulas in CNF, and graphs to colour.
import { aboutFile, badData, parseDimacsGraph, readLines, readText, wholeNumbersIn } from '../../formats/index.js';
import {
  checkArgument,
  checkOptions,
  FUNCTION,
  MillraceError,
  optionsAmong,
  quote,
  TEXT,
} from '../../support/index.js';
import { COLOURS, type Colouring, type Formula, MOST_VARIABLES } from './problem.js';

/** The options of `readDimacs`. */
export interface DimacsOptions {
  /** For a graph. By default it is the number on the file's `s col` line, or else 3. */
  readonly colours?: number;
  /** Hears what the reader had to assume. */
  readonly warn?: (message: string) => void;
}

function checkVariables(count: number): void {
  if (count <= MOST_VARIABLES) return;
  throw new MillraceError('too-large', `A search takes up to ${MOST_VARIABLES} variables or nodes, not ${count}.`);
}

function literalOf(word: string, variables: number): number {
  if (!/^[-+]?\d+$/.test(word)) throw badData(`Expected a literal, such as 3 or -3, but found ${quote(word)}.`);
  if (Math.abs(Number(word)) <= variables) return Number(word);
  throw badData(`There is no variable ${quote(word.replace('-', ''))}: they are numbered from 1 to ${variables}.`);
}

/** A clause ends at its 0, wherever the lines end. */
function parseFormula(text: string): Formula {
  const clauses: number[][] = [];
  let header = { variables: 0, clauses: 0, line: 0 };
  let open: number[] = [];
  let lastLine = 0;
  let ended = false;
  readLines(text.toLowerCase(), /^c.*/s, (words, line) => {
    // SATLIB's files end with the lines `%` and `0`.
    ended ||= words[0] === '%';
    if (ended) {
      if (words.some((word) => word !== '%' && word !== '0')) throw badData('No clause may follow `%`.');
    } else if (words[0] === 'p') {
      if (header.line) throw badData('A file has only one `p` line.');
      const [variables, count] = wholeNumbersIn(words.slice(2), 'p cnf VARIABLES CLAUSES');
      if (variables === 0) throw badData('The formula has no variables.');
      checkVariables(variables);
      header = { variables, clauses: count, line };
    } else {
      if (!header.line) throw badData('The line `p cnf VARIABLES CLAUSES` must come first.');
      lastLine = line;
      for (const literal of words.map((word) => literalOf(word, header.variables))) {
        if (literal !== 0) open.push(literal);
        else {
          clauses.push(open);
          open = [];
        }
      }
    }
  });
  if (open.length > 0)
    throw badData(`Line ${lastLine}: The last clause does not end with 0. It may have been cut short.`);
  if (clauses.length !== header.clauses) {
    const hint = clauses.length < header.clauses ? ' It may have been cut short.' : '';
    throw badData(
      `Line ${header.line}: It announces ${header.clauses} clauses, but the file has ${clauses.length}.${hint}`,
    );
  }
  return { variables: header.variables, clauses };
}

/** The text's `p` line says which kind it is. */
export function parseDimacs(text: string, { colours, warn }: DimacsOptions = {}): Formula | Colouring {
  let kind: string | undefined;
  readLines(text, /^[^p].*/is, ([first, second = '']) => {
    if (first.toLowerCase() !== 'p' || kind) return;
    kind = second.toLowerCase();
    if (!/^(cnf|edges?|col)$/.test(kind))
      throw badData(`Expected \`p cnf\` or \`p edge\`, but found ${quote(`p ${second}`)}.`);
  });
  if (!kind) throw badData('It has no line `p cnf VARIABLES CLAUSES` or `p edge NODES EDGES`.');
  if (kind === 'cnf') {
    if (colours === undefined) return parseFormula(text);
    throw new MillraceError('bad-option', 'It is a formula, and only a graph takes `colours`.');
  }
  const { notes, ...graph } = parseDimacsGraph(text, { colours, option: 'colours', checkNodes: checkVariables });
  if (!COLOURS[1](graph.colours)) throw badData(`The number of colours must be ${COLOURS[0]}, not ${graph.colours}.`);
  // The number of colours is no news to whoever gave it.
  for (const note of notes) if (colours === undefined || !note.includes('`colours`')) warn?.(note);
  return graph;
}

/**
 * Reads a formula or a graph from a DIMACS file, for `search`.
 *
 * @param path The file. Its `p` line says which it holds.
 * @param rest The options: `colours` and `warn`.
 */
export async function readDimacs(path: string, ...rest: [options?: DimacsOptions]): Promise<Formula | Colouring> {
  const usage = 'readDimacs(path, { colours })';
  const options = optionsAmong('`readDimacs`', rest, usage);
  checkArgument('The path', path, TEXT, usage);
  checkOptions('`readDimacs`', options, { colours: COLOURS, warn: FUNCTION });
  const text = await readText(path);
  return aboutFile(path, () => parseDimacs(text, options));
}
