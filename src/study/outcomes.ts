/** Counts what went wrong among a study's rows. */
import type { CompiledEvaluator } from '../problem/compile-evaluator.js';
import type { Outcomes, StudyRow } from './types.js';

/** Warnings can hold a run's numbers, and then every run has its own. */
const MOST_WARNINGS = 10;

export class OutcomeCounter {
  private failed = 0;
  private infeasible = 0;
  private readonly reasons = new Map<string, { count: number; reason: string }>();
  private readonly broken: Map<string, number>;
  private readonly ofProblem: readonly string[];
  private readonly warnings = new Set<string>();

  constructor({ constraints, warnings }: CompiledEvaluator) {
    this.broken = new Map(constraints.map(({ name }) => [name, 0]));
    this.ofProblem = warnings;
  }

  add({ status, reason, results, broken, warnings }: StudyRow): void {
    if (!results) this.failed++;
    if (broken) this.infeasible++;
    if (reason !== undefined) {
      const first = this.reasons.get(status) ?? { count: 0, reason };
      this.reasons.set(status, { ...first, count: first.count + 1 });
    }
    for (const name of broken ?? []) this.broken.set(name, (this.broken.get(name) ?? 0) + 1);
    this.warn(warnings);
  }

  warn(warnings: readonly string[] = []): void {
    for (const warning of warnings) if (this.warnings.size < MOST_WARNINGS) this.warnings.add(warning);
  }

  result(): Outcomes {
    return {
      failed: this.failed,
      infeasible: this.infeasible,
      reasons: Object.fromEntries(this.reasons),
      broken: Object.fromEntries(this.broken),
      warnings: [...this.ofProblem, ...this.warnings],
    };
  }
}
