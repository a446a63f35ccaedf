/** Validates tables of data, and finds their columns by name. */
import type { Diagnostic, Path } from '../errors.js';
import { ExpressionError } from '../expr/syntax.js';
import { formatCount, LIMITS } from '../limits.js';
import { quote } from '../suggest.js';
import { type Checker, describeValue, isMapping, type Mapping } from './checker.js';
import { isLongForm, namesFile, UNREADABLE } from './data-file.js';
import { RowMistakes } from './listing.js';
import { toName } from './names.js';
import type { TableOrigin } from './source.js';
import type { Table } from './spec.js';
import { timeColumn } from './time-column.js';

type Columns = Map<string, number[]>;

/** The values of the column of this name. It is an `ExpressionError` to ask for a column that holds only text. */
export function findColumn(table: Table, name: string): number[] | undefined {
  const values = lookUp(table.columns, name);
  const text = values === undefined && table.textColumns ? lookUp(table.textColumns, name) : undefined;
  if (text === undefined) return values;
  throw new ExpressionError(`The column holds no numbers. ${text.file}: ${text.cause}`, text.remedy);
}

/** As the name is spelt, or else in any letter case if only one entry fits. */
export function lookUp<T>(entries: Map<string, T>, name: string): T | undefined {
  const alike = [...entries.keys()].filter((key) => key.toLowerCase() === name.toLowerCase());
  return entries.get(name) ?? (alike.length === 1 ? entries.get(alike[0]) : undefined);
}

/** The diagnostic with the name of the workbook's sheet, if there is one. */
export function onSheet(sheet: string | undefined, diagnostic: Diagnostic): Diagnostic {
  if (sheet === undefined) return diagnostic;
  return { ...diagnostic, cause: `Sheet ${quote(sheet)}: ${diagnostic.cause}` };
}

/** `origin` is given if the table was read from a file. */
export function readData(
  checker: Checker,
  value: unknown,
  path: Path,
  origin?: TableOrigin,
): Table | undefined {
  if (value === UNREADABLE) return undefined;
  if (namesFile(value)) {
    const file = String(isLongForm(value) ? value.file : value);
    const remedy =
      'Load the problem with readProblem from linkgrad/node, or give a table: { t: […], x: […] }.';
    return checker.fail(path, `The data file ${quote(file)} has not been read.`, remedy);
  }
  if (!isMapping(value)) {
    const remedy =
      'Write the name of a file, { file, sheet, time, scale }, or a table: { t: [0, 1], x: [0.5, 0.7] }.';
    return checker.fail(path, `Expected a data file, but found ${describeValue(value)}.`, remedy);
  }
  const columns = readColumns(checker, value, path);
  if (columns === undefined) return undefined;
  const timeName = timeColumn([...columns.keys()]);
  const times = columns.get(timeName) ?? [];
  columns.delete(timeName);
  if (times.length === 0 || columns.size + (origin?.textColumns.size ?? 0) === 0) {
    const cause =
      times.length === 0 ? 'The table has no rows.' : `The table has only the column "${timeName}".`;
    return checker.fail(path, cause, 'Give a column of times and at least one column of values.');
  }
  const fromFile = origin?.rows.length === times.length ? origin : undefined;
  const table = { times, rows: times.map((_, i) => i + 1), columns, ...fromFile };
  const mistakes = timeMistakes(table, path, origin?.timeName ?? timeName);
  checker.errors.push(...mistakes.map((mistake) => onSheet(origin?.sheet, mistake)));
  return mistakes.length === 0 ? table : undefined;
}

function readColumns(checker: Checker, given: Mapping, path: Path): Columns | undefined {
  const before = checker.errors.length;
  const columns: Columns = new Map();
  let length: number | undefined;
  for (const [key, cells] of Object.entries(given)) {
    const at = [...path, key];
    if (!Array.isArray(cells) && !(cells instanceof Float64Array)) {
      checker.fail(at, `Expected a column, but found ${describeValue(cells)}.`, 'Write a list of numbers.');
    } else if (cells.length !== (length ??= cells.length)) {
      const cause = `This column has ${cells.length} rows, and the first has ${length}.`;
      checker.fail(at, cause, 'Write null for an empty cell.');
    } else if (cells.length > LIMITS.dataRows) {
      checker.fail(at, `The limit is ${formatCount(LIMITS.dataRows)} rows.`, 'Keep every n-th row.');
    } else if (columns.has(toName(key))) {
      checker.fail(at, `Duplicate column "${toName(key)}".`, 'Rename one of them.');
    } else columns.set(toName(key), readCells(checker, cells, at));
  }
  return checker.errors.length === before ? columns : undefined;
}

function readCells(checker: Checker, cells: ArrayLike<unknown>, path: Path): number[] {
  const mistakes = new RowMistakes();
  const numbers = new Array<number>(cells.length).fill(NaN);
  for (let i = 0; i < cells.length; i++) {
    const cell = cells[i];
    if (Number.isFinite(cell)) numbers[i] = cell as number;
    else if (cell !== null && !Number.isNaN(cell)) {
      const cause = `Row ${i + 1} holds ${describeValue(cell)}.`;
      mistakes.add(() => ({
        path: [...path, i],
        cause,
        remedy: 'Write a number, or null for an empty cell.',
      }));
    }
  }
  checker.errors.push(...mistakes.list());
  return numbers;
}

function timeMistakes({ file, times, rows }: Table, path: Path, timeName: string): Diagnostic[] {
  const mistakes = new RowMistakes();
  const report = (i: number, cause: string, remedy: string): void =>
    mistakes.add(() => {
      const place = file === undefined ? { path: [...path, timeName, i] } : { path, file, line: rows[i] };
      return { ...place, cause, remedy };
    });
  let previous = -1;
  times.forEach((time, i) => {
    if (Number.isNaN(time)) {
      return report(
        i,
        `Row ${rows[i]} has no time in the column "${timeName}".`,
        'Fill it in, or delete the row.',
      );
    }
    if (time === times[previous]) {
      report(
        i,
        `The time ${time} in row ${rows[i]} is repeated from row ${rows[previous]}.`,
        'Keep one of the rows.',
      );
    } else if (time < times[previous]) {
      const cause = `The time ${time} in row ${rows[i]} is out of order: row ${rows[previous]} has ${times[previous]}.`;
      const choose =
        file === undefined ? 'name the column of times "t"' : 'choose another with { file: …, time: … }';
      report(i, cause, `Sort the rows by "${timeName}", or ${choose}.`);
    }
    previous = i;
  });
  return mistakes.list();
}
