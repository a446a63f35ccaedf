/** A run can take less time than a message about it, so runs travel in batches. */
import { setImmediate } from 'node:timers/promises';
import type { Runner } from '../../design/study/study.js';

export interface Batch {
  runs: number[];
  /** In milliseconds. No run is begun after this time, so that slow runs do not hold finished ones back. */
  timeLimit: number;
}

export interface BatchResult {
  /** A line of JSON for each of the first runs of the batch. The others were not made. */
  lines: string[];
  milliseconds: number;
  /** The line of a search that was stopped short. It holds the best design so far, and is not a finished run. */
  cutShort?: string;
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

export const NOTHING_DONE: BatchResult = { lines: [], milliseconds: 0 };

/** In milliseconds. */
const LONGEST_BLOCK = 50;

/** Runs a generator to its end, and lets timers and Ctrl-C in along the way. */
export async function finishResponsively<Result>(steps: Generator<unknown, Result, void>): Promise<Result> {
  let pauseAt = performance.now() + LONGEST_BLOCK;
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
    if (performance.now() < pauseAt) continue;
    await setImmediate();
    pauseAt = performance.now() + LONGEST_BLOCK;
  }
}

export function* batchSteps(
  runner: Runner,
  { runs, timeLimit }: Batch,
  isStopped: () => boolean,
): Generator<unknown, BatchResult, void> {
  const began = performance.now();
  const lines: string[] = [];
  let sawStop = false;
  const signal = {
    get aborted(): boolean {
      return (sawStop ||= isStopped());
    },
  };
  for (const run of runs) {
    if (isStopped()) break;
    const line = JSON.stringify(yield* runner(run, signal));
    if (sawStop) return { lines, milliseconds: performance.now() - began, cutShort: line };
    lines.push(line);
    if (performance.now() - began > timeLimit) break;
  }
  return { lines, milliseconds: performance.now() - began };
}
