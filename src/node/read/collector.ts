/** Gathers the rows of a data file into columns of numbers, and notes what is wrong with their cells. */
import type { Diagnostic } from '../../errors.js';
import { RowMistakes } from '../../format/listing.js';
import { counted, formatCount, LIMITS } from '../../limits.js';
import { quote } from '../../suggest.js';
import { DecimalMarks, type Row, toNumber } from './cells.js';
import { type Header, type Heading, repeatedNames } from './header.js';
import { fileError } from './text.js';

export interface Column extends Heading {
  values: number[];
  /** Whether it holds text and no number, as a column of remarks does. */
  isText: boolean;
  /** Its cells with text. */
  mistakes: Diagnostic[];
  /** Each cell as written, if that was asked for. */
  cells?: string[];
}

export interface Sheet {
  /** Only a workbook's sheet has one. */
  name?: string;
  headerLine: number;
  rows: number[];
  columns: Column[];
  /** Mistakes in the layout, which put every column in doubt. */
  errors: Diagnostic[];
  warnings: Diagnostic[];
}

/** What numerical programs, R and pandas write for a value that they lack. */
const MISSING = /^(?:[-+]?nan|NA|<NA>)$/i;

interface Missing {
  line: number;
  cell: string;
}

export function checkSize(file: string, rows: number, columns: number): void {
  const remedy = 'Keep only the rows and columns that you need.';
  if (rows > LIMITS.dataRows) {
    throw fileError(file, `The file passes the limit of ${formatCount(LIMITS.dataRows)} rows.`, remedy);
  }
  if (rows * columns > LIMITS.dataCells) {
    throw fileError(file, `The file passes the limit of ${formatCount(LIMITS.dataCells)} cells.`, remedy);
  }
}

function remedyForText(cell: string): string {
  if (cell.startsWith('='))
    return 'The formula has no saved value. Open the file in a spreadsheet program, and save it.';
  if (/\d:\d|\d[-/.]\d+[-/.]\d|date/.test(cell))
    return 'Write times as plain numbers, counted from the start of the run.';
  return 'Write a number with no unit, or leave the cell empty.';
}

export class Collector {
  private readonly rows: number[] = [];
  private readonly columns: {
    values: number[];
    texts: RowMistakes;
    cells?: string[];
    firstMissing?: Missing;
  }[];
  private readonly layout = new RowMistakes();
  private readonly marks = new DecimalMarks();

  constructor(
    private readonly file: string,
    private readonly header: Header,
    private readonly separator: string | undefined,
    keepsCells: boolean,
  ) {
    this.columns = header.headings.map(() => ({
      values: [],
      texts: new RowMistakes(),
      cells: keepsCells ? [] : undefined,
    }));
  }

  add({ line, cells }: Row): void {
    checkSize(this.file, this.rows.push(line), this.columns.length);
    this.checkWidth(line, cells.length);
    for (let i = 0; i < this.columns.length; i++) {
      const column = this.columns[i];
      const cell = cells[i] ?? '';
      const value = cell === '' ? NaN : toNumber(cell);
      column.values.push(value);
      column.cells?.push(String(cell));
      if (typeof cell === 'number' || cell === '') continue;
      if (!Number.isNaN(value)) this.marks.see(cell, line);
      else if (MISSING.test(cell)) column.firstMissing ??= { line, cell };
      else column.texts.add(() => this.textMistake(line, i, cell));
    }
  }

  finish(): Sheet {
    const columns = this.columns.map(({ values, texts, cells }, i) => {
      const mistakes = texts.list();
      const isText = mistakes.length > 0 && values.every(Number.isNaN);
      return { ...this.header.headings[i], values, mistakes, isText, cells };
    });
    const errors = [...this.duplicates(), ...this.layout.list(), ...this.ambiguity()];
    const warnings = columns.flatMap(({ name }, i) =>
      this.missingWarning(name, this.columns[i].firstMissing),
    );
    return { headerLine: this.header.line, rows: this.rows, columns, errors, warnings };
  }

  private at(line: number, cause: string, remedy: string): Diagnostic {
    return { path: [], file: this.file, line, cause, remedy };
  }

  /** A workbook's cells cannot shift, so notes beside its table do no harm. */
  private checkWidth(line: number, width: number): void {
    const expected = this.columns.length;
    const isShort = width < expected && this.separator === ' ';
    if (this.separator === undefined || (width <= expected && !isShort)) return;
    const remedy = isShort
      ? 'Between spaces, write NaN for an empty cell, and put a name of several words in quotes.'
      : this.separator === ','
        ? 'If the numbers have decimal commas, separate the cells with semicolons. Otherwise name every column.'
        : 'Name every column, or remove the extra cells.';
    const cause = `Row ${line} has ${counted(width, 'cell')}, and the header has ${expected}.`;
    this.layout.add(() => this.at(line, cause, remedy));
  }

  private textMistake(line: number, index: number, cell: string): Diagnostic {
    const cause = `Row ${line} has the text ${quote(cell)} in the column "${this.header.headings[index].name}".`;
    return { ...this.at(line, cause, remedyForText(cell)), column: index + 1 };
  }

  private duplicates(): Diagnostic[] {
    const remedy =
      'The name repeats in the header: rename one, or name each group of columns in the row above.';
    return repeatedNames(this.header.headings).map((name) =>
      this.at(this.header.line, `Duplicate column "${name}".`, remedy),
    );
  }

  private ambiguity(): Diagnostic[] {
    const found = this.marks.ambiguous(this.separator);
    if (found === undefined) return [];
    const mark = found.text.includes(',') ? 'comma' : 'point';
    const cause = `In row ${found.line}, "${found.text}" may have a decimal ${mark} or a thousands separator.`;
    return [
      this.at(found.line, cause, 'Write every number with a decimal point and no thousands separator.'),
    ];
  }

  private missingWarning(name: string, first?: Missing): Diagnostic[] {
    if (first === undefined) return [];
    const cause = `The column "${name}" has ${first.cell}, first in row ${first.line}. Such cells count as empty.`;
    return [this.at(first.line, cause, 'Fill them in if they should count.')];
  }
}
