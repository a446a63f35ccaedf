/**
 * The way on when points just downhill fail. The minimum may well lie farther along the border, or beyond a bend
 * in it, so the search is held a little inside and allowed to slide.
 *
 * Where the border is the limit of an inequality, that constraint gets a margin, which shrinks each time that the
 * search comes to rest. Any other border is known only by which points fail. It is measured as a plane, which
 * stands as a further constraint until the search comes to rest.
 */
import type { Iterates } from './iterates.js';
import { planeOf } from './piecewise.js';
import type { Sample } from './program.js';
import { FEASIBLE, isFeasible, NEAR_LIMIT, slopeOf, type Iterate } from './scaled-program.js';
import type { Task } from './task.js';
import { advance, axis, dot, norm, scaled, subtract, type Vector } from './vectors.js';

/** Distances in scaled variables. */
const MARGIN = 1e-2;
const WIDEST_FINAL_MARGIN = 1e-4;
const DEPTH = 1e-3;
const [NEAREST, FARTHEST] = [1e-6, 1e-1];
const BISECTIONS = 9;
/** A slide has to gain this share of the value for the search to try another. */
const WORTHWHILE = 1e-4;

export class Border<S extends Sample> {
  /** Where the last slide began. */
  private lastBlocked?: Iterate<S>;
  /** The constraints at which points fail even a little inside, so that their margins can shrink no more. */
  private readonly final = new Set<number>();

  constructor(private readonly iterates: Iterates<S>) {}

  /** Changes the program so that the search turns aside. False if that has ceased to help. */
  *divert(beyond: Vector): Task<boolean> {
    const { program, current: blocked } = this.iterates;
    const heading = subtract(beyond, blocked.x);
    const limits = this.limitsAhead(heading);
    for (const j of limits) {
      if (program.margins[j] > 0) this.final.add(j);
      const depth = Math.max(-blocked.sample.constraints[j], program.margins[j]);
      program.margins[j] = this.final.has(j) ? 2 * depth : MARGIN * slopeOf(blocked.models[j + 1]);
    }
    if (limits.length > 0) return true;

    // A corner of the border takes a barrier for each variable at most.
    if (heading.length === 1 || program.barriers.length >= heading.length) return false;
    if (program.barriers.length === 0) {
      if (!this.hasGained(blocked)) return false;
      this.lastBlocked = blocked;
    }
    const normal = yield* this.measureNormal(
      advance(blocked.x, DEPTH / norm(heading), scaled(-1, heading), program.box),
    );
    if (normal) program.barriers.push({ normal, offset: dot(normal, blocked.x) - MARGIN });
    return normal !== undefined;
  }

  /** Takes away the barriers, or narrows the margins that hold the search back. False if there are none. */
  relax(): boolean {
    const { program, current, optimality } = this.iterates;
    if (program.barriers.splice(0).length > 0) return true;
    const holding = [...program.margins.keys()].filter(
      (j) =>
        program.margins[j] > FEASIBLE * current.sizes[j] &&
        !this.final.has(j) &&
        (optimality.step.multipliers[j + 1] > 0 || !isFeasible(current)),
    );
    for (const j of holding) program.margins[j] /= 10;
    return holding.length > 0;
  }

  private hasGained(blocked: Iterate<S>): boolean {
    const last = this.lastBlocked;
    if (!last) return true;
    if (!isFeasible(last)) return blocked.violation < (1 - 100 * WORTHWHILE) * last.violation;
    return (
      isFeasible(blocked) &&
      blocked.value < last.value - WORTHWHILE * this.iterates.program.reference(blocked)
    );
  }

  /** The inequalities that the blocked step was crossing. */
  private limitsAhead(heading: Vector): number[] {
    const { program, current } = this.iterates;
    return [...program.margins.keys()].filter((j) => {
      const { gradient } = planeOf(current.models[j + 1]);
      const [depth, margin] = [Math.abs(current.sample.constraints[j]), program.margins[j]];
      if (program.equalities[j]) return false;
      if (margin === 0) return depth < 2 * NEAR_LIMIT * norm(gradient);
      return Math.max(depth, margin) < WIDEST_FINAL_MARGIN * norm(gradient) && dot(gradient, heading) > 0;
    });
  }

  /** A plane that cuts axis i at the distance tᵢ has a normal in proportion to 1 / tᵢ. */
  private *measureNormal(base: Vector): Task<Vector | undefined> {
    const normal = new Float64Array(base.length);
    for (const i of base.keys()) {
      for (const sign of [-1, 1]) {
        normal[i] += sign / (yield* this.distanceAlong(base, axis(base.length, i, sign)));
      }
    }
    return norm(normal) > 0 ? scaled(1 / norm(normal), normal) : undefined;
  }

  /** Infinity if nothing fails nearby. */
  private *distanceAlong(base: Vector, direction: Vector): Task<number> {
    const { program } = this.iterates;
    if (yield* program.evaluate(advance(base, FARTHEST, direction, program.box))) return Infinity;
    let [runs, fails] = [NEAREST, FARTHEST];
    for (let k = 0; k < BISECTIONS; k++) {
      const middle = Math.sqrt(runs * fails);
      if (yield* program.evaluate(advance(base, middle, direction, program.box))) runs = middle;
      else fails = middle;
    }
    return Math.sqrt(runs * fails);
  }
}
