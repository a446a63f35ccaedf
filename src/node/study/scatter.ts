import { compileEvaluator } from '../../problem/compile-evaluator.js';
import { planScatter } from '../../study/scatter-plan.js';
import { ScatterSummary } from '../../study/scatter-summary.js';
import type { ScatterResult, ScatterSettings, StudyRow } from '../../study/types.js';
import type { ProblemDefinition } from '../../format/index.js';
import { scatterReport } from '../../report/study/scatter.js';
import { Units } from '../../report/units.js';
import { writeFiles } from '../output/write.js';
import type { StudyOptions } from './options.js';
import { deliverRows, prepareOutput, REPORT_FILE } from './rows.js';
import { runStudy, type StudyRuns } from './run-study.js';
import { withWarnings } from '../../unknown-options.js';
import { unknownStudyOptions } from './option-names.js';

export const SCATTER_FILE = 'scatter.csv';

export interface ScatterOptions extends ScatterSettings, StudyOptions {
  /** Once the runs are made, takes each Monte Carlo sample in order. */
  onRow?: (row: StudyRow) => void;
}

/**
 * How far the results spread when the parameters scatter: estimated from one gradient, and checked by Monte
 * Carlo. Throws a `RunError` if the nominal design fails. `out` gets scatter.csv and report.html.
 */
export async function scatter(
  problem: ProblemDefinition,
  options: ScatterOptions = {},
): Promise<ScatterResult> {
  const evaluator = compileEvaluator(problem);
  const { plan, count } = planScatter(evaluator, options);
  const constraints = evaluator.constraints.map(({ name }) => name);
  const { out, onRow } = options;
  prepareOutput(out, problem, SCATTER_FILE);
  const summary = evaluator.refusingInvalid(plan.options, () => new ScatterSummary(evaluator, plan));

  return runStudy(
    { problem, plan, count, evaluator },
    options,
    ({ counts, inOrder }: StudyRuns<StudyRow>) => {
      deliverRows(inOrder, { out, csvFile: SCATTER_FILE, plan, constraints }, (row) => {
        summary.add(row);
        onRow?.(row);
      });
      const result = withWarnings(summary.result(counts), unknownStudyOptions(options));
      if (out !== undefined) {
        writeFiles(out, {
          [REPORT_FILE]: scatterReport({
            name: problem.name,
            result,
            samples: summary.plotted,
            units: new Units(evaluator.spec),
          }),
        });
      }
      return result;
    },
  );
}
