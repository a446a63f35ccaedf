/** The files that `--out` writes for one run: the report, and its numbers for other programs. */
import { readFileSync } from 'node:fs';
import type { SimulateResult } from '../problem/types.js';
import { csvTable } from '../report/csv.js';
import type { ReportInput } from '../report/input.js';
import { Report } from '../report/report.js';
import { matFile } from './matlab/mat-file.js';
import { variableNames } from './matlab/names.js';
import { packagePath } from './package-files.js';

type Column = [name: string, values: number[]];
type Run = Pick<SimulateResult, 'objective' | 'outputs' | 'parameters' | 'series'>;

function signalColumns({ series }: Run): Column[] {
  return [['t', series.t], ...Object.entries(series.signals), ...Object.entries(series.reduced)];
}

function resultColumns({ objective, outputs }: Run): Column[] {
  const results = objective === undefined ? outputs : { objective, ...outputs };
  return Object.entries<number | number[]>(results).flatMap(([name, value]): Column[] => {
    if (typeof value === 'number') return [[name, [value]]];
    return value.map((component, i) => [`${name}.${'xyz'[i]}`, [component]]);
  });
}

/** A row for each instant. Statics has one instant and no signals, so its row holds the results. */
function resultsCsv(run: Run): string {
  const { t } = run.series;
  const columns = t.length === 1 ? [['t', t] as Column, ...resultColumns(run)] : signalColumns(run);
  const rows = t.map((_, i) => columns.map(([, values]) => values[i]));
  return csvTable(
    columns.map(([name]) => name),
    rows,
  );
}

function resultsMat(run: Run): Uint8Array {
  const parameters = Object.entries(run.parameters).map(([name, value]): Column => [name, [value]]);
  const columns = [...signalColumns(run), ...parameters, ...resultColumns(run)];
  const names = variableNames(columns.map(([name]) => name));
  return matFile(new Map(columns.map(([, values], i) => [names[i], values])));
}

/** The contents of `report.html`, `results.csv` and `results.mat`, by file name. Nothing is written. */
export async function reportFiles(input: ReportInput): Promise<Record<string, string | Uint8Array>> {
  const report = new Report(input);
  const run =
    'series' in input.result ? input.result : report.recorder.simulate(report.design, input.options?.samples);
  return {
    'report.html': report.html((name) =>
      readFileSync(packagePath('dist', 'report', 'page', `${name}.js`), 'utf8'),
    ),
    'results.csv': resultsCsv(run),
    'results.mat': resultsMat(run),
  };
}
