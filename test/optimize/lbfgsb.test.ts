import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/errors.js';
import { lbfgsb } from '../../src/optimize/lbfgsb/published.js';
import { seededRandom } from '../../src/optimize/sampling.js';

function driver(x) {
  const gradient = new Float64Array(x.length);
  let value = (x[0] - 1) ** 2;
  gradient[0] = 2 * (x[0] - 1);
  for (let i = 1; i < x.length; i++) {
    const gap = x[i] - x[i - 1] ** 2;
    value += 4 * gap ** 2;
    gradient[i] += 8 * gap;
    gradient[i - 1] -= 16 * gap * x[i - 1];
  }
  return { value, gradient };
}

const rosenbrock = ([x, y]) => ({
  value: 100 * (y - x * x) ** 2 + (1 - x) ** 2,
  gradient: [-400 * x * (y - x * x) - 2 * (1 - x), 200 * (y - x * x)],
});

/** A convex quadratic in a box, built from its solution and the multipliers there. */
function boxedQuadratic(n, random) {
  const list = (make) => Array.from({ length: n }, (_, i) => make(i));
  const rows = list((i) => list((j) => random() - 0.5 + (i === j ? n / 2 : 0)));
  const solution = list(() => 4 * random() - 2);
  const kinds = list(() => ['free', 'inside', 'lower', 'upper', 'fixed'][Math.floor(5 * random())]);
  const push = kinds.map((kind) => ({ lower: 1, upper: -1, fixed: 1 })[kind] ?? 0);
  const bound = (side, sign) =>
    kinds.map((kind, i) =>
      kind === 'free' ? null : solution[i] + (kind === side || kind === 'fixed' ? 0 : sign),
    );
  const f = (x) => {
    const residuals = rows.map((row) => row.reduce((sum, a, j) => sum + a * (x[j] - solution[j]), 0));
    return {
      value: residuals.reduce((sum, r, i) => sum + (r * r) / 2 + push[i] * (x[i] - solution[i]), 0),
      gradient: list((j) => rows.reduce((sum, row, i) => sum + row[j] * residuals[i], push[j])),
    };
  };
  return {
    f,
    solution,
    push,
    lower: bound('lower', -1),
    upper: bound('upper', 1),
    start: list(() => 8 * random() - 4),
  };
}

describe('lbfgsb', () => {
  it('retraces version 3.0 of the original on its driver problem', () => {
    const values = [];
    const result = lbfgsb(driver, Array(25).fill(3), {
      lower: Array.from({ length: 25 }, (_, i) => (i % 2 ? -100 : 1)),
      upper: Array(25).fill(100),
      memory: 5,
      factr: 1e7,
      pgtol: 1e-5,
      onIteration: ({ value }) => values.push(value.toPrecision(6)),
    });
    expect(values.slice(0, 4)).toEqual(['3460.00', '2397.69', '143.806', '72.8161']);
    expect(result).toMatchObject({ iterations: 23, evaluations: 28, converged: true, reason: 'small-gain' });
    expect(result.value.toPrecision(6)).toBe('1.08349e-9');
  });

  it('solves quadratics with absent, equal and active bounds, from inside the box alone', () => {
    const property = fc.property(fc.integer({ min: 1, max: 20 }), fc.nat(), (n, seed) => {
      const { f, solution, push, lower, upper, start } = boxedQuadratic(n, seededRandom(seed));
      const guarded = (x) => {
        expect(x.every((v, i) => v >= (lower[i] ?? -Infinity) && v <= (upper[i] ?? Infinity))).toBe(true);
        return f(x);
      };
      const { x } = lbfgsb(guarded, start, { lower, upper, memory: 1 + (seed % 8), factr: 0, pgtol: 1e-9 });
      solution.forEach((want, i) => (push[i] ? expect(x[i]).toBe(want) : expect(x[i]).toBeCloseTo(want, 6)));
    });
    fc.assert(property, { seed: 1, numRuns: 100 });
  });

  it('returns the best point with its own value under any budget', () => {
    for (let maxEvaluations = 1; maxEvaluations <= 20; maxEvaluations++) {
      const seen = [];
      const recorded = (x) => (seen.push(rosenbrock(x).value), rosenbrock(x));
      const result = lbfgsb(recorded, [-1.2, 1], { maxEvaluations });
      expect(seen).toHaveLength(maxEvaluations);
      expect(result).toMatchObject({ reason: 'evaluation-limit', converged: false, ...rosenbrock(result.x) });
      expect(result.value).toBe(Math.min(...seen));
    }
  });

  it('stops at a limit on iterations or time, and on a signal', () => {
    expect(lbfgsb(rosenbrock, [-1.2, 1], { maxIterations: 3 })).toMatchObject({
      reason: 'iteration-limit',
      iterations: 3,
    });
    expect(lbfgsb(rosenbrock, [-1.2, 1], { maxTime: 0 })).toMatchObject({
      reason: 'time-limit',
      evaluations: 1,
    });
    const controller = new AbortController();
    const onIteration = ({ iteration }) => iteration === 2 && controller.abort();
    const result = lbfgsb(rosenbrock, [-1.2, 1], { signal: controller.signal, onIteration });
    expect(result).toMatchObject({ reason: 'interrupted', iterations: 2 });
  });

  it('steps back from points that fail', () => {
    const result = lbfgsb(([x]) => ({ value: x - Math.log(x), gradient: [1 - 1 / x] }), [30]);
    expect(result.converged).toBe(true);
    expect(result.x[0]).toBeCloseTo(1, 4);
  });

  it('does not call a border or a wrong gradient converged', () => {
    const border = lbfgsb(([x]) => ({ value: x < 1 ? NaN : x, gradient: [1] }), [3.3]);
    expect(border).toMatchObject({ converged: false, reason: 'border' });
    expect(border.x[0]).toBeCloseTo(1, 8);
    const wrong = lbfgsb(([x]) => ({ value: x * x, gradient: [-2 * x] }), [1]);
    expect(wrong).toMatchObject({ converged: false, reason: 'line-search', x: [1] });
  });

  it.each([
    [[0, 0], { lower: [1, 0], upper: [0, 1] }, /lower\.0: No number lies between/],
    [[0, 0], { upper: [1] }, /1 bounds for 2 variables/],
    [[0, NaN], {}, /start\.1/],
    [[0, 0], { memory: 0 }, /memory/],
    [[0, 0], { maxEvaluations: 0 }, /maxEvaluations/],
    [[0, 0, 0], {}, /2 components for 3 variables/],
    [[1e200, 0], {}, /not finite there/],
  ])('refuses the start %j with %j', (start, options, message) => {
    expect(() => lbfgsb(rosenbrock, start, options)).toThrow(InputError);
    expect(() => lbfgsb(rosenbrock, start, options)).toThrow(message);
  });
});
