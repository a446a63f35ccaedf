/** What sweeps and scatter studies do alike with their rows. */
import type { DesignPlan } from '../../study/design-run.js';
import type { StudyRow } from '../../study/types.js';
import { sourceOf } from '../../format/source.js';
import type { ProblemDefinition } from '../../format/index.js';
import { csvPieces } from '../../report/study/csv.js';
import { prepareFolder } from '../output/folder.js';
import { writeFiles } from '../output/write.js';

export const REPORT_FILE = 'report.html';

/** Refuses a folder that cannot take these files, or where they would replace the problem or its data. */
export function prepareOutput(out: string | undefined, problem: ProblemDefinition, csvFile: string): void {
  if (out === undefined) return;
  const source = sourceOf(problem);
  const inputs = source ? [source, ...source.tables.values()].map(({ file }) => file) : [];
  prepareFolder(out, [csvFile, REPORT_FILE], inputs);
}

interface Destination {
  out: string | undefined;
  csvFile: string;
  plan: DesignPlan;
  constraints: readonly string[];
  /** The names of the rows' labels. */
  labels?: readonly string[];
}

/** Passes the rows, one at a time, to `visit` and into the CSV file. */
export function deliverRows(
  rows: Iterable<StudyRow>,
  { out, csvFile, plan, constraints, labels }: Destination,
  visit: (row: StudyRow) => void,
): void {
  function* visited(): Generator<StudyRow> {
    for (const row of rows) {
      yield row;
      visit(row);
    }
  }
  if (out === undefined) for (const row of rows) visit(row);
  else writeFiles(out, { [csvFile]: csvPieces(plan, constraints, visited(), labels) });
}
