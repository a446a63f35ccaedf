/** Reads a data file, text or workbook, as named columns of numbers. */
import { type Diagnostic, InputError } from '../../errors.js';
import { onSheet } from '../../format/table.js';
import { LIMITS } from '../../limits.js';
import type { Grid } from './cells.js';
import { collectColumns, type Sheet } from './columns.js';
import { splitExport } from './instruments.js';
import { decode, fileError, readBytes } from './text.js';
import { degreesNote } from './units.js';

export interface DataTable {
  file: string;
  /** The line of each row in the file. */
  rows: number[];
  /** By the header's names, without their units. An empty cell is NaN. */
  columns: Map<string, number[]>;
  warnings: Diagnostic[];
}

const ZIP_SIGNATURE = '504b0304';
const OLD_OFFICE_SIGNATURE = 'd0cf11e0';

/** A column that holds only text is left out, with a warning. Text among numbers is an `InputError`. */
export async function readTable(file: string): Promise<DataTable> {
  const { headerLine, rows, columns, errors, warnings } = await readSheet(file);
  const numeric = columns.filter(({ isText }) => !isText);
  const mistakes = [...errors, ...numeric.flatMap((column) => column.mistakes)];
  if (mistakes.length > 0) throw new InputError(mistakes);
  for (const {
    name,
    mistakes: [first],
  } of columns.filter(({ isText }) => isText)) {
    const cause = `The column "${name}" holds no numbers, and was left out.`;
    warnings.push({ ...first, cause, remedy: 'If you need it, write numbers with no units.' });
  }
  for (const cause of numeric.flatMap((column) => degreesNote(column) ?? [])) {
    warnings.push({ path: [], file, line: headerLine, cause, remedy: 'Write the angles in radians.' });
  }
  return { file, rows, columns: new Map(numeric.map(({ name, values }) => [name, values])), warnings };
}

/** The content decides how a file is read, whatever its name ends in. */
export async function readSheet(file: string, sheetName?: string, keepsCells = false): Promise<Sheet> {
  const grid = await readGrid(file, sheetName);
  const named = (diagnostics: readonly Diagnostic[]): Diagnostic[] =>
    diagnostics.map((diagnostic) => onSheet(grid.sheet, diagnostic));
  try {
    const { columns, errors, warnings, ...rest } = collectColumns(file, grid, keepsCells);
    return {
      ...rest,
      name: grid.sheet,
      columns: columns.map((column) => ({ ...column, mistakes: named(column.mistakes) })),
      errors: named(errors),
      warnings: [...grid.warnings, ...named(warnings)],
    };
  } catch (error) {
    throw error instanceof InputError ? new InputError(named(error.diagnostics)) : error;
  }
}

async function readGrid(file: string, sheetName?: string): Promise<Grid> {
  const bytes = await readBytes(file, LIMITS.dataBytes, 'Keep only the rows and columns that you need.');
  const signature = bytes.toString('hex', 0, 4);
  if (signature === OLD_OFFICE_SIGNATURE) {
    throw fileError(
      file,
      'This is an old .xls workbook, or one with a password.',
      'Save it as .xlsx or .csv.',
    );
  }
  if (signature === ZIP_SIGNATURE) {
    return (await import('./xlsx/workbook.js')).splitWorkbook(bytes, file, sheetName);
  }
  if (sheetName !== undefined) throw fileError(file, 'This is text, which has no sheets.', 'Remove "sheet".');
  const { text, warnings } = decode(bytes, file);
  return { ...splitExport(text, file), warnings };
}
