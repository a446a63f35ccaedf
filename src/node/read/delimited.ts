/**
 * Splits text into rows and cells. A CSV library needs to be told the separator, and does not split at runs of
 * spaces or keep a commented header; finding those is most of the work here.
 */
import { LIMITS } from '../../limits.js';
import { type Cell, countOf, type Grid, isNumber, type Row, withoutEmptyEnd } from './cells.js';

/** In order of preference, where several fit equally well. */
const SEPARATORS = ['\t', ';', '|', ',', ' '];
const SAMPLE_ROWS = 500;
const SAMPLE_LENGTH = 2 ** 18;
/** Enough to see that a row passes the limit on columns. */
const MOST_CELLS = LIMITS.dataColumns + 1;
/** Line breaks within the quoted cells of one row. */
const MOST_BREAKS = 20;

/** A spreadsheet's error values, such as #N/A and #DIV/0!, are cells. */
const COMMENT_MARK = /^\s*(?:#+(?!N\/A|[A-Z/0]+[!?])|%+|\/\/|```\w*)/;
const QUOTED_CELL = / *"((?:[^"]|""){0,10000})" */y;
/** Between spaces, a unit in brackets belongs to the name before it. */
const SPACED_CELL = /"([^"]*)"|\S+(?: [([][^)\]]{0,30}[)\]])?/g;

export function splitText(text: string, separator = separatorOf(text)): Omit<Grid, 'warnings'> {
  return { separator, length: countOf('\n', text), rows: () => rowsOf(text, separator) };
}

function separatorOf(text: string): string {
  const declared = /^"?sep=(.)"?\r?\n/i.exec(text)?.[1];
  const top = text.slice(0, SAMPLE_LENGTH);
  const scores = SEPARATORS.map((separator) => fitOf(top, separator));
  const best = Math.max(...scores);
  return declared ?? (best > 0 ? SEPARATORS[scores.indexOf(best)] : likelySeparator(top));
}

/**
 * How many characters of the first rows end up in numbers, if the text is split at this separator.
 * One that splits no row of names counts for little.
 */
function fitOf(text: string, separator: string): number {
  let fit = 0;
  let count = 0;
  let splitsNames = false;
  for (const { cells, isComment } of rowsOf(text, separator)) {
    if (cells.length > 1) {
      splitsNames ||= !cells.some(isNumber) && /^\W*\p{L}/u.test(String(cells[0]));
      if (!isComment) fit += cells.filter(isNumber).join('').length;
    }
    if (!isComment && ++count === SAMPLE_ROWS) break;
  }
  return splitsNames ? fit : fit / 10;
}

/** For a file with one column, or with no numbers. */
function likelySeparator(text: string): string {
  return SEPARATORS.find((separator) => separator !== ' ' && text.includes(separator)) ?? ',';
}

function* rowsOf(text: string, separator: string): Generator<Row> {
  let line = 0;
  for (let start = 0; start < text.length;) {
    const first = ++line;
    let end = lineEnd(text, start);
    let record = text.slice(start, end);
    if (record === '' || record === '\r') {
      start = end + 1;
      continue;
    }
    const mark = COMMENT_MARK.exec(record)?.[0];
    if (mark === undefined && separator !== ' ' && record.includes('"')) {
      end = recordEnd(text, start, end, separator);
      record = text.slice(start, end);
      line += countOf('\n', record);
    }
    const cells = withoutEmptyEnd(splitRecord(record.slice(mark?.length), separator));
    if (cells.length > 0) yield { line: first, cells, isComment: mark !== undefined };
    start = end + 1;
  }
}

function lineEnd(text: string, from: number): number {
  const end = text.indexOf('\n', from);
  return end < 0 ? text.length : end;
}

/** A cell in quotes may go on over line breaks. A stray quote does not swallow the rows after it. */
function recordEnd(text: string, start: number, end: number, separator: string): number {
  const isOpen = (record: string): boolean => record.split('"', 2 * MOST_CELLS).length % 2 === 0;
  if (!isOpen(text.slice(start, end))) return end;
  let next = end;
  for (let breaks = 0; breaks < MOST_BREAKS && next < text.length; breaks++) {
    next = lineEnd(text, next + 1);
    const record = text.slice(start, next);
    if (isOpen(record)) continue;
    const hasLooseQuote = splitRecord(record.replaceAll('""', ''), separator).join('').includes('"');
    return hasLooseQuote ? end : next;
  }
  return end;
}

function splitRecord(record: string, separator: string): Cell[] {
  if (separator !== ' ' && !record.includes('"')) {
    return record.split(separator, MOST_CELLS).map((cell) => cell.trim());
  }
  const cells: Cell[] = [];
  if (separator === ' ') {
    for (const [cell, quoted] of record.matchAll(SPACED_CELL)) {
      if (cells.push(quoted?.trim() ?? cell) === MOST_CELLS) break;
    }
    return cells;
  }
  for (let start = 0; start <= record.length && cells.length < MOST_CELLS;) {
    QUOTED_CELL.lastIndex = start;
    const quoted = QUOTED_CELL.exec(record);
    const after = start + (quoted?.[0].length ?? 0);
    const found = record.indexOf(separator, after);
    const end = found < 0 ? record.length : found;
    cells.push(((quoted?.[1].replaceAll('""', '"') ?? '') + record.slice(after, end)).trim());
    start = end + 1;
  }
  return cells;
}
