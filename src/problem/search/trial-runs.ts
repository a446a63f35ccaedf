/** For code that runs many neighbouring designs. */
import { RunError } from '../../errors.js';
import type { RunOptions } from '../types.js';

/** A tolerance is never tightened beyond this, where rounding takes over. */
export const TIGHTEST_TOLERANCE = 1e-12;

/** The settings of a single run, without whatever else the options hold. */
export function runOptionsOf(options: RunOptions): RunOptions {
  const { parameters, tolerance, integrator, formulation, coordinates, step, maxStep, maxSteps, memory } =
    options;
  const settings = {
    parameters,
    tolerance,
    integrator,
    formulation,
    coordinates,
    step,
    maxStep,
    maxSteps,
    memory,
  };
  return Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== undefined));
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
