import { describe, expect, test } from 'vitest';
import { compile } from '../../../src/index.js';
import { compileEvaluator } from '../../../src/problem/compile-evaluator.js';
import { measure, withValues } from '../../../src/study/design-run.js';
import { planScatter } from '../../../src/study/scatter-plan.js';
import { ScatterSummary } from '../../../src/study/scatter-summary.js';
import { endOf, oscillatorWith, slopeOf } from './models.js';

/** ∂/∂k of A cos(√(k / m) T). The slope by m is −k / m times it. */
const byK = ({ k, m, A = 0.5, T = 1 }) => (-A * T * Math.sin(Math.sqrt(k / m) * T)) / (2 * Math.sqrt(k * m));
const byM = (p) => (-p.k / p.m) * byK(p);

function expectExact(problem, truth, at, methods = ['adjoint', 'tangent']) {
  for (const method of methods) {
    const { objective, gradients } = problem.gradient({ method, by: Object.keys(at) });
    expect(objective / truth(at)).toBeCloseTo(1, 7);
    for (const name in at) {
      const error = (gradients.objective[name] - slopeOf(truth, at, name)) * (at[name] || 1);
      expect(Math.abs(error / truth(at)), `${method} by ${name}`).toBeLessThan(1e-6);
    }
  }
}

describe('sigma of a motion', () => {
  const definition = oscillatorWith({
    parameters: {
      k: { value: 8, min: 1, max: 50, sigma: 'grade * k' },
      grade: { value: 0.02, min: 0.001, max: 0.1 },
      m: { value: 'size^2', plusMinus: 0.1 },
      size: 1.5,
    },
    outputs: { spread: 'sigma(end)' },
    minimize: 'spread',
    constraints: { margin: 'end + 3 * spread <= -0.1' },
  });
  const problem = compile(definition);
  const truth = ({ k, grade, size, A }) => {
    const p = { k, m: size ** 2, A };
    return Math.hypot(grade * k * byK(p), (0.1 / Math.sqrt(3)) * byM(p));
  };

  test('has exact gradients, with widths and scattered values that follow parameters', () => {
    expectExact(problem, truth, { k: 8, grade: 0.02, size: 1.5, A: 0.5 }, ['adjoint', 'tangent', 'fd']);
    const alone = (name) => problem.gradient({ by: [name] }).gradients.objective[name];
    const together = problem.gradient({ by: ['size', 'm'] }).gradients.objective;
    expect(together).toEqual({ size: expect.closeTo(alone('size'), 8), m: expect.closeTo(alone('m'), 8) });
    expect(problem.simulate().warnings).toEqual([]);
    expect(problem.checkGradient().verdict).toBe('agree');
  });

  test('is the linear sigma of a scatter study', () => {
    const evaluator = compileEvaluator(definition);
    const { plan } = planScatter(evaluator, { samples: 0 });
    const { results } = new ScatterSummary(evaluator, plan).result({ finished: 0 });
    expect(problem.simulate().outputs.spread / results.end.linear.sigma).toBeCloseTo(1, 9);
  });

  test('is no part of what one sample must meet', () => {
    const evaluator = compileEvaluator(definition);
    const { plan } = planScatter(evaluator, {});
    const brokenAt = (k) => measure(evaluator, { ...plan, options: withValues(plan.options, { k }) }).broken;
    const { end, spread } = problem.simulate({ parameters: { k: 7.2 } }).outputs;
    expect([end <= -0.1, end + 3 * spread <= -0.1]).toEqual([true, false]);
    expect([brokenAt(7.2), brokenAt(6)]).toEqual([undefined, ['margin']]);
  });
});

test('sigma reads across cases, and a case may have scatter of its own', () => {
  const problem = compile(
    oscillatorWith({
      parameters: { k: { value: 8, min: 1, max: 50, sigma: 0.1 }, m: { value: 2, sigma: 0.05 } },
      cases: { heavy: { parameters: { m: { value: 5, sigma: 0.2 } } } },
      outputs: { spread: 'sigma(end)' },
      minimize: 'sigma(end - heavy.end) + heavy.spread',
    }),
  );
  const truth = ({ k, m, 'heavy.m': M }) => {
    const [plain, heavy] = [
      { k, m },
      { k, m: M },
    ];
    const difference = Math.hypot(0.1 * (byK(plain) - byK(heavy)), 0.05 * byM(plain), 0.2 * byM(heavy));
    return difference + Math.hypot(0.1 * byK(heavy), 0.2 * byM(heavy));
  };
  expectExact(problem, truth, { k: 8, m: 2, 'heavy.m': 5 });
});

test('sigma of a peak has an exact gradient', () => {
  const parameters = { m: { value: 2, sigma: 0.05 } };
  const problem = compile(oscillatorWith({ parameters, minimize: 'sigma(peak(-der(x)))' }));
  // The top speed is A √(k / m).
  expectExact(problem, ({ k, m }) => (0.05 * 0.5 * Math.sqrt(k / m)) / (2 * m), { k: 8, m: 2 });
});

test('beside a kink, or a design that fails, the other side gives the gradient', () => {
  const scattered = (value) => ({ e: { value, sigma: 0.1 } });
  const kinked = oscillatorWith({
    parameters: scattered(1 - 1e-7),
    minimize: 'sigma(max(k * e^2, k) + k * e^3)',
  });
  expectExact(compile(kinked), ({ k, e }) => 0.3 * k * e ** 2, { k: 8, e: 1 - 1e-7 });

  const rider = { mass: 'e' };
  const joints = { glue: { type: 'fixed', between: ['block.center', 'rider.center'] } };
  const onBorder = oscillatorWith({
    parameters: scattered(0),
    bodies: { rider },
    joints,
    minimize: 'sigma(end)',
  });
  expectExact(compile(onBorder), ({ k, e }) => 0.1 * Math.abs(byM({ k, m: 2 + e })), { k: 8, e: 0 });
});

test('a parameter or a function called sigma keeps its meaning', () => {
  const named = oscillatorWith({
    parameters: { sigma: 3, A: { value: 0.5, sigma: 0.01 } },
    minimize: 'sigma * sigma(end)',
  });
  expect(compile(named).simulate().objective).toBeCloseTo(0.03 * Math.abs(endOf({ k: 8, m: 2, A: 1 })), 9);
  const own = oscillatorWith({ functions: { sigma: () => 7 }, minimize: 'sigma(k)' });
  expect(compile(own).simulate().objective).toBe(7);
});

test.each([
  [{ minimize: 'sigma(end)', parameters: {} }, /^minimize: .*no parameter has any. Give one a "sigma"/],
  [{ minimize: 'sigma(x)' }, /takes a result, and this is a signal.*sigma\(peak\(x\)\)/],
  [{ minimize: 'sigma(2 * sigma(end))' }, /^minimize: The argument of sigma\(…\) has a sigma\(…\) in it/],
  [{ minimize: 'integral(x * sigma(end))' }, /"sigma\(end\)" depends on a result of the run/],
])('%j is refused', (more, message) => {
  const parameters = { m: { value: 2, sigma: 0.05 } };
  expect(() => compile(oscillatorWith({ parameters, ...more }))).toThrow(message);
});
