import { z } from 'zod';
import { valueBits } from '../../blocks/index.js';
import { MillraceError } from '../../support/index.js';
import { imageParameters } from '../image/parameters.js';

const MOST_PIXELS = 2 ** 24;

const capacity = (most: number, description: string): z.ZodType<number | 'auto', number | 'auto' | undefined> =>
  z
    .union([z.int().min(1).max(most), z.literal('auto')])
    .default('auto')
    .describe(description);

export const parameters = z.object({
  width: z.int().min(1).max(65_536).default(32).describe('Pixels in a line.'),
  height: z.int().min(1).max(65_536).default(16).describe('Lines in a frame.'),
  bits: imageParameters.shape.bits,
  labelBits: capacity(31, 'Bits in a label. auto holds the basins of any frame.'),
  queueDepth: capacity(MOST_PIXELS, "Entries in each of a plateau's five queues. auto suffices for any frame."),
  pathDepth: capacity(MOST_PIXELS, 'Entries in the queue of a path that is being labelled. auto suffices too.'),
  arrows: z.boolean().default(false).describe('Adds the output arrows: where each pixel drains to.'),
});

export type Parameters = z.output<typeof parameters>;

/** The parameters, with a number for each `auto`. */
export interface Sizes extends Parameters {
  readonly pixels: number;
  readonly labelBits: number;
  readonly queueDepth: number;
  readonly pathDepth: number;
}

/** No two minima touch, so a checkerboard has the most. */
export const mostBasins = (pixels: number): number => Math.ceil(pixels / 2);

export function sizesOf(given: Parameters): Sizes {
  const { width, height, labelBits, queueDepth, pathDepth } = given;
  const pixels = width * height;
  if (pixels > MOST_PIXELS) {
    throw new MillraceError(
      'bad-parameter',
      `\`watershed\` stores its frame, of up to ${MOST_PIXELS} pixels, but ${width} x ${height} is ${pixels}.`,
    );
  }
  const depth = (wanted: number | 'auto'): number => (wanted === 'auto' ? pixels : Math.min(wanted, pixels));
  return {
    ...given,
    pixels,
    labelBits: labelBits === 'auto' ? valueBits(mostBasins(pixels)) : labelBits,
    queueDepth: depth(queueDepth),
    pathDepth: depth(pathDepth),
  };
}
