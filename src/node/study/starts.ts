import { compileEvaluator } from '../../design/compile-evaluator.js';
import { LIMIT_MESSAGES } from '../../design/search/messages.js';
import { chooseStartsSteps, mergeStarts, optimizeStart } from '../../design/search/starts.js';
import { runOptionsOf } from '../../design/search/trial-runs.js';
import type { OptimizeOptions, OptimizeResult, StartOutcome } from '../../design/search/types.js';
import type { StartRun, StartsPlan } from '../../design/study/study.js';
import type { ProblemDefinition } from '../../model/schema/index.js';
import { checkLimits } from '../../optimize/arguments.js';
import { finishResponsively } from './batch.js';
import type { StudyOptions } from './options.js';
import { runStudy, type StudyRuns } from './run-study.js';

export interface StartsOptions extends Omit<OptimizeOptions, 'signal' | 'onIteration'>, StudyOptions {}

/** The longest delay that a timer can hold, in milliseconds. */
const LONGEST_DELAY = 2 ** 31 - 1;

/** A signal that follows the caller's, and is also aborted when `maxTime` is up. */
class Stopper {
  private readonly controller = new AbortController();
  private readonly stop = (): void => this.controller.abort();
  private readonly deadline: number;
  private readonly timer?: NodeJS.Timeout;
  readonly signal = this.controller.signal;

  constructor(private readonly options: StartsOptions) {
    const delay = 1000 * (options.maxTime ?? Infinity);
    this.deadline = performance.now() + delay;
    if (delay <= LONGEST_DELAY) this.timer = setTimeout(this.stop, delay);
    options.signal?.addEventListener('abort', this.stop);
  }

  /** Reads the clock, since a timer is late while this thread computes. */
  get aborted(): boolean {
    if (this.options.signal?.aborted || performance.now() >= this.deadline) this.stop();
    return this.signal.aborted;
  }

  release(): void {
    clearTimeout(this.timer);
    this.options.signal?.removeEventListener('abort', this.stop);
  }
}

function wasStopped(outcome: StartOutcome): outcome is Extract<StartOutcome, { result: unknown }> {
  return 'result' in outcome && outcome.result.status === 'interrupted';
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
  const { fixed, starts: wanted, seed = 1, maxIterations, maxEvaluations } = options;
  const search = { ...runOptionsOf(options), fixed, starts: wanted, seed, maxIterations, maxEvaluations };
  checkLimits(options);
  const stopper = new Stopper(options);
  const { signal } = stopper;
  try {
    const starts = await finishResponsively(chooseStartsSteps(evaluator, { ...search, signal: stopper }));
    const plan: StartsPlan = { kind: 'starts', starts, options: search };
    const task = { problem, plan, count: starts.length, evaluator };
    const collect = ({ inOrder, unrecorded }: StudyRuns<StartRun>): StartOutcome[] =>
      [...inOrder, ...unrecorded].map(({ outcome }) => outcome);
    const outcomes = stopper.aborted ? [] : await runStudy(task, { ...options, signal }, collect);

    // A start that is stopped at once gives its first design, and marks the whole search as cut short.
    const ended = new Set(outcomes.map(({ index }) => index));
    const unstarted = starts.find(({ index }) => !ended.has(index));
    if (unstarted && !outcomes.some(wasStopped)) {
      outcomes.push(optimizeStart(evaluator, unstarted, { ...search, signal }));
    }
    if (!options.signal?.aborted) {
      const timeUp = { status: 'time-limit', message: LIMIT_MESSAGES['time-limit'] };
      for (const { result } of outcomes.filter(wasStopped)) Object.assign(result, timeUp);
    }
    const result = mergeStarts(evaluator, outcomes, search);
    result.warnings = [...new Set([...evaluator.variants.warnings, ...result.warnings])];
    return result;
  } finally {
    stopper.release();
  }
}
