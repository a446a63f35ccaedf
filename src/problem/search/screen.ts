/** One run of a candidate, for its objective and its violations. Undefined if these are not finite. */
import type { Evaluator } from '../evaluator.js';
import type { Candidate } from './candidates.js';
import type { DesignSpace } from './design-space.js';
import { hasResult } from './merge-starts.js';
import { asItStands } from './one-start.js';
import type { Screened } from './ranking.js';
import type { ConstraintReport, OptimizeOptions, StartOutcome } from './types.js';

export function screen(
  evaluator: Evaluator,
  space: DesignSpace,
  candidate: Candidate,
  tolerance?: number,
): Screened | undefined {
  const evaluation = evaluator.evaluate({
    ...space.runOptions,
    tolerance,
    parameters: space.overrides(candidate.x),
  });
  const comparisons = evaluator.constraints.map(({ relation, left, right }) => ({
    relation,
    value: evaluation.value(left),
    limit: evaluation.value(right),
  }));
  return scored(candidate, space.sense * evaluation.value('objective'), comparisons);
}

/** The first design that runs gets a full report, which is the result if the search is stopped before its first start. */
export function screenFirst(
  evaluator: Evaluator,
  space: DesignSpace,
  candidate: Candidate,
  options: OptimizeOptions,
  onFirst?: (outcome: StartOutcome) => void,
): Screened | undefined {
  const outcome = asItStands(evaluator, space.design(candidate.x), options);
  if (!hasResult(outcome)) return undefined;
  onFirst?.(outcome);
  const { objective, constraints } = outcome.result;
  return scored(candidate, space.sense * objective, Object.values(constraints));
}

function scored(
  candidate: Candidate,
  objective: number,
  comparisons: readonly Pick<ConstraintReport, 'relation' | 'value' | 'limit'>[],
): Screened | undefined {
  const violations = Float64Array.from(comparisons, ({ relation, value, limit }) =>
    Math.max(relation === '>=' ? 0 : value - limit, relation === '<=' ? 0 : limit - value),
  );
  return [objective, ...violations].every(Number.isFinite)
    ? { ...candidate, objective, violations }
    : undefined;
}
