/** The rows of a sweep or a scatter study as a table. */
import type { DesignPlan } from '../../study/design-run.js';
import { variedNames } from '../../study/points.js';
import type { StudyRow } from '../../study/types.js';
import { csvHeader, csvLine } from '../csv.js';
import type { Units } from '../units.js';

/** Characters that are gathered for one write. */
const PIECE = 1 << 15;

export interface Column<Value = number> {
  name: string;
  value(row: StudyRow): Value | undefined;
}

export function parameterColumns(names: readonly string[]): Column[] {
  return names.map((name) => ({ name, value: (row) => row.parameters[name] }));
}

export function resultColumns(names: readonly string[]): Column[] {
  return names.map((name) => ({ name, value: (row) => row.results?.[name] }));
}

export function labelColumns(names: readonly string[]): Column<string>[] {
  return names.map((name) => ({ name, value: (row) => row.labels?.[name] }));
}

/** Columns of parameters or results as people read them. */
export function inUnits(columns: readonly Column[], units: Units): Column[] {
  return columns.map(({ name, value }) => ({
    name: units.heading(name),
    value: (row) => units.value(name, value(row)),
  }));
}

export function gradientColumns({ of = [], by = [] }: Partial<DesignPlan['gradient']> = {}): Column[] {
  return of.flatMap((result) =>
    by.map((name): Column => ({
      name: `d(${result})/d(${name})`,
      value: (row) => row.gradients?.[result][name],
    })),
  );
}

/** The run's number, its numbers, how it ended, and its labels. These come last, so that they move no other column. */
function csvColumns(
  plan: DesignPlan,
  constraints: readonly string[],
  labels: readonly string[],
): Column<number | string>[] {
  const numbers = [
    ...parameterColumns([...variedNames(plan.points), ...(plan.search?.variables ?? [])]),
    ...resultColumns(plan.results),
    ...gradientColumns(plan.gradient),
  ];
  const taken = new Set(numbers.map(({ name }) => name));
  const free = (name: string): string => (taken.has(name) ? free(`${name}_`) : taken.add(name) && name);
  const [run, broken, status, reason] = ['run', 'broken', 'status', 'reason'].map(free);
  return [
    { name: run, value: (row) => row.run },
    ...numbers,
    ...(constraints.length > 0 ? [{ name: broken, value: (row: StudyRow) => row.broken?.join(' ') }] : []),
    { name: status, value: (row) => row.status },
    { name: reason, value: (row) => row.reason },
    ...labelColumns(labels).map((column) => ({ ...column, name: free(column.name) })),
  ];
}

/** The file in pieces, so that it never has to fit in memory. */
export function* csvPieces(
  plan: DesignPlan,
  constraints: readonly string[],
  rows: Iterable<StudyRow>,
  labels: readonly string[] = [],
): Generator<string> {
  const columns = csvColumns(plan, constraints, labels);
  let piece = csvHeader(columns.map(({ name }) => name));
  for (const row of rows) {
    piece += csvLine(columns.map((column) => column.value(row)));
    if (piece.length < PIECE) continue;
    yield piece;
    piece = '';
  }
  yield piece;
}
