/** One of many starts: the search from its design, and from its reserves for as long as none meets the constraints. */
import { finish, type Task } from '../../optimize/task.js';
import type { Evaluator } from '../evaluator.js';
import type { ParameterValues } from '../types.js';
import { DesignSearch } from './design-search.js';
import { DesignSpace } from './design-space.js';
import { byMerit, hasResult, totalCounts } from './merge-starts.js';
import type { Attempt, OptimizeOptions, Progress, Start, StartOutcome } from './types.js';

export class StartSearch {
  private readonly attempts: Attempt[] = [];
  private current?: DesignSearch;
  /** The evaluations of the attempts that have ended. */
  private spent = 0;

  constructor(
    private readonly evaluator: Evaluator,
    private readonly start: Start,
    private readonly options: OptimizeOptions,
  ) {}

  get progress(): Progress {
    return { start: this.start.index, evaluations: this.spent + (this.current?.evaluations ?? 0) };
  }

  *run(): Task<StartOutcome> {
    const { index, parameters, reserves = [], screening } = this.start;
    const { maxEvaluations = Infinity, maxTime = Infinity, starts = 1, signal } = this.options;
    const space = new DesignSpace(this.evaluator, this.options);
    // Each start pays its share of the screening.
    const allowed = Math.max(1, maxEvaluations - Math.ceil((screening?.runs ?? 0) / starts));
    const began = performance.now();
    for (const design of [parameters, ...reserves]) {
      const timeLeft = Math.max(0, maxTime - (performance.now() - began) / 1000);
      const limits = { maxEvaluations: allowed - this.spent, maxTime: timeLeft };
      this.current = new DesignSearch(
        this.evaluator,
        space,
        { index, parameters: design },
        { ...this.options, ...limits },
      );
      const attempt = yield* this.current.run();
      this.attempts.push(attempt);
      this.spent += this.current.evaluations;
      this.current = undefined;
      if (
        (hasResult(attempt) && attempt.result.status !== 'infeasible') ||
        this.spent >= allowed ||
        signal?.aborted
      )
        break;
    }
    return this.outcomeOf(this.attempts);
  }

  /** The outcome if the search were interrupted now; undefined if no design has run. */
  soFar(): StartOutcome | undefined {
    const attempts = [...this.attempts, this.current?.soFar()].filter((attempt) => attempt !== undefined);
    return attempts.some(hasResult) ? this.outcomeOf(attempts) : undefined;
  }

  /** The best design of all attempts, with the ending of the last. */
  private outcomeOf(attempts: readonly Attempt[]): StartOutcome {
    const { index, screening } = this.start;
    const origin = { index, ...(screening && { screening }) };
    const ends = attempts.filter(hasResult);
    if (ends.length === 0 || attempts.length === 1) return { ...origin, ...attempts[0] };
    const [best, last] = [ends.toSorted(byMerit)[0].result, ends[ends.length - 1].result];
    const { status, message } = last.status === 'interrupted' || last.status === 'time-limit' ? last : best;
    return { ...origin, result: { ...best, status, message, ...totalCounts(attempts) } };
  }
}

/** One evaluation of the design, reported as a search that was interrupted there. */
export function asItStands(
  evaluator: Evaluator,
  parameters: ParameterValues,
  options: OptimizeOptions,
): StartOutcome {
  const stopped = { ...options, onIteration: undefined, signal: { aborted: true } };
  return finish(new StartSearch(evaluator, { index: 0, parameters }, stopped).run());
}
