// Images that are hard for label recycling, or for the linear array.
import { seeded } from '../../src/support/random.js';
import { draw, tiled } from '../union-retire/images.js';

export interface Picture {
  readonly width: number;
  readonly height: number;
  readonly pixel: Uint8Array;
}

/** Rows parted by `/`, of digits, or of `.` for 0 and `#` for 1. */
export function pictureOf(text: string): Picture {
  const rows = text.split('/');
  const pixel = Uint8Array.from(rows.join('').replaceAll('.', '0').replaceAll('#', '1'), Number);
  return { width: rows[0].length, height: rows.length, pixel };
}

/** The picture in the top left corner of a larger frame. */
export function placed({ width: across, height: down, pixel }: Picture, width: number, height: number): Uint8Array {
  return draw(width, height, (x, y) => x < across && y < down && pixel[y * across + x] === 1);
}

/** The paper's worst case: a merger that is pushed at every fifth pixel. */
export const STAIRCASE = (x: number, y: number): boolean => (x + 2 * y) % 5 < 2;

/** It keeps three rows of labels from the FIFO at once. */
export const SLANTED_DOTS = tiled('#.../..#.');

function dice(seed: number): (sides: number) => number {
  const random = seeded(seed);
  return (sides) => (random() >>> 8) % sides;
}

const MOTIFS = ['#.', '#.', '#.', '#..', '#...', '##.', '#', '#', '.', '.'];

/** Each row is a few stretches of dots, dashes, line and nothing, which use labels far faster than noise does. */
export function structured(width: number, height: number, seed: number): Uint8Array {
  const roll = dice(seed);
  let [motif, phase] = ['', 0];
  return draw(width, height, (x) => {
    if (x === 0 || roll(width) < 2) [motif, phase] = [MOTIFS[roll(MOTIFS.length)], roll(4)];
    return (motif[(x + phase) % motif.length] === '#') !== (roll(24) === 0);
  });
}

/** Random values below `levels`. */
export function speckle(width: number, height: number, levels: number, seed: number): Uint8Array {
  const roll = dice(seed);
  return Uint8Array.from({ length: width * height }, () => roll(levels));
}

/**
 * Nested arches that put `depth` stale labels on the stack at once, in 8 × `depth` + 1 columns. Each two arches join at
 * their right feet in one row, and in the next the outer one's left foot loses to whatever lies before it.
 */
export function nestedStale(depth: number): Picture {
  const [width, height] = [8 * depth + 1, 4 * depth + 2];
  const pixel = draw(width, height, (x, y) => {
    const fromRight = width - 1 - x;
    if (y === height - 1) return x % 4 === 1 && x <= 4 * depth + 1;
    if (y === height - 2) return x <= 4 * depth + 1 ? x % 2 === 0 : fromRight % 4 === 1;
    return x < 2 ? x === 0 : Math.min(x - 2, fromRight, y) % 2 === 0;
  });
  return { width, height, pixel };
}

/** Those arches, stretched at random, with their last rows disturbed and noise below: stale labels of every kind. */
export function tangled(width: number, height: number, connectivity: 4 | 8, seed: number): Uint8Array {
  const roll = dice(seed);
  const arches = nestedStale(1 + roll(2));
  let source = 0;
  const columns = Array.from({ length: width }, () => (roll(3) === 0 ? source : source++) % (arches.width + 1));
  const at = (x: number, y: number): boolean => x >= 0 && x < arches.width && arches.pixel[y * arches.width + x] === 1;
  // Without diagonals, a pixel that joins two feet must reach under both.
  const reach = connectivity === 4 ? [-1, 0, 1] : [0];
  return draw(width, height, (x, y) => {
    if (y >= arches.height) return roll(5) < (connectivity === 4 ? 3 : 2);
    if (y < arches.height - 2) return at(columns[x], y);
    const joins = y === arches.height - 1 || columns[x] > arches.width / 2;
    return (joins ? reach : [0]).some((dx) => at(columns[x] + dx, y)) !== (roll(8) === 0);
  });
}

export const RECYCLING_TRAPS = {
  'a label that goes stale within a run': pictureOf('#....#/#.###./.#.#..'),
  'a stale label in a run of its own': nestedStale(1),
  'a stale label that another displaces': pictureOf(
    '#.###########/#.#.........#/#.#.#######.#/#.#.#.....#.#/#.#.#......#./.#..#..#.....',
  ),
  'the same without diagonals, a row later': pictureOf(
    '#.#.#########/#.#.#.......#/#.#.#.#####.#/#.#.#.#...#.#/#.#.#.#...###/#.###.#...#../###...#.#..#.',
  ),
  'nested stale labels': nestedStale(3),
  'a stale pixel with no root to its right': pictureOf('#.#.######/#.#.#....#/#.#.#.###./#..#..#.../.##...#...'),
  'a stale pixel whose parent loses': pictureOf('.........#/#.######.#/#.#....#.#/#.#.####.#/.#..#...#./....#.....'),
  'an early reissue': pictureOf('.#.#.#.#.#.#.#.#...#.#.#.#./.................######.###/.#...#...#..#.#.#..........'),
  "Figure 5's chain": pictureOf('......#/....#.#/..#.#.#/#.#.#.#/#######/#.#.#..'),
} satisfies Record<string, Picture>;

export const ARRAY_TRAPS = {
  resolution: ['10110/01001/00000', '02000/00120'].map(pictureOf),
  forwarding: [pictureOf('0001/0101/1010/1000')],
  recording: [pictureOf('1110/0010/1100')],
} satisfies Record<string, Picture[]>;
