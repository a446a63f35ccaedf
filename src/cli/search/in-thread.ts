/**
 * Runs a search in a thread of its own. A signal reaches only an idle main thread, so this is what lets
 * Ctrl-C stop the search in the middle of an evaluation.
 */
import { counted } from '../../limits.js';
import { Worker } from 'node:worker_threads';
import type { Iteration } from '../../problem/search/types.js';
import type { ProblemInput } from '../../node/output/optimized-file.js';
import { packagePath } from '../../node/package-files.js';
import { StatusLine } from '../progress.js';
import { numberText } from '../table.js';
import { type SearchJob, type SearchMessage, type SearchResult, unpackFailure } from './messages.js';

export interface Search {
  input: ProblemInput;
  result: SearchResult;
}

/** Gives nothing if the signal came before any design had run. */
export function searchInThread(job: SearchJob, signal: AbortSignal): Promise<Search | undefined> {
  const thread = new Worker(packagePath('dist', 'cli', 'search', 'thread.js'), { workerData: job });
  const status = new StatusLine();
  status.show(() => 'running the starting design');
  let input: ProblemInput;
  let best: Search | undefined;

  const ending = new Promise<Search | undefined>((resolve, reject) => {
    signal.addEventListener('abort', () => resolve(best));
    thread.on('error', reject);
    thread.on('message', (message: SearchMessage) => {
      switch (message.type) {
        case 'loaded':
          input = message.input;
          return;
        case 'milestone':
          return status.keep(milestoneText(message.iteration));
        case 'progress':
          best = { input, result: message.result };
          return status.show(() => progressText(message.result));
        case 'done':
          return resolve({ input, result: message.result });
        case 'failed':
          return reject(unpackFailure(message.failure));
      }
    });
  });
  return ending.finally(() => {
    thread.removeAllListeners('message');
    void thread.terminate();
    status.finish();
  });
}

function milestoneText({ iteration, objective, violation }: Iteration): string {
  const broken = violation > 0 ? `, constraints missed by ${numberText(violation, 2)}` : '';
  return `iteration ${iteration}: objective ${numberText(objective)}${broken}`;
}

function progressText({ iterations, evaluations, objective, feasible }: SearchResult): string {
  const best = `best ${numberText(objective)}${feasible ? '' : ', infeasible'}`;
  return `${counted(iterations, 'iteration')}, ${counted(evaluations, 'evaluation')}, ${best} (Ctrl-C stops here)`;
}
