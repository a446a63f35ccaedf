/** The `optimize` command. */
import type { OptimizeOptions } from '../../problem/search/types.js';
import type { ParameterValues } from '../../problem/types.js';
import { type ProblemDefinition, validate } from '../../format/index.js';
import { Units } from '../../report/units.js';
import { OutputError } from '../../node/output/output-error.js';
import type { FileContents } from '../../node/output/write.js';
import { EXIT_FAILED } from '../failure.js';
import { drawingFailure } from '../failure-page.js';
import { given, type RunFlags, runOptions } from '../options.js';
import { printJsonOnce, printMessage, printResult, printWarnings } from '../print.js';
import { type Search, searchInThread } from '../search/in-thread.js';
import type { SearchJob } from '../search/messages.js';
import { interruption } from '../study/interruption.js';
import { optimizeView } from '../views/optimize.js';

type SearchFlags = Pick<
  OptimizeOptions,
  'fixed' | 'optimizer' | 'starts' | 'seed' | 'maxIterations' | 'maxEvaluations' | 'maxTime'
>;
type Flags = RunFlags & SearchFlags & { workers?: number; queue?: string };

/** A report runs the mechanism again. After Ctrl-C it is made only if a run takes fewer seconds than this. */
const QUICK_RUN = 0.5;

export async function optimize(file: string, flags: Flags): Promise<void> {
  const { fixed, optimizer, starts, seed, maxIterations, maxEvaluations, maxTime, out } = flags;
  const options = {
    ...runOptions(flags),
    ...given({ fixed, optimizer, starts, seed, maxIterations, maxEvaluations, maxTime }),
  };
  const signal = interruption();
  const began = performance.now();
  const job = { file, out, options };
  const isStudy = (starts ?? 1) > 1 || flags.queue !== undefined;
  const definition = async (): Promise<ProblemDefinition> =>
    (await import('../../node/read/problem.js')).readProblem(file);
  const search = await drawingFailure(out, { command: 'optimize', options, definition }, () =>
    isStudy ? searchAsStudy(job, flags, signal) : searchInThread(job, signal),
  );
  const seconds = (performance.now() - began) / 1000;
  if (search?.result.status !== 'converged') process.exitCode = EXIT_FAILED;
  if (search === undefined) {
    const message = 'The search was interrupted before any design had run.';
    if (flags.json) printJsonOnce({ error: { kind: 'interrupted', message } });
    return printMessage(`error: ${message}`);
  }

  const { input, result } = search;
  printWarnings(result.warnings);
  const units = new Units(validate(input.definition).spec);
  printResult(flags, result, () => [
    input.definition.name?.toString(),
    ...optimizeView(result, seconds, units),
  ]);
  if (out === undefined) return;
  const withReport = !signal.aborted || seconds / result.evaluations < QUICK_RUN;
  await save(out, search, options, withReport);
}

/** Many starts run as a study, on its workers. */
async function searchAsStudy(
  { file, options }: SearchJob,
  flags: Flags,
  signal: AbortSignal,
): Promise<Search> {
  const { loadProblem } = await import('../load.js');
  const { optimizeFromStarts } = await import('../study/starts.js');
  const { input } = await loadProblem('optimize', file, flags.out);
  return { input, result: await optimizeFromStarts(input.definition, { ...options, signal }, flags) };
}

async function save(
  out: string,
  search: Search,
  options: OptimizeOptions,
  withReport: boolean,
): Promise<void> {
  const { report, saveRun } = await import('../save.js');
  const { optimizedFile } = await import('../../node/output/optimized-file.js');
  const { input, result } = search;
  const values: ParameterValues = { ...options.parameters };
  for (const name of [...result.variables, ...(options.fixed ?? [])]) values[name] = result.parameters[name];

  const design = async (): Promise<FileContents> => {
    const { formulation, coordinates } = options;
    const { text, warnings } = optimizedFile(input, values, out, { formulation, coordinates });
    printWarnings(warnings);
    return { 'optimized.yaml': text };
  };
  const run = { command: 'optimize', file: input.file, definition: input.definition, options, result };
  try {
    await saveRun(out, run, withReport ? [design, report(run)] : [design]);
  } catch (error) {
    const settings = Object.entries(values).map(([name, value]) => `--set ${name}=${value}`);
    if (error instanceof OutputError) printMessage(`\nTo go on from this design: ${settings.join(' ')}`);
    throw error;
  }
  if (!withReport) printMessage('No report was made. For one, run "simulate --out" on optimized.yaml.');
}
