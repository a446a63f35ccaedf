/**
 * A program as the descent sees it: one function of scaled variables, which is the augmented Lagrangian plus any
 * walls. Every evaluation passes through here, where it is counted and the best one is kept.
 */
import type { Budget } from './budget.js';
import { FEASIBLE, Lagrangian } from './lagrangian.js';
import type { Program, Sample } from './program.js';
import { chooseScales, type Scales } from './scales.js';
import type { Point, Task } from './task.js';
import { addScaled, axis, dot, freeGradient, maxNorm, norm, type Box, type Vector } from './vectors.js';

/** `x`, `value` and `gradient` are those of the landscape. */
export interface Spot<S extends Sample = Sample> extends Point {
  sample: S;
  weights: Vector;
  /** ∇f + Σ weights · ∇c in the program's own variables. */
  naturalGradient: Vector;
}

/** Adds ½ stiffness · (normal · z − offset)² on the side that `normal` points to. */
export interface Wall {
  normal: Vector;
  offset: number;
  stiffness: number;
}

/** A negligible gain, relative to the reference. */
export const GAIN = 1e-7;
const BORDER_DISTANCE = 1e-5;

export class Landscape<S extends Sample = Sample> {
  readonly lagrangian: Lagrangian;
  scales: Scales;
  walls: Wall[] = [];
  readonly first: Spot<S>;
  best: Spot<S>;
  /** The steepest slope seen: about how much the function varies over a unit step. */
  variation = 0;
  /** The objective's slope at the start, which no penalty inflates. */
  readonly pull: number;
  /** Noise that has been measured and that cannot be removed. */
  noiseFloor = 0;
  private latest?: S;

  /** Undefined if the program fails at its start. */
  static open<S extends Sample>(program: Program<S>, budget: Budget): Landscape<S> | undefined {
    budget.spendEvaluation();
    const sample = program.evaluate(program.start);
    const gradient = sample?.gradient(1, new Float64Array(program.equalities.length));
    return sample && gradient && new Landscape(program, budget, sample, gradient);
  }

  private constructor(
    private readonly program: Program<S>,
    private readonly budget: Budget,
    sample: S,
    gradient: Vector,
  ) {
    this.latest = sample;
    this.scales = chooseScales(sample.x, sample.objective, gradient, program.box);
    this.lagrangian = new Lagrangian(program.equalities);
    this.measure(sample, () => true);
    const scaledGradient = this.scales.scaleGradient(gradient);
    this.pull = Math.max(norm(scaledGradient), 1e-3 * Math.abs(sample.objective)) || 1;
    this.lagrangian.begin(this.pull);
    this.first = this.best = {
      x: new Float64Array(gradient.length),
      value: sample.objective,
      gradient: scaledGradient,
      sample,
      weights: new Float64Array(program.equalities.length),
      naturalGradient: gradient,
    };
    this.variation = this.slope(this.first);
  }

  get box(): Box {
    return this.scales.box;
  }

  /** A failure this close blocks the way. */
  get borderDistance(): number {
    return Math.min(BORDER_DISTANCE, this.lagrangian.leastMargin / 10);
  }

  *evaluate(z: Vector): Task<Spot<S> | undefined> {
    const sample = this.run(this.scales.toNatural(z));
    const spot = sample && this.survey(z, sample);
    yield;
    return spot;
  }

  /** The same point after the landscape has changed. It takes no new run if it was the last one evaluated. */
  *revisit({ sample: old, weights }: Spot<S>): Task<Spot<S> | undefined> {
    const sample = old === this.latest ? old : this.run(old.x);
    if (sample) this.measure(sample, (j) => weights[j] !== 0);
    const z = this.scales.toScaled(old.x);
    const spot = sample && this.survey(z, sample);
    if (sample !== old) yield;
    return spot;
  }

  /** The same point with more precise values, which then replace the best. Undefined if there are none. */
  *sharpen(spot: Spot<S>): Task<Spot<S> | undefined> {
    if (!this.program.sharpen()) return undefined;
    this.latest = undefined;
    const sharper = yield* this.revisit(spot);
    if (sharper && !this.isBetter(this.first, sharper)) this.best = sharper;
    return sharper;
  }

  /** The gradient of constraint j in scaled variables, at the sample that was evaluated last. */
  constraintGradient(sample: S, j: number): Vector | undefined {
    const gradient = sample.gradient(0, axis(sample.constraints.length, j));
    return gradient && this.scales.scaleGradient(gradient);
  }

  /** The largest component of the projected gradient. */
  slope({ x, gradient }: Point): number {
    return maxNorm(freeGradient(x, gradient, this.box));
  }

  /** What gains are measured against: the value's size, unless that is mostly a constant, or mere noise. */
  reference({ value }: Point): number {
    return Math.max(Math.min(Math.abs(value), this.variation), this.noiseFloor / GAIN);
  }

  noise({ sample }: Spot<S>): number {
    return Math.max(this.program.precision() * this.lagrangian.magnitude(sample), this.noiseFloor);
  }

  isFeasible({ sample }: Spot<S>): boolean {
    return this.lagrangian.violation(sample) <= FEASIBLE;
  }

  /** Feasible points rank by their objective, ahead of the others, which rank by their violation. */
  isBetter(a: Spot<S>, b: Spot<S>): boolean {
    if (this.isFeasible(a) && this.isFeasible(b)) return a.sample.objective < b.sample.objective;
    return this.lagrangian.violation(a.sample) < this.lagrangian.violation(b.sample);
  }

  private run(x: Vector): S | undefined {
    this.budget.spendEvaluation();
    return (this.latest = this.program.evaluate(x));
  }

  private measure(sample: S, isWanted: (j: number) => boolean): void {
    for (const j of sample.constraints.keys()) {
      const gradient = isWanted(j) && this.constraintGradient(sample, j);
      if (gradient) this.lagrangian.measure(j, sample, norm(gradient));
    }
  }

  private survey(z: Vector, sample: S): Spot<S> | undefined {
    const weights = this.lagrangian.weights(sample);
    const isKnown = sample === this.first.sample && maxNorm(weights) === 0;
    const naturalGradient = isKnown ? this.first.naturalGradient : sample.gradient(1, weights);
    if (!naturalGradient) return undefined;
    const gradient = this.scales.scaleGradient(naturalGradient);
    let value = this.lagrangian.value(sample);
    for (const { normal, offset, stiffness } of this.walls) {
      const depth = Math.max(0, dot(normal, z) - offset);
      value += (stiffness * depth ** 2) / 2;
      addScaled(gradient, stiffness * depth, normal);
    }
    const spot = { x: z, value, gradient, sample, weights, naturalGradient };
    if (!Number.isFinite(value + dot(gradient, gradient))) return undefined;
    this.variation = Math.max(this.variation, this.slope(spot));
    if (this.isBetter(spot, this.best)) this.best = spot;
    return spot;
  }
}
