/** CSV for spreadsheets and programs alike: RFC 4180 quoting, and numbers that read back exactly. */

export type Cell = string | number | boolean | null | undefined;

/** Put it first in a file, and spreadsheets read the file as UTF-8. ASCII files do without it. */
const BYTE_ORDER_MARK = '\ufeff';

/** A spreadsheet runs a cell that starts so, quoted or not. A leading apostrophe keeps it text. */
const FORMULA = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/;

function csvCell(cell: Cell): string {
  if (cell === null || cell === undefined) return '';
  if (typeof cell !== 'string') return String(cell);
  const text = FORMULA.test(cell) ? `'${cell}` : cell;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** One row with its line end, for files that are written as they grow. */
export function csvLine(cells: readonly Cell[]): string {
  return `${cells.map(csvCell).join(',')}\n`;
}

/** The first line of a file. */
export function csvHeader(names: readonly string[]): string {
  const line = csvLine(names);
  return /\P{ASCII}/u.test(line) ? BYTE_ORDER_MARK + line : line;
}

export function csvTable(names: readonly string[], rows: readonly (readonly Cell[])[]): string {
  return csvHeader(names) + rows.map(csvLine).join('');
}
