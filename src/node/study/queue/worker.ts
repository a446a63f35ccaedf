/** A machine's worker: takes batches from the queue and runs them on threads. */
import { counted } from '../../../limits.js';
import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import type { Job, Worker } from 'bullmq';
import type { Redis } from 'ioredis';
import { asMachineError } from '../../../errors.js';
import { type BatchResult, type Executor, NOTHING_DONE } from '../batch.js';
import { onThreads, threadCount } from '../executors.js';
import { packageVersion } from '../../output/version.js';
import { type Address, parseAddress, safeMessage } from './address.js';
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
import { type OptionNames, printUnknownOptions } from '../../../unknown-options.js';

export interface WorkerOptions {
  /** The address of the Redis server, `redis://HOST`. */
  queue: string;
  /** The number of threads; one for each core by default. */
  workers?: number;
  onNotice?: (message: string) => void;
}

export interface QueueWorker {
  /** Hands back the runs that it has not finished, and disconnects. */
  close(): Promise<void>;
}

/** A dead worker's batch goes to another after about this many milliseconds. A live one keeps renewing its lock. */
const LOCK_TIME = 5000;
/** If so many workers have died on one batch, the batch is probably the cause. */
const MOST_LOSSES = 5;

const OPTIONS: OptionNames<WorkerOptions> = { queue: true, workers: true, onNotice: true };

/** Serves the studies that are sent to the queue, until it is closed. Resolves once it is connected. */
export async function startWorker(options: WorkerOptions): Promise<QueueWorker> {
  printUnknownOptions(options, OPTIONS);
  const { queue, workers, onNotice } = options;
  const address = parseAddress(queue);
  const threads = threadCount(workers, 1);
  const member: Member = {
    id: randomUUID(),
    role: 'worker',
    version: packageVersion(),
    host: hostname(),
    threads,
  };
  const worker = new BatchWorker(await connect(address), address, member, onNotice);
  onNotice?.(`Ready for studies at ${address.shown}, with ${counted(threads, 'thread')}.`);
  return { close: () => worker.close() };
}

class BatchWorker {
  private readonly redis: Redis;
  private readonly worker: Worker<JobData>;
  private readonly timer: NodeJS.Timeout;
  /** The threads of each study under way, or undefined where the study has ended. */
  private readonly pools = new Map<string, Promise<Executor | undefined>>();
  private strangers = new Set<string>();
  private lastTrouble?: string;
  private isBeating = false;
  private isClosing = false;

  constructor(
    { redis, bullmq }: Connection,
    private readonly address: Address,
    private readonly member: Member,
    private readonly notify: WorkerOptions['onNotice'],
  ) {
    this.redis = redis;
    this.worker = new bullmq.Worker(queueName(member.version), (job) => this.answer(job), {
      connection: redis,
      prefix: PREFIX,
      concurrency: member.threads,
      lockDuration: LOCK_TIME,
      stalledInterval: HEARTBEAT,
      maxStalledCount: Number.MAX_SAFE_INTEGER,
      runRetryDelay: HEARTBEAT,
    });
    this.worker.on('error', (error) => this.trouble(error));
    this.timer = setInterval(() => this.beat(), HEARTBEAT);
    void this.beat();
  }

  async close(): Promise<void> {
    this.isClosing = true;
    clearInterval(this.timer);
    const closing = Promise.all([this.worker.close(), signOff(this.redis, this.member)]);
    const pools = [...this.pools.values()];
    await briefly(Promise.all([closing, ...pools.map(async (pool) => (await pool)?.stop())]));
    await briefly(Promise.all([...this.pools.keys()].map((study) => this.drop(study))));
    await briefly(this.worker.disconnect());
    this.redis.disconnect();
  }

  private async answer(job: Job<JobData>): Promise<void> {
    const { study } = job.data;
    const reply = await this.work(job);
    if (reply) await this.send(study, reply);
  }

  private async send(study: string, reply: Reply): Promise<void> {
    await Promise.all([
      this.redis.xadd(repliesKey(study), '*', 'reply', JSON.stringify(reply)),
      this.redis.pexpire(repliesKey(study), STUDY_LIFE),
    ]);
  }

  /** There is no reply if the server does not hold the study. */
  private async work({
    data: { study, ticket, batch },
    stalledCounter,
  }: Job<JobData>): Promise<Reply | undefined> {
    if (this.isClosing) return { ticket, result: NOTHING_DONE };
    if (stalledCounter >= MOST_LOSSES) {
      return { error: `${stalledCounter} workers died in turn at the batch with run ${batch.runs[0]}.` };
    }
    const pool = this.pools.get(study) ?? this.open(study);
    this.pools.set(study, pool);
    try {
      const executor = await pool;
      if (executor) return { ticket, result: this.signed(await executor.run(batch)) };
      // A study that is still alive stores itself again, so its next job must look again.
      this.pools.delete(study);
      return undefined;
    } catch (error) {
      if (this.isClosing) return { ticket, result: NOTHING_DONE };
      if (this.pools.get(study) !== pool) return undefined;
      const machineFailure = asMachineError(error)?.message;
      if (machineFailure) return { ticket, result: this.signed({ ...NOTHING_DONE, machineFailure }) };
      return { error: `The worker on ${this.member.host} failed: ${safeMessage(error, this.address)}.` };
    }
  }

  /** Says which machine failed, if this one did. */
  private signed(result: BatchResult): BatchResult {
    if (result.machineFailure === undefined) return result;
    this.notify?.(result.machineFailure);
    return {
      ...result,
      machineFailure: `The worker on ${this.member.host} failed: ${result.machineFailure}`,
    };
  }

  private async open(study: string): Promise<Executor | undefined> {
    const text = await this.redis.get(studyKey(study));
    if (text === null) return undefined;
    this.notify?.(`Working on study ${study.slice(0, 8)}.`);
    return onThreads(text, this.member.threads, (soFar) => {
      // While the server is away these would pile up, and the next one replaces them anyway.
      if (this.redis.status === 'ready') this.send(study, { soFar }).catch((error) => this.trouble(error));
    });
  }

  private async drop(study: string): Promise<void> {
    const pool = this.pools.get(study);
    this.pools.delete(study);
    await (await pool)?.close();
  }

  private async beat(): Promise<void> {
    if (this.isBeating) return;
    this.isBeating = true;
    try {
      this.greet(await rollCall(this.redis, this.member));
      for (const study of [...this.pools.keys()]) {
        if (!(await this.redis.exists(studyKey(study)))) await this.drop(study);
      }
      this.lastTrouble = undefined;
    } catch (error) {
      this.trouble(error);
    }
    this.isBeating = false;
  }

  private greet(members: readonly Member[]): void {
    const own = this.member.version;
    const strangers = members.filter(({ role, version }) => role === 'study' && version !== own);
    for (const { host, version } of strangers.filter(({ id }) => !this.strangers.has(id))) {
      this.notify?.(
        `A study from ${host} needs linkgrad ${version}, and this worker has ${own}. ` +
          'Install the same version on every machine.',
      );
    }
    this.strangers = new Set(strangers.map(({ id }) => id));
  }

  private trouble(error: unknown): void {
    const message = safeMessage(error, this.address);
    if (this.isClosing || message === this.lastTrouble) return;
    this.lastTrouble = message;
    this.notify?.(`Trouble with ${this.address.shown}: ${message}. The worker keeps trying.`);
  }
}
