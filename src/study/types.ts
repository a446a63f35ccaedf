/** The settings and results of sweeps and scatter studies. Results are plain JSON data. */
import type { FailureKind } from '../errors.js';
import type { OptimizeOptions, OptimizeStatus } from '../problem/search/types.js';
import type { ParameterValues, RunOptions } from '../problem/types.js';

/** One run of a sweep or of a scatter study. */
export interface StudyRow {
  /** Counted from 0. */
  run: number;
  /** `ok`, or how the search ended if there was one, or the kind of failure. `error` is any other exception. */
  status: 'ok' | OptimizeStatus | FailureKind | 'error';
  /** Present unless the status is `ok` or `converged`. */
  reason?: string;
  /** The labels that a sweep was given for this row, such as a part number. */
  labels?: Record<string, string>;
  /** The parameters that the study varies or optimizes. */
  parameters: ParameterValues;
  /** By name, with `name.x`, `.y` and `.z` for a vector. Absent if the run failed. */
  results?: Record<string, number>;
  /** Result name → parameter name → derivative. */
  gradients?: Record<string, ParameterValues>;
  /** The constraints that this design breaks, if any. */
  broken?: string[];
  warnings?: string[];
}

/** How far a study came. */
export interface StudyCounts {
  /** The runs that the study consists of. */
  runs: number;
  /** Fewer than `runs` only if the study was interrupted. */
  finished: number;
  /** Of the finished runs, those that were found in the record and not run again. */
  resumed: number;
}

/** What went wrong among the finished runs. */
export interface Outcomes {
  /** Runs that gave no results. */
  failed: number;
  /** Runs that gave results, and break a constraint. */
  infeasible: number;
  /** For each status other than `ok` and `converged`: its count, and the reason of its first run. */
  reasons: Record<string, { count: number; reason: string }>;
  /** Constraint name → the number of runs that break it. */
  broken: Record<string, number>;
  warnings: string[];
}

export interface SweepRange {
  /** The parameter's bounds by default. */
  from?: number;
  to?: number;
  /** The number of values on a grid; 11 by default. */
  count?: number;
  /** Equal ratios instead of equal steps. */
  log?: boolean;
}

export type SweepSearch = Pick<OptimizeOptions, 'starts' | 'maxIterations' | 'maxEvaluations'>;

export interface SweepSettings extends RunOptions {
  /** A range or a list of values for each parameter. They span a grid, on which the last changes fastest. */
  vary?: Record<string, SweepRange | readonly number[]>;
  /** So many space-filling points instead of a grid. Without `vary` they cover the design variables. */
  samples?: number;
  /** Fixes the sample, and the starts of each search. 1 by default. */
  seed?: number;
  /** One run for each of these, instead of `vary`. All name the same parameters. */
  rows?: readonly ParameterValues[];
  /** The results to keep; all by default. */
  of?: string[];
  /** Adds the derivatives of `of`, which for this purpose defaults to the objective. */
  gradient?: boolean;
  /** Parameters to differentiate by; the varied ones and the design variables by default. */
  by?: string[];
  /** At each point, optimize the design variables that are not varied. */
  optimize?: boolean | SweepSearch;
}

export interface SweepResult extends StudyCounts, Outcomes {
  /** The least and the greatest value of each result. */
  ranges: Record<string, { min: number; max: number }>;
  /** Present if the problem has `maximize`. */
  maximized?: true;
  /** The run with the best objective among those that break no constraint. */
  best?: StudyRow;
  /** In order. Absent if they went to `onRow`. */
  rows?: StudyRow[];
}

export interface ScatterSettings extends RunOptions {
  /** Standard deviations of normal scatter, by parameter. They replace what the problem gives for these. */
  sigma?: ParameterValues;
  /** Half widths of uniform scatter, likewise. */
  plusMinus?: ParameterValues;
  /** The number of Monte Carlo samples; 1000 by default, and 0 for the linear estimate alone. */
  samples?: number;
  /** 1 by default. */
  seed?: number;
  /** The results to study; all by default. */
  of?: string[];
}

export interface ScatteredParameter {
  nominal: number;
  /** The standard deviation, also of a uniform scatter. */
  sigma: number;
  /** Present if the scatter is uniform. */
  plusMinus?: number;
}

/** The spread of one result, from its gradient g at the nominal design. */
export interface LinearSpread {
  /** √Σ (gᵢ σᵢ)² */
  sigma: number;
  /** The change with every parameter at its worse limit: its `plusMinus`, or three times its `sigma`. */
  worstCase: number;
  gradient: ParameterValues;
  /** Each parameter's part of the variance. They sum to 1, unless all are 0. */
  shares: ParameterValues;
}

/** The spread of one result over the samples that ran. */
export interface SampledSpread {
  mean: number;
  sigma: number;
  /** The standard error of `sigma`. */
  sigmaError: number;
  min: number;
  max: number;
}

export interface Spread {
  nominal: number;
  linear: LinearSpread;
  /** Absent, as is `agrees`, if fewer than two samples ran. */
  monteCarlo?: SampledSpread;
  /** Whether the two sigmas are within 5%, or within three standard errors, of each other. */
  agrees?: boolean;
}

export interface ScatterResult extends StudyCounts, Outcomes {
  parameters: Record<string, ScatteredParameter>;
  results: Record<string, Spread>;
  /** The fraction of the samples that failed or broke a constraint, with its 95% confidence interval. */
  rejected?: { fraction: number; low: number; high: number };
}
