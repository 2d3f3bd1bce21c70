import { z } from 'zod';
import { loopParameters } from '../gaussian-cones/parameters.js';
import { imageParameters } from '../image/parameters.js';

/** The weight is rounded to this many fraction bits. */
const WEIGHT_BITS = 8;
/** The largest `pixel / weight` is below 2 to this, so that the model's squares are exact in a JavaScript number. */
export const RATIO_BITS = 8;

export const parameters = imageParameters
  .pick({ width: true, height: true, bits: true })
  .extend({
    ...loopParameters.shape,
    weight: z
      .union([z.number().positive().max(65_536), z.literal('auto')])
      .default('auto')
      .describe('Lambda, in grey levels: more smooths more. `auto` is an eighth of the range, so 32 at 8 bits.'),
    fractionBits: z.int().min(4).max(16).default(12).describe('Of the dual fields.'),
    outputFractionBits: z
      .int()
      .min(0)
      .max(16)
      .default(0)
      .describe('Of the result. `run` takes 8 when it writes an array and not an image.'),
  })
  .refine(({ weight, bits }) => weight === 'auto' || weight >= 2 ** (bits - RATIO_BITS), {
    path: ['weight'],
    message: 'It must be at least 1/256 of the range: 1 at 8 bits, and 256 at 16',
  });

export type Parameters = z.output<typeof parameters>;

/** Lambda as it is built, and its reciprocal with enough fraction bits to be off by under half a step at white. */
export function weightOf({ weight, bits, fractionBits }: Pick<Parameters, 'weight' | 'bits' | 'fractionBits'>): {
  lambda: number;
  reciprocal: number;
} {
  const rounded = (value: number, places: number): number => Math.round(value * 2 ** places) / 2 ** places;
  const lambda = rounded(weight === 'auto' ? 2 ** bits / 8 : weight, WEIGHT_BITS);
  return { lambda, reciprocal: rounded(1 / lambda, fractionBits + bits) };
}
