/** The thread that reads a problem and searches it, and keeps the command told of the best design so far. */
import { parentPort, workerData } from 'node:worker_threads';
import type { Evaluator } from '../../problem/evaluator.js';
import { optimizeSteps } from '../../problem/search/optimize.js';
import type { Iteration, OptimizeOptions, OptimizeResult } from '../../problem/search/types.js';
import { loadProblem } from '../load.js';
import { packFailure, type SearchJob, type SearchMessage } from './messages.js';

/** Milliseconds between two reports of progress, and the share of the time that they may take. */
const LEAST_INTERVAL = 50;
const MOST_SHARE = 0.05;

function post(message: SearchMessage): void {
  parentPort?.postMessage(message);
}

/** The milestones are the iterations 0, 1, 2, 5, 10, 20, 50 and so on. */
function onIteration(iteration: Iteration): void {
  if (/^(0|[125]0*)$/.test(String(iteration.iteration))) post({ type: 'milestone', iteration });
}

function search(evaluator: Evaluator, options: OptimizeOptions): OptimizeResult {
  const steps = optimizeSteps(evaluator, { ...options, onIteration });
  let due = 0;
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
    const now = performance.now();
    const result = now >= due ? step.value.soFar() : undefined;
    if (result === undefined) continue;
    post({ type: 'progress', result });
    due = now + Math.max(LEAST_INTERVAL, (performance.now() - now) / MOST_SHARE);
  }
}

try {
  const { file, out, options }: SearchJob = workerData;
  const { input, evaluator } = await loadProblem('optimize', file, out);
  post({ type: 'loaded', input });
  post({ type: 'done', result: evaluator.refusingInvalid(options, () => search(evaluator, options)) });
} catch (error) {
  post({ type: 'failed', failure: packFailure(error) });
}
