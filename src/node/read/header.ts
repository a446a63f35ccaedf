/** Finds the header of a data file among its titles and comments, and the names and units in it. */
import { toName } from '../../format/names.js';
import { isTimeName } from '../../format/time-column.js';
import { type Cell, isNumber, type Row } from './cells.js';

export interface Heading {
  /** Fit for expressions, and without the unit. */
  name: string;
  /** The heading without its unit. Unlike the name, it may repeat. */
  label: string;
  unit?: string;
  written: string;
}

export interface Header {
  line: number;
  /** The data begin after this line. It is the header's own, or that of a row of units below it. */
  lastLine: number;
  headings: Heading[];
}

interface HeaderRows {
  names: Row;
  units?: Row;
}

const UNIT =
  '(?:[mcµμukn]?(?:s|m|N|g)|sec|seconds?|min|rad|radians?|deg|degrees?|grad|°|Nm|N[·*.]m|rpm|Hz|m?V|volts?|%|-)(?:/s(?:\\^?[2²])?)?';
const WHOLE_UNIT = new RegExp(`^${UNIT}$`, 'i');
const BRACKETED = /^(.*?)[([{]([^()[\]{}]*)[)\]}]$/s;
/** `t/s`, `t in s`, `t, s` and `theta°`. */
const APPENDED = new RegExp(`^(.+?)(?:/ ?| in |, ?|(?<!^N)(?=°))(${UNIT})$`, 'is');
const LONGEST_HEADING = 200;
const TOP_ROWS = 1000;
/** How far above the header the names of groups are sought. */
const GROUP_ROWS = 4;

/** The rows among which the header is sought. */
export function topRows(rows: Iterable<Row>): Row[] {
  const top: Row[] = [];
  for (const row of rows) {
    // Of a long run of comments, the last may be the header.
    if (row.isComment && top.length > TOP_ROWS / 2 && top[top.length - 1].isComment) top.pop();
    if (top.push(row) === TOP_ROWS) break;
  }
  return top;
}

/** Settings or results may stand in a table of their own, above the one with the times. */
export function findHeader(top: readonly Row[]): Header | undefined {
  const first = firstHeader(top);
  if (first?.headings.some(({ name }) => isTimeName(name))) return first;
  const isName = (cell: Cell): boolean => !isNumber(cell) && !/\d:\d/.test(String(cell));
  const later = top.findIndex(
    ({ line, cells, isComment }) =>
      line > (first?.lastLine ?? 0) &&
      !isComment &&
      cells.length > 1 &&
      cells.every(isName) &&
      namesTime(cells),
  );
  return (later > 0 ? firstHeader(top.slice(later)) : undefined) ?? first;
}

/** The header above the first row of numbers. */
function firstHeader(top: readonly Row[]): Header | undefined {
  const rows = top.filter((row) => !row.isComment);
  const counts = rows.map(({ cells }) => cells.filter(isNumber).length);
  const enough = Math.min(2, Math.max(1, ...counts));
  const lead = leadColumn(rows);
  const first = rows.find(
    ({ cells }, i) => counts[i] >= enough && isNumber(cells[lead]) && !namesTime(cells),
  );
  if (first === undefined) return undefined;
  const above = top.filter((row) => row.line < first.line && isWords(row));
  const plain = above.filter((row) => !row.isComment);
  const commented = above.filter((row) => row.isComment);
  const isWide = ({ cells }: Row): boolean => cells.length >= first.cells.length;
  const fits = ({ cells }: Row): boolean => cells.length === first.cells.length;
  const found =
    headerAmong(plain, (row) => row.cells.length >= enough && (isWide(row) || namesTime(row.cells))) ??
    headerAmong(commented, fits) ??
    headerAmong(plain, () => true);
  return found && toHeader(found, top);
}

function toHeader({ names, units }: HeaderRows, top: readonly Row[]): Header {
  const index = top.indexOf(names);
  const [above, below] = [top[index - 1], top[index + 1]];
  // Under a header of several rows, pandas names its index in a row of its own. Motion capture names the time above.
  const indexRow =
    names.cells[0] === '' && below?.cells.length === 1 && isWords(below) && !below.isComment
      ? below
      : undefined;
  const others = (indexRow ?? (above && isWords(above) && namesTime(above.cells) ? above : undefined))?.cells;
  const headings = headingsOf(
    names.cells.map((cell, i) => (cell === '' ? (others?.[i] ?? '') : cell)),
    units?.cells,
  );
  const header = { line: names.line, lastLine: (units ?? indexRow ?? names).line, headings };
  if (repeatedNames(headings).length === 0 || above === undefined) return header;
  // Oscilloscopes name their channels 1, 2 and so on, so only the units below them look like a header.
  if (isUnits(names) && !isWords(above) && above.cells.length === names.cells.length) {
    return { ...header, line: above.line, headings: headingsOf(above.cells, names.cells) };
  }
  const groups = top
    .slice(Math.max(0, index - GROUP_ROWS), index)
    .filter(({ cells }) => !cells.includes('ID'));
  const grouped = groups.map(({ cells }) => withGroups(headings, cells));
  return { ...header, headings: grouped.findLast((each) => repeatedNames(each).length === 0) ?? headings };
}

