// What runs in each of the pool's threads.

import { subjectOf } from '../../loader/index.js';
import { type ErrorKind, MillraceError } from '../../support/index.js';
import { Evaluator } from '../evaluation/evaluator.js';
import type { Outcome } from '../evaluation/outcome.js';
import { digestOfDesign, digestOfInputs } from '../identity.js';
import type { Params } from '../space/point.js';
import type { Assignment } from './executor.js';

export interface Request {
  readonly assignment: Assignment;
  readonly points: readonly Params[];
}

/** An error loses its class on the way out of a thread, so it travels as data. */
export type Reply =
  { readonly outcomes: Outcome[] } | { readonly code: string; readonly message: string; readonly kind: ErrorKind };

/** A queue's worker may serve several sweeps at once. */
const KEPT = 4;
const evaluators = new Map<string, Evaluator>();

async function open({ design, files, reference, designDigest, inputDigest }: Assignment): Promise<Evaluator> {
  const evaluator = await Evaluator.open(await subjectOf(design), { files, reference });
  if ((await digestOfDesign(design)) === designDigest && (await digestOfInputs(files, reference)) === inputDigest) {
    return evaluator;
  }
  const message = `${design} or its data changed while it was in use. Start again.`;
  throw new MillraceError('design-changed', message, { kind: 'failure' });
}

export default async function evaluateBatch({ assignment, points }: Request): Promise<Reply> {
  const key = JSON.stringify(assignment);
  try {
    const evaluator = evaluators.get(key) ?? (await open(assignment));
    evaluators.set(key, evaluator);
    if (evaluators.size > KEPT) evaluators.delete([...evaluators.keys()][0]);
    const outcomes: Outcome[] = [];
    for (const params of points) outcomes.push(await evaluator.evaluate(params));
    return { outcomes };
  } catch (error) {
    if (!(error instanceof MillraceError)) throw error;
    return { code: error.code, message: error.message, kind: error.kind };
  }
}
