import { badData, parseNumber, quote } from '../../../formats/index.js';

/** A pinhole camera. It sees the point X at the pixel K (R X + t), where (0, 0) is the middle of the first pixel. */
export interface Camera {
  readonly name: string;
  /** The 3 × 3 intrinsic matrix K, row by row. */
  readonly intrinsics: readonly number[];
  /** The 3 × 3 rotation matrix R, row by row. */
  readonly rotation: readonly number[];
  /** The translation vector t. */
  readonly translation: readonly number[];
  /** Whether K counts rows from the `top` (the default) or the `bottom`. */
  readonly origin?: 'top' | 'bottom';
  readonly width?: number;
  readonly height?: number;
  /** The depths of a depth map's highest and lowest level. The levels between are even steps of 1/z. */
  readonly zNear?: number;
  readonly zFar?: number;
  /** What level 0 means. Without this, it is judged from the depth map. */
  readonly zeroDepth?: 'unknown' | 'far';
  /** Whether depth is along the `camera`'s axis (the default), or is the `world`'s Z. */
  readonly depthAxis?: 'camera' | 'world';
  /** The bits of a depth map's samples, if fewer than its file holds. */
  readonly depthBits?: number;
  /** If depth maps hold disparities: z = scale / (disparity + offset). */
  readonly disparity?: { readonly scale: number; readonly offset: number };
}

/** A line of a text file that says something, without its comment. */
export interface Line {
  readonly number: number;
  readonly text: string;
}

export const badLine = (line: number, problem: string): Error => badData(`Line ${line}: ${problem}`);

export function linesOf(text: string): Line[] {
  return text
    .split('\n')
    .map((line, index) => ({ number: index + 1, text: line.replace(/(#|%|\/\/).*/, '').trim() }))
    .filter((line) => line.text !== '');
}

/** A comma inside a word is a decimal mark: the formats part their numbers with blanks. */
export function finiteNumber(word: string): number | undefined {
  const value = Number(parseNumber(word.replace(',', '.')));
  return Number.isFinite(value) ? value : undefined;
}

export function numberAt(line: number, word: string, what: string): number {
  const value = finiteNumber(word);
  if (value === undefined) throw badLine(line, `${what} must be a finite number, not ${quote(word)}.`);
  return value;
}

/** The translation vector of a camera that stands at `centre`. */
export function translationFor(rotation: readonly number[], centre: readonly number[]): number[] {
  return [0, 3, 6].map((row) => 0 - centre.reduce((sum, value, axis) => sum + rotation[row + axis] * value, 0));
}
