/**
 * Reads the cells of an .xlsx workbook, which is a zip archive of XML parts. Values are all that we need,
 * so a scan over the tags stands in for a spreadsheet library many times the size of this package.
 */
import { posix } from 'node:path';
import { strFromU8, unzipSync } from 'fflate';
import { formatBytes, LIMITS } from '../../limits.js';
import { quote } from '../../suggest.js';
import { type Cell, countOf, type Grid, isNumber, type Row, withoutEmptyEnd } from './cells.js';
import { fileError } from './text.js';
import { attribute, type Tag, tagsOf, unescapeXml } from './xml.js';

interface Lookups {
  strings: string[];
  /** For each cell style, whether it shows a number as a date or a time of day. */
  isDate: boolean[];
}

const BUILT_IN_DATE_FORMATS = [14, 15, 16, 17, 18, 19, 20, 21, 22, 45, 46, 47];
const SAVE_AGAIN = 'Save it again as .xlsx or .csv.';

/** The first visible sheet that holds a table of numbers. */
export function splitWorkbook(bytes: Uint8Array, file: string): Grid {
  const part = (name: string): string => readPart(bytes, name, file);
  const sheets = visibleSheets(part('xl/workbook.xml'), part('xl/_rels/workbook.xml.rels'));
  if (sheets.length === 0) throw fileError(file, 'This archive is not an .xlsx workbook.', SAVE_AGAIN);
  const lookups = {
    strings: sharedStrings(part('xl/sharedStrings.xml')),
    isDate: dateStyles(part('xl/styles.xml')),
  };
  const sheet =
    sheets.length > 1 ? sheets.find(({ target }) => hasTable(rowsOf(part(target), lookups))) : undefined;
  const { name, target } = sheet ?? sheets[0];
  const xml = part(target);
  if (!/<\/(\w+:)?\w+sheet>\s*$/.test(xml.slice(-100)))
    throw fileError(file, 'The workbook is damaged.', SAVE_AGAIN);
  const cause = `The workbook has ${sheets.length} sheets, and ${quote(name)} was read.`;
  const choice = { path: [], file, cause, remedy: 'To read another, move it to the front.' };
  return {
    rows: () => rowsOf(xml, lookups),
    length: countOf('row>', xml),
    warnings: sheets.length > 1 ? [choice] : [],
  };
}

/** The text of one part, or nothing if the archive lacks it. */
function readPart(bytes: Uint8Array, wanted: string, file: string): string {
  let size = 0;
  let parts: Uint8Array[];
  try {
    const filter = ({ name, originalSize }: { name: string; originalSize: number }): boolean =>
      name.toLowerCase() === wanted.toLowerCase() && (size += originalSize) <= LIMITS.dataBytes;
    parts = Object.values(unzipSync(bytes, { filter }));
  } catch {
    throw fileError(file, 'The workbook is damaged.', SAVE_AGAIN);
  }
  if (size <= LIMITS.dataBytes) return parts.length === 0 ? '' : strFromU8(parts[0]);
  const cause = `Unpacked, the workbook is larger than the limit of ${formatBytes(LIMITS.dataBytes)}.`;
  throw fileError(file, cause, 'Save the sheet as .csv.');
}

function opening(xml: string, name: string): Tag[] {
  return [...tagsOf(xml)].filter((tag) => tag.name === name);
}

function visibleSheets(workbook: string, relations: string): { name: string; target: string }[] {
  const targets = new Map(
    opening(relations, 'Relationship').map((tag) => [attribute(tag, 'Id'), attribute(tag, 'Target')]),
  );
  return opening(workbook, 'sheet')
    .filter((tag) => (attribute(tag, 'state') ?? 'visible') === 'visible')
    .map((tag) => ({
      name: unescapeXml(attribute(tag, 'name') ?? ''),
      target: posix.resolve('/xl', targets.get(attribute(tag, 'id')) ?? '').slice(1),
    }));
}

