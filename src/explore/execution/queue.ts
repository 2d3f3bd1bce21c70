// The sweep's side of a queue. Redis only carries jobs: whatever it loses is sent again, and each batch is answered once.
import { randomUUID } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { basename, extname } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import type { Queue } from 'bullmq';
import type { PortFile } from '../../cores/index.js';
import { splitColumns } from '../../formats/index.js';
import { digestOf } from '../../loader/index.js';
import { MillraceError } from '../../support/index.js';
import { isOutcome, type Outcome } from '../evaluation/outcome.js';
import { codeVersion, readInput } from '../identity.js';
import { fromJson, toJson } from '../results/json.js';
import type { Params } from '../space/point.js';
import type { Assignment, Executor } from './executor.js';
import * as protocol from './protocol.js';
import { connect, isDenied, type Link, redisFailure } from './redis.js';
import { presentWorkers } from './roll.js';

const POLL_MS = 50;
const ROLL_CALL_MS = 500;
const AFTER_REFUSAL_MS = 250;
/** How long Redis may be away, and how long every worker may refuse, before the sweep gives up. */
const PATIENCE_MS = { redis: 60_000, refusals: 3000 };
const MOST_ATTEMPTS = 3;

const failure = (code: string, message: string): MillraceError => new MillraceError(code, message, { kind: 'failure' });

class QueueExecutor implements Executor {
  capacity = 2;
  readonly batchSeconds = 1;
  private readonly queue: Queue;
  private readonly closing = new AbortController();
  private readonly refusals = new Map<string, string>();
  private readonly open = new Set<string>();
  private workers: string[] | undefined;
  private sending: Promise<void> | undefined;
  private calledRollAt = -Infinity;
  private acceptedAt = performance.now();

  constructor(
    private readonly link: Link,
    private readonly job: Omit<protocol.JobData, 'points'>,
    private readonly inputs: ReadonlyMap<string, Buffer>,
    private readonly note: (sentence: string) => void,
  ) {
    const kept = { age: protocol.KEPT_SECONDS };
    this.queue = new link.bullmq.Queue(protocol.QUEUE_NAME, {
      ...link.settings,
      defaultJobOptions: { removeOnComplete: kept, removeOnFail: kept },
    });
    this.queue.on('error', () => {});
    setMaxListeners(0, this.closing.signal);
  }

  async run(points: readonly Params[]): Promise<Outcome[]> {
    const data = { ...this.job, points: toJson(points) };
    for (let failures = 0; ; ) {
      const answer = await this.ask(data);
      if ('failed' in answer) {
        if (++failures < MOST_ATTEMPTS) continue;
        throw failure('worker-failed', `A job failed ${MOST_ATTEMPTS} times: ${answer.failed}`);
      }
      if ('outcomes' in answer) return this.accept(answer.outcomes, points.length);
      if ('refused' in answer) await this.hearRefusal(answer.worker, answer.refused);
      else {
        // Every job under way learns of it at about the same time.
        this.sending ??= this.sendInputs();
        await this.sending;
      }
    }
  }

  async close(): Promise<void> {
    this.closing.abort();
    // Jobs that are left run once more at most, and then expire.
    await Promise.allSettled([...this.open].map((id) => this.queue.remove(id)));
    this.link.redis.disconnect();
  }

  private async sendInputs(): Promise<void> {
    for (const [digest, bytes] of this.inputs) {
      await this.retrying(() => this.link.redis.set(protocol.inputKey(digest), bytes, 'EX', protocol.KEPT_SECONDS));
    }
    await this.pause(AFTER_REFUSAL_MS);
    this.sending = undefined;
  }

  private async ask(data: protocol.JobData): Promise<protocol.Answer | { failed: string }> {
    const jobId = `job-${randomUUID()}`;
    this.open.add(jobId);
    for (;;) {
      await this.callRoll();
      const job = await this.retrying(() => this.queue.getJob(jobId));
      if (!job) await this.retrying(() => this.queue.add('points', data, { jobId }));
      if (job?.finishedOn) {
        await this.retrying(() => this.queue.remove(jobId));
        this.open.delete(jobId);
        return protocol.answerSchema.safeParse(job.returnvalue).data ?? { failed: job.failedReason ?? 'no answer' };
      }
      await this.pause(POLL_MS);
    }
  }

