// What the host, the model and the hardware must agree on: sizes, number formats and the names of registers.

import { addressBits } from '../../blocks/index.js';
import { MillraceError } from '../../support/index.js';
import type { Parameters } from './parameters.js';

export const PIXEL_BYTES = 4;
/** Of a source's depth, and of the finer depth that high quality keeps in the target. */
export const LEVEL_BITS = 8;
export const FINE_LEVEL_BITS = 10;
/** Of a position at which colour is interpolated, and of a view's weight. */
export const WEIGHT_BITS = 4;
/** At high quality, a view hides the other if it is nearer by more than this: eight of a source's levels. */
export const HIDING_MARGIN = 32;
/** The thesis's coefficients and sums. */
const PAPER_FORMAT = { bits: 25, fractionBits: 6 } as const;

/** The capacities that the cycle model needs. */
export const QUEUES = { evictions: 16, idleMisses: 3, texels: 128, requests: 16, blocks: 4, blockWidth: 16 } as const;

export type Side = 'left' | 'right';

/** A row's sum is `column * u + row * v + offset + level * d`. In the thesis's form, `level` is the ratio. */
export const TERMS = ['column', 'row', 'offset', 'level'] as const;
export type Term = (typeof TERMS)[number];

/** One result of a projection: `floor(sum * 2 ** bits / w)`, which is in the frame if it is from 0 to below `limit`. */
export interface Quotient {
  readonly name: 'u' | 'v' | 'level';
  readonly bits: number;
  readonly limit: number;
}

export interface Projection {
  /** From a source to the target, or back. */
  readonly direction: 'warp' | 'back';
  readonly kind: Parameters['projection'];
  readonly quotients: readonly Quotient[];
  /** The quotients' names, and then `w` if there is a denominator. */
  readonly rows: readonly string[];
  readonly levelBits: number;
  readonly sumBits: number;
  readonly termBits: Readonly<Record<Term, number>>;
  /** A sum of 2 to this power is 1. */
  readonly unitBits: number;
  /** The low bits of the sums, which the dividers do not see. */
  readonly droppedBits: number;
}

export interface DibrPlan extends Parameters {
  readonly sides: readonly Side[];
  readonly high: boolean;
  /** Whether a pass follows the warps. If not, the cache writes the result. */
  readonly composes: boolean;
  /** Tiles across and down. */
  readonly columns: number;
  readonly rows: number;
  /** The pixels from a line to the next in memory. */
  readonly pitch: number;
  /** The pixels in a word of the cache's port, and of a port that fetches colour. */
  readonly wordPixels: number;
  readonly fetchPixels: number;
  readonly warp: Projection;
  readonly back: Projection;
}

/** The bus words that the cache holds, and the bits that number a tile. */
export const cacheWords = ({ cacheLines, tile, wordPixels }: DibrPlan): number =>
  (cacheLines * tile * tile) / wordPixels;
export const tileBits = ({ columns, rows }: DibrPlan): number => addressBits(columns) + addressBits(rows);

/** The cycles at the start of a warp in which the cache clears its masks, and its bit for each tile. */
export const wipeCycles = (plan: DibrPlan): number => Math.max(cacheWords(plan), 2 ** tileBits(plan));

export const coefficientName = (side: Side, { direction }: Projection, row: string, term: Term): string =>
  `${side}_${direction}_${row}_${term}`;

export const addressOf = (frame: string): string => `${frame}_address`;

function projectionOf(given: Parameters, direction: Projection['direction']): Projection {
  const { width, height, projection: kind, quality, fractionBits, integerBits } = given;
  const frameBits = Math.max(LEVEL_BITS, addressBits(Math.max(width, height)));
  const [levelBits, subpixelBits] = direction === 'warp' ? [LEVEL_BITS, 0] : [FINE_LEVEL_BITS, WEIGHT_BITS];
  const quotients: Quotient[] = [
    { name: 'u', bits: frameBits + subpixelBits, limit: width << subpixelBits },
    { name: 'v', bits: frameBits + subpixelBits, limit: height << subpixelBits },
  ];
  if (quality === 'high' && direction === 'warp') {
    quotients.push({ name: 'level', bits: FINE_LEVEL_BITS, limit: 2 ** FINE_LEVEL_BITS });
  }
  const rows = [...quotients.map(({ name }) => name), ...(kind === 'affine' ? [] : ['w'])];
  const outline = { direction, kind, quotients, rows, levelBits };
  if (kind === 'paper') {
    const { bits, fractionBits: unitBits } = PAPER_FORMAT;
    const termBits = { column: bits, row: bits, offset: bits, level: bits };
    return { ...outline, sumBits: bits, termBits, unitBits, droppedBits: 0 };
  }
  const sumBits = integerBits + frameBits + fractionBits;
  const slope = sumBits - addressBits(Math.max(width, height));
  return {
    ...outline,
    sumBits,
    termBits: { column: slope, row: slope, offset: sumBits, level: Math.max(2, sumBits - levelBits - 1) },
    unitBits: frameBits + fractionBits,
    // A sum has many terms and needs fine ones. A quotient is good to 1/64 pixel with six bits below the point.
    droppedBits: kind === 'affine' ? 0 : Math.max(0, Math.min(8, fractionBits - 6)),
  };
}

export function planOf(given: Parameters): DibrPlan {
  const { width, height, tile, busBits } = given;
  const high = given.quality === 'high';
  if (high && given.projection === 'paper') {
    throw new MillraceError(
      'bad-parameter',
      'Bad parameters for `dibr`. `quality` "high" needs another `projection` than "paper".',
    );
  }
  const sides: Side[] = [given.sources].flat().length === 2 ? ['left', 'right'] : ['left'];
  const columns = Math.ceil(width / tile);
  const wordPixels = busBits / 8 / PIXEL_BYTES;
  return {
    ...given,
    sides,
    high,
    composes: high || given.filter || sides.length === 2,
    columns,
    rows: Math.ceil(height / tile),
    pitch: columns * tile,
    wordPixels,
    fetchPixels: Math.max(2, wordPixels),
    warp: projectionOf(given, 'warp'),
    back: projectionOf(given, 'back'),
  };
}
