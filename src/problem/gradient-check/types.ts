/** The options and results of a gradient check. Results are plain JSON data. */
import type { ParameterValues, RunOptions } from '../types.js';

export interface CheckGradientOptions extends RunOptions {
  /** Results to check; `objective` by default. */
  of?: string[];
  /** Parameters to differentiate by; the design variables by default. */
  by?: string[];
}

/** `inconclusive`: the differences are too uncertain to confirm the derivative or to refute it. */
export type Verdict = 'agree' | 'disagree' | 'inconclusive';

/** Differences go to one side where a bound, or a design that fails, lies on the other. */
export type DifferenceScheme = 'central' | 'forward' | 'backward';

/** One step of the sweep. */
export interface SweepPoint {
  step: number;
  /** The finite difference with this step. */
  value: number;
  /** Its distance from the tangent derivative. Against the step, on log axes, a right gradient gives a V. */
  error: number;
}

/** One derivative, three ways. */
export interface DerivativeCheck {
  result: string;
  parameter: string;
  /** Absent if the integrator has no adjoint. */
  adjoint?: number;
  tangent: number;
  /** Absent, with the three fields below, if no neighbouring design runs. */
  fd?: number;
  /** The difference step that the sweep chose. */
  step?: number;
  /** An estimate of the error of `fd`, from the sweep alone. */
  fdError?: number;
  scheme?: DifferenceScheme;
  /** A difference of runs that choose their own steps. It is made only where the three methods agree. */
  free?: number;
  /** The largest gap between the methods, relative to the derivative's size. */
  relativeError: number;
  verdict: Verdict;
  /** Why the verdict is not `agree`, or what an agreement rests on. */
  note?: string;
  /** From the longest step to the shortest. */
  sweep: SweepPoint[];
}

export interface CheckGradientResult {
  /** The worst of the verdicts in `checks`. */
  verdict: Verdict;
  message: string;
  /** For each result, each parameter. */
  checks: DerivativeCheck[];
  /** The values of the results that were checked. */
  values: Record<string, number>;
  /** The same from a plain run, as `simulate` gives them. */
  plainValues: Record<string, number>;
  /** The values of all parameters. */
  parameters: ParameterValues;
  /** Runs of the mechanism. */
  evaluations: number;
  warnings: string[];
}
