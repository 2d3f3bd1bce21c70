// The optional packages, and a connection that outlasts a restart of the server.
import type { Redis, RedisOptions } from 'ioredis';
import { MillraceError } from '../../support/index.js';
import { queueUrl } from './queue-url.js';

const RECONNECT_MS = 250;

export interface Link {
  readonly bullmq: typeof import('bullmq');
  readonly redis: Redis;
  /** For BullMQ's queues and workers. */
  readonly settings: { readonly connection: Redis; readonly skipVersionCheck: boolean };
  /** The host and port, without any password. */
  readonly address: string;
}

/** Whether the account lacks a permission, which no waiting will mend. Scripts report it in words of their own. */
export function isDenied(error: unknown): boolean {
  return /NOPERM|ACL failure|user executing the script/.test(Object(error).message);
}

/** The error for a command that failed, after which the work cannot go on. */
export function redisFailure(address: string, cause: unknown): MillraceError {
  const problem = isDenied(cause) ? `Redis at ${address} denies this account` : `Cannot reach Redis at ${address}`;
  return new MillraceError('no-queue', `${problem}: ${Object(cause).message}`, { kind: 'failure', cause });
}

/** Also shows that the server answers. An account without Redis's `@dangerous` commands has no INFO. */
async function mayAskInfo(redis: Redis): Promise<boolean> {
  try {
    await redis.info('server');
    return true;
  } catch (error) {
    if (isDenied(error)) return false;
    throw error;
  }
}

async function loadPackages(): Promise<[typeof import('bullmq'), { Redis: typeof Redis }]> {
  try {
    return await Promise.all([import('bullmq'), import('ioredis')]);
  } catch (cause) {
    const message = 'A queue needs two optional packages. Run `npm install bullmq ioredis`.';
    throw new MillraceError('missing-tool', message, { kind: 'failure', cause });
  }
}

/** Fails at once if the server is not there now. Later, it reconnects for as long as it takes. */
export async function connect(
  url: string,
  options: Pick<RedisOptions, 'enableOfflineQueue' | 'maxRetriesPerRequest' | 'commandTimeout'>,
  note: (sentence: string) => void,
): Promise<Link> {
  const { href, host: address } = queueUrl(url);
  const [bullmq, { Redis }] = await loadPackages();
  const redis = new Redis(href, {
    ...options,
    lazyConnect: true,
    enableReadyCheck: false,
    retryStrategy: () => RECONNECT_MS,
  });
  let lastError: Error | undefined;
  redis.on('error', (error) => {
    lastError = error;
  });
  let skipVersionCheck: boolean;
  try {
    await redis.connect();
    // If the database cannot be selected, ioredis only reports it, and goes on in database 0.
    if (lastError) throw lastError;
    skipVersionCheck = !(await mayAskInfo(redis));
  } catch (cause) {
    redis.disconnect();
    throw redisFailure(address, lastError ?? cause);
  }
  let isUp = true;
  const becomes = (up: boolean, sentence: string) => (): void => {
    if (isUp !== up) note(sentence);
    isUp = up;
  };
  redis.on('reconnecting', becomes(false, `Lost Redis at ${address}. Waiting for it.`));
  redis.on('ready', becomes(true, `Redis at ${address} is back.`));
  return { bullmq, redis, settings: { connection: redis, skipVersionCheck }, address };
}
