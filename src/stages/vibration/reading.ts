/** One result of small vibrations, with what its derivatives need. */
import { formatDiagnostic, RunError, type FailureKind, type Path } from '../../errors.js';

export interface Reading {
  value: number;
  /** The derivative by each entry of the equations. */
  sensitivity(): Float64Array;
  /** The derivative by one of the model's frequencies, if it was read at one. */
  byFrequency?: { index: number; slope: number };
}

/** One of the smooth functions of which a result is the largest, or the least. */
export interface Piece extends Reading {
  /** What tells it from the others: the frequency of a response, or the number of a mode. */
  at: number;
  /** For a mode: its number less that of the one asked for. */
  offset?: number;
}

export const CYCLE = 2 * Math.PI;

export const shown = (x: number): number => Number(x.toPrecision(6));

export function failureAt(kind: FailureKind, path: Path, cause: string, remedy: string): RunError {
  return new RunError(kind, formatDiagnostic({ path, cause, remedy }), undefined, [
    String(path[1] ?? path[0]),
  ]);
}
