import { describe, expect, it } from 'vitest';
import { compile } from '../../../src/index.js';
import { valueAt } from '../../../src/optimize/piecewise.js';
import { compileEvaluator } from '../../../src/problem/compile-evaluator.js';
import { chooseStrategy } from '../../../src/problem/search/strategy.js';

const free = (value) => ({ value, min: -10, max: 10 });

/** A slide that is driven along `motion`, from t = 0 to 2. */
const driven = (parameters, motion, goals) => ({
  parameters,
  bodies: { block: { mass: 1 } },
  joints: { rail: { type: 'prismatic', between: ['ground.center', 'block.center'], axis: [1, 0, 0] } },
  drivers: { push: { coordinate: 'rail.travel', motion } },
  analysis: { type: 'kinematics', duration: 2 },
  outputs: { x: 'rail.travel' },
  ...goals,
});

/** A polynomial in u = t − 1 with the leading term uⁿ. The least peak of its size is Chebyshev's, 2^(1 − n). */
function monic(degree, goals) {
  const names = Array.from({ length: degree }, (_, k) => `c${k}`);
  const motion = [...names.map((name, k) => `${name} * (t - 1)^${k}`), `(t - 1)^${degree}`].join(' + ');
  return driven(Object.fromEntries(names.map((name) => [name, free(0.5)])), motion, goals);
}

const line = (goals) => driven({ a: free(3), b: free(-2) }, 'a + b * t', goals);

describe('a search on smooth pieces', () => {
  it.each([
    ['peak(abs(x))', 1],
    ['max(peak(x), -trough(x))', 1],
    ['peak(max(x, -x))', 1],
    ['3 * peak(x^2)^0.5', 3],
  ])("finds Chebyshev's polynomial from %s in a few evaluations", (minimize, factor) => {
    const result = compile(monic(6, { minimize })).optimize();
    expect(result).toMatchObject({ status: 'converged', optimizer: 'sqp', warnings: [] });
    expect(result.objective / factor).toBeCloseTo(2 ** -5, 7);
    expect(result.evaluations).toBeLessThan(factor === 1 ? 12 : 30);
    expect(result.history.at(-1).residual).toBeLessThanOrEqual(1e-6);
  });

  it('holds a peak under a limit, at the price that its multiplier states', () => {
    // Of the polynomials within ±1, Chebyshev's has the largest leading term, 4 for a cubic.
    const motion = 'a * (t - 1)^3 + b * (t - 1)^2 + c * (t - 1) + d';
    const parameters = { a: free(1), b: free(1), c: free(1), d: free(1) };
    const result = compile(
      driven(parameters, motion, { maximize: 'a', constraints: { small: 'peak(abs(x)) <= 1' } }),
    ).optimize();
    expect(result.objective).toBeCloseTo(4, 6);
    expect(result.constraints.small).toMatchObject({
      satisfied: true,
      active: true,
      multiplier: expect.closeTo(4, 5),
    });
    expect(result.evaluations).toBeLessThan(12);
  });

  it.each([
    ['max(abs(initial(x)), abs(at(x, 1) - 1), abs(final(x)))', 0.5],
    ['abs(initial(x)) + abs(at(x, 1) - 1) + abs(final(x))', 1],
    ['at(max(x, 1 - x, b + 0.7), 1) + final(abs(x - 1))', 0.85],
    ['-min(final(x), 1 - final(x), initial(x), 2 - a)', -0.5],
  ])('solves the linear program %s', (minimize, least) => {
    const { status, objective, evaluations } = compile(line({ minimize })).optimize();
    expect([status, objective]).toEqual(['converged', expect.closeTo(least, 9)]);
    expect(evaluations).toBeLessThan(8);
  });

  it('gives the same pieces by the adjoint as by the tangent, and they predict a step across a kink', () => {
    const evaluator = compileEvaluator(monic(4, { minimize: 'peak(x) - trough(x) + abs(c0 * final(x))' }));
    const at = (values) => ({ parameters: Object.fromEntries(values.map((value, k) => [`c${k}`, value])) });
    const design = [0, 0, -1, 0];
    for (const method of ['tangent', 'adjoint']) {
      const model = evaluator.evaluate({ ...at(design), method, localPeaks: true }).pieces({ objective: 1 });
      for (const step of [
        [0, 1e-4, 0, 0],
        [0, -1e-4, 0, 0],
        [0, 0, 1e-4, -2e-4],
        [0, 0, -1e-4, 0],
      ]) {
        const moved = evaluator.evaluate(at(design.map((value, k) => value + step[k])));
        expect(valueAt(model, Float64Array.from(step))).toBeCloseTo(moved.value('objective'), 6);
      }
    }
  });

  it('splits the peaks of each load case', () => {
    const problem = monic(4, {
      cases: { mirrored: { outputs: { x: '-rail.travel' } } },
      minimize: 'max(top, mirrored.top)',
    });
    problem.outputs.top = 'peak(x)';
    const { objective, evaluations } = compile(problem).optimize();
    expect([objective, evaluations < 10]).toEqual([expect.closeTo(2 ** -3, 7), true]);
  });
});

