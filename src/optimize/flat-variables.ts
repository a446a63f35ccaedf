/**
 * A small slope shows a minimum only in a variable that has had a large one. Any other may sit on a ridge, as in a
 * symmetric start, or have a size that is far too small, as when it starts near zero, or have no effect at all.
 * Each of them is moved on its own, in growing steps for as long as its slope lasts.
 */
import type { Iterates } from './iterates.js';
import { merit } from './merit.js';
import type { Optimality } from './optimality.js';
import { planeOf, valueAt } from './piecewise.js';
import type { Sample } from './program.js';
import { FEASIBLE, type Iterate } from './scaled-program.js';
import type { Task } from './task.js';
import { advance, axis, maxNorm } from './vectors.js';

/** A slope below this share of the steepest in any variable is flat. */
const FLAT = 1e-3;
/** A slope or a gain that may be mere rounding, relative to the steepest slope and to the reference. */
const NONE = 1e-9;
/** In scaled variables. */
const [FIRST_STEP, GROWTH, LONGEST_STEP] = [0.1, 30, 1e20];

/** A better point, or else the variables that changed nothing. */
export function* tryFlatVariables<S extends Sample>(
  iterates: Iterates<S>,
  optimality: Optimality,
): Task<{ better?: Iterate<S>; idle: number[] }> {
  const { weights, reference, step } = optimality;
  const { current, program } = iterates;
  const negligible = iterates.noise(weights) + NONE * reference;
  const idle: number[] = [];
  for (const i of flatVariables(iterates)) {
    const isLevel = Math.abs(step.gradient[i]) <= NONE * (weights[0] > 0 ? program.variation : 1);
    const changes: number[] = [];
    for (const sign of isLevel ? [1, -1] : [-Math.sign(step.gradient[i])]) {
      const point = yield* lowestAlong(iterates, optimality, i, sign);
      if (!point) continue;
      const change = merit(point, weights) - merit(current, weights);
      if (change < -negligible) return { better: point, idle };
      changes.push(Math.abs(change));
    }
    if (isLevel && changes.length > 0 && Math.max(...changes) <= negligible) idle.push(i);
  }
  return { idle };
}

/** Those that are flat in the objective, and in each constraint that is at or beyond its limit. */
function flatVariables<S extends Sample>({ current, program }: Iterates<S>): number[] {
  const { models, sizes } = current;
  const limits = models
    .slice(1, sizes.length + 1)
    .filter((model, j) => program.equalities[j] || valueAt(model) >= -FEASIBLE * sizes[j]);
  const slopes = [program.steepest, ...limits.map((model) => planeOf(model).gradient)];
  const floors = slopes.map((slope) => FLAT * maxNorm(slope));
  return [...current.x.keys()].filter((i) => slopes.every((slope, k) => Math.abs(slope[i]) <= floors[k]));
}

/** The first probe along the axis, or a later one that is lower. Undefined if there is no room, or if it fails. */
function* lowestAlong<S extends Sample>(
  { current, program }: Iterates<S>,
  { weights }: Optimality,
  i: number,
  sign: number,
): Task<Iterate<S> | undefined> {
  const direction = axis(current.x.length, i, sign);
  let lowest: Iterate<S> | undefined;
  let slope = 0;
  for (let step = FIRST_STEP; step < LONGEST_STEP; step *= GROWTH) {
    const z = advance(current.x, step, direction, program.box);
    const point = z[i] !== (lowest ?? current).x[i] && (yield* program.evaluate(z));
    if (!point || (lowest && merit(point, weights) > merit(lowest, weights))) break;
    lowest = point;
    const slopeThere = sign * slopeOfMerit(point, weights, i);
    if (!(slopeThere < slope / 2)) break;
    slope = slopeThere;
  }
  return lowest;
}

function slopeOfMerit({ models }: Iterate, weights: Float64Array, i: number): number {
  const planes = models.map(planeOf);
  return planes.reduce(
    (sum, { value, gradient }, j) => sum + (j === 0 || value > 0 ? weights[j] * gradient[i] : 0),
    0,
  );
}
