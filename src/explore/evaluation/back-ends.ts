// What a sweep hands its work to. Each is loaded when it is first used, and the command line's container can replace it.

import type { Assignment, Executor } from '../execution/executor.js';
import type { Tools } from './confirm.js';

interface Placement {
  readonly queue?: string;
  readonly workers: number;
  note(sentence: string): void;
}

export interface BackEnds {
  executor(assignment: Assignment, placement: Placement): Promise<Executor>;
  tools(): Promise<Tools>;
}

export const OWN_BACK_ENDS: BackEnds = {
  async executor(assignment, { queue, workers, note }): Promise<Executor> {
    if (queue !== undefined) return (await import('../execution/queue.js')).queueExecutor(queue, assignment, note);
    return (await import('../execution/pool.js')).poolExecutor(assignment, workers);
  },
  async tools(): Promise<Tools> {
    const [{ simulate }, { synthesize }] = await Promise.all([
      import('../../../sim/index.js'),
      import('../../toolchain/index.js'),
    ]);
    return { simulate, synthesize };
  },
};
