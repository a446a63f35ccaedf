/** The directions in which a small slope is no sign of a minimum, because the search has never seen a large one. */
import type { Iterates } from './iterates.js';
import { planeOf, valueAt } from './piecewise.js';
import type { Sample } from './program.js';
import { FEASIBLE } from './scaled-program.js';
import type { Step } from './sqp/subproblem.js';
import { axis, maxNorm, type Vector } from './vectors.js';

/** A slope below this share of the steepest in any variable is flat. */
export const FLAT = 1e-3;
/** Each pair of equal variables takes a run, and a symmetric curve has many. */
const MOST_PAIRS = 4;
/** Rounding parts equal variables by less than this share. */
const SAME = 1e-6;

/**
 * The variables that are flat in the objective, in its active pieces, and in each constraint at or beyond its limit.
 * Such a one may sit on a ridge, or have a size that is far too small, or have no effect at all.
 */
export function flatVariables<S extends Sample>(
  { current, program }: Iterates<S>,
  { active }: Step,
): number[] {
  const { models, sizes } = current;
  const steepest = Math.max(program.variation, program.reference(current));
  const pieces = active
    .filter(({ index }) => index === 0)
    .map(({ gradient }) => ({ value: steepest, gradient }));
  const limits = models
    .slice(1, sizes.length + 1)
    .filter((model, j) => program.equalities[j] || valueAt(model) >= -FEASIBLE * sizes[j]);
  const planes = [{ value: steepest, gradient: program.steepest }, ...pieces, ...limits.map(planeOf)];
  const floors = planes.map(({ value, gradient }) => FLAT * Math.max(maxNorm(gradient), Math.abs(value)));
  return [...current.x.keys()].filter((i) =>
    planes.every(({ gradient }, k) => Math.abs(gradient[i]) <= floors[k]),
  );
}

/** The factors of a product have no effect alone while both are zero, as a counterweight's mass and radius. */
export function together<S extends Sample>(
  { current, program }: Iterates<S>,
  idle: readonly number[],
): Vector[] {
  const all = current.x.map((z, i) => (!idle.includes(i) ? 0 : z < program.box.upper[i] ? 1 : -1));
  return idle.length > 1 ? [all, all.with(idle[0], -all[idle[0]])] : [];
}

/** No gradient parts two variables that play the same role from the same start, as those of two like absorbers. */
export function apart<S extends Sample>({ current, program }: Iterates<S>, { active }: Step): Vector[] {
  const { box, first, steepest } = program;
  const areEqual = (i: number, j: number): boolean =>
    [first.sample.x, current.sample.x].every((x) => Math.abs(x[i] - x[j]) <= SAME * Math.abs(x[i])) &&
    active.every(({ gradient: g }) => Math.abs(g[i] - g[j]) <= SAME * (Math.abs(g[i]) + steepest[i]));
  const free = [...current.x.keys()].filter(
    (i) => current.x[i] > box.lower[i] && current.x[i] < box.upper[i],
  );
  const directions: Vector[] = [];
  for (const i of free) {
    const j = free.find((other) => other > i && areEqual(i, other));
    if (j !== undefined && directions.push(axis(current.x.length, i).with(j, -1)) === MOST_PAIRS) break;
  }
  return directions;
}
