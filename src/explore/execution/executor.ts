import { setImmediate } from 'node:timers/promises';
import type { PortFile } from '../../cores/index.js';
import type { Evaluator } from '../evaluation/evaluator.js';
import type { Outcome } from '../evaluation/outcome.js';
import type { Params } from '../space/point.js';

/** Somewhere to evaluate points. */
export interface Executor {
  /** How many batches it can work on at once. It may change during a sweep. */
  readonly capacity: number;
  /** How long a batch should take for the cost of handing it over not to matter. */
  readonly batchSeconds: number;
  /** One outcome for each point. It throws only if the sweep cannot go on. */
  run(points: readonly Params[]): Promise<Outcome[]>;
  /** Drops whatever is running. */
  close(): Promise<void>;
}

/** A design and its data by name, which is all that another thread needs to evaluate its points. */
export interface Assignment {
  /** A catalogue name or a path. */
  readonly design: string;
  readonly files: readonly PortFile[];
  readonly reference?: PortFile;
  /** Digests of the design and of its data, taken when the sweep began. */
  readonly designDigest: string;
  readonly inputDigest: string;
  /** When to give up on one point. */
  readonly pointSeconds: number;
}

/** For a design or a function that exists only in this thread's memory. */
export function inlineExecutor(evaluator: Evaluator): Executor {
  let closed = false;
  return {
    capacity: 1,
    batchSeconds: 0.1,
    async run(points): Promise<Outcome[]> {
      const outcomes: Outcome[] = [];
      for (const params of points) {
        // Yields to the event loop, so that an abort is noticed.
        await setImmediate();
        if (closed) throw new Error('The executor is closed.');
        outcomes.push(await evaluator.evaluate(params));
      }
      return outcomes;
    },
    async close(): Promise<void> {
      closed = true;
    },
  };
}
