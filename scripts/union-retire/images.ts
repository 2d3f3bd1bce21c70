// Binary images that are hard for a labeller. Each is 1 for an object pixel.
import { type Random, seeded } from '../../src/support/random.js';

type Pattern = (x: number, y: number, width: number, height: number) => boolean;

/** Rows parted by `/`, with `#` for an object pixel, repeated in both directions. */
export function tiled(text: string): Pattern {
  const rows = text.split('/');
  return (x, y) => rows[y % rows.length][x % rows[0].length] === '#';
}

export function draw(width: number, height: number, pattern: Pattern): Uint8Array {
  const image = new Uint8Array(width * height);
  for (let index = 0; index < image.length; index++) {
    image[index] = Number(pattern(index % width, Math.floor(index / width), width, height));
  }
  return image;
}

/** Makes the paper's scheme pass links along a fifth of the row, again and again. */
export const TILE = tiled('.#..#/#.#.#/#.##.');

/** Every second ring, each cut below its top left corner and led into the next. */
const spiral: Pattern = (x, y, width, height) => {
  const ring = Math.min(x, y, width - 1 - x, height - 1 - y);
  return (ring % 2 === 0) !== (x === ring && y === ring + 1);
};

export const PATTERNS: Readonly<Record<string, Pattern>> = {
  empty: () => false,
  full: () => true,
  spiral,
  tile: TILE,
  checkerboard: tiled('#./.#'),
  'other checkerboard': tiled('.#/#.'),
  dots: tiled('#./..'),
  'other dots': tiled('../.#'),
  'hanging comb': (x, y) => y === 0 || x % 2 === 0,
  'standing comb': (x, y, _, height) => y === height - 1 || x % 2 === 0,
  stripes: tiled('#/.'),
  corners: (x, y, width, height) => (x === 0 || x === width - 1) && (y === 0 || y === height - 1),
  sides: (x, _, width) => x === 0 || x === width - 1,
  'top and bottom': (_x, y, _width, height) => y === 0 || y === height - 1,
};

const uniform = (random: Random): number => (random() >>> 0) / 2 ** 32;

/** Squares of `grain` pixels a side, each an object's with the chance `density`. */
export function noise(width: number, height: number, { density = 0.5, grain = 1, seed = 1 } = {}): Uint8Array {
  const random = seeded(seed);
  const across = Math.ceil(width / grain);
  const squares = draw(across, Math.ceil(height / grain), () => uniform(random) < density);
  return draw(width, height, (x, y) => squares[Math.floor(y / grain) * across + Math.floor(x / grain)] === 1);
}

export function backToBack(frames: readonly Uint8Array[]): Uint8Array {
  return new Uint8Array(Buffer.concat(frames));
}

/** Every pattern, twice so that it meets itself, and noise from sparse to dense. */
export function hardFrames(width: number, height: number): Uint8Array {
  const patterns = Object.values(PATTERNS).map((pattern) => draw(width, height, pattern));
  const noisy = [1, 2, 3, 4, 5, 6, 7, 8, 9].map((tenths) =>
    noise(width, height, { density: tenths / 10, seed: tenths }),
  );
  return backToBack([...patterns.flatMap((frame) => [frame, frame]), ...noisy]);
}

/** Every image of this many pixels, back to back. In counting order, neighbours would be too much alike. */
export function everyImage(pixels: number): Uint8Array {
  const random = seeded(pixels);
  const order = Uint32Array.from({ length: 2 ** pixels }, (_, code) => code);
  for (let last = order.length - 1; last > 0; last--) {
    const other = Math.floor(uniform(random) * (last + 1));
    [order[last], order[other]] = [order[other], order[last]];
  }
  return draw(pixels, order.length, (bit, frame) => ((order[frame] >> bit) & 1) === 1);
}
