/** The runs of a search from many starts: one that chooses the starts, and one for each of them. */
import { yielding } from '../optimize/task.js';
import type { CompiledEvaluator } from '../problem/compile-evaluator.js';
import { chooseStartsSteps, unscreenedStartsSteps } from '../problem/search/choose-starts.js';
import { hasResult } from '../problem/search/merge-starts.js';
import { asItStands, StartSearch } from '../problem/search/one-start.js';
import type { OptimizeOptions, Start, StartOutcome } from '../problem/search/types.js';
import { warningsOfRun } from './design-run.js';
import type { Run, RunSteps } from './run.js';

type SearchSettings = Omit<OptimizeOptions, 'signal' | 'onIteration' | 'maxTime'>;

export interface ChoicePlan {
  kind: 'choice';
  options: SearchSettings;
  /** Chooses as release 0.1.0 did, to resume one of its records. */
  isUnscreened?: boolean;
}

export interface StartsPlan {
  kind: 'starts';
  starts: Start[];
  options: SearchSettings;
}

export interface StartRun extends Run {
  outcome: StartOutcome;
}

/** Its `outcome` is the first design as it stands, for a search that is stopped before any start has begun. */
export interface ChoiceRun extends StartRun {
  starts: Start[];
}

function portable(evaluator: CompiledEvaluator, outcome: StartOutcome): StartOutcome {
  if (!hasResult(outcome)) return outcome;
  const warnings = warningsOfRun(evaluator, outcome.result.warnings);
  return { ...outcome, result: { ...outcome.result, warnings } };
}

export function* startRun(evaluator: CompiledEvaluator, plan: StartsPlan, run: number): RunSteps<StartRun> {
  const search = new StartSearch(evaluator, plan.starts[run], plan.options);
  const soFar = (): StartRun | undefined => {
    const outcome = search.soFar();
    return outcome && { run, outcome: portable(evaluator, outcome) };
  };
  return { run, outcome: portable(evaluator, yield* yielding(search.run(), () => soFar)) };
}

export function* choiceRun(
  evaluator: CompiledEvaluator,
  { options, isUnscreened }: ChoicePlan,
): RunSteps<ChoiceRun> {
  let first: StartOutcome | undefined;
  const steps = isUnscreened
    ? unscreenedStartsSteps(evaluator, options)
    : chooseStartsSteps(evaluator, options, (outcome) => (first = portable(evaluator, outcome)));
  const soFar = (): ChoiceRun | undefined => first && { run: 0, outcome: first, starts: [] };
  const starts = yield* yielding(steps, () => soFar);
  first ??= portable(evaluator, asItStands(evaluator, starts[0].parameters, options));
  return { run: 0, outcome: first, starts };
}
