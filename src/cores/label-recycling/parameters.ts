import { z } from 'zod';
import { objectParameters } from '../objects/parameters.js';

export const parameters = objectParameters.extend({
  labels: z
    .union([
      z
        .int()
        .min(1)
        .max(2 ** 20),
      z.enum(['safe', 'paper']),
    ])
    .default('safe')
    .describe(
      'How many labels there are. safe is enough for any image: width + 3, or 2 × width + 3 with 4-connectivity. ' +
        'paper is (width + 5) / 2, rounded up; a frame that needs more raises label_error.',
    ),
});

export type Parameters = z.output<typeof parameters>;

/** What the algorithm depends on. */
export type Geometry = Pick<Parameters, 'width' | 'height' | 'connectivity' | 'labels'>;

/**
 * From the row in which a label is lost to the end of the next, labels are held only by the runs of one row and the
 * first pixels of objects in the three below it. No two of those touch, which bounds their number.
 */
export function labelsOf({ width, connectivity, labels }: Geometry): number {
  if (labels === 'safe') return (connectivity === 8 ? width : 2 * width) + 3;
  return labels === 'paper' ? Math.ceil((width + 5) / 2) : labels;
}

/** The steps of a row beyond its pixels and pushes, in which the pipeline empties. */
export const ROW_GAP = 5;

/** The tags that the sweep sees in a step: enough to pass all of the safe count in half a row. */
export const tagsAtOnce = ({ connectivity }: Geometry): number => (connectivity === 8 ? 2 : 4);

/** With 8-connectivity, a pixel is labelled one step after the pixel above it is looked up. */
export const lagOf = ({ connectivity }: Geometry): number => (connectivity === 8 ? 1 : 0);

export const moreLabels = (given: Geometry): string =>
  `Raise \`labels\` above ${labelsOf(given)}: "safe" is enough for any image.`;
