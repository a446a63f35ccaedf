import { compileEvaluator } from '../../problem/compile-evaluator.js';
import { planSweep } from '../../study/sweep-plan.js';
import { SweepSummary } from '../../study/sweep-summary.js';
import type { StudyRow, SweepResult, SweepSettings } from '../../study/types.js';
import { inputError } from '../../errors.js';
import type { ProblemDefinition } from '../../format/index.js';
import { sweepReport } from '../../report/study/sweep.js';
import { Units } from '../../report/units.js';
import { writeFiles } from '../output/write.js';
import type { StudyOptions } from './options.js';
import { deliverRows, prepareOutput, REPORT_FILE } from './rows.js';
import { runStudy, type StudyRuns } from './run-study.js';
import { withWarnings } from '../../unknown-options.js';
import { unknownStudyOptions } from './option-names.js';

export const SWEEP_FILE = 'sweep.csv';

export interface SweepOptions extends SweepSettings, StudyOptions {
  /** Columns of text by their names, with a cell for each of `rows`. They are kept beside the results. */
  labels?: Record<string, readonly string[]>;
  /** Once the runs are made, takes each row in order. The result then holds no rows, whatever their number. */
  onRow?: (row: StudyRow) => void;
}

function checkLabels({ labels = {}, rows }: SweepOptions): void {
  for (const [name, cells] of Object.entries(labels)) {
    if (Array.isArray(cells) && cells.length === rows?.length) continue;
    throw inputError(
      ['labels', name],
      'The labels do not match the rows.',
      'Give a list with a text for each of "rows".',
    );
  }
}

/** Labels are no part of the record, so a study resumes whatever they say. */
function* labelled(rows: Iterable<StudyRow>, labels: SweepOptions['labels'] = {}): Generator<StudyRow> {
  const columns = Object.entries(labels);
  for (const row of rows) {
    const own = columns.map(([name, cells]) => [name, String(cells[row.run])]);
    yield own.length > 0 ? { ...row, labels: Object.fromEntries(own) } : row;
  }
}

/** Runs a problem over a grid, a sample or rows of parameter values. `out` gets sweep.csv and report.html. */
export async function sweep(problem: ProblemDefinition, options: SweepOptions): Promise<SweepResult> {
  const evaluator = compileEvaluator(problem);
  const { plan, count } = planSweep(evaluator, options);
  checkLabels(options);
  const labels = Object.keys(options.labels ?? {});
  const constraints = evaluator.constraints.map(({ name }) => name);
  const rows: StudyRow[] = [];
  const { out, onRow = (row): void => void rows.push(row) } = options;
  prepareOutput(out, problem, SWEEP_FILE);

  return runStudy(
    { problem, plan, count, evaluator },
    options,
    ({ counts, inOrder }: StudyRuns<StudyRow>) => {
      const summary = new SweepSummary(evaluator, plan, count);
      deliverRows(
        labelled(inOrder, options.labels),
        { out, csvFile: SWEEP_FILE, plan, constraints, labels },
        (row) => {
          summary.add(row);
          onRow(row);
        },
      );
      const result = withWarnings(summary.result(counts), unknownStudyOptions(options));
      if (out !== undefined) {
        writeFiles(out, {
          [REPORT_FILE]: sweepReport({
            name: problem.name,
            plan,
            result,
            rows: summary.plotted,
            units: new Units(evaluator.spec),
          }),
        });
      }
      return options.onRow ? result : { ...result, rows };
    },
  );
}
