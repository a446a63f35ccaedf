/**
 * A program as the methods see it: in scaled variables, and with inequalities alone. Every evaluation passes
 * through here, where it is counted and the best one is kept.
 */
import type { Budget } from './budget.js';
import { mapPlanes, planeOf, raised, type Piecewise } from './piecewise.js';
import type { Program, Sample } from './program.js';
import { chooseScales, type Scales } from './scales.js';
import type { Point, Task } from './task.js';
import { dot, freeGradient, maxNorm, norm, scaled, type Box, type Vector } from './vectors.js';

/** `x` is scaled; `value` and `gradient` are the objective's. */
export interface Iterate<S extends Sample = Sample> extends Point {
  sample: S;
  /** The objective, then the constraints, the negatives of the equalities, and the barriers. */
  models: Piecewise[];
  /** For each model, whether it is one side of an equality. */
  isEquality: readonly boolean[];
  /** The sample's, in scaled variables. */
  jacobian?: Vector[];
  /** For each constraint, what its violation is measured against. */
  sizes: Vector;
  /** The largest violation of a constraint, relative to its size. */
  violation: number;
}

/** The inequality normal · z ≤ offset, which keeps the search away from points that fail. */
export interface Barrier {
  normal: Vector;
  offset: number;
}

/** A negligible gain, relative to the reference. */
export const GAIN = 1e-7;
/** The most violation that counts as satisfied. */
export const FEASIBLE = 1e-6;
/** The search aims inside an inequality by this share of its size, so that in the end it holds outright. */
const INSIDE = 1e-8;
/** The share of a constraint's slope that rounding may add to its value. */
const ROUNDING = 1e-13;

export class ScaledProgram<S extends Sample = Sample> {
  scales: Scales;
  barriers: Barrier[] = [];
  /** A failure this close, in scaled variables, blocks the way. */
  borderDistance = 0;
  /** For each constraint, how far inside it the search stays because points at its limit fail. */
  readonly margins: Vector;
  first: Iterate<S>;
  best: Iterate<S>;
  /** For each variable, the steepest slope that the objective has had. */
  readonly steepest: Vector;
  /** Noise that has been measured and that cannot be removed. */
  noiseFloor = 0;
  /** The constraint behind each model but the objective's and the barriers', and the sign that it has there. */
  readonly rows: { constraint: number; sign: number }[];

  constructor(
    private readonly program: Program<S>,
    private readonly budget: Budget,
    start: S,
  ) {
    const all = [...program.equalities.keys()];
    this.rows = [
      ...all.map((constraint) => ({ constraint, sign: 1 })),
      ...all.filter((j) => program.equalities[j]).map((constraint) => ({ constraint, sign: -1 })),
    ];
    this.scales = chooseScales(start.x, start.objective, planeOf(start.models[0]).gradient, program.box);
    this.margins = new Float64Array(all.length);
    this.steepest = new Float64Array(start.x.length);
    this.first = this.best = this.iterateOf(start);
  }

  get box(): Box {
    return this.scales.box;
  }

  get equalities(): readonly boolean[] {
    return this.program.equalities;
  }

  get precision(): number {
    return this.program.precision();
  }

  /** The steepest slope so far: about how much the objective varies over a unit step. */
  get variation(): number {
    return maxNorm(this.steepest);
  }

  *evaluate(z: Vector): Task<Iterate<S> | undefined> {
    const point = this.run(this.scales.toNatural(z), z);
    if (point && this.isBetter(point, this.best)) this.best = point;
    yield;
    return point;
  }

  /** The same point with more precise values, which then replace the best. Undefined if there are none. */
  *tighten({ sample, x }: Iterate<S>): Task<Iterate<S> | undefined> {
    if (!this.program.tighten()) return undefined;
    const point = this.run(sample.x, x);
    if (point && !this.isBetter(this.first, point)) this.best = point;
    yield;
    return point;
  }

