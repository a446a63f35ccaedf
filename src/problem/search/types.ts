/** The options and results of a search for the best design. Results are plain JSON data, but for `series`. */
import type { RunError } from '../../errors.js';
import type { Relation } from '../../expr/syntax.js';
import type { Optimizer } from '../../optimize/program.js';
import type { ParameterValues, RunOptions, Series, SimulateResult, Stats } from '../types.js';

/** `parameters` gives the start for design variables, and the value for the others. */
export interface OptimizeOptions extends RunOptions {
  /** Design variables to hold at their starting values. */
  fixed?: string[];
  /** The number of starts. The first is the problem's own design, if it assembles. 1 by default. */
  starts?: number;
  /** Fixes the choice of starts. 1 by default. */
  seed?: number;
  /** By default L-BFGS-B for a smooth objective within bounds, and SQP for constraints, peaks and sums of squares. */
  optimizer?: Optimizer | 'auto';
  /** For each start. */
  maxIterations?: number;
  /** For each start. One evaluation is one run of the mechanism, with or without its gradient. */
  maxEvaluations?: number;
  /** In seconds, for all starts together. */
  maxTime?: number;
  /** Read after each evaluation. Once it is aborted, the search returns the best design so far. */
  signal?: { readonly aborted: boolean };
  /** Called for the starting design, as iteration 0, and after each iteration. */
  onIteration?: (iteration: Iteration) => void;
}

export interface Iteration {
  /** Which of the starts, counted from 0. */
  start: number;
  iteration: number;
  /** Evaluations so far from this start. */
  evaluations: number;
  objective: number;
  /** The largest violation of a constraint, relative to the size of its sides; 0 where all hold. */
  violation: number;
  /** The largest component of the Lagrangian's projected gradient, in scaled variables, relative to the start's. */
  optimality: number;
  /** The relative error in the optimality conditions. A feasible design has converged where it is 1e-6 or less. */
  residual: number;
  /** The design variables. */
  parameters: ParameterValues;
}

export type OptimizeStatus =
  | 'converged'
  /** The way downhill leads to designs that fail to assemble or to run. */
  | 'border'
  /** No design was found that meets the constraints. */
  | 'infeasible'
  /** No step gains, although the gradient promises it; see `cause`. */
  | 'stalled'
  /** The objective keeps improving as a variable grows without a bound. */
  | 'unbounded'
  | 'iteration-limit'
  | 'evaluation-limit'
  | 'time-limit'
  | 'interrupted';

/** Integration noise, a kink or a jump in the objective, or a gradient that disagrees with finite differences. */
export type StallCause = 'noise' | 'kink' | 'jump' | 'gradient';

export interface ConstraintReport {
  relation: Relation;
  /** The left side. */
  value: number;
  /** The right side. */
  limit: number;
  satisfied: boolean;
  active: boolean;
  /**
   * How much the objective would improve for each unit by which the limit is relaxed; for `==`, for each unit
   * by which the right side rises.
   */
  multiplier: number;
}

/** How well a `misfit` objective fits, from its linearization at the result. */
export interface FitReport {
  /** For each `misfit`: signal minus data, over its rows. */
  residuals: { column: string; rows: number; rms: number; largest: number }[];
  /** Rows, less the combinations of variables that they determine. */
  degreesOfFreedom: number;
  /** Null for a variable that is on a bound or that the data does not determine. */
  standardErrors: Record<string, number | null>;
  /** Between the variables that have a standard error. */
  correlations: Record<string, ParameterValues>;
  /** Groups of variables that the data cannot tell apart. A group of one has no effect on the fit. */
  indistinguishable: string[][];
}

/** Where one or more starts ended. */
export interface Optimum {
  status: OptimizeStatus;
  objective: number;
  feasible: boolean;
  /** The design variables. */
  parameters: ParameterValues;
  /** The starts that ended here, counted from 0, the best first. */
  starts: number[];
}

export interface OptimizeResult {
  status: OptimizeStatus;
  /** Why the search ended, and what to do about it, in a sentence or two. */
  message: string;
  /** Present if the status is `stalled`. */
  cause?: StallCause;
  /** Present if the problem has `maximize`. The objective and its gradient keep their own sign. */
  maximized?: true;
  objective: number;
  /** The values of all parameters at the best design. */
  parameters: ParameterValues;
  outputs: SimulateResult['outputs'];
  /** Whether the design meets every constraint. */
  feasible: boolean;
  /** The method that took the last step. */
  optimizer: Optimizer;
  /** Over all starts, with the runs that chose them. */
  evaluations: number;
  /** The plain runs after the search, for the outputs that it did not read. */
  closingRuns?: number;
  /** The evaluations in which the design failed to assemble or to run. */
  failedEvaluations: number;
  /** Of the start that gave the best design, as are `start` and `history`. */
  iterations: number;
  /** The design variables that were searched. */
  variables: string[];
  /** The first design that was evaluated: its design variables, objective and outputs. */
  start: { parameters: ParameterValues; objective: number; outputs: SimulateResult['outputs'] };
  history: Iteration[];
  constraints: Record<string, ConstraintReport>;
  /** The variables that ended on a bound. */
  onBounds: Record<string, 'min' | 'max'>;
  /** The objective's derivative by each of `variables`. */
  gradient?: ParameterValues;
  /** The integration tolerance of `objective` and `outputs`. The search tightens it where noise is in its way. */
  tolerance: number;
  /** Those of the best design's run. */
  events: SimulateResult['events'];
  stats: Stats;
  /** Present if the objective contains a `misfit`, unless a limit ended the search. */
  fit?: FitReport;
  /** With several starts: the distinct ends, the best first. */
  optima?: Optimum[];
  /** With several starts: those that failed at their first evaluation. */
  failedStarts?: { start: number; message: string }[];
  warnings: string[];
  /** The run of the best design. Built when first read. It is not enumerable, so it stays out of JSON. */
  readonly series: Series;
}

/** A result as it is stored or sent. */
export type Report = Omit<OptimizeResult, 'series'>;

/** What a search yields after each evaluation. */
export interface Progress {
  start: number;
  /** Evaluations so far from this start. */
  evaluations: number;
}

export interface SearchProgress extends Progress {
  /** The result if the search were interrupted now, or undefined if no design has run. It runs nothing. */
  soFar(): Report | undefined;
}

/** A search that pauses after each evaluation. To end it early, abort its `signal` and keep calling `next`. */
export type Steps<Result> = Generator<Progress, Result, void>;

/** The runs that were made to choose all the starts, and how many of them failed. */
export interface Screening {
  runs: number;
  failures: number;
}

/** One of many starts. */
export interface Start {
  index: number;
  parameters: ParameterValues;
  /** The designs to go on from, if the search from `parameters` cannot meet the constraints. */
  reserves?: ParameterValues[];
  screening?: Screening;
}

/** The end of the search from one design. */
export type Attempt =
  { result: Report } | { failure: Pick<RunError, 'kind' | 'message' | 'time' | 'elements'> };

/** The end of one start, as plain data that a worker can send back. */
export type StartOutcome = Pick<Start, 'index' | 'screening'> & Attempt;
