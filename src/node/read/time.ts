/** Chooses the column of a data file that the others are functions of. It is usually a time. */
import type { Diagnostic } from '../../errors.js';
import { toName } from '../../format/names.js';
import { isTimeName, namedTime, timeUnitOf } from '../../format/time-column.js';
import type { Column, Sheet } from './columns.js';
import { isCounter } from './units.js';

export function findTime(columns: readonly Column[]): Column {
  const numeric = columns.filter(({ isText }) => !isText);
  // `t (°C)` is a temperature, and a time of day gives way to an elapsed time.
  const candidates = numeric.filter((column) => !column.unit || timeUnitOf(column) !== undefined);
  const first = columns.find((column) => !isBlank(column)) ?? columns[0];
  const inTimeUnits = numeric.filter((column) => isInTimeUnits(column));
  const isPassedOver = first.isText || isCounter(first);
  return (
    namedTime(candidates) ??
    (isPassedOver || inTimeUnits.includes(first) ? inTimeUnits[0] : undefined) ??
    namedTime(columns) ??
    candidates.find(({ name }) => name === 'T') ??
    first
  );
}

function isBlank({ written, isText, values }: Column): boolean {
  return written === '' && !isText && values.every(Number.isNaN);
}

/** A last word such as that of `v_ms` says too little. */
function isInTimeUnits(column: Column): boolean {
  return (Boolean(column.unit) || /^t_|time/i.test(column.name)) && timeUnitOf(column) !== undefined;
}

/** Whether the time only numbers the rows. `time` with 0, 1, 2 is a time. */
export function countsRows(time: Column): boolean {
  return (
    isCounter(time) &&
    (Boolean(time.unit) || !(isTimeName(time.name) || timeUnitOf(time) || time.name === 'T'))
  );
}

/** Some exports repeat the time beside each channel. One table can hold them only if they agree. */
export function disagreeingTimes(file: string, { columns, rows }: Sheet, time: Column): Diagnostic[] {
  const copies = columns.filter(
    (column) =>
      isTimeName(toName(column.label)) &&
      column.label === time.label &&
      timeUnitOf(column) === timeUnitOf(time),
  );
  return copies.flatMap(({ name, values }) => {
    const row = values.findIndex((value, i) => !Number.isNaN(value) && value !== time.values[i]);
    if (row < 0) return [];
    const cause = `The columns "${time.name}" and "${name}" hold different times, first in row ${rows[row]}.`;
    const remedy = 'Read the file once for each, with { file: …, time: … } under "data".';
    return [{ path: [], file, line: rows[row], cause, remedy }];
  });
}
