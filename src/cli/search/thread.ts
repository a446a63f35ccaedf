/** The thread that reads a problem and searches it, and keeps the command told of the best design so far. */
import { parentPort, workerData } from 'node:worker_threads';
import { optimizeSteps } from '../../design/search/optimize.js';
import { loadProblem } from '../load.js';
import { packFailure, type SearchJob, type SearchMessage } from './messages.js';

/** Milliseconds between two reports of progress, and the share of the time that they may take. */
const LEAST_INTERVAL = 50;
const MOST_SHARE = 0.05;

function post(message: SearchMessage): void {
  parentPort?.postMessage(message);
}

async function search({ file, out, options }: SearchJob): Promise<void> {
  const { input, evaluator } = await loadProblem('optimize', file, out);
  post({ type: 'loaded', input });

  const steps = optimizeSteps(evaluator, options);
  let due = 0;
  let step = steps.next();
  for (; !step.done; step = steps.next()) {
    const now = performance.now();
    const result = now >= due ? step.value.soFar() : undefined;
    if (result === undefined) continue;
    post({ type: 'progress', result });
    due = now + Math.max(LEAST_INTERVAL, (performance.now() - now) / MOST_SHARE);
  }
  post({ type: 'done', result: step.value });
}

await search(workerData).catch((error) => post({ type: 'failed', failure: packFailure(error) }));
