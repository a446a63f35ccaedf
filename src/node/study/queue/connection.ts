/** Loads the optional packages of the queue, and connects to its server. */
import type { Redis } from 'ioredis';
import { inputError, type InputError } from '../../../errors.js';
import { type Address, safeMessage } from './address.js';

/** In milliseconds. */
const FIRST_ANSWER = 5000;
const RETRY_DELAY = 500;

const CAUSES: Record<string, string> = {
  ECONNREFUSED: 'nothing listens there',
  ENOTFOUND: 'the host is unknown',
  EAI_AGAIN: 'the host name could not be looked up',
  EHOSTUNREACH: 'there is no route to the host',
  ETIMEDOUT: 'it does not answer',
};

export interface Connection {
  redis: Redis;
  bullmq: typeof import('bullmq');
}

async function loadPackages(): Promise<[Connection['bullmq'], { Redis: typeof Redis }]> {
  try {
    return await Promise.all([import('bullmq'), import('ioredis')]);
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).code?.endsWith('MODULE_NOT_FOUND')) throw error;
    const cause = 'A queue needs the optional packages bullmq and ioredis, which are not both installed.';
    throw inputError(['queue'], cause, 'Run "npm install bullmq@6 ioredis@6" where linkgrad is installed.');
  }
}

function unusable(error: unknown, address: Address): InputError {
  const message = safeMessage(error, address);
  if (/^(WRONGPASS|NOAUTH)/.test((error as Error).message)) {
    const cause = `The Redis server at ${address.shown} wants a password, and none or a wrong one was given.`;
    return inputError(['queue'], cause, 'Write redis://:PASSWORD@HOST, or set LINKGRAD_QUEUE_PASSWORD.');
  }
  const why = CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? message;
  const remedy =
    'Check the address, and that redis-server runs there and takes connections from this machine.';
  return inputError(['queue'], `Cannot reach the Redis server at ${address.shown}: ${why}.`, remedy);
}

/** The first attempt has to succeed. A connection that breaks later is made again, for as long as it takes. */
export async function connect(address: Address): Promise<Connection> {
  const [bullmq, { Redis }] = await loadPackages();
  let wasReady = false;
  const redis = new Redis({
    ...address.options,
    lazyConnect: true,
    maxRetriesPerRequest: null,
    retryStrategy: () => (wasReady ? RETRY_DELAY : null),
    // The version that every server speaks, and in which the shapes of replies are fixed.
    protocol: 2,
    disconnectTimeout: 100,
  });
  let timer: NodeJS.Timeout | undefined;
  try {
    await new Promise((resolve, reject) => {
      timer = setTimeout(() => reject(new Error(CAUSES.ETIMEDOUT)), FIRST_ANSWER);
      // This listener stays, since ioredis would print an error that nobody listens for.
      redis.on('error', reject);
      redis.connect().then(resolve, reject);
    });
  } catch (error) {
    redis.disconnect();
    throw unusable(error, address);
  } finally {
    clearTimeout(timer);
  }
  wasReady = true;
  return { redis, bullmq };
}
