// What becomes of one point, as the store and the queue carry it.
import { z } from 'zod';
import type { Estimated, InvalidPoint, Params } from '../space/point.js';

export interface Success extends Omit<Estimated, 'params'> {
  /** The parameters that the input files implied. */
  readonly found?: Params;
  /** Remarks on how the input files were converted. */
  readonly notes?: readonly string[];
}

export type Refusal = Pick<InvalidPoint, 'code' | 'reason'>;

export type Outcome = Success | Refusal;

/** These errors come from the machine and not from the design, so a later run tries their points again. */
export const TRANSIENT_CODES = ['crashed', 'timed-out'];

const resources = { luts: z.number(), ffs: z.number(), brams: z.number(), dsps: z.number() };
const schema = z.union([
  z.object({ code: z.string(), reason: z.string() }),
  z.object({
    device: z.object({ name: z.string(), ...resources }),
    cost: z.object({
      ...resources,
      fmaxMHz: z.number(),
      fits: z.boolean(),
      utilisation: z.object(resources),
      breakdown: z.array(z.object({ path: z.string(), ...resources })),
    }),
    quality: z.record(z.string(), z.union([z.number(), z.literal([Infinity, -Infinity])])).optional(),
    found: z.record(z.string(), z.unknown()).optional(),
    notes: z.array(z.string()).optional(),
  }),
]);

export function isOutcome(value: unknown): value is Outcome {
  return schema.safeParse(value).success;
}
