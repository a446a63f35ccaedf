/**
 * The augmented Lagrangian of Powell, Hestenes and Rockafellar:
 *
 *     L = f + Σⱼ (wⱼ² − λⱼ²) / (2 ρⱼ),    wⱼ = λⱼ + ρⱼ cⱼ, and not below 0 for an inequality
 *
 * Its gradient is ∇f + Σ wⱼ ∇cⱼ. After each minimization λ becomes w, and ρ rises where the error fell slowly.
 */
import type { ConstraintState, Sample } from './program.js';
import type { Vector } from './vectors.js';

/** Errors of constraints, relative to their sizes: the aim, and the most that counts as satisfied. */
const TARGET = 1e-8;
export const FEASIBLE = 1e-6;
/** The first penalty holds the objective's pull at this distance from a constraint, in scaled variables. */
const FIRST_GIVE = 0.04;
/** How many times its nominal precision a value may be off. */
const NOISY = 1e4;
const PENALTY_GROWTH = 10;
const MAX_FUTILE_RAISES = 6;
const MAX_UPDATES = 60;
/** Distances in scaled variables. */
const FIRST_MARGIN = 1e-2;
const FINAL_MARGIN = 1e-4;

class Term {
  multiplier = 0;
  penalty = 0;
  /** The length of the gradient in scaled variables. */
  slope = 0;
  /** What errors are measured against. */
  size = 1;
  /** How far inside an inequality the search aims, because points just outside it fail. */
  margin = 0;
  /** Whether points fail even a little inside the limit, so that the margin can shrink no more. */
  isMarginFinal = false;
  lastError = Infinity;
  futileRaises = 0;

  constructor(readonly isEquality: boolean) {}

  /** An inequality aims inside by the error that it may keep, so that in the end it holds outright. */
  private get shift(): number {
    return this.isEquality ? 0 : Math.max(this.margin, TARGET * this.size);
  }

  /** (w − λ) / ρ: zero only where the constraint holds and λ is its multiplier. */
  error(c: number): number {
    return this.isEquality ? c : Math.max(c + this.shift, -this.multiplier / this.penalty);
  }

  weight(c: number): number {
    const weight = this.multiplier + this.penalty * (c + this.shift);
    return this.isEquality ? weight : Math.max(0, weight);
  }

  violation(c: number): number {
    return (this.isEquality ? Math.abs(c) : Math.max(0, c)) / this.size;
  }

  get hasWideMargin(): boolean {
    return this.margin > FEASIBLE * this.size && !this.isMarginFinal;
  }

  isSettled(c: number): boolean {
    const error = Math.abs(this.error(c));
    if (this.hasWideMargin) return this.weight(c) === 0 && error === 0;
    return error <= (this.futileRaises > 0 ? FEASIBLE : TARGET) * this.size;
  }

  update(c: number): void {
    const error = Math.abs(this.error(c));
    this.multiplier = this.weight(c);
    if (this.hasWideMargin && error <= this.margin / 4)
      return this.keepInside(this.margin / 10, this.multiplier);
    if (error > TARGET * this.size && error > this.lastError / 10) {
      this.penalty *= PENALTY_GROWTH;
      this.futileRaises = error > 0.9 * this.lastError ? this.futileRaises + 1 : 0;
    }
    this.lastError = error;
  }

  /** Aims `margin` inside, with a penalty that holds several times `force` within that margin. */
  keepInside(margin: number, force: number): void {
    this.margin = margin;
    this.penalty = Math.max(this.penalty, (4 * force) / margin);
    this.lastError = Infinity;
  }
}

export class Lagrangian {
  private readonly terms: Term[];
  private updates = 0;

  constructor(equalities: readonly boolean[]) {
    this.terms = equalities.map((isEquality) => new Term(isEquality));
  }

  /** Sets the size of constraint j from its sides and its slope, so that neither alone can make it absurd. */
  measure(j: number, sample: Sample, slope: number): void {
    const sides = Math.max(sample.sides[j], Math.abs(sample.constraints[j]));
    this.terms[j].slope = slope;
    this.terms[j].size = Math.max(Math.min(sides, slope), Math.max(sides, slope) / 10) || 1;
  }

  /** `pull` is the objective's slope in scaled variables. */
  begin(pull: number): void {
    for (const term of this.terms) term.penalty = pull / (FIRST_GIVE * Math.max(term.slope, term.size) ** 2);
  }

