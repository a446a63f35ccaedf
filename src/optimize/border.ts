/**
 * The way on when points just downhill fail. The minimum may well lie farther along the border, or beyond a bend
 * in it, so the search is held a little inside and allowed to slide.
 *
 * Where the border is the limit of an inequality, that constraint does the holding. Any other border is known only
 * by which points fail; it is measured as a plane, and a wall stands there until the descent comes to rest.
 */
import type { Landscape, Spot } from './landscape.js';
import type { Sample } from './program.js';
import type { Task } from './task.js';
import { advance, axis, dot, norm, scaled, subtract, type Vector } from './vectors.js';

/** Distances in scaled variables. */
const MARGIN = 1e-2;
const DEPTH = 1e-3;
const [NEAREST, FARTHEST] = [1e-6, 1e-1];
const BISECTIONS = 9;
const MAX_DETOURS = 12;
/** A slide has to gain this share of the value for the search to try another. */
const WORTHWHILE = 1e-4;

export class Border<S extends Sample> {
  private detours = 0;
  /** The value where the last slide began. */
  private lastValue = Infinity;

  constructor(private readonly land: Landscape<S>) {}

  /** Changes the landscape so that the descent turns aside. False if that has ceased to help. */
  *divert(blocked: Spot<S>, beyond: Vector): Task<boolean> {
    const { land } = this;
    if (this.detours++ >= MAX_DETOURS) return false;
    const heading = subtract(beyond, blocked.x);
    const limits = yield* this.limitsAhead(blocked, heading);
    // The gradient can be infinite on the border, so the pull is taken a little way inside.
    const back = advance(blocked.x, DEPTH / norm(heading), scaled(-1, heading), land.box);
    const inside = (yield* land.evaluate(back)) ?? blocked;
    const pull = norm(inside.gradient);
    for (const j of limits) land.lagrangian.keepInside(j, blocked.sample, pull);
    if (limits.length > 0) return true;

    if (land.walls.length === 0) {
      if (blocked.value > this.lastValue - WORTHWHILE * land.reference(blocked)) return false;
      this.lastValue = blocked.value;
    }
    const normal = heading.length > 1 && (yield* this.measureNormal(inside.x));
    if (!normal) return false;
    land.walls.push({ normal, offset: dot(normal, blocked.x) - MARGIN, stiffness: (4 * pull) / MARGIN });
    return true;
  }

  /** The inequalities that the blocked step was crossing. */
  private *limitsAhead(blocked: Spot<S>, heading: Vector): Task<number[]> {
    const nearby = this.land.lagrangian.nearby(blocked.sample, DEPTH);
    const spot = nearby.length > 0 && (yield* this.land.revisit(blocked));
    if (!spot) return [];
    return nearby.filter((j) => {
      const gradient = this.land.constraintGradient(spot.sample, j);
      return gradient !== undefined && dot(gradient, heading) > 0;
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
    const { land } = this;
    if (yield* land.evaluate(advance(base, FARTHEST, direction, land.box))) return Infinity;
    let [runs, fails] = [NEAREST, FARTHEST];
    for (let k = 0; k < BISECTIONS; k++) {
      const middle = Math.sqrt(runs * fails);
      if (yield* land.evaluate(advance(base, middle, direction, land.box))) runs = middle;
      else fails = middle;
    }
    return Math.sqrt(runs * fails);
  }
}
