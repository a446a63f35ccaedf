import { MachineError } from '../../errors.js';
import { compileEvaluator } from '../../problem/compile-evaluator.js';
import { DesignSpace } from '../../problem/search/design-space.js';
import { bestOf, hasResult } from '../../problem/search/merge-starts.js';
import { LIMIT_MESSAGES } from '../../problem/search/messages.js';
import { withSeries } from '../../problem/search/other-outputs.js';
import { chooseStrategy } from '../../problem/search/strategy.js';
import { runOptionsOf } from '../../problem/search/trial-runs.js';
import type { OptimizeOptions, OptimizeResult, StartOutcome } from '../../problem/search/types.js';
import type { ChoiceRun, StartRun } from '../../study/start-runs.js';
import type { Study } from '../../study/study.js';
import type { ProblemDefinition } from '../../format/index.js';
import { onThisMachine } from './executors.js';
import type { StudyOptions } from './options.js';
import { checkPlace, hasOnlyOtherRecords, runStudy, type StudyRuns, type StudyTask } from './run-study.js';
import { unknownStudyOptions } from './option-names.js';

export interface StartsOptions extends Omit<OptimizeOptions, 'signal' | 'onIteration'>, StudyOptions {}

/** In milliseconds: the longest delay that a timer can hold, and how long to work without a word. */
const LONGEST_DELAY = 2 ** 31 - 1;
const QUIET_TIME = 3000;

/** Runs `action` with a signal that follows the caller's, and is also aborted when `maxTime` is up. */
async function withinLimits<Result>(
  { signal, maxTime = Infinity }: StartsOptions,
  action: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const controller = new AbortController();
  const stop = (): void => controller.abort();
  const timer = 1000 * maxTime <= LONGEST_DELAY ? setTimeout(stop, 1000 * maxTime) : undefined;
  if (signal?.aborted || maxTime === 0) stop();
  signal?.addEventListener('abort', stop);
  try {
    return await action(controller.signal);
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', stop);
  }
}

/** The choice takes runs, so it too is made on a thread. Once the signal is aborted, one design is enough. */
async function chooseStarts(study: Study, options: StudyOptions, signal: AbortSignal): Promise<ChoiceRun> {
  let soFar: string | undefined;
  let settle!: (line: string) => void;
  const stopped = new Promise<string>((resolve) => (settle = resolve));
  const stopIfAsked = (): void => void (signal.aborted && soFar !== undefined && settle(soFar));
  signal.addEventListener('abort', stopIfAsked);
  const executor = await onThisMachine(study, Math.min(1, options.workers ?? 1), ({ line }) => {
    soFar = line;
    stopIfAsked();
  });
  const timer = setTimeout(() => options.onNotice?.('Looking for starting designs that run.'), QUIET_TIME);
  try {
    const chosen = executor.run({ runs: [0], timeLimit: 0 }).then(({ text, machineFailure }) => {
      if (machineFailure !== undefined) throw new MachineError(machineFailure);
      return text;
    });
    return JSON.parse(await Promise.race([stopped, chosen]));
  } finally {
    clearTimeout(timer);
    await executor.close();
  }
}

/**
 * A search from many starts, which run side by side. The result is that of a compiled problem's `optimize`
 * with the same options. After `signal` or `maxTime` it holds the best design so far.
 */
export async function optimizeStarts(
  problem: ProblemDefinition,
  options: StartsOptions,
): Promise<OptimizeResult> {
  const evaluator = compileEvaluator(problem);
  const { fixed, optimizer, starts: wanted, seed = 1, maxIterations, maxEvaluations } = options;
  const search = {
    ...runOptionsOf(options),
    fixed,
    starts: wanted,
    seed,
    maxIterations,
    maxEvaluations,
    optimizer,
  };
  const space = new DesignSpace(evaluator, options);
  // A wrong option is refused here, and not by a worker.
  evaluator.tolerance(search);
  chooseStrategy(evaluator, space.names.length, optimizer);
  const plan = { kind: 'choice', options: search } as const;
  checkPlace({ problem, plan }, options);

  const { outcomes, isWhole } = await withinLimits(options, async (signal) => {
    const choose = async (isUnscreened: boolean): Promise<{ task: StudyTask; first: StartOutcome }> => {
      const { starts, outcome } = await chooseStarts(
        { problem, plan: { ...plan, isUnscreened } },
        options,
        signal,
      );
      return {
        task: { problem, plan: { kind: 'starts', starts, options: search }, count: starts.length, evaluator },
        first: outcome,
      };
    };
    const screened = await choose(false);
    const earlier = !signal.aborted && hasOnlyOtherRecords(screened.task, options) && (await choose(true));
    const { task, first } = earlier && !hasOnlyOtherRecords(earlier.task, options) ? earlier : screened;
    if (signal.aborted) return { outcomes: [first], isWhole: false };
    return runStudy(task, { ...options, signal }, ({ inOrder, unrecorded, soFar }: StudyRuns<StartRun>) => {
      const ended = [...inOrder, ...unrecorded];
      const known = new Map([...soFar, ...ended].map(({ run, outcome }) => [run, outcome]));
      return {
        outcomes: [...new Map([[0, first], ...known]).values()],
        isWhole: ended.length === task.count,
      };
    });
  });

  const cut = isWhole ? undefined : options.signal?.aborted ? 'interrupted' : 'time-limit';
  const labelled = cut === 'time-limit' ? outcomes.map(outOfTime) : outcomes;
  const best = evaluator.refusingInvalid(search, () => bestOf(labelled, space, search, cut));
  const warnings = [...new Set([...unknownStudyOptions(options), ...evaluator.warnings, ...best.warnings])];
  return withSeries({ ...best, warnings }, evaluator, space);
}

/** A worker reports any stop as an interruption, so one by the time limit is relabelled here. */
function outOfTime(outcome: StartOutcome): StartOutcome {
  if (!hasResult(outcome) || outcome.result.status !== 'interrupted') return outcome;
  const status = 'time-limit';
  return { ...outcome, result: { ...outcome.result, status, message: LIMIT_MESSAGES[status] } };
}
