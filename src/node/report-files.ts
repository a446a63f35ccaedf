/** The files that `--out` writes for one run: the report, and its numbers for other programs. */
import { readFileSync } from 'node:fs';
import { unlessFailed } from '../problem/search/trial-runs.js';
import type { Series, SimulateResult } from '../problem/types.js';
import { csvTable } from '../report/csv.js';
import type { ReportInput } from '../report/input.js';
import { Report } from '../report/report.js';
import { matFile } from './matlab/mat-file.js';
import { variableNames } from './matlab/names.js';
import { packagePath } from './package-files.js';

type Column = [name: string, values: number[]];
type Run = Pick<SimulateResult, 'objective' | 'outputs' | 'parameters' | 'series'>;

function signalColumns(series: Series['jumps']): Column[] {
  return [['t', series.t], ...Object.entries(series.signals), ...Object.entries(series.reduced)];
}

function resultColumns({ objective, outputs }: Run): Column[] {
  const results = objective === undefined ? outputs : { objective, ...outputs };
  return Object.entries<number | number[]>(results).flatMap(([name, value]): Column[] => {
    if (typeof value === 'number') return [[name, [value]]];
    return value.map((component, i) => [`${name}.${'xyz'[i]}`, [component]]);
  });
}

function rowsOf(columns: Column[]): number[][] {
  return columns[0][1].map((_, i) => columns.map(([, values]) => values[i]));
}

/**
 * A row for each instant, and two at each jump. Statics has one instant and no signals, so its row holds the results.
 * The sort is stable, and a sample at the very time of a jump lies before it.
 */
function resultsCsv(run: Run): string {
  const { t, jumps } = run.series;
  const columns = t.length === 1 ? [['t', t] as Column, ...resultColumns(run)] : signalColumns(run.series);
  const rows = [...rowsOf(columns), ...rowsOf(signalColumns(jumps))].sort(([a], [b]) => a - b);
  return csvTable(
    columns.map(([name]) => name),
    rows,
  );
}

function resultsMat(run: Run): Uint8Array {
  const parameters = Object.entries(run.parameters).map(([name, value]): Column => [name, [value]]);
  const columns = [...signalColumns(run.series), ...parameters, ...resultColumns(run)];
  const names = variableNames(columns.map(([name]) => name));
  return matFile(new Map(columns.map(([, values], i) => [names[i], values])));
}

/**
 * The contents of `report.html`, `results.csv` and `results.mat`, by file name. For `check`, `modes` and a call that
 * failed there is only the page. Nothing is written.
 */
export async function reportFiles(input: ReportInput): Promise<Record<string, string | Uint8Array>> {
  const report = new Report(input);
  const page = {
    'report.html': report.html((name) =>
      readFileSync(packagePath('dist', 'report', 'page', `${name}.js`), 'utf8'),
    ),
  };
  if ('error' in input || input.command === 'check' || input.command === 'modes') return page;
  const { result } = input;
  // A search can end at a design in which an output that it does not read fails. Its result has a warning for that.
  const run = unlessFailed(() => {
    const whole =
      'series' in result ? result : report.recorder.simulate(report.design, input.options?.samples);
    return { ...whole, series: whole.series };
  });
  if (!run) return page;
  return { ...page, 'results.csv': resultsCsv(run), 'results.mat': resultsMat(run) };
}
