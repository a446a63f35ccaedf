/** Runs a study's batches on the workers of a queue. */
import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import type { Queue } from 'bullmq';
import type { Redis } from 'ioredis';
import { InputError, inputError } from '../../../errors.js';
import { type Batch, type BatchResult, type Executor, NOTHING_DONE, type Supervisor } from '../batch.js';
import { packageVersion } from '../../output/version.js';
import type { StudyOptions } from '../options.js';
import { type Address, safeMessage } from './address.js';
import { connect, type Connection } from './connection.js';
import {
  briefly,
  HEARTBEAT,
  type JobData,
  type Member,
  PREFIX,
  queueName,
  repliesKey,
  type Reply,
  rollCall,
  signOff,
  STUDY_LIFE,
  studyKey,
} from './protocol.js';

/** In heartbeats: how long the server may be silent, and how long all workers may be of another version. */
const PATIENCE = { silence: 20, otherVersion: 5 };
/** A server that loses the work so often, with no result in between, is not going to keep it. */
const MOST_LOSSES = 5;
const RESUME = 'Run the study again; with "out" it resumes.';

type Listeners = Pick<StudyOptions, 'onNotice'> & Pick<Supervisor, 'onSoFar'>;

/** A batch that has been sent and not answered. */
interface Pending {
  batch: Batch;
  /** Whether the server lacked its job at the last heartbeat. */
  wasMissing: boolean;
  resolve(result: BatchResult): void;
  reject(error: Error): void;
}

export async function onQueue(address: Address, text: string, listeners: Listeners): Promise<Executor> {
  return new QueueExecutor(await connect(address), address, text, listeners);
}

class QueueExecutor implements Executor {
  readonly batchTime = 200;
  private readonly member: Member = {
    id: randomUUID(),
    role: 'study',
    version: packageVersion(),
    host: hostname(),
    threads: 0,
  };
  private readonly redis: Redis;
  /** A connection of its own, since waiting for replies blocks it. */
  private readonly reader: Redis;
  private readonly queue: Queue<JobData>;
  private readonly timer: NodeJS.Timeout;
  private readonly pending = new Map<number, Pending>();
  private readonly strangers = new Set<string>();
  private tickets = 0;
  /** Of all workers together, or undefined before the first roll call. */
  private threads?: number;
  private silentBeats = 0;
  private strangerBeats = 0;
  private lossesInARow = 0;
  private failure?: Error;

  constructor(
    { redis, bullmq }: Connection,
    private readonly address: Address,
    private readonly text: string,
    private readonly listeners: Listeners,
  ) {
    this.redis = redis;
    this.reader = redis.duplicate().on('error', () => undefined);
    // The commands of one connection keep their order, so the study is there before its first job.
    this.watch(this.storeStudy());
    this.queue = new bullmq.Queue(queueName(this.member.version), {
      connection: redis,
      prefix: PREFIX,
      defaultJobOptions: { removeOnComplete: true, removeOnFail: true, attempts: Number.MAX_SAFE_INTEGER },
      streams: { events: { maxLen: 100 } },
    });
    this.queue.on('error', () => undefined);
    this.timer = setInterval(() => this.watch(this.beat()), HEARTBEAT);
    this.watch(this.beat());
    this.watch(this.listen());
  }

  capacity(): number {
    return 2 * Math.max(1, this.threads ?? 1);
  }

  run(batch: Batch): Promise<BatchResult> {
    if (this.failure) return Promise.reject(this.failure);
    return new Promise((resolve, reject) => this.send({ batch, wasMissing: false, resolve, reject }));
  }

  stop(): void {
    for (const { resolve } of this.pending.values()) resolve(NOTHING_DONE);
  }

  async close(): Promise<void> {
    const { redis, queue, member } = this;
    clearInterval(this.timer);
    this.reader.disconnect();
    const tidying = Promise.all([
      redis.del(studyKey(member.id), repliesKey(member.id)),
      signOff(redis, member),
      ...[...this.pending.keys()].map((ticket) => queue.remove(this.jobId(ticket))),
    ]);
    await briefly(tidying.finally(() => queue.close()));
    redis.disconnect();
  }

  private storeStudy(): Promise<unknown> {
    return this.redis.set(studyKey(this.member.id), this.text, 'PX', STUDY_LIFE);
  }

  private send(pending: Pending): void {
    const ticket = this.tickets++;
    this.pending.set(ticket, pending);
    const data = { study: this.member.id, ticket, batch: pending.batch };
    this.watch(this.queue.add('batch', data, { jobId: this.jobId(ticket) }));
  }

  private jobId(ticket: number): string {
    return `${this.member.id}-${ticket}`;
  }

