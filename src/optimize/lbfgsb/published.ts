/**
 * L-BFGS-B as published, with its usual settings and stopping rules. The iteration is written here, and not
 * taken from a library, because searches have to pause between evaluations and step back from points that fail.
 */
import { checkWhole } from '../../limits.js';
import {
  call,
  checkLimits,
  checkNotNegative,
  failedStart,
  readBox,
  type Bounds,
  type Differentiable,
  SHARED_OPTIONS,
} from '../arguments.js';
import { Budget, LimitReached, type Limits, type LimitStatus } from '../budget.js';
import { Curvature } from './curvature.js';
import { Descent, type DescentRules } from './descent.js';
import { finish, type Point, type Task } from '../task.js';
import { maxNorm, norm, type Box, type Vector } from '../vectors.js';
import { type OptionNames, printUnknownOptions } from '../../unknown-options.js';

export interface LbfgsbOptions extends Bounds, Limits {
  /** The number of pairs of steps and gradient changes that are kept; 10 by default. */
  memory?: number;
  /** Stops when an iteration gains at most factr · ε · max(|f|, 1); 1e7 by default. */
  factr?: number;
  /** Stops when no component of the projected gradient exceeds this; 1e-5 by default. */
  pgtol?: number;
  /** Called for the start, as iteration 0, and after each iteration. */
  onIteration?: (state: { iteration: number; evaluations: number; x: number[]; value: number }) => void;
}

export type LbfgsbReason = 'small-gradient' | 'small-gain' | 'line-search' | 'border' | LimitStatus;

export interface LbfgsbResult {
  /** The best point that was evaluated, with its own value and gradient. */
  x: number[];
  value: number;
  gradient: number[];
  /** Whether the reason is `small-gradient` or `small-gain`. */
  converged: boolean;
  reason: LbfgsbReason;
  iterations: number;
  evaluations: number;
}

const OPTIONS: OptionNames<LbfgsbOptions> = { ...SHARED_OPTIONS, memory: true, factr: true, pgtol: true };

/** Minimizes `f` within the bounds, and never calls it outside them. */
export function lbfgsb(
  f: Differentiable,
  start: ArrayLike<number>,
  options: LbfgsbOptions = {},
): LbfgsbResult {
  printUnknownOptions(options, OPTIONS);
  checkLimits(options);
  checkWhole(options.memory ?? 1, 1, ['memory']);
  checkNotNegative('factr', options.factr);
  checkNotNegative('pgtol', options.pgtol);
  const { box, x } = readBox(start, options);
  const budget = new Budget(options);
  budget.spendEvaluation();
  const first = call(f, x);
  if (!first) throw failedStart();

  let best: Point = { x, ...first };
  function* objective(trial: Vector): Task<Point | undefined> {
    budget.spendEvaluation();
    const result = call(f, trial);
    const point = result && { x: trial, ...result };
    if (point && point.value <= best.value) best = point;
    yield;
    return point;
  }
  const curvature = new Curvature(options.memory ?? 10, 'latest');
  const descent = new Descent(objective, best, box, curvature, publishedRules(box, budget));

  let reason: LbfgsbReason;
  try {
    reason = finish(iterate(descent, box, budget, options));
  } catch (error) {
    if (!(error instanceof LimitReached)) throw error;
    reason = error.status;
  }
  return {
    x: [...best.x],
    value: best.value,
    gradient: [...best.gradient],
    converged: reason === 'small-gradient' || reason === 'small-gain',
    reason,
    iterations: budget.iterations,
    evaluations: budget.evaluations,
  };
}

function* iterate(
  descent: Descent<Point>,
  box: Box,
  budget: Budget,
  options: LbfgsbOptions,
): Task<LbfgsbReason> {
  const { factr = 1e7, pgtol = 1e-5, onIteration } = options;
  for (let isGainSmall = false; ; budget.iterations++) {
    const { x, value } = descent.point;
    onIteration?.({ iteration: budget.iterations, evaluations: budget.evaluations, x: [...x], value });
    if (projectedGradientNorm(descent.point, box) <= pgtol) return 'small-gradient';
    if (isGainSmall) return 'small-gain';
    budget.allowIteration();
    let move = yield* descent.step();
    if (move.kind === 'stuck' && !descent.curvature.isEmpty) {
      descent.curvature.reset();
      move = yield* descent.step();
    }
    if (move.kind !== 'moved') return move.kind === 'stuck' ? 'line-search' : 'border';
    const size = Math.max(Math.abs(value), Math.abs(descent.point.value), 1);
    isGainSmall = !descent.isHeldBack && move.gain <= factr * Number.EPSILON * size;
  }
}

/** The largest component of x − P(x − g), where P projects on the box. */
function projectedGradientNorm({ x, gradient }: Point, { lower, upper }: Box): number {
  return maxNorm(
    gradient.map((g, i) => (g > 0 ? Math.min(g, x[i] - lower[i]) : Math.max(g, x[i] - upper[i]))),
  );
}

/** The first step has unit length, unless every variable has both bounds. With any bound it is not extended. */
function publishedRules({ lower, upper }: Box, budget: Budget): DescentRules {
  const bounds = [...lower, ...upper];
  const [hasAllBounds, hasAnyBound] = [bounds.every(Number.isFinite), bounds.some(Number.isFinite)];
  return {
    firstTheta: () => 1,
    steps: (direction, toBounds) =>
      budget.iterations > 0
        ? { firstStep: 1, maxStep: toBounds }
        : { firstStep: hasAllBounds ? 1 : 1 / norm(direction), maxStep: hasAnyBound ? 1 : Infinity },
    noise: () => 0,
    borderDistance: ({ x }) => 1e-10 * (maxNorm(x) || 1),
    weakLineSearch: false,
  };
}
