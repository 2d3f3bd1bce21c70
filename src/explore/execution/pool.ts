// Threads on this machine. A point that hangs or kills its thread costs that point alone.
import { Piscina } from 'piscina';
import { MillraceError } from '../../support/index.js';
import type { Outcome, Refusal } from '../evaluation/outcome.js';
import type { Params } from '../space/point.js';
import type { Assignment, Executor } from './executor.js';
import type { Reply, Request } from './thread.js';

const ENTRY = new URL(import.meta.url.endsWith('.ts') ? 'thread-from-source.mjs' : 'thread.js', import.meta.url).href;

/** Nearly all that elaboration allocates dies with its point. With room for many points, little is ever copied. */
const YOUNG_GENERATION_MB = 96;

function cannotStart(cause: unknown): never {
  if (cause instanceof MillraceError) throw cause;
  const message = `A thread cannot load the design: ${Object(cause).message}. With \`--workers 0\`, none is needed.`;
  throw new MillraceError('no-thread', message, { kind: 'failure', cause });
}

export class Pool {
  private readonly piscina: Piscina<Request, Reply>;
  private closed = false;

  constructor(threads: number) {
    this.piscina = new Piscina({
      filename: ENTRY,
      minThreads: 0,
      maxThreads: threads,
      idleTimeout: 60_000,
      // The caller's own flags, such as `--input-type`, can stop a thread from starting.
      execArgv: [],
      resourceLimits: { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB },
      recordTiming: false,
    });
    // A thread that dies between batches is replaced.
    this.piscina.on('error', () => {});
  }

  /** A batch that fails is tried again point by point, on a thread that has started, to find the one to blame. */
  async run(assignment: Assignment, points: readonly Params[]): Promise<Outcome[]> {
    const together = await this.attempt(assignment, points);
    if (Array.isArray(together)) return together;
    const outcomes: Outcome[] = [];
    for (const params of points) outcomes.push(...[await this.attempt(assignment, [params])].flat());
    return outcomes;
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.piscina.destroy();
  }

  private async attempt(assignment: Assignment, points: readonly Params[]): Promise<Outcome[] | Refusal> {
    const deadline = AbortSignal.timeout(Math.ceil(1000 * assignment.pointSeconds));
    try {
      return await this.send({ assignment, points }, deadline);
    } catch (error) {
      if (error instanceof MillraceError || this.closed) throw error;
      const refusal = deadline.aborted
        ? { code: 'timed-out', reason: `It took more than ${assignment.pointSeconds} s.` }
        : { code: 'crashed', reason: `It ended its thread: ${Object(error).message}` };
      // Starts the next thread. If that fails with no point to blame, so must the sweep.
      await this.send({ assignment, points: [] }).catch(cannotStart);
      return refusal;
    }
  }

  private async send(request: Request, signal?: AbortSignal): Promise<Outcome[]> {
    if (this.closed) throw new Error('The pool is closed.');
    const reply = await this.piscina.run(request, { signal });
    if ('outcomes' in reply) return reply.outcomes;
    throw new MillraceError(reply.code, reply.message, { kind: reply.kind });
  }
}

export function poolExecutor(assignment: Assignment, threads: number): Executor {
  const pool = new Pool(threads);
  return {
    capacity: threads,
    batchSeconds: 0.25,
    run: (points) => pool.run(assignment, points),
    close: () => pool.close(),
  };
}
