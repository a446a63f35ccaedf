/** Runs batches on this machine. */
import { availableParallelism } from 'node:os';
import { setImmediate } from 'node:timers/promises';
import { checkWhole } from '../../limits.js';
import { hasCode, type Runner, runnerOf, type Study, studyText } from '../../study/study.js';
import { asMachineError, MachineError } from '../../errors.js';
import { packagePath } from '../package-files.js';
import {
  type Batch,
  type BatchResult,
  batchSteps,
  type Executor,
  finishResponsively,
  type Supervisor,
} from './batch.js';

const BATCH_TIME = 80;
const MOST_THREADS = 1024;

/** With less than 2048 MB, V8 collects garbage long before a heap has grown fourfold, so memory stays level. */
const HEAP = { maxYoungGenerationSizeMb: 12, maxOldGenerationSizeMb: 2000 };

export interface ThreadData {
  /** The study, from `studyText`. */
  text: string;
  /** Shared memory, since a thread that is computing takes no messages. */
  stopFlag: Int32Array;
}

export function threadCount(workers: number | undefined, least: number): number {
  return checkWhole(workers ?? availableParallelism(), least, ['workers'], MOST_THREADS);
}

function inThisThread(runner: Runner, onSoFar: Supervisor['onSoFar']): Executor {
  let stopped = false;
  return {
    batchTime: BATCH_TIME,
    capacity: () => 1,
    async run(batch) {
      await setImmediate();
      return finishResponsively(batchSteps(runner, batch, { isStopped: () => stopped, onSoFar }));
    },
    stop: () => void (stopped = true),
    close: async () => void (stopped = true),
  };
}

function explain(error: NodeJS.ErrnoException): never {
  if (error.code !== 'ERR_WORKER_OUT_OF_MEMORY') throw asMachineError(error) ?? error;
  const remedy = 'Run with 0 workers, or allow more with NODE_OPTIONS=--max-old-space-size=MEGABYTES.';
  throw new MachineError(`A worker thread ran out of memory. ${remedy}`);
}

export async function onThreads(
  text: string,
  threads: number,
  onSoFar: Supervisor['onSoFar'],
): Promise<Executor> {
  const { Piscina } = await import('piscina');
  const stopFlag = new Int32Array(new SharedArrayBuffer(4));
  const pool = new Piscina<Batch, BatchResult>({
    // The build bundles thread.ts to this place, since a bundle loads faster.
    filename: packagePath('dist', 'cli', 'study', 'thread.js'),
    workerData: { text, stopFlag } satisfies ThreadData,
    minThreads: threads,
    maxThreads: threads,
    // The caller's own flags, such as --input-type, need not suit a thread.
    execArgv: [],
    recordTiming: false,
    resourceLimits: HEAP,
  });
  // The batch of a thread that dies is rejected, and that is where its error is reported.
  pool.on('error', () => undefined);
  pool.on('message', onSoFar);
  return {
    batchTime: BATCH_TIME,
    capacity: () => 2 * threads,
    run: (batch) => pool.run(batch).catch(explain),
    stop: () => void Atomics.store(stopFlag, 0, 1),
    close: () => pool.destroy(),
  };
}

export async function onThisMachine(
  study: Study,
  threads: number,
  onSoFar: Supervisor['onSoFar'],
): Promise<Executor> {
  if (threads === 0 || hasCode(study)) return inThisThread(runnerOf(study), onSoFar);
  return onThreads(studyText(study), threads, onSoFar);
}
