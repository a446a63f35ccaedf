/** The one mechanism behind sweeps, scatter and many starts: make the runs that the record lacks. */
import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { Evaluator } from '../../problem/evaluator.js';
import type { Run } from '../../study/run.js';
import { hasCode, type Study, studyText } from '../../study/study.js';
import type { StudyCounts } from '../../study/types.js';
import { inputError, MachineError } from '../../errors.js';
import { formatCount } from '../../limits.js';
import { prepareFolder } from '../output/folder.js';
import { OutputError } from '../output/output-error.js';
import { packageVersion } from '../output/version.js';
import type { BatchResult, Executor, SoFar, Supervisor } from './batch.js';
import { dispatch } from './dispatch.js';
import { onThisMachine, threadCount } from './executors.js';
import { fingerprintOf } from './fingerprint.js';
import type { StudyOptions } from './options.js';
import { parseAddress } from './queue/address.js';
import { recordName, recordsIn, RunRecord } from './record.js';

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
  /** Finished starts that the disk did not take. */
  unrecorded: R[];
  /** Starts that the signal stopped short, with their best designs so far. */
  soFar: R[];
}

/** Whether the folder holds records, and none of them is this study's. */
export function hasOnlyOtherRecords(task: StudyTask, { out }: StudyOptions): boolean {
  const earlier =
    out !== undefined && statSync(out, { throwIfNoEntry: false })?.isDirectory() ? recordsIn(out) : [];
  return earlier.length > 0 && !earlier.includes(recordName(fingerprintOf(task, task.evaluator)));
}

function openRecord(task: StudyTask, options: StudyOptions): RunRecord {
  const { out, onNotice } = options;
  if (out === undefined) return RunRecord.temporary(task.count);
  const fingerprint = fingerprintOf(task, task.evaluator);
  const name = recordName(fingerprint);
  prepareFolder(out, [name]);
  if (hasOnlyOtherRecords(task, options)) {
    onNotice?.(
      `The problem or the settings changed since the runs in ${out} were made. ` +
        'Those runs are kept but not used, and this study starts afresh.',
    );
  }
  return new RunRecord(join(out, name), fingerprint, task.count);
}

function announce({ path, version, damaged, finished, count }: RunRecord, { onNotice }: StudyOptions): void {
  if (finished > 0)
    onNotice?.(`Resuming: ${formatCount(finished)} of ${formatCount(count)} runs are in ${path}.`);
  if (finished > 0 && version !== packageVersion()) {
    onNotice?.(
      `That record was begun by linkgrad ${version}, whose results may differ from those of ${packageVersion()}. ` +
        `To start afresh, delete ${path} or choose another folder.`,
    );
  }
  if (damaged > 0 && finished < count) onNotice?.(`Damaged lines in ${path} are passed over: ${damaged}.`);
}

export function checkPlace(study: Study, { workers, queue }: StudyOptions): void {
  threadCount(workers, 0);
  if (queue === undefined) return;
  parseAddress(queue);
  if (hasCode(study)) {
    const cause = 'The problem has TypeScript functions, and code is never sent to a queue.';
    throw inputError(['queue'], cause, 'Write them as expressions, or run the study without the queue.');
  }
  if (workers !== undefined) {
    const remedy = 'Leave it out here, and give it to "linkgrad worker" on each machine.';
    throw inputError(['workers'], 'With a queue, each machine sets its own number of workers.', remedy);
  }
}

async function startExecutor(
  study: Study,
  missing: number,
  { workers, queue, onNotice }: StudyOptions,
  onSoFar: Supervisor['onSoFar'],
): Promise<Executor> {
  if (queue !== undefined) {
    const { onQueue } = await import('./queue/executor.js');
    return onQueue(parseAddress(queue), studyText(study), { onNotice, onSoFar });
  }
  const threads = Math.min(threadCount(workers, 0), missing);
  if (threads > 1 && hasCode(study)) {
    onNotice?.('The problem has TypeScript functions, so its runs take turns in this thread.');
  }
  return onThisMachine(study, threads, onSoFar);
}

/** Takes what the workers send, and puts it in the record if it can. */
class Intake {
  /** By run. */
  readonly soFar = new Map<number, string>();
  readonly unrecorded = new Map<number, string>();

  constructor(
    private readonly record: RunRecord,
    private readonly task: StudyTask,
    private readonly onNotice: StudyOptions['onNotice'],
  ) {}

  get finished(): number {
    return this.record.finished + this.unrecorded.size;
  }

  onSoFar = ({ run, line }: SoFar): void => {
    if (!this.record.has(run)) this.soFar.set(run, line);
  };

  onResult = (runs: number[], { text }: BatchResult): void => {
    for (const run of runs) this.soFar.delete(run);
    if (this.unrecorded.size === 0 && this.append(runs, text)) return;
    const lines = text.split('\n');
    runs.forEach((run, i) => this.unrecorded.set(run, lines[i]));
  };

  /** A full disk ends a sweep, which can resume. It does not cost a search its optimum. */
  private append(runs: number[], text: string): boolean {
    try {
      this.record.append(runs, text);
      return true;
    } catch (error) {
      if (!(this.task.plan.kind === 'starts' && error instanceof OutputError)) throw error;
      this.onNotice?.(`${error.message} The search goes on without a record.`);
      return false;
    }
  }
}

async function fill(record: RunRecord, task: StudyTask, options: StudyOptions): Promise<Intake> {
  const { signal, onProgress, onNotice } = options;
  const intake = new Intake(record, task, onNotice);
  const onTick = (): void => onProgress?.({ finished: intake.finished, runs: task.count });
  const count = task.count - record.finished;
  onTick();
  if (count === 0 || signal?.aborted) return intake;
  const executor = await startExecutor(task, count, options, intake.onSoFar);
  try {
    await dispatch(executor, { runs: record.missing(), count, signal, onTick, onResult: intake.onResult });
  } catch (error) {
    if (!(error instanceof MachineError)) throw error;
    const remedy =
      options.out === undefined
        ? 'With "out", a study can be resumed.'
        : 'The same study resumes from there.';
    throw new MachineError(
      `${error.message} The study stopped after ${formatCount(intake.finished)} of ${formatCount(task.count)} runs. ${remedy}`,
    );
  } finally {
    await executor.close();
  }
  return intake;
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
    const { unrecorded, soFar } = await fill(record, task, options);
    const parsed = (lines: Map<number, string>): R[] => [...lines.values()].map((line) => JSON.parse(line));
    return conclude({
      counts: { runs: task.count, finished: record.finished, resumed },
      inOrder: record.inOrder<R>(),
      unrecorded: parsed(unrecorded),
      soFar: parsed(soFar),
    });
  } finally {
    record.close();
  }
}
