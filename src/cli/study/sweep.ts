/** The `sweep` command. */
import { compileEvaluator } from '../../problem/compile-evaluator.js';
import type { StudyRow, SweepResult, SweepSearch, SweepSettings } from '../../study/types.js';
import { inputError } from '../../errors.js';
import { type ProblemDefinition, validate } from '../../format/index.js';
import { prepareFolder } from '../../node/output/folder.js';
import { readProblem } from '../../node/read/problem.js';
import { sweep, SWEEP_FILE, type SweepOptions } from '../../node/study/sweep.js';
import {
  gradientColumns,
  inUnits,
  labelColumns,
  parameterColumns,
  resultColumns,
} from '../../report/study/csv.js';
import { Units } from '../../report/units.js';
import { given, type RunFlags, runOptions } from '../options.js';
import { printResult, printWarnings } from '../print.js';
import { numberText, table } from '../table.js';
import { attend, conclude, countsText, outcomeBlocks, type PlaceFlags } from './attend.js';

type Flags = RunFlags &
  PlaceFlags &
  SweepSearch &
  Pick<SweepSettings, 'vary' | 'samples' | 'seed' | 'of' | 'gradient' | 'by'> & {
    rows?: string;
    optimize?: boolean;
  };

function searchOf({ optimize, starts, maxIterations, maxEvaluations }: Flags): SweepSearch | undefined {
  const search = given({ starts, maxIterations, maxEvaluations });
  if (optimize) return search;
  if (Object.keys(search).length === 0) return undefined;
  const cause = '--starts, --max-iterations and --max-evaluations belong to a search.';
  throw inputError([], cause, 'Add --optimize, or leave them out.');
}

async function rowsOf(
  problem: ProblemDefinition,
  { rows: file, out }: Flags,
): Promise<Pick<SweepOptions, 'rows' | 'labels'>> {
  if (file === undefined) return {};
  const { readRows } = await import('./rows-file.js');
  const parameters = compileEvaluator(problem).parameters();
  const { rows, labels, warnings } = await readRows(
    file,
    parameters.map(({ name }) => name),
  );
  printWarnings(warnings);
  if (out !== undefined) prepareFolder(out, [SWEEP_FILE], [file]);
  return { rows, labels };
}

function rowTable(rows: readonly StudyRow[], units: Units): string {
  const { parameters = {}, results = {}, gradients = {} } = rows.find((row) => row.results) ?? rows[0] ?? {};
  const [of, by] = [Object.keys(gradients), Object.keys(Object.values(gradients)[0] ?? {})];
  const columns = [
    ...labelColumns(Object.keys(rows[0]?.labels ?? {})),
    ...inUnits([...parameterColumns(Object.keys(parameters)), ...resultColumns(Object.keys(results))], units),
    ...gradientColumns({ of, by }),
  ];
  const cells = rows.map((row) => [
    String(row.run),
    ...columns.map((column) => column.value(row)),
    row.broken?.join(' ') ?? '',
    row.status === 'ok' ? '' : row.status,
  ]);
  return table(['run', ...columns.map(({ name }) => name), 'breaks', 'status'], cells);
}

function rangeTable({ ranges }: SweepResult, units: Units): string {
  const rows = Object.entries(ranges).map(([name, { min, max }]) => units.row(name, min, max));
  return table(['result', 'least', 'greatest'], rows);
}

function bestText({ best, maximized }: SweepResult, units: Units): string | undefined {
  if (!best) return undefined;
  const values = Object.entries(best.parameters).map(([name, value]) => `${name}=${numberText(value)}`);
  const objective = `${numberText(units.value('objective', best.results?.objective))} ${units.of('objective')}`;
  const labels = best.labels ? ` (${Object.values(best.labels).filter(Boolean).join(', ')})` : '';
  return `The ${maximized ? 'greatest' : 'least'} objective is ${objective.trimEnd()}, in run ${best.run}${labels}: ${values.join(' ')}`;
}

export async function sweepCommand(file: string, flags: Flags): Promise<void> {
  const { vary, samples, seed, of, gradient, by, out } = flags;
  const optimize = searchOf(flags);
  const problem = await readProblem(file);
  const rows = await rowsOf(problem, flags);
  const settings = { ...runOptions(flags), vary, samples, seed, ...rows, of, gradient, by, optimize };
  // With --out the rows go into the CSV file, and are not kept for printing.
  const onRow = out === undefined ? undefined : (): void => undefined;
  const result = await attend('runs', flags, (place) => sweep(problem, { ...settings, ...place, onRow }));

  const units = new Units(validate(problem).spec);
  printWarnings(result.warnings);
  printResult(flags, result, () => [
    problem.name?.toString(),
    result.rows ? rowTable(result.rows, units) : rangeTable(result, units),
    result.rows?.some((row) => row.gradients) ? units.derivativeNote() : undefined,
    ...outcomeBlocks(result),
    [countsText(result, 'run'), bestText(result, units)].filter(Boolean).join('\n'),
  ]);
  conclude(result, out, SWEEP_FILE);
}
