/**
 * Decides whether the point where a descent has slowed down is a minimum. Slow progress proves nothing: it also
 * comes of a flat valley, a kink, noise or a wrong gradient.
 *
 * The gradient gᵢ at a probe near z gives a plane that passes αᵢ below f(z). If f is convex nearby, then for any
 * weights wᵢ ≥ 0 that sum to 1,
 *
 *     f(z + s) ≥ f(z) − Σ wᵢ αᵢ − ‖Σ wᵢ gᵢ‖ ‖s‖
 *
 * so weights that make both sums negligible show that there is nothing left to gain, smooth or not. Until such
 * weights are found, the best combination points downhill, and the next probe goes that way.
 */
import type { Curvature } from './curvature.js';
import { Hull } from './hull.js';
import { GAIN, type Landscape, type Spot } from './landscape.js';
import type { Sample } from './program.js';
import type { Task } from './task.js';
import {
  advance,
  axis,
  clamp,
  dot,
  freeGradient,
  longestStep,
  norm,
  scaled,
  subtract,
  type Vector,
} from './vectors.js';

export type Finding<S extends Sample> =
  | { kind: 'minimum'; isKink: boolean }
  | { kind: 'better'; spot: Spot<S> }
  | { kind: 'blocked'; beyond: Vector }
  /** The slopes along `direction` promise a gain that no probe has found. */
  | { kind: 'stall'; direction: Vector };

/** A negligible slope, relative to the reference. */
export const SLOPE = 1e-6;
/** Points this close count as one, in scaled variables. It decides where the value is near zero. */
export const RADIUS = 1e-7;
const MAX_TRIALS = 14;

/** A probe that tells something new. `plane` is its gradient followed by its weighted α. */
interface Probe<S extends Sample> {
  kind: 'probe';
  spot: Spot<S>;
  step: number;
  plane: Vector;
}

export function* examine<S extends Sample>(
  land: Landscape<S>,
  center: Spot<S>,
  curvature: Curvature,
): Task<Finding<S>> {
  const n = center.x.length;
  const freeSlope = (gradient: Vector): number => norm(freeGradient(center.x, gradient, land.box));
  const slopes = [freeSlope(center.gradient)];
  if (slopes[0] <= SLOPE * land.reference(center)) return { kind: 'minimum', isKink: false };

  const hull = new Hull(n + 1, slopes[0]);
  hull.addPoint(Float64Array.of(...center.gradient, 0));
  center.x.forEach((z, i) => {
    if (z === land.box.lower[i]) hull.addRay(axis(n + 1, i, -1));
    if (z === land.box.upper[i]) hull.addRay(axis(n + 1, i));
  });

  let isKink = false;
  for (;;) {
    const { vector, weights } = hull.shortest();
    const cancelled = Math.min(dot(weights, Float64Array.from(slopes)), land.pull);
    if (norm(vector) <= SLOPE * Math.max(land.reference(center), cancelled))
      return { kind: 'minimum', isKink };
    const found = slopes.length <= 4 * n + 10 && (yield* probe(land, center, vector, curvature));
    if (!found) return { kind: 'stall', direction: downhill(land, center, vector) };
    if (found.kind !== 'probe') return found;
    hull.addPoint(found.plane);
    slopes.push(freeSlope(found.spot.gradient));
    const jump = norm(subtract(found.spot.gradient, center.gradient));
    isKink ||= found.step <= 100 * RADIUS && jump > 0.01 * land.variation;
  }
}

/** Searches the line against `shortest` for a plane that shortens it further, or for a real gain. */
function* probe<S extends Sample>(
  land: Landscape<S>,
  center: Spot<S>,
  shortest: Vector,
  curvature: Curvature,
): Task<Probe<S> | Finding<S> | undefined> {
  const direction = downhill(land, center, shortest);
  const toBound = longestStep(center.x, direction, land.box);
  const gain = GAIN * land.reference(center);
  const firstSlope = dot(center.gradient, direction);
  const modelled = Math.sqrt(gain / dot(direction, curvature.times(direction))) || 0;

  let [short, long] = [0, Infinity];
  let step = Math.min(clamp(modelled, RADIUS, 1e-3), toBound);
  for (let trials = 0; trials < MAX_TRIALS; trials++) {
    const z = advance(center.x, step, direction, land.box);
    const spot = yield* land.evaluate(z);
    if (!spot && (step <= land.borderDistance || step < 2 * short)) return { kind: 'blocked', beyond: z };
    let isShort = false;
    if (spot) {
      const [change, slope] = [spot.value - center.value, dot(spot.gradient, direction)];
      if (change < -gain && step * firstSlope < -gain)
        return yield* pressOn(land, center, direction, step, spot);
      const drop = Math.min(Math.abs(step * slope - change), Math.abs(step * (slope - firstSlope)));
      const plane = Float64Array.of(...spot.gradient, step <= RADIUS ? 0 : (drop * SLOPE) / GAIN);
      if (dot(plane, shortest) <= dot(shortest, shortest) / 2) return { kind: 'probe', spot, step, plane };

      isShort = slope < 0;
      const promised = -step * Math.max(slope, firstSlope);
      if (promised > 2 * gain + land.noise(center) && change >= -gain) return undefined;
      if (isShort && step === toBound) return { kind: 'better', spot };
    }
    if (isShort) short = step;
    else long = step;
    if (long === Infinity) step = Math.min(10 * step, toBound);
    else step = short > 0 ? Math.sqrt(short * long) : Math.max(step / 10, Math.min(RADIUS, step / 2));
  }
  return undefined;
}

/** The unit vector against the gradient part of `shortest`. Rounding must not lift a variable off its bound. */
function downhill<S extends Sample>(land: Landscape<S>, { x }: Spot<S>, shortest: Vector): Vector {
  const floor = 1e-9 * norm(shortest);
  const cleaned = shortest.slice(0, x.length).map((g) => (Math.abs(g) < floor ? 0 : g));
  const gradient = freeGradient(x, cleaned, land.box);
  return scaled(-1 / (norm(gradient) || 1), gradient);
}

/** Lengthens a step that gained, for as long as it gains more. */
function* pressOn<S extends Sample>(
  land: Landscape<S>,
  center: Spot<S>,
  direction: Vector,
  firstStep: number,
  first: Spot<S>,
): Task<Finding<S>> {
  let spot = first;
  for (let step = 4 * firstStep; step < 1 && dot(spot.gradient, direction) < 0; step *= 4) {
    const next = yield* land.evaluate(advance(center.x, step, direction, land.box));
    if (!next || next.value >= spot.value) break;
    spot = next;
  }
  return { kind: 'better', spot };
}
