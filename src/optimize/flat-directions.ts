/**
 * A small slope shows a minimum only in a variable that has had a large one. Any other may sit on a ridge, as in a
 * symmetric start, or have a size that is far too small, as when it starts near zero, or have no effect at all.
 * Each of them is moved on its own, in growing steps for as long as its slope lasts. Two variables that have been equal
 * throughout, as those of two like absorbers, are moved apart in the same way: no gradient ever leads off a symmetry.
 *
 * The steps are judged by the Lagrangian. The merit would rise on leaving a constraint or a kink, although the other
 * variables could follow along it.
 */
import type { Iterates } from './iterates.js';
import { merit } from './merit.js';
import type { Optimality } from './optimality.js';
import { planeOf, valueAt, type Plane } from './piecewise.js';
import type { Sample } from './program.js';
import { FEASIBLE, type Iterate } from './scaled-program.js';
import { lagrangianAt } from './sqp/subproblem.js';
import type { Task } from './task.js';
import { advance, axis, dot, maxNorm, type Vector } from './vectors.js';

/** A slope below this share of the steepest in any variable is flat. */
const FLAT = 1e-3;
/** A slope or a gain that may be mere rounding, relative to the steepest slope and to the reference. */
const NONE = 1e-9;
/** In scaled variables. */
const [FIRST_STEP, GROWTH, LONGEST_STEP] = [0.1, 30, 1e30];

/** Each pair of equal variables takes a run, and a symmetric curve has many. */
const MOST_PAIRS = 4;
/** Rounding parts equal variables by less than this share. */
const SAME = 1e-6;

export class FlatDirections<S extends Sample> {
  /** The variables that changed nothing when they were last moved. */
  idle: number[] = [];
  /** The Lagrangian only promises a gain, so the search follows it once in each direction. */
  private readonly followed = new Set<string>();

  constructor(private readonly iterates: Iterates<S>) {}

  /** A point to go on from, if there is one. */
  *explore(optimality: Optimality): Task<Iterate<S> | undefined> {
    const { weights, step } = optimality;
    const { current, program } = this.iterates;
    const n = current.x.length;
    const idle: number[] = [];
    for (const i of this.flatVariables(optimality)) {
      const isLevel = Math.abs(step.gradient[i]) <= NONE * (weights[0] > 0 ? program.variation : 1);
      const changes: number[] = [];
      for (const sign of isLevel ? [1, -1] : [-Math.sign(step.gradient[i])]) {
        const point = yield* this.lowestAlong(optimality, axis(n, i, sign));
        if (point && this.isWorthFollowing(optimality, point, `${i}`)) return point;
        if (point) changes.push(Math.abs(merit(point, weights) - merit(current, weights)));
      }
      if (isLevel && changes.length > 0 && Math.max(...changes) <= this.negligible(optimality)) idle.push(i);
    }
    this.idle = idle;
    const apart = this.equalPairs(optimality).map(([i, j]) => axis(n, i).with(j, -1));
    for (const direction of [...this.together(idle), ...apart]) {
      const point = yield* this.lowestAlong(optimality, direction);
      if (point && this.isWorthFollowing(optimality, point, `${direction}`)) return point;
    }
    return undefined;
  }

  /** The factors of a product have no effect alone while both are zero, as a counterweight's mass and radius. */
  private together(idle: readonly number[]): Vector[] {
    const { current, program } = this.iterates;
    const all = current.x.map((z, i) => (!idle.includes(i) ? 0 : z < program.box.upper[i] ? 1 : -1));
    return idle.length > 1 ? [all, all.with(idle[0], -all[idle[0]])] : [];
  }

  private negligible({ weights, reference }: Optimality): number {
    return this.iterates.noise(weights) + NONE * reference;
  }

  private isWorthFollowing(optimality: Optimality, point: Iterate<S>, direction: string): boolean {
    const { weights, step } = optimality;
    const { current } = this.iterates;
    const negligible = this.negligible(optimality);
    if (merit(current, weights) - merit(point, weights) > negligible) return true;
    const promise = lagrangianAt(step, current.models).value - lagrangianAt(step, point.models).value;
    if (!(promise > negligible) || this.followed.has(direction)) return false;
    this.followed.add(direction);
    return true;
  }

  /** Free variables that started equal, and are so in their values and in the slopes of each active branch. */
  private equalPairs({ step }: Optimality): [number, number][] {
    const { current, program } = this.iterates;
    const { lower, upper } = program.box;
    const areEqual = (i: number, j: number): boolean =>
      [program.first.sample.x, current.sample.x].every(
        (x) => Math.abs(x[i] - x[j]) <= SAME * Math.abs(x[i]),
      ) &&
      step.active.every(
        ({ gradient: g }) => Math.abs(g[i] - g[j]) <= SAME * (Math.abs(g[i]) + program.steepest[i]),
      );
    const free = [...current.x.keys()].filter(
      (i) => current.x[i] > lower[i] && current.x[i] < upper[i] && !this.idle.includes(i),
    );
    const pairs: [number, number][] = [];
    for (const i of free) {
      const j = pairs.length < MOST_PAIRS ? free.find((other) => other > i && areEqual(i, other)) : undefined;
      if (j !== undefined) pairs.push([i, j]);
    }
    return pairs;
  }

  /** Those that are flat in the objective, in its active pieces, and in each constraint at or beyond its limit. */
  private flatVariables({ step }: Optimality): number[] {
    const { current, program } = this.iterates;
    const { models, sizes } = current;
    const limits = models
      .slice(1, sizes.length + 1)
      .filter((model, j) => program.equalities[j] || valueAt(model) >= -FEASIBLE * sizes[j]);
    const pieces = step.active.filter(({ index }) => index === 0);
    const steepest = Math.max(program.variation, program.reference(current));
    const objective = Math.max(steepest, ...pieces.map(({ gradient }) => maxNorm(gradient)));
    const isFlatIn = ({ value, gradient }: Plane, i: number): boolean =>
      Math.abs(gradient[i]) <= FLAT * Math.max(maxNorm(gradient), Math.abs(value));
    const planes = limits.map(planeOf);
    return [...current.x.keys()].filter(
      (i) =>
        program.steepest[i] <= FLAT * steepest &&
        pieces.every(({ gradient }) => Math.abs(gradient[i]) <= FLAT * objective) &&
        planes.every((plane) => isFlatIn(plane, i)),
    );
  }

  /** The first probe along the direction, or a later one that is lower. Undefined if there is no room, or if it fails. */
  private *lowestAlong(optimality: Optimality, direction: Vector): Task<Iterate<S> | undefined> {
    const { current, program } = this.iterates;
    const { step, reference } = optimality;
    const negligible = this.negligible(optimality);
    const start = lagrangianAt(step, current.models).value;
    let lowest: Iterate<S> | undefined;
    let [least, slope] = [Infinity, 0];
    for (let length = FIRST_STEP; length < LONGEST_STEP; length *= GROWTH) {
      const z = advance(current.x, length, direction, program.box);
      const point = z.some((value, i) => value !== (lowest ?? current).x[i]) && (yield* program.evaluate(z));
      if (!point) break;
      const { value, gradient } = lagrangianAt(step, point.models);
      if (value > least + negligible) break;
      // The Lagrangian may fall without end. Once it has shown a real gain, only better points are followed.
      if (lowest && start - least > FLAT * reference + negligible && !program.isBetter(point, lowest)) break;
      [lowest, least] = [point, value];
      if (!(dot(direction, gradient) < slope / 2)) break;
      slope = dot(direction, gradient);
    }
    return lowest;
  }
}
