/** The entries of `data` that name a file, which `readProblem` turns into tables. */
import * as z from 'zod/mini';
import { isMapping, type Mapping } from './checker.js';
import { optional, quantity, title } from './values.js';

export const dataFile = z.strictObject({
  file: z.string(),
  sheet: optional(title, 'The name of the sheet of a workbook.'),
  time: optional(title, 'The column that holds the time, or whatever the other columns depend on.'),
  start: optional(quantity, 'The time in the file, before any factor, at which the run starts.'),
  scale: optional(z.record(z.string(), quantity), 'A constant factor for each column, such as 0.001 or deg.'),
});

/** Stands for a file whose mistakes the reader has reported, so that it gets no further message. */
export const UNREADABLE = Symbol('unreadable');

/** A table may have a column called `file`, but that is a list. */
export function isLongForm(entry: unknown): entry is Mapping {
  return isMapping(entry) && 'file' in entry && (typeof entry.file !== 'object' || entry.file === null);
}

export function namesFile(entry: unknown): entry is string | Mapping {
  return typeof entry === 'string' || isLongForm(entry);
}
