/** An entry of `data` that names a file: `swing.csv`, or the long form `{ file, sheet, time, start, scale }`. */
import { dirname, isAbsolute, join } from 'node:path';
import type { Path } from '../../errors.js';
import { evaluateScalar } from '../../expr/formula.js';
import { parse } from '../../expr/parse.js';
import { ExpressionError } from '../../expr/syntax.js';
import type { Checker } from '../../format/checker.js';
import { dataFile } from '../../format/data-file.js';
import { quantity } from '../../format/values.js';

export interface DataEntry {
  file: string;
  sheet?: string;
  time?: string;
  /** It is taken from the times before they are scaled. */
  start: number;
  /** A factor for each column, by its name as written in the entry. */
  scale: Map<string, number>;
}

/** Where a data file is. Backslashes, as written on Windows, separate folders everywhere. */
export function dataPath(problemFile: string, written: string): string {
  const portable = written.trim().replaceAll('\\', '/');
  return isAbsolute(portable) ? portable : join(dirname(problemFile), portable);
}

export function readEntry(checker: Checker, written: unknown, path: Path): DataEntry | undefined {
  if (typeof written === 'string') return { file: written, start: 0, scale: new Map() };
  const { file, sheet, time, start = 0 } = checker.fields(dataFile, written, path, ['scale']) ?? {};
  const remedy = 'Give each column its factor, as in { time: 0.001, theta: deg }.';
  const factors = checker.mapping((written as { scale?: unknown }).scale, [...path, 'scale'], remedy) ?? {};
  const scale = new Map(
    Object.entries(factors).map(([name, factor]) => [
      name,
      readFactor(checker, factor, [...path, 'scale', name]),
    ]),
  );
  const zero = readConstant(checker, start, [...path, 'start']);
  if (file === undefined || checker.errors.length > 0) return undefined;
  return { file, sheet: sheet?.toString(), time: time?.toString(), start: zero, scale };
}

function readFactor(checker: Checker, written: unknown, path: Path): number {
  const factor = readConstant(checker, written, path);
  if (factor === 0) checker.fail(path, 'The factor is zero.', 'Write a constant such as 0.001 or deg.');
  return factor;
}

/** The data are read once, before any parameter has a value. */
function readConstant(checker: Checker, written: unknown, path: Path): number {
  const name = ({ name }: { name: string }): undefined => {
    if (/^(pi|π|deg)$/i.test(name)) return undefined;
    const remedy = 'Write a constant such as 0.001 or deg. Multiply by a parameter where you use the column.';
    throw new ExpressionError(`"${name}" is not a constant.`, remedy);
  };
  try {
    const text = String(checker.value(quantity, written, path) ?? 1);
    const value = evaluateScalar(parse(text), { name, names: () => [] });
    if (typeof value === 'number' && Number.isFinite(value)) return value;
    checker.fail(path, 'The value is not finite.', 'Write a constant such as 0.001 or deg.');
  } catch (error) {
    if (!(error instanceof ExpressionError)) throw error;
    checker.fail(path, error.message, error.remedy);
  }
  return NaN;
}