/** R's `write.table` and pandas' `to_string` write a number before each row, and no name above those numbers. */
export function withRowNumbers(header: Header, top: readonly Row[]): Header | undefined {
  const rows = top.filter(({ line, isComment }) => line > header.lastLine && !isComment);
  const isNumbered = rows.every(
    ({ cells }, i) =>
      cells.length === header.headings.length + 1 &&
      /^\d+$/.test(String(cells[0])) &&
      (i === 0 || Number(cells[0]) > Number(rows[i - 1].cells[0])),
  );
  if (!isNumbered || rows.length < 2) return undefined;
  return { ...header, headings: [{ name: 'column0', label: '', written: '' }, ...header.headings] };
}

export function repeatedNames(headings: readonly Heading[]): string[] {
  const names = headings.map(({ name }) => name);
  return [...new Set(names.filter((name, i) => names.indexOf(name) < i))];
}

/** Trackers repeat `x` and `y` for each marker, and name the marker in a row above, over its first column. */
function withGroups(headings: readonly Heading[], groups: readonly Cell[]): Heading[] {
  const repeated = repeatedNames(headings);
  let group: Cell = '';
  return headings.map((heading, i) => {
    group = groups[i] || group;
    if (!repeated.includes(heading.name)) return heading;
    return { ...heading, name: toName(`${String(group).slice(0, LONGEST_HEADING)} ${heading.label}`) };
  });
}

/** The leftmost column with numbers. A preamble such as `Rate, 100` has none there. */
function leadColumn(rows: readonly Row[]): number {
  const firsts = rows.map(({ cells }) => cells.findIndex(isNumber)).filter((index) => index >= 0);
  const sorted = firsts.sort((a, b) => a - b);
  return sorted[sorted.length > 3 ? 1 : 0];
}

function namesTime(cells: readonly Cell[]): boolean {
  return cells.some((cell) => /^(t|time)$/i.test(splitUnit(String(cell)).label));
}

function isWords({ cells }: Row): boolean {
  if (!cells.some(isNumber)) return true;
  return !isNumber(cells[0]) && (namesTime(cells) || isTimeName(toName(splitUnit(String(cells[0])).label)));
}

function isUnits({ cells }: Row): boolean {
  const isUnit = (cell: Cell): boolean => WHOLE_UNIT.test(String(cell)) || /^[([].*[)\]]$/.test(String(cell));
  return cells.some(isUnit) && !namesTime(cells);
}

/** The last row that qualifies, unless it only holds units, or stray text, below the real header. */
function headerAmong(rows: readonly Row[], qualifies: (row: Row) => boolean): HeaderRows | undefined {
  const last = rows.findLast(qualifies);
  if (last === undefined) return undefined;
  const before = rows[rows.indexOf(last) - 1];
  const isAbove = before?.line === last.line - 1 && before.cells.length === last.cells.length;
  const isBetter = isAbove && !namesTime(last.cells) && (isUnits(last) || namesTime(before.cells));
  const names = isBetter ? before : last;
  const below = rows[rows.indexOf(names) + 1];
  return { names, units: below !== undefined && isUnits(below) ? below : undefined };
}

function splitUnit(written: string): { label: string; unit?: string } {
  const text = written.slice(0, LONGEST_HEADING);
  const [, label, unit] = BRACKETED.exec(text) ?? APPENDED.exec(text) ?? [];
  return label?.trim() ? { label: label.trim(), unit: unit.trim() } : { label: text };
}

/** Where two headings differ only in their brackets, as `Pos (x)` and `Pos (y)` do, those stay in the names. */
function headingsOf(cells: readonly Cell[], units: readonly Cell[] = []): Heading[] {
  const parts = cells.map((cell) => splitUnit(String(cell)));
  return parts.map(({ label, unit }, i) => {
    const written = String(cells[i]);
    const isShared = parts.some((other, j) => j !== i && other.label === label);
    const name = label === '' ? `column${i + 1}` : toName(isShared ? written : label);
    return { name, label, unit: unit ?? units[i]?.toString().replace(/[()[\]]/g, ''), written };
  });
}
