/** The one mechanism behind sweeps, scatter and many starts: make the runs that the record lacks. */
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import type { Evaluator } from '../../design/evaluator.js';
import { hasCode, type Run, runnerOf, type Study, studyText } from '../../design/study/study.js';
import type { StudyCounts } from '../../design/study/types.js';
import { inputError, RunError } from '../../errors.js';
import { formatCount } from '../../limits.js';
import { prepareFolder } from '../output/folder.js';
import { OutputError } from '../output/output-error.js';
import type { BatchResult, Executor } from './batch.js';
import { dispatch } from './dispatch.js';
import { inThisThread, onThreads, threadCount } from './executors.js';
import type { StudyOptions } from './options.js';
import { parseAddress } from './queue/address.js';
import { recordName, recordsIn, RunRecord } from './record.js';
import { packageVersion } from './version.js';

/** How many milliseconds an interrupted study waits for the runs under way. */
const GRACE = 500;

export interface StudyTask extends Study {
  /** The number of runs. It is no part of the study, so a larger sample builds on a smaller one. */
  count: number;
  /** The problem, compiled in this thread. */
  evaluator: Evaluator;
}

export interface StudyRuns<R extends Run> {
  counts: StudyCounts;
  /** Read from the record as they are needed, so they take no memory. */
  inOrder: Iterable<R>;
  /** Searches that the signal stopped short, with their best designs so far, or that the disk did not take. */
  unrecorded: R[];
}

/** What a function computes also depends on values outside its text, and these show in a run's results. */
function traceOfCode({ problem, plan, evaluator }: StudyTask): string {
  const text = JSON.stringify(problem.functions, (_, part) => (part instanceof Function ? `${part}` : part));
  try {
    const { objective, outputs } = evaluator.evaluate(plan.options).result;
    return text + JSON.stringify([objective, outputs]);
  } catch (error) {
    if (error instanceof RunError) return text + error.message;
    throw error;
  }
}

function openRecord(task: StudyTask, { out, onNotice }: StudyOptions): RunRecord {
  if (out === undefined) return RunRecord.temporary(task.count);
  const identity = [packageVersion(), studyText(task), hasCode(task) ? traceOfCode(task) : ''];
  const fingerprint = createHash('sha256').update(identity.join('\n')).digest('hex');
  const name = recordName(fingerprint);
  prepareFolder(out, [name]);
  const earlier = recordsIn(out);
  if (earlier.length > 0 && !earlier.includes(name)) {
    onNotice?.(
      `The problem, the settings or the version of linkgrad changed since the runs in ${out} were made. ` +
        'Those runs are kept but not used, and this study starts afresh.',
    );
  }
  return new RunRecord(join(out, name), fingerprint, task.count);
}

function announce({ path, damaged, finished, count }: RunRecord, { onNotice }: StudyOptions): void {
  if (finished > 0)
    onNotice?.(`Resuming: ${formatCount(finished)} of ${formatCount(count)} runs are in ${path}.`);
  if (damaged > 0 && finished < count) onNotice?.(`Damaged lines in ${path} are passed over: ${damaged}.`);
}

function checkPlace(task: StudyTask, { workers, queue }: StudyOptions): void {
  threadCount(workers, 0);
  if (queue === undefined) return;
  parseAddress(queue);
  if (hasCode(task)) {
    const cause = 'The problem has TypeScript functions, and code is never sent to a queue.';
    throw inputError(['queue'], cause, 'Write them as expressions, or run the study without the queue.');
  }
  if (workers !== undefined) {
    const remedy = 'Leave it out here, and give it to "linkgrad worker" on each machine.';
    throw inputError(['workers'], 'With a queue, each machine sets its own number of workers.', remedy);
  }
}

async function startExecutor(task: StudyTask, missing: number, options: StudyOptions): Promise<Executor> {
  const { workers, queue, onNotice } = options;
  if (queue !== undefined) {
    const { onQueue } = await import('./queue/executor.js');
    return onQueue(parseAddress(queue), studyText(task), onNotice);
  }
  const threads = Math.min(threadCount(workers, 0), missing);
  if (threads > 0 && !hasCode(task)) return onThreads(studyText(task), threads);
  if (threads > 1) onNotice?.('The problem has TypeScript functions, so its runs take turns in this thread.');
  return inThisThread(runnerOf(task));
}

/** Returns the lines of the searches that are not in the record. */
async function fill(record: RunRecord, task: StudyTask, options: StudyOptions): Promise<string[]> {
  const { signal, onProgress, onNotice } = options;
  // Any start may hold the best design, so none is given up: not for a full disk, and not in a hurry to stop.
  const isSearch = task.plan.kind === 'starts';
  const unrecorded: string[] = [];
  let isRecording = true;
  let finished = record.finished;

  function onResult(runs: number[], { lines, cutShort }: BatchResult): void {
    try {
      if (isRecording) record.append(runs, lines);
    } catch (error) {
      if (!(isSearch && error instanceof OutputError)) throw error;
      onNotice?.(`${error.message} The search goes on without a record.`);
      isRecording = false;
    }
    if (!isRecording) unrecorded.push(...lines);
    if (cutShort !== undefined) unrecorded.push(cutShort);
    finished += runs.length;
  }

  const onTick = (): void => onProgress?.({ finished, runs: task.count });
  const count = task.count - finished;
  onTick();
  if (count === 0 || signal?.aborted) return unrecorded;
  const executor = await startExecutor(task, count, options);
  try {
    const grace = isSearch ? Infinity : GRACE;
    await dispatch(executor, { runs: record.missing(), count, signal, grace, onTick, onResult });
  } finally {
    await executor.close();
  }
  return unrecorded;
}

/** Makes the study's runs, and returns what `conclude` makes of them. */
export async function runStudy<R extends Run, Result>(
  task: StudyTask,
  options: StudyOptions,
  conclude: (runs: StudyRuns<R>) => Result,
): Promise<Result> {
  checkPlace(task, options);
  const record = openRecord(task, options);
  try {
    announce(record, options);
    const resumed = record.finished;
    const unrecorded = await fill(record, task, options);
    return conclude({
      counts: { runs: task.count, finished: record.finished, resumed },
      inOrder: record.inOrder<R>(),
      unrecorded: unrecorded.map((line): R => JSON.parse(line)),
    });
  } finally {
    record.close();
  }
}
