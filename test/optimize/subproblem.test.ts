import { describe, expect, it } from 'vitest';
import { bfgsTerms, times } from '../../src/optimize/low-rank.js';
import { largestOf, valueAt } from '../../src/optimize/piecewise.js';
import { seededRandom } from '../../src/optimize/sampling.js';
import { solveSubproblem } from '../../src/optimize/sqp/subproblem.js';
import { dot } from '../../src/optimize/vectors.js';

/** With whole numbers, planes are often parallel, equal or meet in one point. */
function randomProblem(seed, isWhole, variables) {
  const random = seededRandom(seed);
  const upTo = (most) => 1 + Math.floor(most * random());
  const number = () => (isWhole ? upTo(3) - 2 : 2 * random() - 1);
  const n = upTo(variables);
  const vector = () => Float64Array.from({ length: n }, number);
  const several = (most, make) => Array.from({ length: upTo(most) }, make);
  const plane = () => ({ value: number(), gradient: vector() });
  const model = () => ({ sum: several(3, () => largestOf(several(5, plane))) });
  const hessian = { theta: 10 ** (-4 * random()), terms: [] };
  for (const s of several(4, vector))
    hessian.terms.push(
      ...bfgsTerms(
        s,
        s.map((x) => x * (0.1 + random())),
        times(hessian, s),
      ),
    );
  const models = several(6, model);
  const side = (sign) => vector().map(() => sign * [0, 0.5, Infinity][upTo(3) - 1]);
  const weights = Float64Array.from(models, (_, j) => (j > 0 ? 10 ** (upTo(5) - 2) : 1));
  return { models, weights, hessian, box: { lower: side(-1), upper: side(1) } };
}

describe('the quadratic subproblem', () => {
  // It is convex, so these conditions prove the minimum.
  it.each([
    [6, false, 300],
    [6, true, 300],
    [80, false, 20],
    [80, true, 20],
  ])(
    'meets the optimality conditions with up to %s variables (degenerate: %s)',
    (variables, isWhole, count) => {
      for (let seed = 0; seed < count; seed++) {
        const problem = randomProblem(seed, isWhole, variables);
        const { models, weights, hessian, box } = problem;
        const { d, active, multipliers, gradient } = solveSubproblem(problem);
        const errors = [Math.abs(multipliers[0] - 1)];
        const slope = times(hessian, d).map((value, i) => value + gradient[i]);
        d.forEach((z, i) =>
          errors.push(
            box.lower[i] - z,
            z - box.upper[i],
            Math.min(Math.abs(slope[i]), slope[i] > 0 ? z - box.lower[i] : box.upper[i] - z),
          ),
        );
        const levels = models.map((model, j) => Math.max(valueAt(model, d), j > 0 ? 0 : -Infinity));
        for (const branch of active)
          errors.push(
            -branch.multiplier,
            Math.min(branch.multiplier, levels[branch.index] - branch.value - dot(branch.gradient, d)),
          );
        for (let j = 1; j < models.length; j++)
          errors.push(multipliers[j] - weights[j], Math.min(levels[j], weights[j] - multipliers[j]));
        expect(Math.max(...errors), `seed ${seed}`).toBeLessThan(1e-7);
      }
    },
  );
});
