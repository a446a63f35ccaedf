/** The rows of a sweep or a scatter study as a table. */
import type { DesignPlan } from '../../study/design-run.js';
import { variedNames } from '../../study/points.js';
import type { StudyRow } from '../../study/types.js';
import { csvHeader, csvLine } from '../csv.js';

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

export function gradientColumns({ of = [], by = [] }: Partial<DesignPlan['gradient']> = {}): Column[] {
  return of.flatMap((result) =>
    by.map((name): Column => ({
      name: `d(${result})/d(${name})`,
      value: (row) => row.gradients?.[result][name],
    })),
  );
}

/** The run's number, its numbers, and how it ended. */
function csvColumns(plan: DesignPlan, constraints: readonly string[]): Column<number | string>[] {
  const numbers = [
    ...parameterColumns([...variedNames(plan.points), ...(plan.search?.variables ?? [])]),
    ...resultColumns(plan.results),
    ...gradientColumns(plan.gradient),
  ];
  const free = (name: string): string =>
    numbers.some((column) => column.name === name) ? free(`${name}_`) : name;
  const broken: Column<string> = { name: free('broken'), value: (row) => row.broken?.join(' ') };
  return [
    { name: free('run'), value: (row) => row.run },
    ...numbers,
    ...(constraints.length > 0 ? [broken] : []),
    { name: free('status'), value: (row) => row.status },
    { name: free('reason'), value: (row) => row.reason },
  ];
}

/** The file in pieces, so that it never has to fit in memory. */
export function* csvPieces(
  plan: DesignPlan,
  constraints: readonly string[],
  rows: Iterable<StudyRow>,
): Generator<string> {
  const columns = csvColumns(plan, constraints);
  let piece = csvHeader(columns.map(({ name }) => name));
  for (const row of rows) {
    piece += csvLine(columns.map((column) => column.value(row)));
    if (piece.length < PIECE) continue;
    yield piece;
    piece = '';
  }
  yield piece;
}
