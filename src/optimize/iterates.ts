/** The sequence of points that a search accepts. It counts them, measures them and reports them. */
import type { Budget } from './budget.js';
import { magnitude, type Cuts } from './merit.js';
import { leastViolationAt, OPTIMAL, optimalityAt, residualAtZero, type Optimality } from './optimality.js';
import { slopeOf, valueAt } from './piecewise.js';
import type { Observer, Sample } from './program.js';
import { isFeasible, type Iterate, type ScaledProgram } from './scaled-program.js';
import type { Task } from './task.js';
import { freeGradient, maxNorm, type Vector } from './vectors.js';

/** Why a method has ceased to iterate. */
export type Halt =
  /** The point passes the test for an optimum, progress is slow, or the scales need renewing. */
  | { kind: 'rest' }
  /** No point has met the constraints, and their violation has ceased to fall. */
  | { kind: 'infeasible' }
  /** Points fail at `beyond`, a very short way downhill. */
  | { kind: 'blocked'; beyond: Vector };

/** A way to step from one iterate to the next. */
export interface Method {
  descend(): Task<Halt>;
  /** Forgets what it has learnt about the functions. */
  reset(): void;
  /** dᵀB d, with the method's estimate B of the Hessian. */
  curvatureAlong(d: Vector): number;
}

/** A constraint's earlier slope is out of date when its value and its slope have fallen to this share of it. */
const STALE = 1e-3;

export class Iterates<S extends Sample> {
  current!: Iterate<S>;
  optimality!: Optimality;
  /** For each model but the objective's, the slope that turns its violation into a distance. */
  private slopes: number[] = [];
  private readonly firstSlope: number;

  constructor(
    readonly program: ScaledProgram<S>,
    readonly budget: Budget,
    private readonly observer?: Observer<S>,
  ) {
    this.firstSlope = program.variation;
    this.replace(program.first);
  }

  get isAtZero(): boolean {
    return residualAtZero(this.program, this.current) <= OPTIMAL;
  }

  get isOptimal(): boolean {
    return isFeasible(this.current) && (this.optimality.residual <= OPTIMAL || this.isAtZero);
  }

  /** If a variable's size is far too large for the current point, the factors that bring the sizes down. */
  get shrinkage(): Vector | undefined {
    const { scales, steepest } = this.program;
    return scales.shrinkageAt(this.current.x, steepest, this.optimality.reference);
  }

  /** Whether a broken constraint has flattened so much that penalties by its earlier slope would cease to hold it. */
  get hasStaleSlopes(): boolean {
    return this.current.models.some((model, j) => {
      const value = valueAt(model);
      return j > 0 && value > 0 && Math.max(value, slopeOf(model)) < STALE * this.slopes[j];
    });
  }

  /** The weights of a merit function that measures each violation as a distance, and ignores the objective. */
  get violationWeights(): Vector {
    return Float64Array.from(this.current.models, (_, j) => (j > 0 ? 1 / (this.slopes[j] || 1) : 0));
  }

  /** A point that breaks constraints can at best be a minimum of their violation. */
  conditions(cuts: Cuts = []): Optimality {
    const { program, current } = this;
    if (!isFeasible(current)) return leastViolationAt(current, program.box, this.violationWeights, cuts);
    return cuts.length > 0 ? optimalityAt(program, current, cuts) : this.optimality;
  }

  /** The error that a merit with these weights may have at the current point. */
  noise(weights: Vector): number {
    const { program } = this;
    return Math.max(program.precision * magnitude(this.current, weights), weights[0] * program.noiseFloor);
  }

  /** Counts an iteration. */
  advanceTo(point: Iterate<S>, optimality?: Optimality): void {
    this.replace(point, optimality);
    this.budget.iterations++;
    this.report();
  }

  /** Changes the point without an iteration. */
  replace(point: Iterate<S>, optimality = optimalityAt(this.program, point)): void {
    this.current = point;
    this.optimality = optimality;
    // The slope at the start may be zero by chance. Later ones may be without limit, as where a mechanism locks.
    this.slopes = point.models.map((model, j) => {
      const first = this.program.first.models[j] ?? model;
      const most = Math.max(slopeOf(first), Math.abs(valueAt(first))) || Infinity;
      return Math.min(Math.max(this.slopes[j] ?? 0, slopeOf(model)), most);
    });
  }

  /** Brings the point up to date with the program's scales, margins and barriers. */
  refresh(): void {
    this.replace(this.program.iterateOf(this.current.sample));
  }

  /** Multiplies the variables' sizes by the factors. */
  rescale(factors: Vector): void {
    this.program.rescale(factors);
    this.slopes = [];
    this.refresh();
  }

  report(): void {
    const { program, current, optimality, budget } = this;
    this.observer?.({
      iteration: budget.iterations,
      evaluations: budget.evaluations,
      sample: current.sample,
      violation: current.violation,
      optimality:
        maxNorm(freeGradient(current.x, optimality.step.gradient, program.box)) / (this.firstSlope || 1),
      residual: Math.min(optimality.residual, residualAtZero(program, current)),
    });
  }
}
