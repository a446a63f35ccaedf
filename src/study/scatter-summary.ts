/** The spread of each result: estimated from one gradient, and measured over the samples as they pass. */
import type { CompiledEvaluator } from '../problem/compile-evaluator.js';
import type { ParameterValues } from '../problem/types.js';
import { measure, withValues } from './design-run.js';
import { OutcomeCounter } from './outcomes.js';
import { type Variation, variedNames } from './points.js';
import type { ScatterPlan } from './scatter-plan.js';
import { Moments, proportion } from './statistics.js';
import type { LinearSpread, ScatterResult, Spread, StudyCounts, StudyRow } from './types.js';

const MOST_PLOTTED = 10_000;

/** The two sigmas agree if they are within this ratio, or within so many standard errors. */
const AGREEMENT = { ratio: 0.05, standardErrors: 3 };

function linearSpread(variations: readonly Variation[], gradient: ParameterValues): LinearSpread {
  const effects = variations.map(({ name, sigma }) => gradient[name] * sigma);
  const sigma = Math.hypot(...effects);
  const limits = variations.map((v) => Math.abs(gradient[v.name]) * (v.plusMinus ?? 3 * v.sigma));
  const shares = variations.map(({ name }, k) => [name, sigma > 0 ? (effects[k] / sigma) ** 2 : 0]);
  const worstCase = limits.reduce((sum, limit) => sum + limit, 0);
  return { sigma, worstCase, gradient, shares: Object.fromEntries(shares) };
}

export class ScatterSummary {
  /** For each result, its values in the first samples. */
  readonly plotted: Map<string, number[]>;
  private readonly estimates: Map<string, Spread>;
  private readonly moments: Map<string, Moments>;
  private readonly outcomes: OutcomeCounter;
  private readonly tolerance: number;

  /** Runs the nominal design with its gradient, and throws if that fails. */
  constructor(
    evaluator: CompiledEvaluator,
    private readonly plan: ScatterPlan,
  ) {
    const { results: labels, points } = plan;
    // As in each sample, a parameter with scatter does not follow the others.
    const held = Object.fromEntries(points.variations.map(({ name, nominal }) => [name, nominal]));
    const options = withValues(plan.options, held);
    const nominal = measure(evaluator, {
      ...plan,
      options,
      gradient: { of: labels, by: variedNames(points) },
    });
    const byResult = <T>(make: (label: string) => T): Map<string, T> =>
      new Map(labels.map((label) => [label, make(label)]));
    this.estimates = byResult((label) => ({
      nominal: nominal.results[label],
      linear: linearSpread(points.variations, nominal.gradients![label]),
    }));
    this.moments = byResult(() => new Moments());
    this.plotted = byResult(() => []);
    this.outcomes = new OutcomeCounter(evaluator);
    this.outcomes.warn(nominal.warnings);
    this.tolerance = evaluator.tolerance(plan.options);
  }

  add(row: StudyRow): void {
    this.outcomes.add(row);
    for (const [label, value] of Object.entries(row.results ?? {})) {
      this.moments.get(label)!.add(value);
      if (row.run < MOST_PLOTTED) this.plotted.get(label)!.push(value);
    }
  }

  private compared(label: string, estimate: Spread): Spread {
    const monteCarlo = this.moments.get(label)!.spread();
    if (!monteCarlo) return estimate;
    const allowed = Math.max(
      AGREEMENT.ratio * monteCarlo.sigma,
      AGREEMENT.standardErrors * monteCarlo.sigmaError,
      // A result that no parameter moves still varies by the integration error.
      this.tolerance * Math.abs(estimate.nominal),
    );
    return { ...estimate, monteCarlo, agrees: Math.abs(monteCarlo.sigma - estimate.linear.sigma) <= allowed };
  }

  result(counts: StudyCounts): ScatterResult {
    const outcomes = this.outcomes.result();
    const parameters = this.plan.points.variations.map(({ name, nominal, sigma, plusMinus }) => [
      name,
      { nominal, sigma, plusMinus },
    ]);
    const results = [...this.estimates].map(([label, estimate]) => [label, this.compared(label, estimate)]);
    const rejects = outcomes.failed + outcomes.infeasible;
    return {
      ...counts,
      parameters: Object.fromEntries(parameters),
      results: Object.fromEntries(results),
      rejected: counts.finished > 0 ? proportion(rejects, counts.finished) : undefined,
      ...outcomes,
    };
  }
}
