import { describe, expect, test } from 'vitest';
import { compile } from '../../../src/index.js';
import { compileEvaluator } from '../../../src/problem/compile-evaluator.js';
import { sliders } from './sliders.js';

const CYCLE = 2 * Math.PI;
const free = (value, min, max) => ({ value, min, max });

function solve(definition, options = {}) {
  const result = compile(definition).optimize(options);
  expect(result.status, result.message).toBe('converged');
  expect(result.warnings).toEqual([]);
  return result;
}

describe('a search gets past the kink where frequencies meet', () => {
  // Three oscillators share a budget of stiffness, a + 2 b + 3 c = 6. Their least frequency is highest where all are equal.
  const shared = (a, b, more) =>
    sliders(['-a * x0.travel', '-b * x1.travel', '-(6 - a - 2 * b) / 3 * x2.travel'], {
      parameters: { a: free(a, 0.1, 2), b: free(b, 0.1, 1.9) },
      ...more,
    });

  test.each([
    ['apart', 0.3, 1.6],
    ['with two of them equal', 0.5, 0.5],
  ])('from frequencies that start %s', (_, a, b) => {
    for (const goal of [{ maximize: 'frequency(1)' }, { minimize: 'frequency(3)' }]) {
      const { objective, evaluations } = solve(shared(a, b, goal));
      expect(objective * CYCLE).toBeCloseTo(1, 6);
      expect(evaluations).toBeLessThanOrEqual(15);
    }
  });

  test('from a symmetric design whose modes are not along the coordinates', () => {
    const [sum, difference] = ['(x0.travel + x1.travel) / 2', '(x0.travel - x1.travel) / 2'];
    const laws = ['+', '-'].map(
      (sign, i) => `-(a * ${sum} ${sign} b * ${difference}) - 0.1 * der(x${i}.travel)`,
    );
    const parameters = { a: free(1, 0.1, 9), b: free(1, 0.1, 9) };
    const constraints = { high: 'frequency(1) >= 2 / (2 * pi)' };
    const best = solve(sliders(laws, { parameters, minimize: 'a + 5 * b', constraints }));
    expect(best.parameters).toEqual({ a: expect.closeTo(4, 5), b: expect.closeTo(4, 5) });
    expect(best.evaluations).toBeLessThanOrEqual(15);
  });

  test('where three meet at the bottom and two at the top, with other damping each', () => {
    // As for a body on four mounts. The gap is least where ω² = L = √(8000 · 72,000 / 11) for the lowest three.
    const squares = ['k / 25', '8000', '2e5 * b^2', '8e5 * a^2 / 7', 'k * (a^2 + b^2) / 2.25'];
    const laws = squares.map((square, i) => `-(${square}) * x${i}.travel - ${5 - i} * der(x${i}.travel)`);
    const parameters = { a: free(0.3, 0.05, 0.6), b: free(0.2, 0.05, 0.6), k: free(1e5, 1e4, 1e6) };
    const { objective } = solve(sliders(laws, { parameters, minimize: 'frequency(5) - frequency(1)' }));
    expect(objective * CYCLE).toBeCloseTo(8000 ** 0.5 - ((8000 * 72_000) / 11) ** 0.25, 5);
  });

  test('where the parameters also couple the modes', () => {
    // The frequencies are the roots of 2 ± √((a − 1)² + (b − 1)²), a cone.
    const laws = ['-(1 + a) * x0.travel - (b - 1) * x1.travel', '-(3 - a) * x1.travel - (b - 1) * x0.travel'];
    const parameters = { a: free(0.3, 0, 2), b: free(1.4, 0, 2) };
    const { objective } = solve(
      sliders(laws, { parameters, maximize: `(${CYCLE} * frequency(1))^2 + 0.3 * a` }),
    );
    expect(objective).toBeCloseTo(2.3, 5);
  });
});

test.each(['adjoint', 'tangent'])(
  'the pieces of repeated frequencies have their own gradients, by the %s',
  (method) => {
    const parameters = { a: { value: 4 }, b: { value: 4 } };
    const definition = sliders(['-a * x0.travel', '-b * x1.travel'], {
      parameters,
      minimize: 'frequency(1)',
    });
    const run = compileEvaluator(definition).evaluate({ method, localPeaks: true });
    const gradients = run.pieces({ objective: -CYCLE }).sum[1].max.map(({ model }) => [...model.gradient]);
    const expected = [
      [-0.25, 0],
      [0, -0.25],
    ].map((gradient) => gradient.map((x) => expect.closeTo(x, 9)));
    expect(gradients.sort((first, second) => first[0] - second[0])).toEqual(expected);
  },
);

test('a search sets a damper to critical damping', () => {
  const parameters = { c: free(1, 0, 20) };
  const constraints = { calm: 'dampingRatio(1) >= 1' };
  const best = solve(
    sliders(['-9 * x0.travel - c * der(x0.travel)'], { parameters, minimize: 'c', constraints }),
  );
  expect(best.parameters.c).toBeCloseTo(6, 6);
});

test('load cases and sigma take the results of vibration', () => {
  const definition = sliders(['-k / m * x0.travel'], {
    parameters: { k: { value: 8, sigma: 0.1 }, m: 2 },
    cases: { laden: { parameters: { m: 8 } } },
    outputs: {
      natural: `${CYCLE} * frequency(1)`,
      drop: 'natural - laden.natural',
      spread: 'sigma(natural)',
    },
  });
  const { outputs, gradients } = compile(definition).gradient({ of: ['drop', 'spread'], by: ['k'] });
  expect(outputs).toMatchObject({ drop: expect.closeTo(1, 10), spread: expect.closeTo(0.1 / 8, 10) });
  expect(gradients).toMatchObject({
    drop: { k: expect.closeTo(1 / 16, 10) },
    spread: { k: expect.closeTo(-0.1 / 128, 8) },
  });
});

test('a search for the most damping ends where two modes merge, at ζ = √μ / 2', () => {
  const pull = '(k * (x1.travel - x0.travel) + c * der(x1.travel - x0.travel))';
  const absorber = sliders([`${pull} - x0.travel`, `-${pull} / 0.05`], {
    parameters: { k: free(0.04, 0.005, 0.2), c: free(0.01, 0.001, 0.1) },
    maximize: 'min(dampingRatio(1), dampingRatio(2))',
  });
  expect(solve(absorber).objective).toBeCloseTo(Math.sqrt(0.05) / 2, 6);
});
