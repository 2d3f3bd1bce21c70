import { once } from 'node:events';
import type { Outcome } from '../evaluation/outcome.js';
import type { Space } from '../space/space.js';
import type { Executor } from './executor.js';

export const LARGEST_BATCH = 64;

/** Keeps an executor busy, with batches that grow or shrink to the length that suits it. */
export class Dispatcher {
  private batchSize = 1;

  constructor(
    private readonly executor: Executor,
    private readonly space: Space,
    private readonly signal: AbortSignal,
  ) {}

  /** Calls `receive` for each batch as it ends, so with each id once. */
  async run(ids: readonly number[], receive: (ids: number[], outcomes: Outcome[]) => void): Promise<void> {
    const { executor, signal } = this;
    signal.throwIfAborted();
    const finished = new AbortController();
    const aborted = once(signal, 'abort', { signal: finished.signal }).catch(() => {});
    const running = new Set<Promise<void>>();
    try {
      for (let next = 0; next < ids.length || running.size > 0; ) {
        while (next < ids.length && running.size < executor.capacity) {
          const size = Math.min(this.batchSize, Math.ceil((ids.length - next) / executor.capacity));
          const batch = ids.slice(next, next + size);
          next += size;
          const work = this.timed(batch).then((outcomes) => {
            if (!finished.signal.aborted) receive(batch, outcomes);
            running.delete(work);
          });
          running.add(work);
        }
        await Promise.race([aborted, ...running]);
        signal.throwIfAborted();
      }
    } finally {
      finished.abort();
    }
  }

  private async timed(batch: readonly number[]): Promise<Outcome[]> {
    const start = performance.now();
    const outcomes = await this.executor.run(batch.map((id) => this.space.paramsOf(id)));
    const fitting = (batch.length * this.executor.batchSeconds * 1000) / (performance.now() - start);
    this.batchSize = Math.max(1, Math.min(Math.round(fitting), 2 * this.batchSize, LARGEST_BATCH));
    return outcomes;
  }
}
