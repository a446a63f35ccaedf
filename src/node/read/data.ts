/** Reads a data file that a problem names, as the table that stands for it in the definition. */
import { type Diagnostic, InputError } from '../../errors.js';
import type { Source } from '../../format/source.js';
import { timeColumn } from '../../format/table.js';
import type { Sheet } from './columns.js';
import { readSheet } from './table.js';

type InlineTable = Record<string, (number | null)[]>;

const SMALL_TIME_UNIT = /^(ms|msec|[uµμ]s|ns|min|millis|milliseconds?|microseconds?|minutes?)$/i;

/** Mistakes and warnings go to `source`. There is no table if the file is of no use at all. */
export async function readDataFile(
  file: string,
  name: string,
  source: Source,
): Promise<InlineTable | undefined> {
  const path = ['data', name];
  const own = (diagnostic: Diagnostic): Diagnostic => ({ ...diagnostic, path });
  let sheet: Sheet;
  try {
    sheet = await readSheet(file);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    // A fault of the file as a whole is shown where the problem names the file.
    const whole = ({ cause, remedy }: Diagnostic): Diagnostic => ({
      path,
      cause: `${file}: ${cause}`,
      remedy,
    });
    source.errors.push(...error.diagnostics.map((found) => (found.line ? own(found) : whole(found))));
    return undefined;
  }
  const timeName = timeColumn(sheet.columns.map((column) => column.name));
  const time = sheet.columns.find((column) => column.name === timeName);
  const used = sheet.columns.filter((column) => !column.isText || column === time);
  source.errors.push(...[...sheet.errors, ...used.flatMap((column) => column.mistakes)].map(own));
  source.warnings.push(...sheet.warnings.map(own));
  if (time?.isText || sheet.errors.length > 0) return undefined;
  if (time?.unit !== undefined && SMALL_TIME_UNIT.test(time.unit)) {
    const cause = `The times are in ${time.unit}, and units are not converted.`;
    const remedy = "Make sure that the problem's time has the same unit.";
    source.warnings.push({ path, file, line: sheet.headerLine, cause, remedy });
  }
  const texts = sheet.columns.filter((column) => column.isText);
  const textColumns = new Map(texts.map((column) => [column.name, column.mistakes[0]]));
  source.tables.set(name, { file, rows: sheet.rows, textColumns });
  const cells = (values: number[]): (number | null)[] =>
    values.some(Number.isNaN) ? values.map((value) => (Number.isNaN(value) ? null : value)) : values;
  return Object.fromEntries(used.map((column) => [column.name, cells(column.values)]));
}
