import { compileEvaluator } from '../../problem/compile-evaluator.js';
import { planSweep } from '../../study/sweep-plan.js';
import { SweepSummary } from '../../study/sweep-summary.js';
import type { StudyRow, SweepResult, SweepSettings } from '../../study/types.js';
import type { ProblemDefinition } from '../../format/index.js';
import { sweepReport } from '../../report/study/sweep.js';
import { writeFiles } from '../output/write.js';
import type { StudyOptions } from './options.js';
import { deliverRows, prepareOutput, REPORT_FILE } from './rows.js';
import { runStudy, type StudyRuns } from './run-study.js';
import { withWarnings } from '../../unknown-options.js';
import { unknownStudyOptions } from './option-names.js';

export const SWEEP_FILE = 'sweep.csv';

export interface SweepOptions extends SweepSettings, StudyOptions {
  /** Once the runs are made, takes each row in order. The result then holds no rows, whatever their number. */
  onRow?: (row: StudyRow) => void;
}

/** Runs a problem over a grid, a sample or rows of parameter values. `out` gets sweep.csv and report.html. */
export async function sweep(problem: ProblemDefinition, options: SweepOptions): Promise<SweepResult> {
  const evaluator = compileEvaluator(problem);
  const { plan, count } = planSweep(evaluator, options);
  const constraints = evaluator.constraints.map(({ name }) => name);
  const rows: StudyRow[] = [];
  const { out, onRow = (row): void => void rows.push(row) } = options;
  prepareOutput(out, problem, SWEEP_FILE);

  return runStudy(
    { problem, plan, count, evaluator },
    options,
    ({ counts, inOrder }: StudyRuns<StudyRow>) => {
      const summary = new SweepSummary(evaluator, plan, count);
      deliverRows(inOrder, { out, csvFile: SWEEP_FILE, plan, constraints }, (row) => {
        summary.add(row);
        onRow(row);
      });
      const result = withWarnings(summary.result(counts), unknownStudyOptions(options));
      if (out !== undefined) {
        writeFiles(out, {
          [REPORT_FILE]: sweepReport({ name: problem.name, plan, result, rows: summary.plotted }),
        });
      }
      return options.onRow ? result : { ...result, rows };
    },
  );
}
