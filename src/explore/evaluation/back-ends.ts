// What a sweep hands its work to. Each is loaded when it is first used, and the command line's container can replace it.

import type { simulate } from '../../../sim/index.js';
import type { Assignment, Executor } from '../execution/executor.js';

interface Placement {
  readonly queue?: string;
  readonly workers: number;
  note(sentence: string): void;
}

export interface BackEnds {
  executor(assignment: Assignment, placement: Placement): Promise<Executor>;
  simulator(): Promise<typeof simulate>;
}

export const OWN_BACK_ENDS: BackEnds = {
  async executor(assignment, { queue, workers, note }): Promise<Executor> {
    if (queue !== undefined) return (await import('../execution/queue.js')).queueExecutor(queue, assignment, note);
    return (await import('../execution/pool.js')).poolExecutor(assignment, workers);
  },
  simulator: async () => (await import('../../../sim/index.js')).simulate,
};