describe('a sum of squares', () => {
  it.each([
    ['(initial(x) - 1)^2 + 100 * (final(x) - 2)^2 + 3', [1, 0.5]],
    ['sqrt(initial(x)^2 + at((x - 1)^2, 1) + final(norm2([x, 0])))', [1 / 3, 0]],
  ])('%s with linear residuals is solved at once', (minimize, best) => {
    const { parameters, evaluations } = compile(line({ minimize })).optimize();
    expect([parameters.a, parameters.b]).toEqual(best.map((value) => expect.closeTo(value, 7)));
    expect(evaluations).toBeLessThanOrEqual(4);
  });

  it('is solved with large residuals too', () => {
    // Brown and Dennis's function, from Moré, Garbow and Hillstrom's test set.
    const term = (u) => `((a + ${u} * b - exp(${u}))^2 + (c + d * sin(${u}) - cos(${u}))^2)^2`;
    const minimize = Array.from({ length: 20 }, (_, i) => term((i + 1) / 5)).join(' + ');
    const parameters = Object.fromEntries(
      Object.entries({ a: 25, b: 5, c: -5, d: -1 }).map(([name, value]) => [
        name,
        { value, min: -100, max: 100 },
      ]),
    );
    const { objective, evaluations } = compile(driven(parameters, 't', { minimize })).optimize();
    expect([objective, evaluations < 40]).toEqual([expect.closeTo(85822.2, 1), true]);
  });
});

describe('a limit that is small beside the slope of its constraint', () => {
  const within = (floor) =>
    compile(
      line({ minimize: 'b^2', constraints: { near: `abs(final(x) - 5) + ${floor} <= 1e-8` } }),
    ).optimize();

  it('is held to itself', () => {
    expect(within(3e-8)).toMatchObject({ status: 'infeasible', constraints: { near: { satisfied: false } } });
    const { status, constraints } = within(0);
    expect([status, constraints.near.value <= 1e-8]).toEqual(['converged', true]);
  });
});

describe('a designed force on a unit mass', () => {
  const pushed = (count, goals) => ({
    ...driven({}, 't', goals),
    drivers: {},
    curves: { push: { x: { from: 0, to: 1, count }, y: { value: 0 }, shape: 'linear' } },
    forces: { motor: { type: 'effort', coordinate: 'x', value: 'push(t)' } },
    analysis: { duration: 1 },
  });

  it('turns from adjoints to a tangent run when the peak of many variables flattens out', () => {
    // The least force that moves it by 1 in unit time is 4, reversed halfway. One interval is lost to the ramp.
    const constraints = { there: 'final(x) == 1', still: 'final(der(x)) == 0' };
    const problem = compile(pushed(42, { minimize: 'peak(abs(push(t)))', constraints }));
    const { status, objective } = problem.optimize({ maxEvaluations: 60 });
    expect([status, objective]).toEqual(['converged', expect.closeTo(4 / (1 - 1 / (3 * 41 ** 2)), 5)]);
  });

  it('heeds gains below the tolerance, and so ends soon where the motion runs along a limit', () => {
    // Bryson and Denham's problem. With the wall at l ≤ 1/6, the least cost is 4 / (9 l).
    const { status, objective } = compile(
      pushed(13, {
        initial: { 'der(x)': 1 },
        minimize: 'integral(push(t)^2) / 2',
        constraints: { back: 'final([x, der(x)]) == [0, -1]', wall: 'peak(x) <= 1 / 9' },
      }),
    ).optimize({ maxEvaluations: 45 });
    expect([status, objective]).toEqual(['converged', expect.closeTo(4, 6)]);
  });
});

describe('the choice of method', () => {
  const strategyOf = (goals, variables = 2, wanted) => {
    const { optimizer, request } = chooseStrategy(compileEvaluator(line(goals)), variables, wanted);
    return [optimizer, request.method];
  };

  it('keeps L-BFGS-B for a smooth objective, and the adjoint for many variables', () => {
    expect(strategyOf({ minimize: 'rms(x)' })).toEqual(['lbfgsb', 'adjoint']);
    expect(strategyOf({ minimize: 'final(x)^2' })).toEqual(['sqp', 'tangent']);
    expect(strategyOf({ minimize: 'final(x)^2' }, 200)).toEqual(['lbfgsb', 'adjoint']);
    expect(strategyOf({ maximize: 'final(x)^2' })).toEqual(['lbfgsb', 'adjoint']);
    expect(strategyOf({ minimize: 'peak(x)' }, 200)).toEqual(['sqp', 'adjoint']);
    expect(strategyOf({ minimize: 'peak(x)' }, 2, 'lbfgsb')).toEqual(['lbfgsb', 'adjoint']);
    const constraints = { there: 'final(x) == 1' };
    expect(strategyOf({ minimize: 'rms(x)', constraints })).toEqual(['sqp', 'tangent']);
    expect(strategyOf({ minimize: 'rms(x)', constraints }, 30)).toEqual(['sqp', 'adjoint']);
  });
});
