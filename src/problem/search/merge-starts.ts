/** Ranks the ends of many starts, and makes the result of the best. */
import { RunError } from '../../errors.js';
import { effectiveBound } from '../../optimize/scales.js';
import type { DesignSpace } from './design-space.js';
import { LIMIT_MESSAGES } from './messages.js';
import type { Attempt, OptimizeOptions, Optimum, Report, StartOutcome } from './types.js';

type End = Extract<StartOutcome, { result: unknown }>;
type Failure = Extract<StartOutcome, { failure: unknown }>;

/** The limits that end all starts at once. */
const CUTS = ['interrupted', 'time-limit'] as const;

export function hasResult<T extends Attempt>(outcome: T): outcome is T & { result: Report } {
  return 'result' in outcome;
}

/**
 * The outcomes may come in any order. Throws a `RunError` if every start failed.
 * `cut` is the limit that kept other starts from running, if the outcomes do not show it.
 */
export function bestOf(
  outcomes: readonly StartOutcome[],
  space: DesignSpace,
  { starts: wanted = 1 }: OptimizeOptions,
  cut = CUTS.find((limit) => outcomes.filter(hasResult).some(({ result }) => result.status === limit)),
): Report {
  const inOrder = outcomes.toSorted((a, b) => a.index - b.index);
  const failures = inOrder.filter((outcome) => 'failure' in outcome);
  const ends = inOrder.filter(hasResult).sort(byMerit);
  if (ends.length === 0) throw noStart(failures[0], wanted);
  if (wanted === 1) return { ...ends[0].result };

  const { runs = 0, failures: failedRuns = 0 } = outcomes.find(({ screening }) => screening)?.screening ?? {};
  const counts = totalCounts(outcomes);
  const best = {
    ...ends[0].result,
    // A start in a record of release 0.1.0 names no optimizer, since there was only one.
    optimizer: ends[0].result.optimizer ?? 'lbfgsb',
    evaluations: runs + counts.evaluations,
    failedEvaluations: failedRuns + counts.failedEvaluations,
    optima: distinctOptima(ends, space),
    failedStarts: failures.map(({ index, failure }) => ({ start: index, message: failure.message })),
  };
  if (cut) {
    delete best.cause;
    return { ...best, status: cut, message: LIMIT_MESSAGES[cut] };
  }
  if (outcomes.length >= wanted || space.names.length === 0) return best;
  const shortfall = `Only ${outcomes.length} of the ${wanted} starts were found: few designs within the bounds run.`;
  return { ...best, warnings: [...best.warnings, shortfall] };
}

/** The counts of some searches together. One whose start failed has taken one evaluation. */
export function totalCounts(attempts: readonly Attempt[]): Pick<Report, 'evaluations' | 'failedEvaluations'> {
  const total = (count: 'evaluations' | 'failedEvaluations'): number =>
    attempts.reduce((sum, attempt) => sum + (hasResult(attempt) ? attempt.result[count] : 1), 0);
  return { evaluations: total('evaluations'), failedEvaluations: total('failedEvaluations') };
}

function noStart({ failure }: Failure, wanted: number): RunError {
  const message =
    wanted > 1
      ? `No start within the bounds runs. Narrow them around a design that does. The first: ${failure.message}`
      : `The starting design fails. Start from one that runs, or ask for several starts. ${failure.message}`;
  return new RunError(failure.kind, message, failure.time, failure.elements);
}

/** Feasible designs first, by objective. Of two that are all but equal, the one that converged wins. */
export function byMerit({ result: a }: { result: Report }, { result: b }: { result: Report }): number {
  if (a.feasible !== b.feasible) return a.feasible ? -1 : 1;
  const merit = ({ feasible, objective, maximized, status, constraints }: Report): number => {
    const cost = maximized ? -objective : objective;
    if (feasible) return status === 'converged' ? cost - 1e-6 * Math.abs(cost) : cost;
    const broken = Object.values(constraints).filter(({ satisfied }) => !satisfied);
    return broken.reduce(
      (sum, { value, limit }) => sum + Math.abs(value - limit) / (Math.abs(limit) || 1),
      0,
    );
  };
  return merit(a) - merit(b);
}

function distinctOptima(ends: readonly End[], space: DesignSpace): Optimum[] {
  const optima: Optimum[] = [];
  for (const { index, result } of ends) {
    const { status, objective, feasible } = result;
    const end = {
      status,
      objective,
      feasible,
      parameters: space.design(space.vector(result.parameters)),
      starts: [index],
    };
    const same = optima.find((optimum) => isSame(optimum, end, space));
    if (same) same.starts.push(index);
    else optima.push(end);
  }
  return optima;
}

/** Designs that agree closely, or that agree roughly and have the same objective, as in a flat valley. */
function isSame(a: Optimum, b: Optimum, { variables }: DesignSpace): boolean {
  const gaps = variables.map(({ name, value, ...bounds }) => {
    const [min, max] = [bounds.min, bounds.max].map(effectiveBound);
    const [first, second] = [a.parameters[name], b.parameters[name]];
    const range = max - min < Infinity ? max - min : Math.abs(value) || 1;
    return (
      Math.abs(first - second) / Math.min(max - min, Math.max(Math.abs(first), Math.abs(second), range / 100))
    );
  });
  const isLevel = Math.abs(a.objective - b.objective) <= 1e-5 * Math.abs(a.objective);
  return a.feasible === b.feasible && Math.max(...gaps) <= (isLevel ? 5e-2 : 1e-3);
}
