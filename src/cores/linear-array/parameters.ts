import { z } from 'zod';
import { imageParameters } from '../image/parameters.js';

export const parameters = z
  .object({
    width: z.int().min(1).max(2048).default(32).describe('Pixels in a line. Each takes four labels in flip-flops.'),
    height: z.int().min(1).max(16_384).default(32).describe('Lines in a frame.'),
    bits: imageParameters.shape.bits,
    connectivity: z.literal([4, 8]).default(8).describe('With 8, equal pixels that meet at a corner are connected.'),
    background: z
      .union([z.int().min(0).max(65_535), z.literal('none')])
      .default('none')
      .describe('Pixels of this value get the label 0. With none, every pixel is in a region.'),
  })
  .refine(({ background, bits }) => background === 'none' || background < 2 ** bits, {
    path: ['background'],
    error: 'No pixel has this value. Lower it, or raise `bits`',
  });

export type Parameters = z.output<typeof parameters>;

/** The paper counts rows and columns from 1, so its label of a pixel is this much above the pixel's index. */
export const firstLabel = ({ width }: Parameters): number => width + 1;

/** A pair starts this much more than a row after the one before: two cycles for each of its rows. */
export const SKEW = 4;

export const pairsOf = ({ height }: Parameters): number => Math.ceil(height / 2);
