// Which workers serve a queue. Each keeps a key alive in the queue's own database. Redis's list of clients would not
// do: many accounts may not read it, and it spans all databases.
import type { Redis } from 'ioredis';

const ROLL = 'millrace:workers';
const threadsKey = (id: string): string => `millrace:worker:${id}`;

/** How often a worker signs in. */
export const SIGN_IN_MS = 1000;
const PRESENT_MS = 10 * SIGN_IN_MS;

/** A worker that is present. From its threads, a sweep tells how many jobs to keep waiting. */
export interface Presence {
  readonly id: string;
  readonly threads: number;
}

/** Puts a worker on the roll for some seconds. */
export async function signIn(redis: Redis, { id, threads }: Presence): Promise<void> {
  await Promise.all([
    redis.set(threadsKey(id), threads, 'PX', PRESENT_MS),
    redis.sadd(ROLL, id),
    redis.pexpire(ROLL, PRESENT_MS),
  ]);
}

/** Takes a worker off the roll at once. */
export async function signOut(redis: Redis, id: string): Promise<void> {
  await redis.del(threadsKey(id));
}

/** The workers that have signed in lately. The others are struck off. */
export async function presentWorkers(redis: Redis): Promise<Presence[]> {
  const ids = await redis.smembers(ROLL);
  const threads = ids.length > 0 ? await redis.mget(ids.map(threadsKey)) : [];
  const gone = ids.filter((_, index) => threads[index] === null);
  if (gone.length > 0) await redis.srem(ROLL, gone);
  return ids.map((id, index) => ({ id, threads: Number(threads[index]) })).filter((worker) => worker.threads > 0);
}
