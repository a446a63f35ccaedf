/**
 * The way on when points just downhill fail. The minimum may well lie farther along the border, or beyond a bend
 * in it, so the search is held a little inside and allowed to slide.
 *
 * Where the border is the limit of an inequality, that constraint gets a margin, which shrinks each time that the
 * search comes to rest. Any other border is known only by which points fail. It is measured as a plane, which
 * stands as a further constraint until the search comes to rest.
 */
import type { Iterates } from './iterates.js';
import { planeOf, slopeOf } from './piecewise.js';
import type { Sample } from './program.js';
import { FEASIBLE, isFeasible, type Iterate } from './scaled-program.js';
import type { Task } from './task.js';
import { advance, axis, dot, norm, scaled, subtract, type Vector } from './vectors.js';

/** Distances in scaled variables. A failure within `NEAR` blocks the way, and in the last approach one within `CLOSE`. */
const [NEAR, CLOSE] = [1e-3, 1e-5];
const MARGIN = 1e-2;
const WIDEST_FINAL_MARGIN = 1e-4;
/** The range in which the distance to the border is sought, and the steps that narrow it. */
const [NEAREST, FARTHEST, BISECTIONS] = [1e-4, 1e-1, 7];
/** For the search to try another, a slide has to gain this share of the value, or to leave this share of the violation. */
const [WORTHWHILE, CLOSER] = [1e-4, 0.8];

export class Border<S extends Sample> {
  /** Where the last slide began. */
  private lastBlocked?: Iterate<S>;
  /** The constraints at which points fail even a little inside, so that their margins can shrink no more. */
  private readonly final = new Set<number>();

  constructor(private readonly iterates: Iterates<S>) {
    iterates.program.borderDistance = NEAR;
  }

  /** Changes the program so that the search turns aside from `beyond`. False if that has ceased to help. */
  *divert(beyond: Vector): Task<boolean> {
    const heading = subtract(beyond, this.iterates.current.x);
    return this.keepInside(heading) || (yield* this.addBarrier(heading));
  }

  /** Lets the search go right up to the border. False if it has done so. */
  approach(): boolean {
    const { program } = this.iterates;
    if (program.borderDistance <= CLOSE) return false;
    program.borderDistance = CLOSE;
    program.barriers = [];
    return true;
  }

  /** Takes away the barriers, or narrows the margins that hold the search back. False if there are none. */
  relax(): boolean {
    const { program, current, optimality } = this.iterates;
    if (program.barriers.splice(0).length > 0) return true;
    const holds = (j: number): boolean => optimality.step.multipliers[j + 1] > 0 || !isFeasible(current);
    const wide = [...program.margins.keys()].filter(
      (j) => program.margins[j] > FEASIBLE * current.sizes[j] && !this.final.has(j) && holds(j),
    );
    for (const j of wide) this.setMargin(j, program.margins[j] / 10);
    return wide.length > 0;
  }

  /** Gives a margin to each inequality that the blocked step was crossing. False if there is none. */
  private keepInside(heading: Vector): boolean {
    const { program, current } = this.iterates;
    const before = program.margins.slice();
    before.forEach((margin, j) => {
      const { gradient } = planeOf(current.models[j + 1]);
      const [depth, slope] = [Math.max(Math.abs(current.sample.constraints[j]), margin), norm(gradient)];
      if (program.equalities[j]) return;
      if (margin === 0 && depth < 2 * NEAR * slope) this.setMargin(j, MARGIN * slope);
      if (margin === 0 || depth >= WIDEST_FINAL_MARGIN * slope || dot(gradient, heading) <= 0) return;
      this.final.add(j);
      this.setMargin(j, 2 * depth);
    });
    return program.margins.some((margin, j) => margin !== before[j]);
  }

  /** A step has to be much shorter than the margin before its failure shows that the margin is too narrow. */
  private setMargin(j: number, margin: number): void {
    const { program, current } = this.iterates;
    program.margins[j] = margin;
    program.borderDistance = Math.min(program.borderDistance, margin / slopeOf(current.models[j + 1]) / 10);
  }

  private *addBarrier(heading: Vector): Task<boolean> {
    const { program, current: blocked } = this.iterates;
    if (heading.length === 1) return false;
    // A corner takes a barrier for each of its sides. Constraints that are broken push through any number of them.
    const isInside = program.barriers.every(
      ({ normal, offset }) => dot(normal, blocked.x) < offset + MARGIN / 2,
    );
    if (!isInside || program.barriers.length >= heading.length) return false;
    if (program.barriers.length === 0) {
      if (!this.hasGained(blocked)) return false;
      this.lastBlocked = blocked;
    }
    const normal = yield* this.measureNormal(
      advance(blocked.x, NEAR / norm(heading), scaled(-1, heading), program.box),
    );
    if (normal) program.barriers.push({ normal, offset: dot(normal, blocked.x) - MARGIN });
    return normal !== undefined;
  }

  private hasGained(blocked: Iterate<S>): boolean {
    const last = this.lastBlocked;
    if (!last) return true;
    const { program } = this.iterates;
    if (!isFeasible(last)) return program.infeasibility(blocked) < CLOSER * program.infeasibility(last);
    return isFeasible(blocked) && blocked.value < last.value - WORTHWHILE * program.reference(blocked);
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
