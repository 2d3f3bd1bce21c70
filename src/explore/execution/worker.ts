// The worker's side of a queue. A job only chooses among the designs that this process was started with.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { hostname, tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import type { PortFile } from '../../cores/index.js';
import { CORE_NAMES } from '../../cores/lazy.js';
import { writeFileAtomically } from '../../formats/index.js';
import { checkCount } from '../../hdl/index.js';
import { digestOf, subjectOf } from '../../loader/index.js';
import { MillraceError } from '../../support/index.js';
import { codeVersion, digestOfDesign } from '../identity.js';
import { defaultWorkers, MOST_WORKERS } from '../options.js';
import { fromJson, toJson } from '../results/json.js';
import { Pool } from './pool.js';
import * as protocol from './protocol.js';
import { connect, isDenied, type Link, redisFailure } from './redis.js';
import { SIGN_IN_MS, signIn, signOut } from './roll.js';

export interface WorkerOptions {
  readonly queue: string;
  /** Paths of designs to serve beside the catalogue. */
  readonly designs: readonly string[];
  readonly threads?: number;
  /** It works until this is aborted. */
  readonly signal: AbortSignal;
  note(sentence: string): void;
}

export interface WorkDone {
  points: number;
  refusedJobs: number;
}

/** Points run in other threads, so a worker that misses this long a lock is dead. Its jobs then go to the others. */
const LOCK_MS = 4000;
const GRACE_MS = 2000;

class Desk {
  readonly done: WorkDone = { points: 0, refusedJobs: 0 };
  readonly id = `${hostname().replace(/[^\w-]/g, '-')}-${process.pid}-${randomUUID().slice(0, 4)}`;
  private lastRefusal = '';

  constructor(
    private readonly link: Link,
    private readonly pool: Pool,
    /** The designs that it serves, by digest. */
    private readonly designs: ReadonlyMap<string, string>,
    private readonly folder: string,
    private readonly note: WorkerOptions['note'],
  ) {}

  async answer(data: unknown): Promise<protocol.Answer> {
    const [own, theirs] = [await codeVersion(), String(Object(data).version).slice(0, 80)];
    if (own !== theirs) return this.refuse(`The worker runs Millrace ${own}, and the sweep ${JSON.stringify(theirs)}.`);
    const job = protocol.jobSchema.safeParse(data).data;
    const points = job && protocol.pointsSchema.safeParse(fromJson(job.points)).data;
    if (!job || !points) return this.refuse('The job is malformed.');
    const design = this.designs.get(job.designDigest);
    if (design === undefined) return this.refuse(this.whyNot(job.design));
    const sent = job.reference ? [...job.files, job.reference] : job.files;
    const files = (await Promise.all(sent.map((file) => this.fetch(file)))).filter((file) => file !== undefined);
    if (files.length < sent.length) return { lacksInput: true };
    const reference = job.reference && files.pop();
    const { designDigest, inputDigest, pointSeconds } = job;
    try {
      const outcomes = await this.pool.run(
        { design, files, reference, designDigest, inputDigest, pointSeconds },
        points,
      );
      this.done.points += outcomes.length;
      return { outcomes: toJson(outcomes) };
    } catch (error) {
      if (!(error instanceof MillraceError)) throw error;
      return this.refuse(error.message);
    }
  }

  private whyNot(name: string): string {
    const shown = JSON.stringify(name.slice(0, 200));
    return [...this.designs.values()].some((path) => basename(path) === name)
      ? `The worker's ${shown} differs from the sweep's. Give it the same files, and start it again.`
      : `The worker does not have the design ${shown}. Name the file after \`millrace worker\`.`;
  }

  private refuse(reason: string): protocol.Answer {
    if (reason !== this.lastRefusal) this.note(`Refused a job. ${reason}`);
    this.lastRefusal = reason;
    this.done.refusedJobs++;
    return { worker: this.id, refused: reason };
  }

  private async fetch({ port, digest, extension, chosen }: protocol.SentFile): Promise<PortFile | undefined> {
    const path = join(this.folder, digest + extension);
    if (!existsSync(path)) {
      const bytes = await this.link.redis.getBuffer(protocol.inputKey(digest));
      if (!bytes || digestOf(bytes) !== digest) return undefined;
      await writeFileAtomically(path, bytes);
    }
    return { port, path: chosen ? `${path}#${chosen.join(',')}` : path };
  }
}

async function installedDesigns(paths: readonly string[]): Promise<Map<string, string>> {
  const designs = new Map<string, string>();
  // A mistake in a file shows now, and not with the first job.
  for (const path of paths) await subjectOf(path);
  for (const design of [...CORE_NAMES, ...paths]) designs.set(await digestOfDesign(design), design);
  return designs;
}

/** Evaluates points for any sweep on the queue, until the signal is aborted. */
export async function serveQueue(options: WorkerOptions): Promise<WorkDone> {
  const { queue, designs, threads = defaultWorkers(), signal, note } = options;
  checkCount('The number of threads', threads, 1, MOST_WORKERS);
  const [installed, version] = await Promise.all([installedDesigns(designs), codeVersion()]);
  const link = await connect(queue, { maxRetriesPerRequest: null }, note);
  const folder = await mkdtemp(join(tmpdir(), 'millrace-worker-'));
  const pool = new Pool(threads);
  const desk = new Desk(link, pool, installed, folder, note);
  const denial = new AbortController();
  // Other errors are lost connections and lost locks, and the sweep makes up for both.
  const onError = (error: unknown): void => {
    if (isDenied(error)) denial.abort(error);
  };
  const attend = (): Promise<void> => signIn(link.redis, { id: desk.id, threads }).catch(onError);
  void attend();
  // While Redis is away, commands would pile up.
  const attending = setInterval(() => link.redis.status === 'ready' && attend(), SIGN_IN_MS);
  const worker = new link.bullmq.Worker(protocol.QUEUE_NAME, (job) => desk.answer(job.data), {
    ...link.settings,
    concurrency: threads,
    lockDuration: LOCK_MS,
    stalledInterval: LOCK_MS / 2,
    maxStalledCount: 3,
    runRetryDelay: 500,
  });
  worker.on('error', onError);
  note(`The worker ${desk.id} (Millrace ${version}) serves ${link.address} with ${threads} thread(s).`);
  if (!signal.aborted) await Promise.race([once(signal, 'abort'), once(denial.signal, 'abort')]);
  clearInterval(attending);
  const leaving = Promise.allSettled([signOut(link.redis, desk.id), worker.close()]);
  await Promise.race([leaving, setTimeout(GRACE_MS, undefined, { ref: false })]);
  link.redis.disconnect();
  await Promise.all([pool.close(), worker.disconnect().catch(() => {})]);
  await rm(folder, { recursive: true, force: true });
  if (denial.signal.aborted) throw redisFailure(link.address, denial.signal.reason);
  return desk.done;
}
