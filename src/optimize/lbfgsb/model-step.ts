/**
 * Where L-BFGS-B aims: an approximate minimum, within the box, of the model
 *
 *     m(x + z) = gᵀz + ½ zᵀB z
 *
 * Byrd, Lu, Nocedal and Zhu (1995), sections 4 and 5.1, with the projection of Morales and Nocedal (2011).
 */
import { times } from '../low-rank.js';
import type { Curvature } from './curvature.js';
import type { Point } from '../task.js';
import {
  addScaled,
  advance,
  dot,
  freeGradient,
  longestStep,
  pick,
  project,
  scaled,
  stepToBound,
  subtract,
  type Box,
  type Vector,
} from '../vectors.js';

export function modelMinimum(point: Point, curvature: Curvature, box: Box): Vector {
  const cauchy = cauchyPoint(point, curvature, box);
  return curvature.isEmpty ? cauchy : subspaceMinimum(point, cauchy, curvature, box);
}

/**
 * The generalized Cauchy point: the model's first minimum along the path of steepest descent, which bends at
 * each bound that it meets. On a piece of the path that starts at z with direction d, the model has
 *
 *     slope = gᵀd + θ dᵀz + Σ sign (wᵀd)(wᵀz),    bend = θ dᵀd + Σ sign (wᵀd)²
 *
 * and, as d = −g and z = t d in the variables that still move, gᵀd + θ dᵀz = (θ t − 1) dᵀd.
 */
function cauchyPoint({ x, gradient }: Point, { theta, terms }: Curvature, box: Box): Vector {
  const d = scaled(-1, freeGradient(x, gradient, box));
  const arrivals = d.map((_, i) => stepToBound(x, d, box, i));
  const order = [...d.keys()].filter((i) => d[i] !== 0).sort((i, j) => arrivals[i] - arrivals[j] || 0);
  const dd = new Float64Array(order.length + 1);
  for (let k = order.length - 1; k >= 0; k--) dd[k] = dd[k + 1] + d[order[k]] ** 2;

  const wd = Float64Array.from(terms, ({ w }) => dot(w, d));
  const wz = new Float64Array(terms.length);
  let t = 0;
  for (const [piece, i] of order.entries()) {
    let slope = (theta * t - 1) * dd[piece];
    let bend = theta * dd[piece];
    terms.forEach(({ sign }, k) => {
      slope += sign * wd[k] * wz[k];
      bend += sign * wd[k] ** 2;
    });
    const toMinimum = Math.max(0, -slope / Math.max(bend, Number.EPSILON * theta * dd[piece]));
    if (toMinimum < arrivals[i] - t) return advance(x, t + toMinimum, d, box);
    addScaled(wz, arrivals[i] - t, wd);
    terms.forEach(({ w }, k) => (wd[k] -= d[i] * w[i]));
    t = arrivals[i];
  }
  return advance(x, t, d, box);
}

/**
 * Minimizes the model over the variables that are free at the Cauchy point, and projects the result on the box.
 * If that does not lie downhill, it stops at the first bound on the way instead.
 */
function subspaceMinimum({ x, gradient }: Point, cauchy: Vector, curvature: Curvature, box: Box): Vector {
  const free = [...x.keys()].filter((i) => cauchy[i] > box.lower[i] && cauchy[i] < box.upper[i]);
  const modelGradient = times(curvature, subtract(cauchy, x));
  addScaled(modelGradient, 1, gradient);
  const freeStep = curvature.solve(free, pick(modelGradient, free));
  const step = new Float64Array(x.length);
  free.forEach((i, k) => (step[i] = -freeStep[k]));

  const projected = project(subtract(cauchy, scaled(-1, step)), box);
  if (dot(gradient, subtract(projected, x)) < 0) return projected;
  return advance(cauchy, Math.min(1, longestStep(cauchy, step, box)), step, box);
}
