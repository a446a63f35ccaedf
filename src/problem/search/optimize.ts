/** The search for the best design of a compiled problem. */
import { finish, yielding } from '../../optimize/task.js';
import type { Evaluator } from '../evaluator.js';
import { chooseStartsSteps } from './choose-starts.js';
import { DesignSpace } from './design-space.js';
import { bestOf, hasResult } from './merge-starts.js';
import { StartSearch } from './one-start.js';
import { withSeries } from './other-outputs.js';
import type { OptimizeOptions, OptimizeResult, Report, SearchProgress, StartOutcome } from './types.js';

/** Throws a `RunError` only if no starting design runs. */
export function optimize(evaluator: Evaluator, options: OptimizeOptions = {}): OptimizeResult {
  return finish(optimizeSteps(evaluator, options));
}

/** The same search, pausing after each evaluation. The evaluator must not run anything else meanwhile. */
export function* optimizeSteps(
  evaluator: Evaluator,
  options: OptimizeOptions = {},
): Generator<SearchProgress, OptimizeResult, void> {
  const deadline = performance.now() + 1000 * (options.maxTime ?? Infinity);
  const space = new DesignSpace(evaluator, options);
  const outcomes: StartOutcome[] = [];
  let current: StartSearch | undefined;
  const soFar = (): Report | undefined => {
    const known = [...outcomes, current?.soFar()].filter((outcome) => outcome !== undefined);
    if (!known.some(hasResult)) return undefined;
    return bestOf(known, space, options, 'interrupted');
  };
  const progress = (): SearchProgress => ({ start: 0, evaluations: 0, ...current?.progress, soFar });

  for (const start of yield* yielding(chooseStartsSteps(evaluator, options), progress)) {
    if (options.signal?.aborted && outcomes.some(hasResult)) return withSeries(soFar()!, evaluator, space);
    const maxTime = Math.max(0, deadline - performance.now()) / 1000;
    current = new StartSearch(evaluator, start, { ...options, maxTime });
    const outcome = yield* yielding(current.run(), progress);
    current = undefined;
    outcomes.push(outcome);
    const status = hasResult(outcome) ? outcome.result.status : undefined;
    if (status === 'interrupted' || status === 'time-limit') break;
  }
  return withSeries(bestOf(outcomes, space, options), evaluator, space);
}
