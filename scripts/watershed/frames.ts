// Frames that the tests, the benchmark and the picture share.
import { seeded } from '../../src/support/index.js';

export type Pattern = (row: number, column: number, width: number) => number;

export function draw(width: number, height: number, pattern: Pattern): number[] {
  return Array.from({ length: width * height }, (_, at) => pattern(Math.floor(at / width), at % width, width));
}

/** Corridors between walls, joined at alternate ends. */
const isCorridor: Pattern = (row, column, width) => Number(row % 2 === 0 || column === (row % 4 === 1 ? width - 1 : 0));

export const PATTERNS: Readonly<Record<string, Pattern>> = {
  flat: () => 7,
  white: () => 255,
  checkerboard: (row, column) => ((row + column) % 2) * 255,
  ramp: (row, column) => Math.min(row + column, 255),
  'falling ramp': (row, column) => Math.max(255 - row - column, 0),
  'serpentine minimum': (...place) => (isCorridor(...place) ? 5 : 9),
  'serpentine that drains at its start': (row, column, width) =>
    row + column === 0 ? 0 : 9 - 4 * isCorridor(row, column, width),
  'level but for one pit': (row, column, width) => (row === 1 && column === width >> 1 ? 0 : 255),
};

export const hardFrames = (width: number, height: number): number[][] =>
  Object.values(PATTERNS).map((pattern) => draw(width, height, pattern));

const LEVELS = [2, 3, 4, 6, 16, 64, 256];

/** Noise of 2 to 256 levels that reach 255. In every other frame, pixels tend to copy a neighbour, for wide plateaus. */
export function randomFrames(width: number, height: number, count: number, seed: number): number[][] {
  const random = seeded(seed);
  return Array.from({ length: count }, (_, index) => {
    const [levels, pixel] = [LEVELS[index % LEVELS.length], [] as number[]];
    for (let at = 0; at < width * height; at++) {
      const copies = index % 2 === 1 && random() % 4 > 0;
      const neighbour = pixel[at - (random() % 2 === 0 ? 1 : width)];
      pixel.push(copies && neighbour !== undefined ? neighbour : 255 - (random() % levels));
    }
    return pixel;
  });
}

/** The greatest less the least of each 3 x 3 neighbourhood: the usual input to a watershed. */
export function gradientOf(width: number, height: number, pixel: ArrayLike<number | bigint>): number[] {
  const within = (value: number, size: number): number => Math.min(Math.max(value, 0), size - 1);
  return draw(width, height, (row, column) => {
    const around = draw(3, 3, (down, right) =>
      Number(pixel[within(row + down - 1, height) * width + within(column + right - 1, width)]),
    );
    return Math.max(...around) - Math.min(...around);
  });
}

/** P: the pixels that have a neighbour on their own level. */
export function plateauPixels(width: number, pixel: readonly number[]): number {
  const sideways = (at: number): number[] => [at - 1, at + 1].filter((other) => ~~(other / width) === ~~(at / width));
  return pixel.filter((value, at) => [at - width, at + width, ...sideways(at)].some((other) => pixel[other] === value))
    .length;
}
