/** What is kept of a sweep's rows as they pass. Its size does not depend on their number. */
import type { CompiledEvaluator } from '../problem/compile-evaluator.js';
import type { DesignPlan } from './design-run.js';
import { OutcomeCounter } from './outcomes.js';
import { axisLength, gridPosition, type Points } from './points.js';
import type { StudyCounts, StudyRow, SweepResult } from './types.js';

const MOST_PLOTTED = 101 * 101;

/** Whether `position` is among `kept` positions spread evenly over `length`, both ends included. */
function isKept(position: number, length: number, kept: number): boolean {
  if (kept >= length) return true;
  const stride = (length - 1) / (kept - 1);
  return Math.round(Math.round(position / stride) * stride) === position;
}

/** Which runs to plot: a coarser grid, the start of a sample, or rows at even distances. */
function plottedRuns(points: Points, count: number): (run: number) => boolean {
  if (points.kind === 'rows') return (run) => isKept(run, count, MOST_PLOTTED);
  if (points.kind !== 'grid') return (run) => run < MOST_PLOTTED;
  const lengths = points.axes.map(axisLength);
  const size = (most: number): number => lengths.reduce((all, length) => all * Math.min(length, most), 1);
  let kept = MOST_PLOTTED;
  while (kept > 2 && size(kept) > MOST_PLOTTED) kept--;
  return (run) => gridPosition(points.axes, run).every((at, k) => isKept(at, lengths[k], kept));
}

/** Of two rows, the one with the better objective that breaks no constraint, if either qualifies. */
export function betterRow(
  best: StudyRow | undefined,
  row: StudyRow,
  maximized = false,
): StudyRow | undefined {
  const objective = row.broken ? undefined : row.results?.objective;
  if (objective === undefined) return best;
  const toBeat = best?.results?.objective;
  return toBeat === undefined || (maximized ? objective > toBeat : objective < toBeat) ? row : best;
}

export class SweepSummary {
  /** All the rows, or an even selection of a large sweep's. */
  readonly plotted: StudyRow[] = [];
  private readonly isPlotted: (run: number) => boolean;
  private readonly outcomes: OutcomeCounter;
  private readonly ranges = new Map<string, { min: number; max: number }>();
  private readonly maximized: boolean;
  private best?: StudyRow;

  constructor(evaluator: CompiledEvaluator, plan: DesignPlan, count: number) {
    this.isPlotted = plottedRuns(plan.points, count);
    this.maximized = evaluator.sense < 0;
    this.outcomes = new OutcomeCounter(evaluator);
  }

  add(row: StudyRow): void {
    this.outcomes.add(row);
    this.best = betterRow(this.best, row, this.maximized);
    if (this.plotted.length < MOST_PLOTTED && this.isPlotted(row.run)) this.plotted.push(row);
    for (const [name, value] of Object.entries(row.results ?? {})) {
      const { min, max } = this.ranges.get(name) ?? { min: value, max: value };
      this.ranges.set(name, { min: Math.min(min, value), max: Math.max(max, value) });
    }
  }

  result(counts: StudyCounts): SweepResult {
    return {
      ...counts,
      ...this.outcomes.result(),
      ranges: Object.fromEntries(this.ranges),
      ...(this.maximized && { maximized: true }),
      best: this.best,
    };
  }
}
