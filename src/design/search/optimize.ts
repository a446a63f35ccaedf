/** The search for the best design of a compiled problem. */
import { finish } from '../../optimize/task.js';
import type { Evaluator } from '../evaluator.js';
import { chooseStartsSteps, mergeStarts, optimizeStartSteps } from './starts.js';
import type { OptimizeOptions, OptimizeResult, StartOutcome, Steps } from './types.js';

/** Throws a `RunError` only if no starting design runs. */
export function optimize(evaluator: Evaluator, options: OptimizeOptions = {}): OptimizeResult {
  return finish(optimizeSteps(evaluator, options));
}

/** The same search, pausing after each evaluation. The evaluator must not run anything else meanwhile. */
export function* optimizeSteps(evaluator: Evaluator, options: OptimizeOptions = {}): Steps<OptimizeResult> {
  const deadline = performance.now() + 1000 * (options.maxTime ?? Infinity);
  const outcomes: StartOutcome[] = [];
  for (const start of yield* chooseStartsSteps(evaluator, options)) {
    const maxTime = Math.max(0, deadline - performance.now()) / 1000;
    const outcome = yield* optimizeStartSteps(evaluator, start, { ...options, maxTime });
    outcomes.push(outcome);
    const status = 'result' in outcome && outcome.result.status;
    if (status === 'interrupted' || status === 'time-limit') break;
  }
  return mergeStarts(evaluator, outcomes, options);
}
