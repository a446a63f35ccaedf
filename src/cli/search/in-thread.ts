/**
 * Runs a search in a thread of its own. A signal reaches only an idle main thread, so this is what lets
 * Ctrl-C stop the search in the middle of an evaluation.
 */
import { Worker } from 'node:worker_threads';
import type { ProblemInput } from '../../node/output/optimized-file.js';
import { packagePath } from '../../node/package-files.js';
import { StatusLine } from '../progress.js';
import { counted, numberText } from '../table.js';
import { type SearchJob, type SearchMessage, type SearchResult, unpackFailure } from './messages.js';

export interface Search {
  input: ProblemInput;
  result: SearchResult;
}

/** Gives nothing if the signal came before any design had run. */
export function searchInThread(job: SearchJob, signal: AbortSignal): Promise<Search | undefined> {
  const thread = new Worker(packagePath('dist', 'cli', 'search', 'thread.js'), { workerData: job });
  const status = new StatusLine();
  let input: ProblemInput;
  let best: Search | undefined;

  const ending = new Promise<Search | undefined>((resolve, reject) => {
    signal.addEventListener('abort', () => resolve(best));
    thread.on('error', reject);
    thread.on('message', (message: SearchMessage) => {
      if (message.type === 'loaded') input = message.input;
      else if (message.type === 'failed') reject(unpackFailure(message.failure));
      else {
        best = { input, result: message.result };
        if (message.type === 'done') resolve(best);
        else status.show(() => progressText(message.result));
      }
    });
  });
  return ending.finally(() => {
    thread.removeAllListeners('message');
    void thread.terminate();
    status.clear();
  });
}

function progressText({ iterations, evaluations, objective, start, feasible }: SearchResult): string {
  const value = `objective ${numberText(objective)}, from ${numberText(start.objective, 4)}`;
  return `iteration ${iterations}, ${counted(evaluations, 'evaluation')}: ${value}${feasible ? '' : ', infeasible'}`;
}
