/** The cells of a data file, and the ways that people write numbers in them. */
import type { Diagnostic } from '../../errors.js';
import { TYPOGRAPHIC_MINUS } from '../../expr/lex.js';

/** Text is trimmed. Only a workbook has cells that are numbers already. */
export type Cell = string | number;

export interface Row {
  line: number;
  /** Without the empty cells at the end. There is at least one. */
  cells: Cell[];
  isComment?: boolean;
}

export interface Grid {
  /** Each call starts again from the top. */
  rows(): Iterable<Row>;
  /** The lines of a text, by which one that passes a limit is refused before it is read. */
  length?: number;
  sheet?: string;
  /** A space stands for any run of white space. A workbook has no separator. */
  separator?: string;
  warnings: Diagnostic[];
}

const PLAIN = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i;
const DECIMAL_COMMA = /^[-+]?\d*,\d+(?:e[-+]?\d+)?$/i;
/** Thousands are set apart by one sign throughout, and decimals by another. */
const GROUPED = /^([-+]?[1-9]\d{0,2}([.,'’\s])\d{3}(?:\2\d{3}){0,6})(?:(?!\2)[.,](\d+))?$/;
const READS_TWO_WAYS = /^\D?[1-9]\d{0,2}[.,]\d{3}$/;

/** The number in a cell, or NaN. A lone point or comma counts as the decimal mark. */
export function toNumber(cell: Cell): number {
  if (typeof cell === 'number') return cell;
  if (PLAIN.test(cell)) return finite(cell);
  const text = cell.replace(TYPOGRAPHIC_MINUS, '-').replace(/d/i, 'e');
  if (PLAIN.test(text) || DECIMAL_COMMA.test(text)) return finite(text.replace(',', '.'));
  const grouped = GROUPED.exec(text);
  return grouped ? Number(`${grouped[1].replaceAll(grouped[2], '')}.${grouped[3] ?? 0}`) : NaN;
}

function finite(text: string): number {
  const value = Number(text);
  return Number.isFinite(value) ? value : NaN;
}

export function isNumber(cell: Cell | undefined): boolean {
  return cell !== undefined && !Number.isNaN(toNumber(cell));
}

export function countOf(part: string, text: string): number {
  let count = 0;
  for (let at = text.indexOf(part); at >= 0; at = text.indexOf(part, at + 1)) count++;
  return count;
}

export function withoutEmptyEnd(cells: Cell[]): Cell[] {
  while (cells.at(-1) === '') cells.pop();
  return cells;
}

/** Watches a file's numbers for one such as 1,234, where the rest do not settle what the mark means. */
export class DecimalMarks {
  private readonly certain = new Set<string>();
  private readonly doubtful = new Map<string, { text: string; line: number }>();

  see(text: string, line: number): void {
    // The usual case, kept quick: one more decimal point says nothing new, unless it could group thousands.
    const mayGroup = text.at(-4) === '.' && !this.doubtful.has('.');
    if (this.certain.has('.') && !mayGroup && !text.includes(',')) return;
    const [point, comma] = [text.lastIndexOf('.'), text.lastIndexOf(',')];
    if (point === comma) return;
    const mark = point > comma ? '.' : ',';
    if (READS_TWO_WAYS.test(text)) this.doubtful.set(mark, this.doubtful.get(mark) ?? { text, line });
    else if (text.indexOf(mark) === Math.max(point, comma)) this.certain.add(mark);
    else this.certain.add(mark === '.' ? ',' : '.');
  }

  /** Semicolons between cells are themselves a sign of decimal commas. */
  ambiguous(separator: string | undefined): { text: string; line: number } | undefined {
    const commaIsDecimal = this.certain.has(',') || (separator === ';' && !this.doubtful.has('.'));
    const comma = commaIsDecimal && !this.certain.has('.') ? undefined : this.doubtful.get(',');
    return comma ?? (this.certain.has(',') ? this.doubtful.get('.') : undefined);
  }
}
