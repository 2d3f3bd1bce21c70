// A problem's format is recognised by its content.
import { aboutFile, badData, decodeData, decodeText, readBytes, readData } from '../../../formats/index.js';
import { problemOfTable, startingFrom } from './arrays.js';
import { parseDimacs } from './dimacs.js';
import { parseJsonProblem } from './json.js';
import { type Problem, prefixed } from './problem.js';
import { parseXcsp } from './xcsp.js';

const MOST_BYTES = 2 ** 26;

/** What some formats leave open. */
export interface ProblemOptions {
  /** For a graph: the number of colours. */
  readonly colours?: number;
  /** For an array: its entries are constraints, and not probabilistic. */
  readonly discrete?: boolean;
}

export type ProblemFile = (options?: ProblemOptions) => Problem;

async function decodeProblem(bytes: Buffer): Promise<ProblemFile> {
  const magic = bytes.toString('hex', 0, 6);
  if (magic === '934e554d5059') {
    const table = await decodeData(bytes);
    return (options) => problemOfTable(table, !options?.discrete);
  }
  if (/^(1f8b|5d0000|fd377a585a00|504b0304)/.test(magic)) throw badData('It is compressed. Unpack it first.');
  const text = decodeText(bytes);
  const first = text.trimStart()[0];
  if (first === undefined) throw badData('The file is empty.');
  if ('<{/'.includes(first)) {
    // Names in JSON are given back in the result, so a guess at their code page will not do.
    const problem = first === '<' ? await parseXcsp(text) : parseJsonProblem(decodeText(bytes, { unicodeOnly: true }));
    return () => problem;
  }
  if (/^[^\S\n]*[cpe]([^\S\n]|$)/im.test(text)) return (options) => parseDimacs(text, options?.colours);
  throw badData('It is not a problem in JSON, a DIMACS graph, XCSP3, or a table in .npy.');
}

/** Reads a problem, and an array of initial values to take the place of its own. */
export async function readProblem(path: string, initialPath?: string): Promise<ProblemFile> {
  const bytes = await readBytes(path, MOST_BYTES);
  const problemFor = await aboutFile(path, () => decodeProblem(bytes));
  const initial = initialPath === undefined ? undefined : await readData(initialPath);
  return (options) => {
    const problem = prefixed(
      () => path,
      () => problemFor(options),
    );
    if (!initial) return problem;
    const notes = [
      ...(problem.notes ?? []),
      ...(initial.notes ?? []).map((sentence) => `In ${initialPath}: ${sentence}`),
    ];
    return prefixed(
      () => String(initialPath),
      () => startingFrom({ ...problem, notes }, initial),
    );
  };
}
