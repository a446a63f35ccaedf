/** A nonlinear program: minimize f(x) within a box, subject to cⱼ(x) ≤ 0 or cⱼ(x) = 0. */
import type { LimitStatus } from './budget.js';
import type { Piecewise } from './piecewise.js';
import type { Box, Vector } from './vectors.js';

/** The program at one point. */
export interface Sample {
  x: Vector;
  objective: number;
  constraints: Vector;
  /** For each constraint, the magnitude of the smaller of the two sides that it compares. */
  sides: Vector;
  /** For each constraint, the magnitude of a side that is a fixed number, or else 0. */
  limits?: Vector;
  /** The local models of the objective, and then of each constraint. */
  models: Piecewise[];
  /** For an objective that is a sum of squares: the rows of a matrix J for which JᵀJ is its Gauss-Newton Hessian. */
  jacobian?: Vector[];
}

export interface Program<S extends Sample> {
  box: Box;
  start: Vector;
  equalities: readonly boolean[];
  /** Gives undefined where the program fails. */
  evaluate(x: Vector): S | undefined;
  /** The relative error that values may have. */
  precision(): number;
  /** Makes later evaluations more precise, if that is possible. */
  tighten(): boolean;
}

export const OPTIMIZERS = ['sqp', 'lbfgsb'] as const;
export type Optimizer = (typeof OPTIMIZERS)[number];

interface IterationState<S> {
  iteration: number;
  evaluations: number;
  sample: S;
  violation: number;
  /** The largest scaled component of the Lagrangian's projected gradient, relative to the objective's at the start. */
  optimality: number;
  /** The measure that the search stops on. */
  residual: number;
}

export type Observer<S> = (state: IterationState<S>) => void;

export type Cause = 'noise' | 'kink' | 'jump' | 'gradient';

export type Ending =
  | { status: 'converged'; at: 'minimum' | 'zero' | 'kink' }
  | { status: 'stalled'; cause: Cause }
  | { status: 'unbounded'; variable: number }
  | { status: 'border' | 'infeasible' | LimitStatus };

export interface ConstraintState {
  satisfied: boolean;
  active: boolean;
  multiplier: number;
}

export interface Solution<S> {
  ending: Ending;
  /** The method that took the last step. */
  optimizer: Optimizer;
  first: S;
  best: S;
  constraints: ConstraintState[];
  /** The variables that changed nothing when they were moved. */
  idle: number[];
}
