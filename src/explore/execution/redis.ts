// The optional packages, and a connection that outlasts a restart of the server.
import type { Redis, RedisOptions } from 'ioredis';
import { MillraceError } from '../../support/index.js';

const RECONNECT_MS = 250;

export interface Link {
  readonly bullmq: typeof import('bullmq');
  readonly redis: Redis;
  /** The host and port, without any password. */
  readonly address: string;
}

function addressOf(url: string): string {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  if (parsed?.hostname && ['redis:', 'rediss:'].includes(parsed.protocol)) return parsed.host;
  throw new MillraceError(
    'bad-queue',
    'A queue is named by a URL of the form redis://HOST:PORT, or rediss:// for TLS.',
  );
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
  const address = addressOf(url);
  const [bullmq, { Redis }] = await loadPackages();
  const redis = new Redis(url, { ...options, lazyConnect: true, retryStrategy: () => RECONNECT_MS });
  let lastError: Error | undefined;
  redis.on('error', (error) => {
    lastError = error;
  });
  try {
    await redis.connect();
  } catch (cause) {
    redis.disconnect();
    const message = `Cannot reach Redis at ${address}: ${(lastError ?? (cause as Error)).message}`;
    throw new MillraceError('no-queue', message, { kind: 'failure', cause });
  }
  let isUp = true;
  const becomes = (up: boolean, sentence: string) => (): void => {
    if (isUp !== up) note(sentence);
    isUp = up;
  };
  redis.on('reconnecting', becomes(false, `Lost Redis at ${address}. Waiting for it.`));
  redis.on('ready', becomes(true, `Redis at ${address} is back.`));
  return { bullmq, redis, address };
}
