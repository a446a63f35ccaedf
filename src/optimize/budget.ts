/** Counts the work of a search, and ends it at a limit. */

export interface Limits {
  maxIterations?: number;
  maxEvaluations?: number;
  /** In seconds. */
  maxTime?: number;
  /** Read before each evaluation but the first. Once it is aborted, the search returns its best point. */
  signal?: { readonly aborted: boolean };
}

export type LimitStatus = 'iteration-limit' | 'evaluation-limit' | 'time-limit' | 'interrupted';

/** Unwinds a search from any depth. The driver that owns the budget catches it. */
export class LimitReached extends Error {
  constructor(readonly status: LimitStatus) {
    super(status);
  }
}

const DEFAULT_MAX_ITERATIONS = 5000;

export class Budget {
  iterations = 0;
  evaluations = 0;
  private readonly began = performance.now();

  constructor(private readonly limits: Limits) {}

  /** The limit that forbids another evaluation. The first is always allowed: a result needs one. */
  exhausted(): LimitStatus | undefined {
    const { maxEvaluations = Infinity, maxTime = Infinity, signal } = this.limits;
    if (this.evaluations === 0) return undefined;
    if (signal?.aborted) return 'interrupted';
    if (this.evaluations >= maxEvaluations) return 'evaluation-limit';
    return performance.now() - this.began >= 1000 * maxTime ? 'time-limit' : undefined;
  }

  spendEvaluation(): void {
    const status = this.exhausted();
    if (status) throw new LimitReached(status);
    this.evaluations++;
  }

  allowIteration(): void {
    const { maxIterations = DEFAULT_MAX_ITERATIONS } = this.limits;
    if (this.iterations >= maxIterations) throw new LimitReached('iteration-limit');
  }
}
