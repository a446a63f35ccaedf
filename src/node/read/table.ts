/** Reads a data file, text or workbook, as named columns of numbers. */
import { type Diagnostic, InputError } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { collectColumns, type Sheet } from './columns.js';
import { splitText } from './delimited.js';
import { decode, fileError, readBytes } from './text.js';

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
  const { rows, columns, errors, warnings } = await readSheet(file);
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
  return { file, rows, columns: new Map(numeric.map(({ name, values }) => [name, values])), warnings };
}

/** The content decides how a file is read, whatever its name ends in. */
export async function readSheet(file: string): Promise<Sheet> {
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
    const { splitWorkbook } = await import('./xlsx.js');
    return collectColumns(file, splitWorkbook(bytes, file));
  }
  const { text, warnings } = decode(bytes, file);
  return collectColumns(file, { ...splitText(text), warnings });
}
