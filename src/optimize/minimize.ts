/** The search that optimizes mechanisms, on the user's own functions. */
import {
  call,
  checkLimits,
  chooseOptimizer,
  failedStart,
  readBox,
  type Bounds,
  type Differentiable,
  SHARED_OPTIONS,
} from './arguments.js';
import { Budget, type Limits, type LimitStatus } from './budget.js';
import type { Cause, ConstraintState, Optimizer, Sample } from './program.js';
import { Search } from './search.js';
import { finish } from './task.js';
import type { Vector } from './vectors.js';
import { type OptionNames, printUnknownOptions } from '../unknown-options.js';

export interface MinimizeOptions extends Bounds, Limits {
  /** Each must end at or below zero. */
  inequalities?: Differentiable[];
  /** Each must end at zero. */
  equalities?: Differentiable[];
  /** By default SQP if there are constraints, and L-BFGS-B if there are none. */
  optimizer?: Optimizer | 'auto';
  /** Called for the start, as iteration 0, and after each iteration. */
  onIteration?: (state: { iteration: number; evaluations: number; x: number[]; value: number }) => void;
}

/** At a solution, ∇f + Σ multiplier · ∇c vanishes in the variables that are not on a bound. */
export interface ConstraintResult extends ConstraintState {
  value: number;
}

export type MinimizeReason = 'converged' | 'stalled' | 'unbounded' | 'border' | 'infeasible' | LimitStatus;

export interface MinimizeResult {
  /** The best point: the lowest that meets the constraints, or else the nearest to meeting them. */
  x: number[];
  value: number;
  converged: boolean;
  reason: MinimizeReason;
  /** Present if the reason is `stalled`. */
  cause?: Cause;
  /** The method that took the last step. */
  optimizer: Optimizer;
  inequalities: ConstraintResult[];
  equalities: ConstraintResult[];
  iterations: number;
  evaluations: number;
}

const ROUNDING = 1e-13;

const OPTIONS: OptionNames<MinimizeOptions> = {
  ...SHARED_OPTIONS,
  inequalities: true,
  equalities: true,
  optimizer: true,
};

/**
 * Minimizes `f` within bounds and constraints, by SQP or L-BFGS-B. It scales the variables,
 * the objective and the constraints by itself, and never calls a function outside the bounds.
 */
export function minimize(
  f: Differentiable,
  start: ArrayLike<number>,
  options: MinimizeOptions = {},
): MinimizeResult {
  const { inequalities = [], equalities = [], onIteration } = options;
  printUnknownOptions(options, OPTIONS);
  checkLimits(options);
  const { box, x } = readBox(start, options);
  const program = {
    box,
    start: x,
    equalities: [...inequalities.map(() => false), ...equalities.map(() => true)],
    evaluate: (at: Vector) => sampleAt([f, ...inequalities, ...equalities], at),
    precision: () => ROUNDING,
    tighten: () => false,
  };
  const budget = new Budget(options);
  const search = Search.open(program, {
    ...chooseOptimizer(options.optimizer, program.equalities.length > 0 ? 'constrained' : 'smooth'),
    budget,
    observer: ({ iteration, evaluations, sample }) =>
      onIteration?.({ iteration, evaluations, x: [...sample.x], value: sample.objective }),
  });
  if (!search) throw failedStart();

  const solution = finish(search.run());
  const { ending, best } = solution;
  const constraints = solution.constraints.map((state, j) => ({ value: best.constraints[j], ...state }));
  return {
    x: [...best.x],
    value: best.objective,
    converged: ending.status === 'converged',
    reason: ending.status,
    ...(ending.status === 'stalled' && { cause: ending.cause }),
    optimizer: solution.optimizer,
    inequalities: constraints.slice(0, inequalities.length),
    equalities: constraints.slice(inequalities.length),
    iterations: budget.iterations,
    evaluations: budget.evaluations,
  };
}

/** The first function is the objective. */
function sampleAt(functions: readonly Differentiable[], x: Vector): Sample | undefined {
  const results = functions.map((f) => call(f, x));
  if (!results.every((result) => result !== undefined)) return undefined;
  const [objective, ...constraints] = results;
  return {
    x,
    objective: objective.value,
    constraints: Float64Array.from(constraints, ({ value }) => value),
    sides: new Float64Array(constraints.length),
    models: results,
  };
}
