// MSR's and VSRS's files: for each camera a name, K, two numbers for distortion, and [R|t] or [R|centre].
import { badData } from '../raster.js';
import { quote } from '../text.js';
import { badLine, type Camera, finiteNumber, linesOf, numberAt, translationFor } from './camera.js';

const NUMBERS = 23;
/** Some files complete [R|t] to a square. */
const FOURTH_ROW = '0,0,0,1';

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

/** MSR numbers its cameras and VSRS names them, which tells the two apart if `format` does not. */
export function parseMatrices(text: string, format?: 'msr' | 'vsrs'): Camera[] {
  const words = wordsOf(text);
  if (words.length === 0) throw badData('It holds no camera.');
  const blocks = new Map<string, number[]>();
  for (let at = 0; at < words.length; ) {
    const name = words[at++];
    if (blocks.has(name.text)) throw badLine(name.line, `the camera ${quote(name.text)} is given twice.`);
    if (!/^\d+$/.test(name.text) && finiteNumber(name.text) !== undefined) {
      throw badLine(name.line, `expected a camera's name, but found ${quote(name.text)}. Each has ${NUMBERS} numbers.`);
    }
    blocks.set(name.text, numbersOf(name, words.slice(at, at + NUMBERS), words[at + NUMBERS]));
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
