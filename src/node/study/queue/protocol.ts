/**
 * What a study and its workers keep in Redis. The study is stored once, as JSON, under a key that expires
 * unless its command keeps renewing it. A batch is a BullMQ job, and its result an entry in the study's stream.
 * Each version has a queue of its own, so a worker never takes a job that it might answer differently.
 */
import type { Redis } from 'ioredis';
import type { Batch, BatchResult, SoFar } from '../batch.js';

export const PREFIX = 'linkgrad';
const MEMBERS_KEY = `${PREFIX}:members`;

/** In milliseconds. */
export const HEARTBEAT = 1000;
export const STUDY_LIFE = 60_000;
const MEMBER_LIFE = 5000;

export const queueName = (version: string): string => `runs-${version}`;
export const studyKey = (study: string): string => `${PREFIX}:study:${study}`;
export const repliesKey = (study: string): string => `${PREFIX}:replies:${study}`;

export interface JobData {
  study: string;
  /** Tells the batches of a study apart. A job can be run twice, and only its first reply counts. */
  ticket: number;
  batch: Batch;
}

export type Reply = { ticket: number; result: BatchResult } | { soFar: SoFar } | { error: string };

/** A command or a worker that is using the server. All versions read this, so its fields never change. */
export interface Member {
  id: string;
  role: 'study' | 'worker';
  version: string;
  host: string;
  threads: number;
}

/** Says that this member is alive, and returns all that are. The server's clock decides, as the machines' differ. */
export async function rollCall(redis: Redis, member: Member): Promise<Member[]> {
  const [seconds, microseconds] = await redis.time();
  const now = Number(seconds) * 1000 + Math.floor(Number(microseconds) / 1000);
  const [, , , members] = await Promise.all([
    redis.zadd(MEMBERS_KEY, now + MEMBER_LIFE, JSON.stringify(member)),
    redis.pexpire(MEMBERS_KEY, MEMBER_LIFE),
    redis.zremrangebyscore(MEMBERS_KEY, '-inf', now),
    redis.zrangebyscore(MEMBERS_KEY, now, '+inf'),
  ]);
  return members.map((text): Member => JSON.parse(text));
}

export async function signOff(redis: Redis, member: Member): Promise<void> {
  await redis.zrem(MEMBERS_KEY, JSON.stringify(member));
}

/** Waits for a last errand, but not for a server that has gone. What is left undone expires by itself. */
export async function briefly(errand: Promise<unknown>): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  const patience = new Promise((resolve) => (timer = setTimeout(resolve, 2 * HEARTBEAT)));
  await Promise.race([errand.catch(() => undefined), patience]);
  clearTimeout(timer);
}
