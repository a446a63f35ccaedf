/** For code that runs many neighbouring designs. */
import { RunError } from '../../errors.js';
import { RUN_OPTIONS } from '../option-names.js';
import type { RunOptions } from '../types.js';

/** A tolerance is never tightened beyond this, where rounding takes over. */
export const TIGHTEST_TOLERANCE = 1e-12;

/** The settings of a single run, without whatever else the options hold. */
export function runOptionsOf(options: RunOptions): RunOptions {
  return Object.fromEntries(
    Object.entries(options).filter(([name, value]) => name in RUN_OPTIONS && value !== undefined),
  );
}

/** Gives undefined if the design fails. */
export function unlessFailed<T>(run: () => T): T | undefined {
  try {
    return run();
  } catch (error) {
    if (error instanceof RunError) return undefined;
    throw error;
  }
}
