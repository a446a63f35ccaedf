/** Reads the data files that a problem names, as the tables that stand for them in the definition. */
import { type Diagnostic, InputError, type Path } from '../../errors.js';
import { caseTableKey } from '../../format/cases.js';
import { Checker, type Mapping } from '../../format/checker.js';
import { namesFile, UNREADABLE } from '../../format/data-file.js';
import { toName } from '../../format/names.js';
import type { Source } from '../../format/source.js';
import { lookUp, onSheet } from '../../format/table.js';
import { timeColumn } from '../../format/time-column.js';
import { quote } from '../../suggest.js';
import type { Column, Sheet } from './collector.js';
import { type DataEntry, dataPath, readEntry } from './data-entry.js';
import { readSheet } from './table.js';
import { countsRows, disagreeingTimes, findTime } from './time.js';
import { degreesNote, timeUnitNote } from './units.js';

type InlineTable = Record<string, (number | null)[]>;

/** What the entry and the file together settle. */
interface Choice {
  time: Column;
  isTimeStated: boolean;
  factors: Map<Column | undefined, number>;
}

/** A section of data with tables in place of its files. Mistakes and warnings go to `source`. */
export async function readDataSection(section: Mapping, path: Path, source: Source): Promise<Mapping> {
  const entries = Object.entries(section);
  for (const entry of entries) {
    const [name, written] = entry;
    if (!namesFile(written)) continue;
    const checker = new Checker();
    entry[1] = (await readDataFile(checker, written, [...path, name], source)) ?? UNREADABLE;
    source.errors.push(...checker.errors);
  }
  return Object.fromEntries(entries);
}

async function readDataFile(
  checker: Checker,
  written: unknown,
  path: Path,
  source: Source,
): Promise<InlineTable | undefined> {
  const entry = readEntry(checker, written, path);
  if (entry === undefined) return undefined;
  const file = dataPath(source.file, entry.file);
  const own = (diagnostic: Diagnostic): Diagnostic => ({ ...diagnostic, path });
  const sheet = await readSheet(file, entry.sheet).catch((error: unknown) => {
    if (!(error instanceof InputError)) throw error;
    for (const found of error.diagnostics) {
      // A fault of the file as a whole is shown where the problem names the file.
      if (found.line) checker.errors.push(own(found));
      else checker.fail(path, `${file}: ${found.cause}`, found.remedy);
    }
  });
  const choice = sheet && choose(checker, entry, sheet, path);
  if (!sheet || !choice) return undefined;

  const { time, isTimeStated } = choice;
  const used = sheet.columns.filter((column) => !column.isText || column === time);
  const otherTimes = isTimeStated ? { errors: [], warnings: [] } : disagreeingTimes(file, sheet, time);
  const layout = [...sheet.errors, ...otherTimes.errors];
  checker.errors.push(...[...layout, ...used.flatMap((column) => column.mistakes)].map(own));
  const notes = unitWarnings(used, choice, entry.file).map((note) =>
    onSheet(sheet.name, { ...note, path, file, line: sheet.headerLine || undefined }),
  );
  source.warnings.push(...[...sheet.warnings, ...otherTimes.warnings].map(own), ...notes);
  if (time.isText || layout.length > 0) return undefined;

  const texts = sheet.columns.filter((column) => column.isText);
  const textColumns = new Map(texts.map((column) => [column.name, column.mistakes[0]]));
  const origin = { file, sheet: sheet.name, timeName: time.name, rows: sheet.rows, textColumns };
  const name = String(path.at(-1));
  source.tables.set(path[0] === 'cases' ? caseTableKey(String(path[1]), name) : name, origin);
  if (entry.start !== 0) time.values = time.values.map((value) => value - entry.start);
  return tableOf(used, choice);
}

function choose(checker: Checker, entry: DataEntry, { columns }: Sheet, path: Path): Choice | undefined {
  const byName = new Map(columns.map((column) => [column.name, column]));
  const find = (name: string, at: Path, fallback?: Column): Column | undefined =>
    columns.find(({ written }) => written === name) ??
    lookUp(byName, toName(name)) ??
    fallback ??
    checker.unknown([...path, ...at], `The file has no column ${quote(name)}.`, name, byName.keys());
  const time = entry.time === undefined ? findTime(columns) : find(entry.time, ['time']);
  const factors: Choice['factors'] = new Map();
  for (const [name, factor] of entry.scale) {
    factors.set(find(name, ['scale', name], /^(t|time)$/.test(name) ? time : undefined), factor);
  }
  if (time === undefined || factors.has(undefined)) return undefined;
  return { time, isTimeStated: entry.time !== undefined, factors };
}

/** A stated factor, even 1, shows that the user knows the column's unit. */
function unitWarnings(
  columns: Column[],
  choice: Choice,
  file: string,
): Pick<Diagnostic, 'cause' | 'remedy'>[] {
  const { time, isTimeStated, factors } = choice;
  const longForm = (keys: string): string => `{ file: ${JSON.stringify(file)}, ${keys} }`;
  const scaled = ({ name }: Column, factor: number | string): string =>
    longForm(`scale: { ${name}: ${factor} }`);
  const notes = [];
  for (const column of columns.filter((column) => !factors.has(column))) {
    const degrees = degreesNote(column);
    if (degrees) notes.push({ cause: degrees, remedy: `To convert it, write ${scaled(column, 'deg')}.` });
  }
  if (factors.has(time)) return notes;
  const unit = timeUnitNote(time);
  if (unit !== undefined) {
    const remedy = `For seconds, write ${scaled(time, unit.factor)}; to keep the unit, give the factor 1.`;
    notes.push({ cause: unit.cause, remedy });
  } else if (!isTimeStated && countsRows(time)) {
    const cause = `The column "${time.name}" is taken as the time, but it seems only to count the rows.`;
    const remedy = `Name the right column, or confirm this one, with ${longForm('time: …')}. If it counts samples, add scale: { ${time.name}: 1 / rate }.`;
    notes.push({ cause, remedy });
  }
  return notes;
}

/** A table is plain data, so its names alone must tell the time. Where they would not, the time is called `t`. */
function tableOf(columns: Column[], { time, factors }: Choice): InlineTable {
  const names = columns.map(({ name }) => name);
  if (timeColumn(names) !== time.name) {
    let spare = 't_';
    while (names.includes(spare)) spare += '_';
    if (names.includes('t')) names[names.indexOf('t')] = spare;
    names[columns.indexOf(time)] = 't';
  }
  return Object.fromEntries(columns.map((column, i) => [names[i], cellsOf(column, factors.get(column))]));
}

function cellsOf({ values }: Column, factor = 1): (number | null)[] {
  if (factor === 1 && !values.some(Number.isNaN)) return values;
  // 700 / 1000 is the double nearest to 0.7, and 700 * 0.001 is not.
  const divisor = Math.round(1 / factor);
  const scale = 1 / divisor === factor ? (x: number) => x / divisor : (x: number) => x * factor;
  return values.map((value) => (Number.isNaN(value) ? null : scale(value)));
}
