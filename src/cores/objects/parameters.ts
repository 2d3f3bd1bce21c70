import { z } from 'zod';
import { MillraceError } from '../../support/index.js';
import { imageParameters } from '../image/parameters.js';
import { type Feature, type Features, READY_MADE } from './features.js';

type ReadyMade = keyof typeof READY_MADE;

const isFeature = (given: Partial<Feature> | undefined): boolean =>
  [given?.of, given?.combine, given?.model].every((part) => typeof part === 'function') &&
  (['lowest', 'highest'].includes(String(given?.identity)) || /^-?\d+$/.test(String(given?.identity)));

const readyMade = Object.keys(READY_MADE) as ReadyMade[];
const ownFeature = z.custom<Feature>(
  (given) => isFeature(given as Feature),
  'A feature has the functions `of`, `combine` and `model`, and an integer, "lowest" or "highest" as `identity`',
);
const choice = z.union([z.enum(readyMade), z.record(z.string(), ownFeature)], {
  error: `Expected one of ${readyMade.join(', ')}, or an object of features, each with \`of\`, \`combine\`, \`identity\` and \`model\``,
});

/** Those of every core that gives a record for each object. */
export const objectParameters = imageParameters.pick({ width: true, height: true, bits: true }).extend({
  threshold: z
    .union([z.int().min(0).max(65_535), z.literal('half')])
    .default('half')
    .describe('Object pixels are at or above this. half is 128 at 8 bits.'),
  polarity: z.enum(['bright', 'dark']).default('bright').describe('With dark, object pixels are those below it.'),
  connectivity: z.literal([4, 8]).default(8).describe('With 8, pixels that meet at a corner are connected.'),
  features: z
    .array(choice)
    .min(1)
    .default(['box', 'area'])
    .describe(`What to measure: any of ${readyMade.join(', ')}.`),
  minArea: z.int().min(1).default(1).describe('Objects of fewer pixels give no record.'),
  video: z
    .boolean()
    .default(false)
    .describe('Adds tuser and tlast to the input, the repair of short and long lines, and the output frame_error.'),
});

export type ObjectParameters = z.output<typeof objectParameters>;

/** The fields that follow the features in each transfer. */
export const MARKS = ['found', 'last'];

const refuse = (reason: string): Error => new MillraceError('bad-parameter', `Bad parameters. ${reason}`);

export function thresholdOf({ threshold, bits }: ObjectParameters): number {
  if (threshold === 'half') return 2 ** (bits - 1);
  if (threshold < 2 ** bits) return threshold;
  throw refuse(
    `No pixel of ${bits} bits reaches ${threshold}. Set \`threshold\` below ${2 ** bits}, or raise \`bits\`.`,
  );
}

/** The features by name, in the order of a record's fields. */
export function featuresOf({ features, minArea }: ObjectParameters): Features {
  const chosen = new Map<string, Feature>();
  for (const [name, feature] of features.flatMap((set) =>
    Object.entries(typeof set === 'string' ? READY_MADE[set] : set),
  )) {
    if (MARKS.includes(name) || (chosen.get(name) ?? feature) !== feature) {
      throw refuse(`A record already has a field \`${name}\`. Give the feature another name.`);
    }
    chosen.set(name, feature);
  }
  if (chosen.size === 0) throw refuse('`features` has nothing to measure.');
  if (minArea > 1 && chosen.get('area') !== READY_MADE.area.area)
    throw refuse('`minArea` needs "area" among the `features`.');
  return Object.fromEntries(chosen);
}
