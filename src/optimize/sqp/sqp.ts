/**
 * Sequential quadratic programming with a trust region and an exact penalty function: Fletcher's Sℓ₁QP (Practical
 * Methods of Optimization, 1987), on the smooth pieces of the objective and the constraints. The trust region is a
 * box, so it bounds the step as the variables' own bounds do.
 */
import type { Halt, Iterates, Method } from '../iterates.js';
import { quadraticForm } from '../low-rank.js';
import { cutsFrom, merit, predictedChange, withCuts, type Cuts } from '../merit.js';
import { OPTIMAL } from '../optimality.js';
import { valueAt, type Piecewise } from '../piecewise.js';
import type { Sample } from '../program.js';
import { isFeasible, type Iterate } from '../scaled-program.js';
import { OUTGROWN } from '../scales.js';
import type { Task } from '../task.js';
import { clamp, maxNorm, subtract, type Vector } from '../vectors.js';
import { Hessian } from './hessian.js';
import { Penalties } from './penalties.js';
import { lagrangianAt, type Step } from './subproblem.js';

/** Lengths in scaled variables. */
const FIRST_STEP = 0.3;
const FIRST_RADIUS = 1;
const SHORTEST_STEP = 1e-12;
/** Shares of the predicted gain: for a step to be accepted, for the region to stay, and for it to grow. */
const [SUFFICIENT, POOR, GOOD] = [1e-3, 0.1, 0.6];
/** The share of the predicted gain that a second step has to promise, after a first one that raised the merit. */
const PROMISING = 0.3;
/** The factors by which the region grows after a good step, and shrinks after a point that fails. */
const [GROWTH, STEP_BACK] = [3, 0.3];
/** The search gives up on the constraints when, over this many steps, their least violation is this share of their largest. */
const [PATIENCE, LEVEL] = [15, 0.9];
/** Values at neighbouring points have nearly the same error. This share of it is taken to differ between them. */
const TYPICAL_NOISE = 0.01;
/** Steps in a row whose gain is within the noise, and that leave the residual as it was. */
const MAX_FUTILE_STEPS = 3;

interface Proposal<S extends Sample> {
  from: Iterate<S>;
  step: Step;
  length: number;
  /** Those of the merit function. */
  weights: Vector;
  /** The fall in merit that the model predicts. */
  gain: number;
}

export class Sqp<S extends Sample> implements Method {
  readonly penalties: Penalties<S>;
  private readonly hessian = new Hessian();
  private radius = FIRST_RADIUS;
  /** The models at the trials that were rejected from the current point. They show kinks that no piece describes. */
  private cuts: Cuts = [];

  constructor(private readonly iterates: Iterates<S>) {
    this.penalties = new Penalties(iterates);
    this.reset();
  }

  reset(): void {
    const { current, program } = this.iterates;
    this.hessian.reset((maxNorm(current.gradient) || program.variation || 1) / FIRST_STEP);
  }

  curvatureAlong(d: Vector): number {
    return quadraticForm(this.hessian, d);
  }

  *descend(): Task<Halt> {
    const { iterates } = this;
    const { program, budget } = iterates;
    this.radius = FIRST_RADIUS;
    this.cuts = [];
    const violations: number[] = [];
    let [futile, leastResidual] = [0, Infinity];
    while (futile < MAX_FUTILE_STEPS && !this.isSolved && !this.needsNewScales) {
      budget.allowIteration();
      const proposal = this.propose(iterates.current, this.cuts);
      const { from, length, weights, gain } = proposal;
      if (!(length > SHORTEST_STEP * maxNorm(program.scales.localSizes(from.x)))) break;
      const noise = TYPICAL_NOISE * iterates.noise(weights);
      const trial = yield* this.evaluate(proposal, noise);
      if (!trial) {
        if (length <= program.borderDistance) return { kind: 'blocked', beyond: this.target(proposal) };
        this.radius = STEP_BACK * length;
        continue;
      }
      const accepted = yield* this.judge(proposal, trial, noise);
      if (!accepted) {
        if (gain <= noise) futile++;
        continue;
      }
      this.accept(proposal, accepted);
      violations.push(isFeasible(accepted) ? 0 : merit(accepted, iterates.violationWeights));
      if (!isFeasible(program.best) && hasLevelledOff(violations)) return { kind: 'infeasible' };
      const { residual } = iterates.conditions();
      const isLeastViolation = !isFeasible(accepted) && residual <= OPTIMAL;
      const hasGained = fall(proposal, accepted) > noise || residual < leastResidual / 2;
      futile = hasGained && !isLeastViolation ? 0 : futile + 1;
      leastResidual = Math.min(leastResidual, residual);
    }
    return { kind: 'rest' };
  }

  private get isSolved(): boolean {
    const { isOptimal, current, program } = this.iterates;
    return isOptimal && current.sample.constraints.every((c, j) => c <= 0 || program.equalities[j]);
  }

  private get needsNewScales(): boolean {
    const { iterates } = this;
    const growth = iterates.program.scales.growthAt(iterates.current.x);
    return !!growth || (iterates.hasStaleSlopes && !!iterates.shrinkage);
  }

