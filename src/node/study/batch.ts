/** A run can take less time than a message about it, so runs travel in batches. */
import { setImmediate } from 'node:timers/promises';
import { asMachineError } from '../../errors.js';
import type { Runner } from '../../study/study.js';
import type { Task } from '../../optimize/task.js';

export interface Batch {
  runs: number[];
  /** In milliseconds. No run is begun after this time, so that slow runs do not hold finished ones back. */
  timeLimit: number;
}

export interface BatchResult {
  /** How many runs were made, from the start of the batch. */
  made: number;
  /** A line of JSON for each of them, ready for the record. */
  text: string;
  milliseconds: number;
  /** The message of the `MachineError` that ended the batch, if one did. The runs before it stand. */
  machineFailure?: string;
}

/** The line of a search that is under way, with its best design so far. It is not a finished run. */
export interface SoFar {
  run: number;
  line: string;
}

export interface Supervisor {
  isStopped(): boolean;
  onSoFar(soFar: SoFar): void;
}

/** A place where batches are run: this thread, worker threads, or the workers of a queue. */
export interface Executor {
  /** How long a batch should take, in milliseconds, for the cost of sending it not to count. */
  readonly batchTime: number;
  /** How many batches to keep under way. */
  capacity(): number;
  run(batch: Batch): Promise<BatchResult>;
  /** Makes the batches that are under way return soon, with what they have. */
  stop(): void;
  close(): Promise<void>;
}

export const NOTHING_DONE: BatchResult = { made: 0, text: '', milliseconds: 0 };

/** In milliseconds. */
const LONGEST_BLOCK = 50;
/** The least milliseconds between two reports of a search, and the share of the time that they may take. */
const REPORTS = { interval: 100, share: 0.02 };

/** Runs a generator to its end, and lets timers and Ctrl-C in along the way. */
export async function finishResponsively<Result>(steps: Task<Result>): Promise<Result> {
  let pauseAt = performance.now() + LONGEST_BLOCK;
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
    if (performance.now() < pauseAt) continue;
    await setImmediate();
    pauseAt = performance.now() + LONGEST_BLOCK;
  }
}

/** Gives nothing if it is stopped on its way. */
function* runSteps(runner: Runner, run: number, supervisor: Supervisor): Task<string | undefined> {
  const steps = runner(run);
  let due = 0;
  while (!supervisor.isStopped()) {
    const step = steps.next();
    if (step.done) return JSON.stringify(step.value);
    const now = performance.now();
    const soFar = now >= due && step.value?.();
    if (soFar) {
      supervisor.onSoFar({ run, line: JSON.stringify(soFar) });
      due = now + Math.max(REPORTS.interval, (performance.now() - now) / REPORTS.share);
    }
    yield;
  }
  return undefined;
}

export function* batchSteps(
  runner: Runner,
  { runs, timeLimit }: Batch,
  supervisor: Supervisor,
): Task<BatchResult> {
  const began = performance.now();
  const result = { ...NOTHING_DONE };
  try {
    for (const run of runs) {
      const line = yield* runSteps(runner, run, supervisor);
      if (line === undefined) break;
      result.made++;
      result.text += `${line}\n`;
      result.milliseconds = performance.now() - began;
      if (result.milliseconds > timeLimit) break;
    }
  } catch (error) {
    result.machineFailure = asMachineError(error)?.message;
    if (result.machineFailure === undefined) throw error;
  }
  return result;
}
