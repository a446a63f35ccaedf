/**
 * The test for a minimum is of first order, so a saddle passes it, and so does a variable whose size is far too small.
 * Before a search ends, it therefore moves along each flat direction, in growing steps for as long as the slope lasts.
 *
 * The steps are judged by the Lagrangian. The merit would rise on leaving a constraint or a kink, although the other
 * variables could follow along it.
 */
import { apart, FLAT, flatVariables, together } from './flat-directions.js';
import type { Iterates } from './iterates.js';
import { merit } from './merit.js';
import type { Optimality } from './optimality.js';
import type { Sample } from './program.js';
import { isFeasible, type Iterate } from './scaled-program.js';
import { lagrangianAt } from './sqp/subproblem.js';
import type { Task } from './task.js';
import { advance, axis, dot, type Vector } from './vectors.js';

/** A slope or a gain that may be mere rounding, relative to the steepest slope and to the reference. */
const NONE = 1e-9;
/** In scaled variables. */
const [FIRST_STEP, GROWTH, LONGEST_STEP] = [0.1, 30, 1e30];

export class Exploration<S extends Sample> {
  /** The variables that changed nothing when they were last moved. */
  idle: number[] = [];
  /** The Lagrangian only promises a gain, so the search follows it once in each direction. */
  private readonly followed = new Set<string>();

  constructor(private readonly iterates: Iterates<S>) {}

  /** A point to go on from, if there is one. */
  *run(optimality: Optimality): Task<Iterate<S> | undefined> {
    const { iterates } = this;
    const { step, weights } = optimality;
    const idle: number[] = [];
    for (const i of flatVariables(iterates, step)) {
      const isLevel = Math.abs(step.gradient[i]) <= NONE * (weights[0] > 0 ? iterates.program.variation : 1);
      const points: Iterate<S>[] = [];
      for (const sign of isLevel ? [1, -1] : [-Math.sign(step.gradient[i])]) {
        const point = yield* this.lowestAlong(optimality, axis(step.d.length, i, sign));
        if (point && this.isWorthFollowing(optimality, point, `${i}`)) return point;
        if (point) points.push(point);
      }
      if (isLevel && points.length > 0 && points.every((point) => this.isAlike(optimality, point)))
        idle.push(i);
    }
    this.idle = idle;
    for (const direction of [...together(iterates, idle), ...apart(iterates, step)]) {
      const point = yield* this.lowestAlong(optimality, direction);
      if (point && this.isWorthFollowing(optimality, point, `${direction}`)) return point;
    }
    return undefined;
  }

  private isAlike(optimality: Optimality, point: Iterate<S>): boolean {
    const { current } = this.iterates;
    const change = merit(point, optimality.weights) - merit(current, optimality.weights);
    return Math.abs(change) <= this.negligible(optimality) && isFeasible(point) === isFeasible(current);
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
