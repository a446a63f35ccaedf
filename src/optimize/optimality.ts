/**
 * How far a point is from meeting the conditions of Karush, Kuhn and Tucker. With multipliers λ on the smooth
 * branches of the objective and the constraints, which lie `gap` below the largest branch or the limit,
 *
 *     residual = (‖projected Σ λ ∇‖ + Σ λ |gap| / RADIUS) / reference
 *
 * RADIUS times the numerator bounds what any step of that length gains in the linear models, so the residual does not
 * depend on a Hessian or on how the search has moved. The multipliers are the dual solution of a subproblem with
 * B = θ I, which minimizes ½ ‖Σ λ ∇‖² + θ Σ λ gap.
 */
import { merit, withCuts, type Cuts } from './merit.js';
import { raised, slopeOf, valueAt, type Piecewise } from './piecewise.js';
import { GAIN, isFeasible, type Iterate, type ScaledProgram } from './scaled-program.js';
import type { Sample } from './program.js';
import { solveSubproblem, type Step } from './sqp/subproblem.js';
import { freeGradient, maxNorm, norm, type Box, type Vector } from './vectors.js';

/** The residual at which a point is optimal. */
export const OPTIMAL = 1e-6;
const RADIUS = GAIN / OPTIMAL;
/** Points this close count as one, relative to the variables' local sizes. */
export const RESOLUTION = 1e-7;
/** A penalty of this multiple of the objective's slope makes a constraint as good as rigid. */
export const RIGID = 1e6;

export interface Optimality {
  residual: number;
  reference: number;
  /** The subproblem's solution. Its `d` leads downhill. */
  step: Step;
  /** Those of a merit function that falls along `step.d`. */
  weights: Vector;
}

/** The conditions for a minimum of the objective. A constraint that is broken counts as being at its limit. */
export function optimalityAt<S extends Sample>(
  program: ScaledProgram<S>,
  point: Iterate<S>,
  cuts: Cuts = [],
): Optimality {
  const values = point.models.map((model) => valueAt(model));
  const models = withCuts(point.models, cuts).map((model, j) =>
    j > 0 && values[j] > 0 ? raised(model, -values[j]) : model,
  );
  const slope = program.variation || slopeOf(point.models[0]) || 1;
  const rigid = Float64Array.from(point.models, (model, j) =>
    j > 0 ? (RIGID * slope) / (slopeOf(model) || 1) : 1,
  );
  const local = program.scales.localSizes(point.x);
  const floor = program.reference(point);
  const found = measure(point, program.box, { models, weights: rigid, guess: floor || slope }, (step) => ({
    gap: step.active.reduce((sum, { index, value, multiplier }) => {
      const level = index > 0 ? Math.max(0, values[index]) : values[0];
      return sum + multiplier * (level - value);
    }, 0),
    reference: Math.max(
      floor,
      Math.min(objectiveTerms(step, point.x, local, program.box), program.variation),
    ),
  }));
  return { ...found, weights: found.step.multipliers.map((multiplier, j) => (j > 0 ? 2 * multiplier : 1)) };
}

/** The conditions for a minimum of the violation, in which `weights` are those of the constraints. */
export function leastViolationAt(point: Iterate, box: Box, weights: Vector, cuts: Cuts = []): Optimality {
  const models = withCuts(point.models, cuts);
  const total = merit(point, weights);
  // The penalties leave the objective a slight pull, so this test is a hundred times as lax.
  const reference = 100 * Math.min(total, 1);
  const found = measure(point, box, { models, weights, guess: reference }, ({ active }) => ({
    gap: active.reduce((rest, { multiplier, value }) => rest - multiplier * value, total),
    reference,
  }));
  return { ...found, weights };
}

/**
 * The residual of an objective that falls to zero, which is too small to measure a slope against. It passes when the
 * value is 1e-12 of the start's, the slope 1e-5 of the start's, and that slope takes the rest within the resolution.
 */
export function residualAtZero<S extends Sample>(program: ScaledProgram<S>, point: Iterate<S>): number {
  const { first, box, scales } = program;
  if (!(point.value >= 0 && first.value > 0 && isFeasible(point))) return Infinity;
  const [slope, firstSlope] = [point, first].map(({ x, gradient }) => freeGradient(x, gradient, box));
  const local = scales.localSizes(point.x);
  const reach = RESOLUTION * maxNorm(slope.map((g, i) => g * local[i]));
  const shares = [
    point.value / (1e-12 * first.value),
    maxNorm(slope) / (1e-5 * maxNorm(firstSlope)),
    point.value / reach,
  ];
  return OPTIMAL * Math.max(...shares) || Infinity;
}

/** θ balances slopes and gaps when it suits the residual itself, so it is lowered until it does. */
function measure(
  { x }: Iterate,
  box: Box,
  { models, weights, guess }: { models: readonly Piecewise[]; weights: Vector; guess: number },
  termsOf: (step: Step) => { gap: number; reference: number },
): Omit<Optimality, 'weights'> {
  const cone = {
    lower: x.map((z, i) => (z === box.lower[i] ? 0 : -Infinity)),
    upper: x.map((z, i) => (z === box.upper[i] ? 0 : Infinity)),
  };
  for (let theta = guess / RADIUS; ;) {
    const step = solveSubproblem({ models, weights, hessian: { theta, terms: [] }, box: cone });
    const { gap, reference } = termsOf(step);
    const size = norm(freeGradient(x, step.gradient, box)) + Math.max(0, gap) / RADIUS;
    const residual = size === 0 ? 0 : size / Math.max(reference, size * Number.EPSILON);
    const next = Math.max(size, OPTIMAL * reference) / RADIUS;
    if (residual <= OPTIMAL || !(next < theta / 3)) return { residual, reference, step };
    theta = next;
  }
}

/**
 * The largest slope of the objective in a free variable, which the constraints' multipliers have to cancel. What its
 * own branches cancel counts only as far as rounding needs: beside a steep, curved kink it would hide a real slope.
 */
function objectiveTerms(
  { active, gradient: total }: Step,
  x: Vector,
  local: Vector,
  { lower, upper }: Box,
): number {
  const branches = active.filter(({ index }) => index === 0);
  return maxNorm(
    x.map((z, i) => {
      if (z === (total[i] > 0 ? lower[i] : upper[i])) return 0;
      const terms = branches.map(({ multiplier, gradient }) => multiplier * gradient[i]);
      return (
        local[i] * Math.max(Math.abs(terms.reduce((sum, term) => sum + term, 0)), OPTIMAL * maxNorm(terms))
      );
    }),
  );
}