  /** If the operation fails, so does the study. */
  private watch(operation: Promise<unknown>): void {
    operation.catch((error) => {
      const cause = `The Redis server at ${this.address.shown} failed: ${safeMessage(error, this.address)}.`;
      this.failure ??= error instanceof InputError ? error : inputError(['queue'], cause, RESUME);
      for (const { reject } of this.pending.values()) reject(this.failure);
    });
  }

  /** A stream, unlike a list, loses nothing if the connection breaks during a read. */
  private async listen(): Promise<void> {
    const key = repliesKey(this.member.id);
    for (;;) {
      // Entries are deleted once read, so each read can start at 0 and needs no position that a restart could outdate.
      const entries = (await this.reader.xread('BLOCK', HEARTBEAT, 'STREAMS', key, '0'))?.[0][1] ?? [];
      for (const [, [, text]] of entries) this.accept(JSON.parse(text));
      if (entries.length > 0) await this.reader.xdel(key, ...entries.map(([id]) => id));
    }
  }

  private accept(reply: Reply): void {
    if ('error' in reply) {
      throw inputError(['queue'], reply.error, 'Look at that machine, or run the study without the queue.');
    }
    if ('soFar' in reply) return this.listeners.onSoFar(reply.soFar);
    this.lossesInARow = 0;
    this.pending.get(reply.ticket)?.resolve(reply.result);
    this.pending.delete(reply.ticket);
  }

  private async beat(): Promise<void> {
    if (++this.silentBeats > PATIENCE.silence) throw new Error('it has stopped answering');
    // Beats that waited for the server together would each count the same loss.
    if (this.silentBeats > 1) return;
    const [isStored, members] = await Promise.all([
      this.redis.pexpire(studyKey(this.member.id), STUDY_LIFE),
      rollCall(this.redis, this.member),
      this.redis.pexpire(repliesKey(this.member.id), STUDY_LIFE),
    ]);
    this.countWorkers(members.filter(({ role }) => role === 'worker'));
    if (!isStored) await this.storeStudy();
    const resent = await this.resendLostJobs();
    this.silentBeats = 0;
    if (!isStored || resent > 0) this.noteLoss();
  }

  /**
   * A server that restarts from a snapshot, or evicts keys, loses jobs without a word. A finished job is gone too, and
   * its reply may be on the way, so a job counts as lost when it is missing at two heartbeats in a row.
   */
  private async resendLostJobs(): Promise<number> {
    const sent = [...this.pending];
    const states = await Promise.all(sent.map(([ticket]) => this.queue.getJobState(this.jobId(ticket))));
    let resent = 0;
    for (const [i, [ticket, pending]] of sent.entries()) {
      const isMissing = states[i] === 'unknown' && this.pending.get(ticket) === pending;
      if (isMissing && pending.wasMissing) {
        // It gets a new ticket, since BullMQ ignores a job under an id of which anything is left.
        this.pending.delete(ticket);
        this.send({ ...pending, wasMissing: false });
        resent++;
      }
      pending.wasMissing = isMissing;
    }
    return resent;
  }

  private noteLoss(): void {
    if (this.lossesInARow++ === 0) {
      const cause = `The Redis server at ${this.address.shown} has lost some of the study, as after a restart.`;
      this.listeners.onNotice?.(`${cause} That part is sent again.`);
    }
    if (this.lossesInARow > MOST_LOSSES) {
      throw new Error(
        'it keeps losing the study. Give it enough memory, and the maxmemory-policy noeviction',
      );
    }
  }

  private countWorkers(workers: readonly Member[]): void {
    const { version } = this.member;
    const strangers = workers.filter((worker) => worker.version !== version);
    const mismatch = (worker: Member): string =>
      `The worker on ${worker.host} has linkgrad ${worker.version}, and this study needs ${version}.`;
    for (const worker of strangers.filter(({ id }) => !this.strangers.has(id))) {
      this.strangers.add(worker.id);
      this.listeners.onNotice?.(`${mismatch(worker)} It gets no runs.`);
    }
    const threads = workers.reduce((sum, w) => sum + (w.version === version ? w.threads : 0), 0);
    if (threads === 0 && this.threads !== 0) {
      this.listeners.onNotice?.(
        `Waiting for a worker. Start one with: linkgrad worker --queue ${this.address.shown}`,
      );
    }
    this.threads = threads;
    this.strangerBeats = threads === 0 && strangers.length > 0 ? this.strangerBeats + 1 : 0;
    if (this.strangerBeats > PATIENCE.otherVersion) {
      throw inputError(['queue'], mismatch(strangers[0]), 'Install the same version on every machine.');
    }
  }
}