  value({ objective, constraints }: Sample): number {
    return this.terms.reduce((sum, term, j) => {
      const error = term.error(constraints[j]);
      return sum + error * (term.multiplier + (term.penalty * error) / 2);
    }, objective);
  }

  weights({ constraints }: Sample): Vector {
    return constraints.map((c, j) => this.terms[j].weight(c));
  }

  /** The size of the terms whose errors reach the value. */
  magnitude({ objective, constraints, sides }: Sample): number {
    const add = (sum: number, term: Term, j: number): number =>
      sum + Math.abs(term.weight(constraints[j])) * sides[j];
    return this.terms.reduce(add, Math.abs(objective));
  }

  violation({ constraints }: Sample): number {
    return Math.max(0, ...this.terms.map((term, j) => term.violation(constraints[j])));
  }

  /** About how far the sample is from meeting the constraints, in scaled variables. */
  distance({ constraints }: Sample): number {
    const distances = this.terms.map(
      (term, j) => term.violation(constraints[j]) * Math.min(1, term.size / term.slope),
    );
    return Math.max(0, ...distances);
  }

  /** Σ ρ · error²: about how much the next update will change the least value. */
  unrest({ constraints }: Sample): number {
    return this.terms.reduce((sum, term, j) => sum + term.penalty * term.error(constraints[j]) ** 2, 0);
  }

  /** Whether a minimum of L at this sample solves the program. */
  isSettled({ constraints }: Sample): boolean {
    return this.terms.every((term, j) => term.isSettled(constraints[j]));
  }

  /** Whether ever higher penalties have ceased to bring the constraints closer. */
  get isExhausted(): boolean {
    return this.updates >= MAX_UPDATES || this.terms.some((term) => term.futileRaises >= MAX_FUTILE_RAISES);
  }

  /** Whether a constraint's error has stopped falling at a level that noise could explain. */
  isNoisy({ constraints }: Sample, precision: number): boolean {
    return this.terms.some((term, j) => {
      const error = Math.abs(term.error(constraints[j]));
      return (
        error > term.lastError / 2 && error > TARGET * term.size && error <= NOISY * precision * term.size
      );
    });
  }

  update({ constraints }: Sample): void {
    this.updates++;
    this.terms.forEach((term, j) => term.update(constraints[j]));
  }

  /** Forgets the multipliers, and makes the penalties stiff. */
  restart(): void {
    this.updates = 0;
    for (const term of this.terms) {
      Object.assign(term, { multiplier: 0, lastError: Infinity, futileRaises: 0 });
      term.penalty *= PENALTY_GROWTH ** 2;
    }
  }

  /** The inequalities whose limit is within `distance` of the sample, in scaled variables. */
  nearby({ constraints }: Sample, distance: number): number[] {
    const isNear = ({ isEquality, slope }: Term, j: number): boolean =>
      !isEquality && Math.abs(constraints[j]) < distance * slope;
    return this.terms.flatMap((term, j) => (isNear(term, j) ? [j] : []));
  }

  /** The least distance that the search keeps from a limit, in scaled variables; Infinity if it keeps none. */
  get leastMargin(): number {
    return Math.min(...this.terms.map(({ margin, slope }) => margin / slope || Infinity));
  }

  /** Approaches inequality j from the inside from now on, against a gradient of length `pull`. */
  keepInside(j: number, { constraints }: Sample, pull: number): void {
    const [term, depth] = [this.terms[j], -constraints[j]];
    if (term.margin > 0) term.penalty *= PENALTY_GROWTH;
    const aimsAtFailure = term.margin > 0 && depth > term.margin / 2 && depth < FINAL_MARGIN * term.slope;
    term.isMarginFinal ||= aimsAtFailure;
    term.keepInside(aimsAtFailure ? 4 * depth : term.margin || FIRST_MARGIN * term.slope, pull / term.slope);
  }

  /** `weights` are those that the sample was evaluated with. */
  states({ constraints }: Sample, weights: Vector): ConstraintState[] {
    return this.terms.map((term, j) => {
      const c = constraints[j] + (term.isMarginFinal ? term.margin : 0);
      const active = term.isEquality || c >= -10 * FEASIBLE * term.size;
      return {
        satisfied: term.violation(constraints[j]) <= FEASIBLE,
        active,
        multiplier: active ? weights[j] : 0,
      };
    });
  }
}
