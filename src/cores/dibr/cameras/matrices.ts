// MSR's and VSRS's files: for each camera a name, K, two numbers for distortion, and [R|t] or [R|centre].
import { badData, quote } from '../../../formats/index.js';
import { badLine, type Camera, finiteNumber, linesOf, numberAt, translationFor } from './camera.js';

const NUMBERS = 23;
/** Some files complete [R|t] to a square. */
const FOURTH_ROW = '0,0,0,1';
const LAST_ROW_OF_K = '0,0,1';

interface Word {
  readonly line: number;
  readonly text: string;
  readonly startsLine: boolean;
}

function wordsOf(text: string): Word[] {
  const lines = linesOf(text);
  // In a file that has no decimal point, a comma between two digits is one.
  const gap = lines.some((line) => /\d\.\d/.test(line.text)) ? /[\s,;]+/ : /,?[\s;]+|,$/;
  return lines.flatMap(({ number, text: line }) => {
    const parts = line.split(gap);
    return parts
      .map((part) => part.replace(/^"(.*)"$/, '$1'))
      .filter((part) => part !== '')
      .map((part, index) => ({ line: number, text: part, startsLine: index === 0 }));
  });
}

function numbersOf(name: Word, words: readonly Word[], next: Word | undefined): number[] {
  const camera = `the camera ${quote(name.text)}`;
  const numbers = words.map(({ line, text }, index) => numberAt(line, text, `number ${index + 1} of ${camera}`));
  const layout = `it takes ${NUMBERS}: 9 for K, 2 for distortion, and 12 for rotation and position`;
  if (numbers.length < NUMBERS) throw badLine(name.line, `${camera} has ${numbers.length} numbers, but ${layout}.`);
  if (next && !next.startsLine) throw badLine(next.line, `the numbers of ${camera} end in mid-line; ${layout}.`);
  return numbers;
}

const holdsIntrinsics = (words: readonly Word[]): boolean =>
  words.some(
    (_, at) =>
      words
        .slice(at, at + 3)
        .map(({ text }) => finiteNumber(text))
        .join() === LAST_ROW_OF_K,
  );

/** The words before the first camera, if they are a table: rows of one length, of which none could end a K. */
function openingTable(words: readonly Word[]): Word[] {
  const startsCamera = (name: Word, at: number): boolean =>
    name.startsLine &&
    (words[at + 1]?.startsLine || words[at + NUMBERS]?.line === name.line) &&
    holdsIntrinsics(words.slice(at + 7, at + 10));
  const before = words.slice(0, Math.max(0, words.findIndex(startsCamera)));
  const lengths = new Map<number, number>();
  for (const { line, text } of before)
    if (finiteNumber(text) !== undefined) lengths.set(line, (lengths.get(line) ?? 0) + 1);
  const endsK = before.some(
    (word, at) => word.startsLine && before[at + 3]?.startsLine !== false && holdsIntrinsics(before.slice(at, at + 3)),
  );
  const kinds = new Set([...lengths.values()].filter((length) => length > 1));
  return kinds.size <= 1 && !endsK && [...kinds].every((length) => length < NUMBERS / 2) ? before : [];
}

/** MSR numbers its cameras and VSRS names them, which tells the two apart if `format` does not. */
export function parseMatrices(
  text: string,
  format: 'msr' | 'vsrs' | undefined,
  note: (sentence: string) => void,
): Camera[] {
  const words = wordsOf(text);
  if (words.length === 0) throw badData('It holds no camera.');
  const blocks = new Map<string, number[]>();
  const table = openingTable(words);
  if (table.length > 0)
    note(`Lines ${table[0].line} to ${table[table.length - 1].line} hold no camera, and were skipped.`);
  for (let at = table.length; at < words.length; ) {
    const name = words[at++];
    if (!/^\d+$/.test(name.text) && finiteNumber(name.text) !== undefined) {
      throw badLine(name.line, `expected a camera's name, but found ${quote(name.text)}. Each has ${NUMBERS} numbers.`);
    }
    const numbers = numbersOf(name, words.slice(at, at + NUMBERS), words[at + NUMBERS]);
    if (blocks.get(name.text)?.some((value, index) => value !== numbers[index])) {
      throw badLine(name.line, `the camera ${quote(name.text)} is given twice, with different numbers. Remove one.`);
    }
    blocks.set(name.text, numbers);
    at += NUMBERS;
    const row = words.slice(at, at + 4).filter(({ line }) => line === words[at].line);
    if (row.map((word) => finiteNumber(word.text)).join() === FOURTH_ROW) at += 4;
  }
  const isMsr = format ? format === 'msr' : [...blocks.keys()].every((name) => /^\d+$/.test(name));
  return [...blocks].map(([name, numbers]) => {
    const rotation = [11, 15, 19].flatMap((row) => numbers.slice(row, row + 3));
    const column = [14, 18, 22].map((index) => numbers[index]);
    const translation = isMsr ? column : translationFor(rotation, column);
    return { name, intrinsics: numbers.slice(0, 9), rotation, translation, ...(isMsr && { origin: 'bottom' }) };
  });
}
