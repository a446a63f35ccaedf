/** A nonlinear program: minimize f(x) within a box, subject to cⱼ(x) ≤ 0 or cⱼ(x) = 0. */
import type { LimitStatus } from './budget.js';
import type { Box, Vector } from './vectors.js';

/** The program at one point. */
export interface Sample {
  x: Vector;
  objective: number;
  constraints: Vector;
  /** For each constraint, the size of the terms that it compares. */
  sides: Vector;
  /** ∇(weight · f + Σ weightsⱼ cⱼ), or undefined if it fails. It may be called until the next evaluation. */
  gradient(weight: number, weights: Vector): Vector | undefined;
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
  sharpen(): boolean;
}

interface IterationState<S> {
  iteration: number;
  evaluations: number;
  sample: S;
  violation: number;
  /** The projected gradient's largest scaled component, relative to the start's. */
  optimality: number;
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
  first: S;
  best: S;
  /** The objective's gradient at `best`, if no constraint had a part in the gradient taken there. */
  gradient?: Vector;
  constraints: ConstraintState[];
  /** The variables that changed nothing when they were moved. */
  idle: number[];
}