function sharedStrings(xml: string): string[] {
  const strings: string[] = [];
  let isPhonetic = false;
  for (const { name, text } of tagsOf(xml)) {
    if (name === 'si') strings.push('');
    else if (name === 'rPh' || name === '/rPh') isPhonetic = name === 'rPh';
    else if (name === 't' && !isPhonetic && strings.length > 0)
      strings[strings.length - 1] += unescapeXml(text);
  }
  return strings;
}

function dateStyles(xml: string): boolean[] {
  const dateFormats = new Set(BUILT_IN_DATE_FORMATS);
  const isDate: boolean[] = [];
  let inCellStyles = false;
  for (const tag of tagsOf(xml)) {
    const format = Number(attribute(tag, 'numFmtId'));
    if (tag.name === 'cellXfs' || tag.name === '/cellXfs') inCellStyles = tag.name === 'cellXfs';
    else if (tag.name === 'xf' && inCellStyles) isDate.push(dateFormats.has(format));
    else if (tag.name === 'numFmt') {
      const code = unescapeXml(attribute(tag, 'formatCode') ?? '').slice(0, 255);
      if (/[dhmsy]/i.test(code.replace(/"[^"]*"|[\\_*].|\[[^\]]{3,}\]/g, ''))) dateFormats.add(format);
    }
  }
  return isDate;
}

function hasTable(rows: Iterable<Row>): boolean {
  let count = 0;
  for (const { cells } of rows) if (isNumber(cells[0]) && ++count === 2) return true;
  return false;
}

/** Columns count from the first one in use, so that a table may stand anywhere on its sheet. */
function* rowsOf(xml: string, lookups: Lookups): Generator<Row> {
  let margin = Infinity;
  let count = 0;
  for (const { cells } of sheetRows(xml, lookups)) {
    if (cells.filter((cell) => cell !== '').length > 1 || cells.some(isNumber)) {
      margin = Math.min(
        margin,
        cells.findIndex((cell) => cell !== ''),
      );
    }
    if (margin === 0 || ++count === 1000) break;
  }
  for (const { line, cells } of sheetRows(xml, lookups)) {
    const inside = margin > 0 && margin < Infinity ? cells.slice(margin) : cells;
    if (inside.length > 0) yield { line, cells: inside };
  }
}

function* sheetRows(xml: string, lookups: Lookups): Generator<Row> {
  let row: Row = { line: 0, cells: [] };
  let cell: Tag | undefined;
  let column = -1;
  let content = '';
  let formula = '';
  for (const tag of tagsOf(xml)) {
    if (tag.name === 'row')
      [row, column] = [{ line: Number(attribute(tag, 'r')) || row.line + 1, cells: [] }, -1];
    else if (tag.name === 'c') [cell, column, content, formula] = [tag, columnOf(tag) ?? column + 1, '', ''];
    else if (tag.name === 'v' || tag.name === 't') content += tag.text;
    else if (tag.name === 'f') formula = `=${tag.text}`;
    else if (tag.name === '/c' && cell !== undefined && column <= LIMITS.dataColumns) {
      while (row.cells.length < column) row.cells.push('');
      row.cells[column] = cellValue(cell, content, formula, lookups);
    } else if (tag.name === '/row' && withoutEmptyEnd(row.cells).length > 0) yield row;
  }
}

function columnOf(cell: Tag): number | undefined {
  const letters = /^[A-Z]{1,3}/.exec(attribute(cell, 'r') ?? '')?.[0];
  return letters === undefined
    ? undefined
    : [...letters].reduce((sum, c) => 26 * sum + c.charCodeAt(0) - 64, 0) - 1;
}

/** A date is a count of days, and a formula that was never worked out has no value: both become text. */
function cellValue(cell: Tag, content: string, formula: string, { strings, isDate }: Lookups): Cell {
  const type = attribute(cell, 't') ?? 'n';
  if (type === 's') return strings[Number(content)]?.trim() ?? '#REF!';
  if (type === 'b') return content === '1' ? 'TRUE' : 'FALSE';
  if (type !== 'n') return unescapeXml(content).trim();
  if (content === '') return unescapeXml(formula);
  if (isDate[Number(attribute(cell, 's'))]) return '(a date or time of day)';
  return Number.isFinite(Number(content)) ? Number(content) : content;
}
