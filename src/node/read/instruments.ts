/**
 * Exports whose layout is more than titles above a header. Each is recognized by its first line, and rewritten as a
 * header with rows below it, which keep their line numbers.
 */
import { type Cell, type Grid, isNumber, type Row, toNumber } from './cells.js';
import { splitText } from './delimited.js';
import { topRows } from './header.js';
import { fileError } from './text.js';

type Lines = Omit<Grid, 'warnings'>;
type Rewrite = (lines: Lines, file: string) => Iterable<Row>;

/** The first group of each pattern is the separator. */
const LAYOUTS: [firstLine: RegExp, rewrite: Rewrite][] = [
  [/^LabVIEW Measurement[^]{0,200}?\nWriter_Version([\t,])/, labView],
  [/^X(,)(?:[^,\n]+,){1,20}Start,Increment\b/, rigol],
  [/^(?:CH\w+(,)){1,20} ?t0 ?=/, rigolWithoutIndex],
  [/^"?Record Length"?(,)[^,\n]*,[^,\n]*, *[-+\d.]/, tektronix],
];

export function splitExport(text: string, file: string): Lines {
  for (const [firstLine, rewrite] of LAYOUTS) {
    const separator = firstLine.exec(text)?.[1];
    if (separator === undefined) continue;
    const grid = splitText(text, separator);
    return { ...grid, rows: () => rewrite(grid, file) };
  }
  return splitText(text);
}

/** A logger's time is a decimal number, which x₀ + i Δx misses by a rounding error. */
function timeOf(start: number, step: number, index: number): number {
  return Number((start + index * step).toPrecision(15));
}

/**
 * A LabVIEW .lvm file has segments, each with its settings and then a header that starts with `X_Value`.
 * Where `X_Columns` is `No`, that column is empty and the settings `X0` and `Delta_X` give the times.
 */
function* labView({ rows }: Lines, file: string): Generator<Row> {
  const settings = new Map<Cell, Cell[]>();
  let names: string | undefined;
  let index = 0;
  for (const { line, cells } of rows()) {
    const [key, ...values] = cells;
    if (key === 'X_Value') {
      if (names === undefined) yield { line, cells: labViewHeader(cells, settings.get('Y_Unit_Label')) };
      else if (names !== cells.join()) {
        const cause = 'This segment of the LabVIEW file has other channels than the first.';
        throw fileError(file, cause, 'Put each segment in a file of its own.', line);
      }
      [names, index] = [cells.join(), 0];
    } else if (key !== '' && !isNumber(key)) settings.set(key, values);
    else if (names !== undefined) {
      const time = key === '' && settings.get('X_Columns')?.[0] === 'No' ? impliedTime(line) : key;
      yield { line, cells: [time, ...values].map(asNumber) };
    } else if (isNumber(values[0])) {
      const remedy = 'Write it with segment headers, or add a row of names that starts with X_Value.';
      throw fileError(file, 'The LabVIEW file does not name its channels.', remedy, line);
    }
  }

  function impliedTime(line: number): number {
    const [starts, steps] = ['X0', 'Delta_X'].map((key) => new Set(settings.get(key)?.map(toNumber)));
    if (starts.size === 1 && steps.size === 1) return timeOf([...starts][0], [...steps][0], index++);
    const cause =
      'The LabVIEW file has no column of times, and its channels do not share one X0 and Delta_X.';
    throw fileError(file, cause, 'Write it again with one X column, and channels of one rate.', line);
  }
}

/** With `X_Columns` set to `Multi`, each channel has its own `X_Value`, and these are numbered. */
function labViewHeader(names: Cell[], units: Cell[] = []): Cell[] {
  let count = 0;
  return withUnits(names, units).map((heading, i) => {
    if (names[i] !== 'X_Value') return heading;
    return ++count === 1 ? 'X_Value' : `X_Value (${count})`;
  });
}

/** LabVIEW groups no thousands, so 1,500 is not in doubt. */
function asNumber(cell: Cell): Cell {
  return isNumber(cell) ? toNumber(cell) : cell;
}

function withUnits(names: Cell[], units: Cell[] = []): Cell[] {
  return names.map((name, i) => (units[i - 1] ? `${name} (${units[i - 1]})` : name));
}

/** Rigol oscilloscopes number their samples. The second row holds the units, then the start and the step of time. */
function* rigol({ rows }: Lines): Generator<Row> {
  let names: Row | undefined;
  let clock: number[] | undefined;
  for (const { line, cells } of rows()) {
    if (names === undefined) names = { line, cells: cells.slice(1, cells.indexOf('Start')) };
    else if (clock === undefined) {
      clock = cells.slice(-2).map(toNumber);
      yield { line: names.line, cells: withUnits(['time', ...names.cells], cells.slice(1)) };
    } else {
      const time = timeOf(clock[0], clock[1], toNumber(cells[0]));
      yield { line, cells: cells.with(0, time) };
    }
  }
}

/** Rigol's DHO series ends its header with `t0 = …, tInc = …`, and its rows hold only the channels. */
function* rigolWithoutIndex({ rows }: Lines): Generator<Row> {
  let clock: number[] | undefined;
  let index = 0;
  for (const { line, cells } of rows()) {
    yield {
      line,
      cells: clock ? [timeOf(clock[0], clock[1], index++), ...cells] : ['time', ...cells.slice(0, -2)],
    };
    clock ??= cells.slice(-2).map((cell) => toNumber(String(cell).replace(/.*= */, '')));
  }
}

/** Tektronix TDS and TBS oscilloscopes write six columns for each channel: three of settings, the time and the value. */
function* tektronix({ rows }: Lines): Generator<Row> {
  const sources = topRows(rows()).find(({ cells }) => cells[0] === 'Source')?.cells ?? ['Source', 'value'];
  const channels = sources.filter((_, i) => i % 6 === 1);
  yield {
    line: 0,
    cells: channels.flatMap((name, i) => [i === 0 ? 'time' : `time (${i + 1})`, name || 'value']),
  };
  for (const { line, cells } of rows()) {
    if (cells.length > 3) yield { line, cells: cells.filter((_, i) => i % 6 === 3 || i % 6 === 4) };
  }
}