  private propose(from: Iterate<S>, cuts: Cuts): Proposal<S> {
    const { lower, upper } = this.iterates.program.box;
    const box = {
      lower: from.x.map((z, i) => Math.max(lower[i] - z, -this.radius)),
      upper: from.x.map((z, i) => Math.min(upper[i] - z, this.radius)),
    };
    if (from.jacobian) this.hessian.useJacobian(from.jacobian);
    const models = withCuts(from.models, cuts);
    const { step, weights } = this.penalties.steer({ models, hessian: this.hessian, box });
    const gain = -predictedChange({ models }, weights, step.d) - this.curvatureAlong(step.d) / 2;
    return { from, step, length: maxNorm(step.d), weights, gain };
  }

  /** A variable that steps to its bound lands exactly on it. */
  private target({ from, step: { d } }: Proposal<S>): Vector {
    const { lower, upper } = this.iterates.program.box;
    return from.x.map((z, i) =>
      d[i] <= lower[i] - z ? lower[i] : d[i] >= upper[i] - z ? upper[i] : z + d[i],
    );
  }

  /**
   * Each evaluation has gradients, so a step tells of the curvature even if it is rejected. Not so for a sum of
   * squares: the large residuals at such a point would spoil the Gauss-Newton matrix of the points with small ones.
   */
  private *evaluate(proposal: Proposal<S>, noise: number): Task<Iterate<S> | undefined> {
    const { from, step } = proposal;
    const trial = yield* this.iterates.program.evaluate(this.target(proposal));
    if (!trial || (from.jacobian && fall(proposal, trial) < -noise)) return trial;
    const [before, after] = [from, trial].map(({ models }) => lagrangianAt(step, models).gradient);
    this.hessian.update(subtract(trial.x, from.x), subtract(after, before), trial.jacobian);
    return trial;
  }

  /** Resizes the trust region, and gives the next iterate if there is one. */
  private *judge(proposal: Proposal<S>, trial: Iterate<S>, noise: number): Task<Iterate<S> | undefined> {
    const { from, length, weights, step, gain } = proposal;
    const ratio = (fall(proposal, trial) + noise) / (Math.max(gain, 0) + noise);
    if (ratio >= SUFFICIENT) {
      if (ratio < POOR) this.radius = length / 2;
      if (ratio > GOOD) this.radius = clamp(GROWTH * length, this.radius, OUTGROWN);
      return trial;
    }

    const cut = cutsFrom(trial, from);
    this.cuts = [...this.cuts, cut];
    if (!revealsKink(proposal, cut)) {
      const linearGain = -predictedChange(from, weights, step.d);
      const toMinimum = linearGain / (2 * (linearGain - fall(proposal, trial)));
      this.radius = length * clamp(toMinimum || 0, 0.2, 0.5);
    }
    const second = yield* this.stepOn(proposal, trial, noise);
    if (second && fall(proposal, second) > GOOD * gain) this.radius = Math.max(length, this.radius);
    return second;
  }

  /**
   * A good step along a curved constraint or kink can raise the merit, because it leaves the curve. A second step
   * returns to it, and the two are judged together: the watchdog technique of Chamberlain, Powell, Lemaréchal and
   * Pedersen (1982).
   */
  private *stepOn(first: Proposal<S>, trial: Iterate<S>, noise: number): Task<Iterate<S> | undefined> {
    const second = this.propose(trial, []);
    const { d } = second.step;
    const promise =
      fall(first, trial) - predictedChange(trial, first.weights, d) - this.curvatureAlong(d) / 2;
    if (!(promise > PROMISING * first.gain)) return undefined;
    const point = yield* this.evaluate(second, noise);
    return point && fall(first, point) >= SUFFICIENT * first.gain ? point : undefined;
  }

  /**
   * Gauss-Newton curvature alone serves while a sum of squares falls by a fifth or more in a step. When it falls less,
   * the residuals are large and the BFGS updates are kept (Fletcher and Xu 1987).
   */
  private accept({ from, weights }: Proposal<S>, point: Iterate<S>): void {
    this.penalties.keep(weights);
    this.cuts = [];
    this.iterates.advanceTo(point);
    if (point.sample.jacobian && point.value < 0.8 * from.value) this.reset();
  }
}

/** The least violation is approached only as the penalties grow without limit, which would take very long. */
function hasLevelledOff(violations: readonly number[]): boolean {
  const recent = violations.slice(-PATIENCE);
  return recent.length === PATIENCE && Math.min(...recent) > LEVEL * Math.max(...recent);
}

function fall<S extends Sample>({ from, weights }: Proposal<S>, point: Iterate<S>): number {
  return merit(from, weights) - merit(point, weights);
}

/**
 * Whether the step failed on a kink near its start, and not on curvature. The cut then lies close to the functions at
 * the start and takes the step's gain away, so a step that heeds the cut need be no shorter.
 */
function revealsKink<S extends Sample>(
  { from, step, weights, gain }: Proposal<S>,
  cut: Piecewise[],
): boolean {
  const depth = cut.reduce(
    (sum, model, j) => sum + step.multipliers[j] * (valueAt(from.models[j]) - valueAt(model)),
    0,
  );
  return (
    depth < gain / 2 && predictedChange({ models: withCuts(from.models, [cut]) }, weights, step.d) > -gain / 2
  );
}