  /** Multiplies the variables' sizes by the factors. */
  rescale(factors: Vector): void {
    this.scales = this.scales.times(factors);
    factors.forEach((factor, i) => (this.steepest[i] *= Math.min(1, factor) ** 2));
    this.first = this.iterateOf(this.first.sample);
  }

  /** The sample under the present scales, margins and barriers. It takes no evaluation. */
  iterateOf(sample: S, x = this.scales.toScaled(sample.x)): Iterate<S> {
    const [objective, ...constraints] = sample.models.map((model) =>
      mapPlanes(model, ({ value, gradient }) => ({ value, gradient: this.scales.scaleGradient(gradient) })),
    );
    const sizes = this.constraintSizes(sample, constraints, x);
    const { equalities } = this.program;
    const rows = this.rows.map(({ constraint: j, sign }) => {
      if (!equalities[j]) return raised(constraints[j], Math.max(this.margins[j], INSIDE * sizes[j]));
      if (sign > 0) return constraints[j];
      return { value: -sample.constraints[j], gradient: scaled(-1, planeOf(constraints[j]).gradient) };
    });
    const barriers = this.barriers.map(({ normal, offset }) => ({
      value: dot(normal, x) - offset,
      gradient: normal,
    }));
    const violation = maxNorm(sizes.map((_, j) => this.violationOf(sample, sizes, j)));
    const { gradient } = planeOf(objective);
    freeGradient(x, gradient, this.box).forEach(
      (g, i) => (this.steepest[i] = Math.max(this.steepest[i], Math.abs(g))),
    );
    return {
      x,
      value: sample.objective,
      gradient,
      sample,
      models: [objective, ...rows, ...barriers],
      isEquality: [false, ...this.rows.map(({ constraint }) => equalities[constraint])],
      jacobian: sample.jacobian?.map((row) => this.scales.scaleGradient(row)),
      sizes,
      violation,
    };
  }

  violationOf({ constraints }: Sample, sizes: Vector, j: number): number {
    return (this.program.equalities[j] ? Math.abs(constraints[j]) : Math.max(0, constraints[j])) / sizes[j];
  }

  /** What gains are measured against: the value's size, unless that is mostly a constant, or mere noise or rounding. */
  reference({ value }: Point): number {
    const noise = Math.max(this.noiseFloor, Number.EPSILON * Math.abs(value));
    return Math.max(Math.min(Math.abs(value), this.variation), noise / GAIN);
  }

  /** Feasible points rank by their objective, ahead of the others, which rank by their violation. */
  isBetter(a: Iterate<S>, b: Iterate<S>): boolean {
    if (isFeasible(a) || isFeasible(b)) return isFeasible(a) && !(isFeasible(b) && b.value <= a.value);
    return this.infeasibility(a) < this.infeasibility(b);
  }

  /** The violation against the constraints' sizes at the start, so that it can be compared between points. */
  infeasibility({ sample }: Iterate<S>): number {
    const { sizes } = this.first;
    return norm(sizes.map((_, j) => this.violationOf(sample, sizes, j)));
  }

  private run(x: Vector, z: Vector): Iterate<S> | undefined {
    this.budget.spendEvaluation();
    const sample = this.program.evaluate(x);
    return sample && this.iterateOf(sample, z);
  }

  /**
   * The size is that of the sides. A comparison with zero has none, and takes a tenth of its slope. A fixed limit is no
   * zero, however small it is, until rounding cannot tell the two apart.
   */
  private constraintSizes(
    { sides, limits, constraints: values }: Sample,
    constraints: readonly Piecewise[],
    z: Vector,
  ): Vector {
    const local = this.scales.localSizes(z);
    return sides.map((side, j) => {
      const slope = norm(planeOf(constraints[j]).gradient.map((g, i) => g * local[i]));
      if (side > FEASIBLE * slope) return side;
      const [limit, least] = [limits?.[j] ?? 0, ROUNDING * slope];
      if (limit > least) return Math.max(limit, least / FEASIBLE);
      return Math.max(slope / 10, Math.abs(values[j])) || 1;
    });
  }
}

export function isFeasible({ violation }: Iterate): boolean {
  return violation <= FEASIBLE;
}
