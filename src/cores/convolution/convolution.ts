import { z } from 'zod';
import { sum } from '../../hdl/index.js';
import { core } from '../core.js';
import { filterHardware } from '../image/filter.js';
import { filterModel } from '../image/model.js';
import { filterParameters, imageFiles } from '../image/parameters.js';

// With 16-bit samples and 33 x 33 weights, every sum is still exact in a JavaScript number.
const LARGEST_WEIGHT = 2 ** 24;
const LONGEST_SIDE = 33;

const GAUSSIAN = [
  [1, 2, 1],
  [2, 4, 2],
  [1, 2, 1],
];

const parameters = filterParameters.extend({
  weights: z
    .array(z.array(z.int().min(-LARGEST_WEIGHT).max(LARGEST_WEIGHT)).min(1).max(LONGEST_SIDE))
    .min(1)
    .max(LONGEST_SIDE)
    .refine((rows) => rows.every((row) => row.length === rows[0].length), 'Every row must have the same length')
    .default(GAUSSIAN)
    .describe('A matrix of integers, centred as in OpenCV: on row and column floor(size / 2).'),
  shift: z
    .union([z.int().min(0).max(48), z.literal('auto')])
    .default('auto')
    .describe("Bits to drop, after adding half. `auto` divides by the weights' sum if that is a power of two."),
});

interface Filter {
  readonly taps: readonly { readonly dy: number; readonly dx: number; readonly weight: number }[];
  readonly shift: number;
  readonly half: number;
}

function filterOf({ weights, shift: given }: z.output<typeof parameters>): Filter {
  const taps = weights.flatMap((row, y) =>
    row.map((weight, x) => ({ dy: y - (weights.length >> 1), dx: x - (row.length >> 1), weight })),
  );
  const gainBits = Math.log2(taps.reduce((total, { weight }) => total + weight, 0));
  const shift = given !== 'auto' ? given : Number.isInteger(gainBits) ? gainBits : 0;
  return { taps, shift, half: Math.floor(2 ** shift / 2) };
}

export const convolution = core({
  name: 'convolution',
  summary: 'Correlates with a matrix of integer weights, adds half, shifts and saturates.',
  parameters,
  files: imageFiles,

  hardware(given, target) {
    const { taps, shift, half } = filterOf(given);
    return filterHardware('convolution', given, target, (at) =>
      sum([...taps.map(({ dy, dx, weight }) => at(dy, dx).mul(weight)), half]).shr(shift),
    );
  },

  model(given) {
    const { taps, shift, half } = filterOf(given);
    return filterModel(given, (at) => {
      let total = half;
      for (const { dy, dx, weight } of taps) total += weight * at(dy, dx);
      return Math.floor(total / 2 ** shift);
    });
  },
});
