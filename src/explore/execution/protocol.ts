// What a sweep and its workers say to each other through Redis. None of it is code, and none of it is a path.
import { z } from 'zod';
import { LARGEST_BATCH } from './dispatch.js';

export const QUEUE_NAME = 'millrace';

/** What a killed sweep leaves in Redis is dropped after this long. */
export const KEPT_SECONDS = 3600;
export const LARGEST_INPUT_BYTES = 2 ** 28;

export const inputKey = (digest: string): string => `millrace:input:${digest}`;

export const EXTENSION = /^(\.\w{1,16})?$/;

/** An input file, whose bytes lie under `inputKey`. */
const sentFile = z.object({
  port: z.string().optional(),
  digest: z.string().regex(/^[0-9a-f]{20}$/),
  extension: z.string().regex(EXTENSION),
  /** The columns of a table that the user chose. */
  chosen: z.array(z.string()).optional(),
});

export const jobSchema = z.object({
  version: z.string(),
  /** For messages only: a worker finds the design by its digest. */
  design: z.string(),
  designDigest: z.string(),
  inputDigest: z.string(),
  files: z.array(sentFile).max(64),
  reference: sentFile.optional(),
  pointSeconds: z.number().positive().max(1e6),
  /** JSON, as `toJson` writes it. */
  points: z.string(),
});

export const pointsSchema = z.array(z.record(z.string(), z.unknown())).max(LARGEST_BATCH);

export const answerSchema = z.union([
  z.object({ outcomes: z.string() }),
  z.object({ worker: z.string(), refused: z.string() }),
  /** Redis does not hold an input file: yet, or any more. */
  z.object({ lacksInput: z.literal(true) }),
]);

export type SentFile = z.output<typeof sentFile>;
export type JobData = z.output<typeof jobSchema>;
export type Answer = z.output<typeof answerSchema>;
