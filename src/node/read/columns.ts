/** Finds the table in the rows of a data file, and passes over its titles, comments and footers. */
import { formatCount, LIMITS } from '../../limits.js';
import { quote } from '../../suggest.js';
import { type Grid, isNumber, type Row } from './cells.js';
import { checkSize, Collector, type Sheet } from './collector.js';
import { findHeader, type Header, topRows, withRowNumbers } from './header.js';
import { fileError } from './text.js';

export function collectColumns(file: string, grid: Grid, keepsCells = false): Sheet {
  checkSize(file, grid.length ?? 0, 1);
  const top = topRows(grid.rows());
  const written = readHeader(file, grid, top);
  // Between commas, a cell too many is more likely half of a number with a decimal comma.
  const header = (grid.separator && grid.separator !== ',' && withRowNumbers(written, top)) || written;
  checkSize(file, grid.length ?? 0, header.headings.length);
  const collector = new Collector(file, header, grid.separator, keepsCells);
  // A lone remark is held back: below the last row it is a footer, and above it a mistake.
  let remarks: Row[] = [];
  let skipped: number | undefined;
  for (const row of grid.rows()) {
    if (row.line <= header.lastLine) continue;
    if (row.isComment) {
      // In a catalogue, a part such as the screw #10-32 looks like a comment.
      if (keepsCells && row.cells.length > 1 && row.cells.some(isNumber)) skipped ??= row.line;
      continue;
    }
    const isRemark = header.headings.length > 1 && row.cells.length === 1 && !isNumber(row.cells[0]);
    if (isRemark && remarks.length < LIMITS.listedRows) remarks.push(row);
    else if (remarks.length === 0) collector.add(row);
    else {
      for (const held of [...remarks, row]) collector.add(held);
      remarks = [];
    }
  }
  const sheet = collector.finish();
  const warn = (line: number, cause: string, remedy: string): number =>
    sheet.warnings.push({ path: [], file, line, cause, remedy });
  if (skipped !== undefined) {
    const cause = `Rows that start with #, % or // are comments, and were skipped. The first is row ${skipped}.`;
    warn(skipped, cause, 'If that sign is part of a name, put the name in double quotes.');
  }
  if (header !== written) {
    const cause = 'Each row has one cell more than the header, so the first is taken as a row number.';
    warn(header.line, cause, 'If it is not, name every column.');
  }
  for (const { line, cells } of remarks) {
    const cause = `Row ${line} holds only the text ${quote(String(cells[0]))}, and was skipped.`;
    warn(line, cause, 'Start the line with # if it is a comment.');
  }
  return sheet;
}

function readHeader(file: string, grid: Grid, top: Row[]): Header {
  const wide = top.find(({ cells }) => cells.length > LIMITS.dataColumns);
  if (wide !== undefined) {
    const cause = `Row ${wide.line} passes the limit of ${formatCount(LIMITS.dataColumns)} columns.`;
    throw fileError(file, cause, 'Give each quantity a column, and each instant a row.', wide.line);
  }
  const header = findHeader(top);
  if (header !== undefined) return header;
  const first = top.find(({ cells, isComment }) => !isComment && cells.some(isNumber));
  if (first === undefined) {
    const separated = grid.sheet === undefined ? ', separated by commas, semicolons, tabs or spaces' : '';
    const remedy = `Give a header and rows of numbers${separated}.`;
    const whole = grid.sheet === undefined ? 'The file' : 'The sheet';
    throw fileError(file, `${whole} ${top.length === 0 ? 'is empty' : 'has no rows of numbers'}.`, remedy);
  }
  throw fileError(
    file,
    'No header stands above the numbers.',
    'Add a row of names, such as t,theta.',
    first.line,
  );
}
