/** Chooses the column of a data file that the others are functions of. It is usually a time. */
import type { Diagnostic } from '../../errors.js';
import { toName } from '../../format/names.js';
import { isTimeName, mentionsTime, namedTime, timeUnitOf } from '../../format/time-column.js';
import type { Column, Sheet } from './collector.js';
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

/** A word such as that of `v_ms` says too little. */
function isInTimeUnits(column: Column): boolean {
  return (
    (Boolean(column.unit) || /time/i.test(column.name) || mentionsTime(column.name)) &&
    timeUnitOf(column) !== undefined
  );
}

/** Whether the time only numbers the rows. `time` with 0, 1, 2 is a time. */
export function countsRows(time: Column): boolean {
  return (
    isCounter(time) &&
    (Boolean(time.unit) || !(isTimeName(time.name) || timeUnitOf(time) || time.name === 'T'))
  );
}

/**
 * Some exports repeat the time beside each channel, and one table can hold them only if they agree. Under the same
 * heading a disagreement is an error. Headings that differ in a number, as `Time 1` and `Time 2` do, draw a warning.
 */
export function disagreeingTimes(
  file: string,
  { columns, rows }: Sheet,
  time: Column,
): Record<'errors' | 'warnings', Diagnostic[]> {
  const stem = ({ label }: Column): string => label.replace(/\.?\d+/g, '');
  const copies = columns.filter(
    (column) =>
      mentionsTime(toName(column.label)) &&
      stem(column) === stem(time) &&
      timeUnitOf(column) === timeUnitOf(time),
  );
  const disagreement = ({ name, values }: Column): Diagnostic[] => {
    const row = values.findIndex((value, i) => !Number.isNaN(value) && value !== time.values[i]);
    if (row < 0) return [];
    const cause = `The columns "${time.name}" and "${name}" hold different times, first in row ${rows[row]}.`;
    const remedy = 'Read the file once for each, with { file: …, time: … } under "data".';
    return [{ path: [], file, line: rows[row], cause, remedy }];
  };
  return {
    errors: copies.filter(({ label }) => label === time.label).flatMap(disagreement),
    warnings: copies.filter(({ label }) => label !== time.label).flatMap(disagreement),
  };
}
