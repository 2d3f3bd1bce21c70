import type { Device, FamilyName } from '../devices/index.js';

export interface MemoryOutline {
  readonly width: number;
  readonly depth: number;
  /** Never written. */
  readonly rom?: boolean;
  /** Whether a read of a word that is being written must give the old data (`old`), or never happens. */
  readonly collision?: 'old' | 'unused';
}

export interface MemoryCost {
  readonly brams: number;
  readonly luts: number;
  readonly ffs: number;
}

type Tile = readonly [width: number, depth: number, score: number, brams: number, luts: number];

const blocks = (widths: number[], depth: number, score: number, brams: number): Tile[] =>
  widths.map((width, step) => [width, depth >> step, score, brams, 0]);
const ICE40 = blocks([2, 4, 8, 16], 2048, 64, 1);
const XILINX = [...blocks([1, 2, 4, 9, 18, 36], 16_384, 129, 0.5), ...blocks([1, 2, 4, 9, 18, 36, 72], 32_768, 257, 1)];
const TILES: Readonly<Record<FamilyName, readonly Tile[]>> = {
  ice40hx: ICE40,
  ice40up: ICE40,
  ecp5: [[4, 16, 4, 0, 6], ...blocks([1, 2, 4, 9, 18, 36], 16_384, 128, 1)],
  xc7: [[6, 32, 8, 0, 4], [3, 64, 8, 0, 4], ...XILINX],
  xcup: [[14, 32, 16, 0, 8], [7, 64, 16, 0, 8], ...XILINX],
};

/** A simple dual-port RAM or a ROM with a clocked read, as Yosys would map it. */
export function memoryCost({ width, depth, rom = false }: MemoryOutline, { family }: Device): MemoryCost {
  const bits = width * depth;
  let least = rom ? bits / 16 : bits;
  let best: MemoryCost = { brams: 0, luts: Math.ceil(rom ? bits / 12 : bits * 0.8), ffs: width + (rom ? 0 : bits) };
  for (const [tileWidth, tileDepth, score, brams, luts] of TILES[family]) {
    const rows = Math.ceil(depth / tileDepth);
    const tiles = rows * Math.ceil(width / tileWidth);
    const total = tiles * score + ((rows - 1) * width + (rows > 1 && !rom ? rows : 0)) / 2;
    if (total >= least || (rom && brams === 0)) continue;
    least = total;
    best = { brams: tiles * brams, luts: tiles * luts + (rows - 1) * width, ffs: brams > 0 ? 0 : width };
  }
  return best;
}
