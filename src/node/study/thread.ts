/** What a worker thread runs. It compiles the problem once, and then takes batches. */
import { parentPort } from 'node:worker_threads';
import { Piscina } from 'piscina';
import { parseStudy, type Runner, runnerOf } from '../../study/study.js';
import { finish } from '../../optimize/task.js';
import { type Batch, type BatchResult, batchSteps, type Supervisor } from './batch.js';
import type { ThreadData } from './executors.js';

const { text, stopFlag } = Piscina.workerData as ThreadData;
const supervisor: Supervisor = {
  isStopped: () => Atomics.load(stopFlag, 0) === 1,
  onSoFar: (soFar) => parentPort?.postMessage(soFar),
};
let runner: Runner | undefined;

export default function runBatch(batch: Batch): BatchResult {
  runner ??= runnerOf(parseStudy(text));
  return finish(batchSteps(runner, batch, supervisor));
}
