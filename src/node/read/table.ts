/** Reads a data file, text or workbook, as named columns of numbers. */
import { type Diagnostic, InputError } from '../../errors.js';
import { onSheet } from '../../format/table.js';
import { LIMITS } from '../../limits.js';
import type { Grid } from './cells.js';
import type { Sheet } from './collector.js';
import { collectColumns } from './columns.js';
import { splitExport } from './instruments.js';
import { decode, fileError, readBytes } from './text.js';

const ZIP_SIGNATURE = '504b0304';
const OLD_OFFICE_SIGNATURE = 'd0cf11e0';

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
