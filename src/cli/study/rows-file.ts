/** Reads the points of a sweep from a data file. */
import type { ParameterValues } from '../../problem/types.js';
import { type Diagnostic, formatDiagnostic, InputError } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { readSheet } from '../../node/read/table.js';
import { degreesNote } from '../../node/read/units.js';
import { didYouMean, quote, suggest } from '../../suggest.js';

/** A header in another letter case names the parameter too, if it fits only one and no other header is exact. */
function parameterOf(
  header: string,
  headers: readonly string[],
  names: readonly string[],
): string | undefined {
  if (names.includes(header)) return header;
  const alike = (list: readonly string[]): string[] =>
    list.filter((x) => x.toLowerCase() === header.toLowerCase());
  return alike(names).length === 1 && alike(headers).length === 1 ? alike(names)[0] : undefined;
}

function strayColumn(file: string, header: string, names: readonly string[]): Diagnostic {
  const likely = didYouMean(header, names);
  const remedy = `It is kept beside the results, as text.${likely === undefined ? '' : ` Did you mean "${likely}"?`}`;
  return { path: [], file, cause: `The column ${quote(header)} names no parameter.`, remedy };
}

/** Columns that name no parameter become labels. One of numbers draws a warning, since it may be misspelt. */
export async function readRows(
  file: string,
  names: readonly string[],
): Promise<{ rows: ParameterValues[]; labels: Record<string, string[]>; warnings: string[] }> {
  const table = await readSheet(file, undefined, true);
  const headers = table.columns.map(({ name }) => name);
  const used = new Map<string, number[]>();
  const labels = new Map<string, string[]>();
  const { errors, warnings } = table;
  for (const column of table.columns) {
    const { name: header, written, values, cells = [], mistakes } = column;
    const name = parameterOf(header, headers, names);
    if (name === undefined) {
      if (cells.some((cell) => cell !== ''))
        labels.set(labels.has(written) || !written ? header : written, cells);
      if (mistakes.length === 0) warnings.push(strayColumn(file, header, names));
      continue;
    }
    used.set(name, values);
    errors.push(...mistakes);
    const cause = degreesNote(column);
    if (cause)
      warnings.push({
        path: [],
        file,
        line: table.headerLine,
        cause,
        remedy: 'Write the angles in radians.',
      });
  }
  if (errors.length > 0) throw new InputError(errors);
  if (used.size === 0) {
    const cause = 'No column of numbers is headed by the name of a parameter.';
    throw new InputError([{ path: [], file, cause, remedy: suggest(headers[0] ?? '', names) }]);
  }
  const gaps: Diagnostic[] = [];
  const rows = table.rows.map((line, i) => {
    const cells = [...used].map(([name, values]): [string, number] => [name, values[i]]);
    const empty = cells.find(([, value]) => Number.isNaN(value));
    if (empty && gaps.length < LIMITS.listedRows) {
      gaps.push({
        path: [],
        file,
        line,
        cause: `"${empty[0]}" has no value.`,
        remedy: 'Fill it in, or remove the row.',
      });
    }
    return Object.fromEntries(cells);
  });
  if (gaps.length > 0) throw new InputError(gaps);
  return { rows, labels: Object.fromEntries(labels), warnings: warnings.map(formatDiagnostic) };
}
