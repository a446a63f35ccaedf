/**
 * Finds the sheet to read in an .xlsx workbook, which is a zip archive of XML parts. The spreadsheet libraries are
 * many times the size of this package, and hold a whole sheet as objects, where values are all that we need.
 */
import { quote, suggest } from '../../../suggest.js';
import { type Grid, isNumber } from '../cells.js';
import { findHeader, topRows } from '../header.js';
import { fileError } from '../text.js';
import { isTimeName } from '../../../format/time-column.js';
import { decodeText, type Element, elementsOf, type Relationship, relationshipsOf } from './parts.js';
import { dateStyles, type Lookups, sharedStrings, tableRows } from './sheet.js';
import { Archive } from './zip.js';

interface Worksheet {
  name: string;
  part: string;
  isVisible: boolean;
}

/** The sheet of this name, or else the first visible one that holds a table. */
export function splitWorkbook(bytes: Buffer, file: string, wanted?: string): Grid {
  const archive = new Archive(bytes, file);
  const workbook = workbookPart(archive, file);
  const related = relationshipsOf(archive, workbook);
  const sheets = worksheetsOf(archive, workbook, related);
  const optional = (type: string): Iterable<Element> => {
    const part = related.find((relationship) => relationship.type === type)?.part ?? `xl/${type}.xml`;
    return archive.has(part) ? elementsOf(archive, part) : [];
  };
  const lookups = {
    strings: sharedStrings(optional('sharedStrings')),
    isDate: dateStyles(optional('styles')),
  };
  const open = (sheet: Worksheet): Grid => gridOf(archive, sheet, lookups);
  if (wanted !== undefined) return open(sheetNamed(wanted, sheets, file));

  const visible = sheets.filter(({ isVisible }) => isVisible);
  if (visible.length === 0)
    throw fileError(file, 'The workbook shows no worksheet.', 'Unhide the one to read.');
  if (visible.length === 1) return open(visible[0]);
  const grid = bestGrid(visible, open);
  const cause = `The workbook has ${visible.length} sheets, and ${quote(grid.sheet ?? '')} was read.`;
  const remedy = 'Choose one under "data" with { file: …, sheet: … }, or move it to the front.';
  return { ...grid, warnings: [{ path: [], file, cause, remedy }] };
}

function workbookPart(archive: Archive, file: string): string {
  const main = relationshipsOf(archive, '').find(({ type }) => type === 'officeDocument');
  const part = main?.part ?? 'xl/workbook.xml';
  if (part.endsWith('.xml') && (main !== undefined || archive.has(part))) return part;
  throw fileError(file, 'This archive is not an .xlsx workbook.', 'Save it as .xlsx or .csv.');
}

function worksheetsOf(archive: Archive, workbook: string, related: Relationship[]): Worksheet[] {
  const byId = new Map(related.map((relationship) => [relationship.id, relationship]));
  const sheets: Worksheet[] = [];
  for (const { name: tag, attributes } of elementsOf(archive, workbook)) {
    if (tag !== 'sheet') continue;
    const name = decodeText(attributes.name ?? '');
    const id = Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1];
    const { type, part } = byId.get(id) ?? archive.damaged(`the sheet ${quote(name)} has no part`);
    if (type !== 'chartsheet')
      sheets.push({ name, part, isVisible: !/hidden/i.test(attributes.state ?? '') });
  }
  return sheets;
}

function sheetNamed(wanted: string, sheets: Worksheet[], file: string): Worksheet {
  const found = sheets.find(({ name }) => name.trim().toLowerCase() === wanted.trim().toLowerCase());
  if (found !== undefined) return found;
  const names = sheets.map(({ name }) => name);
  throw fileError(file, `The workbook has no sheet ${quote(wanted)}.`, suggest(wanted, names));
}

function gridOf(archive: Archive, { name, part }: Worksheet, lookups: Lookups): Grid {
  const bytes = archive.read(part);
  return { sheet: name, rows: tableRows(() => elementsOf(archive, part, bytes), lookups), warnings: [] };
}

function bestGrid(sheets: Worksheet[], open: (sheet: Worksheet) => Grid): Grid {
  let fallback: Grid | undefined;
  for (const sheet of sheets) {
    const grid = open(sheet);
    const content = contentOf(grid);
    if (content === 'table') return grid;
    if (content === 'numbers') fallback ??= grid;
  }
  return fallback ?? open(sheets[0]);
}

/** A list of settings has numbers too. A table has a header, and several rows with a number first or a time. */
function contentOf(grid: Grid): 'table' | 'numbers' | 'text' {
  const top = topRows(grid.rows());
  const header = findHeader(top);
  if (header === undefined) return 'text';
  const time = header.headings.findIndex(({ name }) => isTimeName(name));
  const lead = time >= 0 ? time : header.headings.findIndex(({ written }) => written !== '');
  const rows = top.filter(({ line, cells }) => line > header.lastLine && isNumber(cells[lead]));
  return rows.length > 1 ? 'table' : 'numbers';
}
