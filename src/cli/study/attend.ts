/** What the commands do around a study: progress, notices, and the closing words. */
import { join } from 'node:path';
import type { Outcomes, StudyCounts } from '../../study/types.js';
import { counted, formatCount } from '../../limits.js';
import type { StudyOptions } from '../../node/study/options.js';
import { percent } from '../../report/study/outcomes.js';
import { EXIT_FAILED } from '../failure.js';
import { printMessage } from '../print.js';
import { ProgressBar } from '../progress.js';
import { interruption } from './interruption.js';

export type PlaceFlags = Pick<StudyOptions, 'workers' | 'queue' | 'out'>;

/** Runs a study where the flags say, with a progress bar and a signal for Ctrl-C. */
export async function attend<Result>(
  noun: string,
  { workers, queue, out }: PlaceFlags,
  study: (options: StudyOptions) => Promise<Result>,
): Promise<Result> {
  const bar = new ProgressBar(noun);
  const controller = new AbortController();
  let isUnderWay = false;
  try {
    return await study({
      workers,
      queue,
      out,
      signal: controller.signal,
      onProgress({ finished, runs }) {
        // Until now there was nothing to save, and this thread was too busy to answer, so Ctrl-C ended the process.
        if (!isUnderWay) interruption().addEventListener('abort', () => controller.abort());
        isUnderWay = true;
        bar.update(finished, runs);
      },
      onNotice(message) {
        bar.clear();
        printMessage(message);
      },
    });
  } finally {
    bar.clear();
  }
}

/** What went wrong, as blocks of text. */
export function outcomeBlocks({ finished, reasons, broken }: StudyCounts & Outcomes): string[] {
  const share = (count: number): string => `${counted(count, 'run')} (${percent(count / finished)})`;
  const statuses = Object.entries(reasons).map(
    ([status, { count, reason }]) => `${status}: ${share(count)}. The first:\n  ${reason}`,
  );
  const constraints = Object.entries(broken)
    .filter(([, count]) => count > 0)
    .map(([name, count]) => `The constraint ${name} is broken in ${share(count)}.`);
  return [statuses.join('\n'), constraints.join('\n')];
}

export function countsText({ finished, resumed, failed }: StudyCounts & Outcomes, noun: string): string {
  const earlier = resumed > 0 ? `, ${formatCount(resumed)} of them from the record` : '';
  return `${counted(finished, noun)}${earlier}; ${failed > 0 ? formatCount(failed) : 'none'} failed.`;
}

/** Says where the files are. A study fails if it was interrupted, or if every run failed. */
export function conclude(result: StudyCounts & Outcomes, out: string | undefined, csvFile: string): void {
  const { runs, finished, failed } = result;
  if (out !== undefined)
    printMessage(`\nWrote ${csvFile} in ${out}\nThe report is in ${join(out, 'report.html')}`);
  if (finished < runs) {
    const remedy = out === undefined ? 'With --out, a study can be resumed.' : 'The same command resumes it.';
    printMessage(
      `The study was interrupted after ${formatCount(finished)} of ${counted(runs, 'run')}. ${remedy}`,
    );
  }
  const allFailed = finished > 0 && failed === finished;
  if (allFailed) printMessage('error: Every run failed.');
  if (finished < runs || allFailed) process.exitCode = EXIT_FAILED;
}
