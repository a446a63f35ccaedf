/** The exact penalty function ρ₀ f + Σⱼ ρⱼ max(0, cⱼ), which weighs the objective against the constraints. */
import { largestOf, mapPlanes, raised, valueAt, withoutSamples, type Piecewise } from './piecewise.js';
import type { Iterate } from './scaled-program.js';
import { dot, scaled, subtract, type Vector } from './vectors.js';

/** The objective, and then the inequalities. */
interface Modelled {
  models: readonly Piecewise[];
}

/** For each of some points nearby, the models that it gives for all the functions. */
export type Cuts = readonly (readonly Piecewise[])[];

/** The merit at a point, or what its models predict for the step d. */
export function merit({ models }: Modelled, weights: Vector, d?: Vector): number {
  return models.reduce((sum, model, j) => {
    if (weights[j] === 0) return sum;
    const value = valueAt(model, d);
    return sum + weights[j] * (j > 0 ? Math.max(0, value) : value);
  }, 0);
}

/** The change of merit that the models at the point predict for the step d. */
export function predictedChange(point: Modelled, weights: Vector, d: Vector): number {
  return merit(point, weights, d) - merit(point, weights);
}

/** The size of the terms whose errors reach the merit. */
export function magnitude({ value, sizes }: Iterate, weights: Vector): number {
  return sizes.reduce((sum, size, j) => sum + weights[j + 1] * size, weights[0] * Math.abs(value));
}

/**
 * The models of `other` as cutting planes at `center`. They show a kink that lies between the two points. Each is
 * kept below the centre's value by its error of linearization, as in Mifflin's bundle method (1982), so that it
 * cuts off no gain where the function is concave. The slopes bound that error where the values are noisy.
 *
 * An equality gets no cuts. With one on each side, large multipliers could cancel any slope of the objective.
 */
export function cutsFrom(other: Iterate, center: Iterate, isSamePoint = false): Piecewise[] {
  const back = subtract(center.x, other.x);
  return other.models.map((model, j) => {
    if (center.isEquality[j]) return center.models[j];
    const cut = mapPlanes(withoutSamples(model), ({ value, gradient }) => ({
      value: value + dot(gradient, back),
      gradient,
    }));
    const error = valueAt(center.models[j]) - valueAt(cut);
    const errorThere = valueAt(model) - valueAt(center.models[j], scaled(-1, back));
    const depth = isSamePoint ? 0 : Math.min(Math.abs(error), Math.abs(error + errorThere));
    return raised(cut, error - depth);
  });
}

export function withCuts(models: readonly Piecewise[], cuts: Cuts): readonly Piecewise[] {
  if (cuts.length === 0) return models;
  return models.map((model, j) => ({ ...largestOf([model, ...cuts.map((cut) => cut[j])]), isBundle: true }));
}
