/** Reads the points of a sweep from a data file. */
import type { ParameterValues } from '../../problem/types.js';
import { type Diagnostic, formatDiagnostic, InputError } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { readTable } from '../../node/read/table.js';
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

/** Columns that name no parameter are left out, with a warning. */
export async function readRows(
  file: string,
  names: readonly string[],
): Promise<{ rows: ParameterValues[]; warnings: string[] }> {
  const table = await readTable(file);
  const headers = [...table.columns.keys()];
  const used = new Map<string, number[]>();
  const warnings = [...table.warnings];
  for (const [header, values] of table.columns) {
    const name = parameterOf(header, headers, names);
    if (name !== undefined) {
      used.set(name, values);
      continue;
    }
    const likely = didYouMean(header, names);
    const remedy = likely === undefined ? 'It is left out.' : `It is left out. Did you mean "${likely}"?`;
    warnings.push({ path: [], file, cause: `The column ${quote(header)} names no parameter.`, remedy });
  }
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
  return { rows, warnings: warnings.map(formatDiagnostic) };
}
