/** With `--out`, a run that fails leaves a page that shows why. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { RunError } from '../errors.js';
import type { ProblemDefinition } from '../format/index.js';
import type { ReportInput } from '../report/input.js';
import { addPostscript } from './failure.js';
import { printMessage } from './print.js';

interface FailedCall extends Pick<ReportInput, 'command' | 'case' | 'options'> {
  definition(): ProblemDefinition | Promise<ProblemDefinition>;
}

/** Other files in the folder are left as they are, so that no result is lost. */
async function writePage(folder: string, call: FailedCall, error: RunError): Promise<void> {
  const [{ reportFiles }, { writeFiles }] = await Promise.all([
    import('../node/report-files.js'),
    import('../node/output/write.js'),
  ]);
  writeFiles(folder, await reportFiles({ ...call, definition: await call.definition(), error }));
  const stale = existsSync(join(folder, 'result.json'))
    ? `\nThe other files in ${folder} are from an earlier run.`
    : '';
  addPostscript(error, `\nA page that shows the failure is in ${join(folder, 'report.html')}${stale}`);
}

/** The error of `run` is passed on, whether or not its page can be made. */
export async function drawingFailure<Result>(
  folder: string | undefined,
  call: FailedCall,
  run: () => Result | Promise<Result>,
): Promise<Result> {
  try {
    return await run();
  } catch (error) {
    if (folder !== undefined && error instanceof RunError) {
      await writePage(folder, call, error).catch((cause: Error) =>
        printMessage(`warning: No page of the failure could be made. ${cause.message}`),
      );
    }
    throw error;
  }
}
