/**
 * A small slope shows a minimum only in a variable that has had a large one. Any other may sit on a ridge, as in a
 * symmetric start, or have a size that is far too small, as when it starts near zero, or have no effect at all.
 * Each of them is moved on its own, in growing steps for as long as its slope lasts.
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

export class FlatVariables<S extends Sample> {
  /** Those that changed nothing when they were last moved. */
  idle: number[] = [];
  /** The Lagrangian only promises a gain, so the search follows it once for each variable. */
  private readonly followed = new Set<number>();

  constructor(private readonly iterates: Iterates<S>) {}

  /** A point to go on from, if there is one. */
  *explore(optimality: Optimality): Task<Iterate<S> | undefined> {
    const { weights, reference, step } = optimality;
    const { current, program } = this.iterates;
    const negligible = this.iterates.noise(weights) + NONE * reference;
    const level = lagrangianAt(step, current.models).value;
    const idle: number[] = [];
    for (const i of this.find(optimality)) {
      const isLevel = Math.abs(step.gradient[i]) <= NONE * (weights[0] > 0 ? program.variation : 1);
      const changes: number[] = [];
      for (const sign of isLevel ? [1, -1] : [-Math.sign(step.gradient[i])]) {
        const point = yield* this.lowestAlong(optimality, axis(current.x.length, i, sign), negligible);
        if (!point) continue;
        const change = merit(point, weights) - merit(current, weights);
        if (change < -negligible) return point;
        if (lagrangianAt(step, point.models).value < level - negligible && !this.followed.has(i)) {
          this.followed.add(i);
          return point;
        }
        changes.push(Math.abs(change));
      }
      if (isLevel && changes.length > 0 && Math.max(...changes) <= negligible) idle.push(i);
    }
    this.idle = idle;
    return undefined;
  }

  /** Those that are flat in the objective, in its active pieces, and in each constraint at or beyond its limit. */
  private find({ step }: Optimality): number[] {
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

  /** The first probe along the axis, or a later one that is lower. Undefined if there is no room, or if it fails. */
  private *lowestAlong(
    { step, reference }: Optimality,
    direction: Vector,
    negligible: number,
  ): Task<Iterate<S> | undefined> {
    const { current, program } = this.iterates;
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