  private accept(text: string, count: number): Outcome[] {
    const outcomes = fromJson(text);
    this.acceptedAt = performance.now();
    if (Array.isArray(outcomes) && outcomes.length === count && outcomes.every(isOutcome)) return outcomes;
    throw failure('worker-failed', 'A worker gave an answer that is not a list of outcomes.');
  }

  /** Another worker may take the job, so the sweep ends only when all that are there have refused. */
  private async hearRefusal(worker: string, reason: string): Promise<void> {
    if (!this.refusals.has(worker)) this.note(`The worker ${worker} refuses the jobs: ${reason}`);
    this.refusals.set(worker, reason);
    const allRefuse = this.workers?.every((id) => this.refusals.has(id));
    if (allRefuse && performance.now() - this.acceptedAt > PATIENCE_MS.refusals) {
      throw failure('jobs-refused', `Every worker refuses the jobs. ${reason}`);
    }
    await this.pause(AFTER_REFUSAL_MS);
  }

  /** Lists the live workers, to keep two jobs ready for each of their threads. */
  private async callRoll(): Promise<void> {
    if (performance.now() - this.calledRollAt < ROLL_CALL_MS) return;
    this.calledRollAt = performance.now();
    const workers = await this.retrying(() => presentWorkers(this.link.redis));
    if (workers.length === 0 && this.workers?.length !== 0) {
      this.note(`Waiting for a \`millrace worker\` to join the queue at ${this.link.address}.`);
    }
    this.workers = workers.map(({ id }) => id);
    this.capacity = Math.max(2, 2 * workers.reduce((total, { threads }) => total + threads, 0));
  }

  private async retrying<T>(command: () => Promise<T>): Promise<T> {
    const start = performance.now();
    for (;;) {
      this.closing.signal.throwIfAborted();
      try {
        return await command();
      } catch (error) {
        if (isDenied(error)) throw redisFailure(this.link.address, error);
        if (performance.now() - start > PATIENCE_MS.redis) {
          const cause = Object(error).message;
          throw failure('no-queue', `Redis at ${this.link.address} has failed for a minute: ${cause}`);
        }
        await this.pause(POLL_MS);
      }
    }
  }

  private pause(milliseconds: number): Promise<void> {
    return setTimeout(milliseconds, undefined, { signal: this.closing.signal });
  }
}

export async function queueExecutor(
  url: string,
  { design, designDigest, inputDigest, pointSeconds, ...given }: Assignment,
  note: (sentence: string) => void,
): Promise<Executor> {
  const inputs = new Map<string, Buffer>();
  const describe = async (file: PortFile): Promise<protocol.SentFile> => {
    const bytes = await readInput(file);
    if (bytes.length > protocol.LARGEST_INPUT_BYTES) {
      const limit = protocol.LARGEST_INPUT_BYTES / 2 ** 20;
      throw new MillraceError('too-large', `${file.path}: A queue carries files of up to ${limit} MiB.`);
    }
    const { path, chosen } = splitColumns(file.path);
    const [digest, extension] = [digestOf(bytes), extname(path)];
    inputs.set(digest, bytes);
    return { port: file.port, digest, extension: protocol.EXTENSION.test(extension) ? extension : '', chosen };
  };
  const files = await Promise.all(given.files.map(describe));
  const reference = given.reference && (await describe(given.reference));
  const version = await codeVersion();
  const job = { version, design: basename(design), designDigest, inputDigest, files, reference, pointSeconds };
  const link = await connect(url, { enableOfflineQueue: false, maxRetriesPerRequest: 0, commandTimeout: 30_000 }, note);
  return new QueueExecutor(link, job, inputs, note);
}
