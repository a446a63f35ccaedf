/** The cells of a worksheet (ECMA-376, part 1, chapter 18). */
import { LIMITS } from '../../../limits.js';
import { type Cell, isNumber, type Row, withoutEmptyEnd } from '../cells.js';
import { type Attributes, decodeText, type Element } from './parts.js';

export interface Lookups {
  strings: string[];
  /** For each cell style, whether it shows a number as a date or a time of day. */
  isDate: boolean[];
}

/** The ranges of built-in formats that are dates and times, with the East Asian and Thai ones. */
const DATE_FORMATS = [
  [14, 22],
  [27, 36],
  [45, 47],
  [50, 58],
  [71, 81],
];
const TOP_ROWS = 1000;

/** A phonetic reading (`rPh`) is no part of a string. */
function isText({ name, parent }: Element): boolean {
  return name === 't' && parent?.name !== 'rPh';
}

export function sharedStrings(elements: Iterable<Element>): string[] {
  const strings: string[] = [];
  let text = '';
  for (const element of elements) {
    if (isText(element)) text += element.text;
    else if (element.name === 'si') {
      strings.push(decodeText(text).trim());
      text = '';
    }
  }
  return strings;
}

export function dateStyles(elements: Iterable<Element>): boolean[] {
  const codes = new Map<number, string>();
  const formats: number[] = [];
  for (const { name, parent, attributes } of elements) {
    const format = Number(attributes.numFmtId);
    if (name === 'xf' && parent?.name === 'cellXfs') formats.push(format);
    if (name === 'numFmt' && parent?.name === 'numFmts') codes.set(format, attributes.formatCode ?? '');
  }
  return formats.map((format) => {
    const code = codes.get(format)?.slice(0, 255);
    if (code === undefined) return DATE_FORMATS.some(([first, last]) => format >= first && format <= last);
    // Quoted text, escaped characters, colours and locales may hold these letters too.
    return /[dhmsy]/i.test(code.replace(/"[^"]*"|[\\_*].|\[[^\]]{3,}\]/g, ''));
  });
}

/** Columns count from the first one in use, so that a table may stand anywhere on its sheet. */
export function tableRows(elements: () => Iterable<Element>, lookups: Lookups): () => Iterable<Row> {
  const margin = marginOf(sheetRows(elements(), lookups));
  return function* () {
    for (const { line, cells } of sheetRows(elements(), lookups)) {
      if (cells.length > margin) yield { line, cells: cells.slice(margin) };
    }
  };
}

function marginOf(rows: Iterable<Row>): number {
  let margin = Infinity;
  let count = 0;
  for (const { cells } of rows) {
    const isTitle = cells.filter((cell) => cell !== '').length === 1 && !cells.some(isNumber);
    const first = cells.findIndex((cell) => cell !== '');
    if (!isTitle) margin = Math.min(margin, first);
    if (margin === 0 || ++count === TOP_ROWS) break;
  }
  return margin === Infinity ? 0 : margin;
}

function* sheetRows(elements: Iterable<Element>, lookups: Lookups): Generator<Row> {
  let [line, column, content, formula] = [0, -1, '', ''];
  let cells: Cell[] = [];
  for (const element of elements) {
    const { name, attributes } = element;
    if (name === 'v' || isText(element)) content += element.text;
    else if (name === 'f') formula = `=${element.text}`;
    else if (name === 'c') {
      column = columnOf(attributes.r) ?? column + 1;
      if (column <= LIMITS.dataColumns) {
        while (cells.length < column) cells.push('');
        cells[column] = cellValue(attributes, content, formula, lookups);
      }
      content = formula = '';
    } else if (name === 'row') {
      line = Number(attributes.r) || line + 1;
      if (withoutEmptyEnd(cells).length > 0) yield { line, cells };
      [cells, column] = [[], -1];
    }
  }
}

function columnOf(reference = ''): number | undefined {
  const letters = /^[A-Z]{1,3}/.exec(reference)?.[0];
  if (letters === undefined) return undefined;
  return [...letters].reduce((sum, letter) => 26 * sum + letter.charCodeAt(0) - 64, 0) - 1;
}

/** A date is a count of days, and a formula that was never worked out has no value: both become text. */
function cellValue(cell: Attributes, content: string, formula: string, lookups: Lookups): Cell {
  const { t: type = 'n', s: style = 0 } = cell;
  if (content.trim() === '') return type === 'n' ? formula : '';
  if (type === 's') return lookups.strings[Number(content)] ?? '#REF!';
  if (type === 'b') return content === '1' ? 'TRUE' : 'FALSE';
  if (type !== 'n') return decodeText(content).trim();
  if (lookups.isDate[Number(style)]) return '(a date or time of day)';
  return Number.isFinite(Number(content)) ? Number(content) : content;
}
