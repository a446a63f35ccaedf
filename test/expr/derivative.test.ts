import fc from 'fast-check';
import { expect, test } from 'vitest';
import { partialBy, pullBack } from '../../src/expr/derivative.js';
import { Graph } from '../../src/expr/graph.js';
import { add, apply, mul, neg, root, square, sub, sum } from '../../src/expr/scalar.js';
import { bind, evaluator } from '../../src/expr/substitute.js';
import { randomExpression, randomPoint, slope } from './random-expression.js';

test('forward and reverse derivatives agree with differences', () => {
  const property = fc.property(randomExpression, randomPoint(3), (build, point) => {
    const variables = new Graph().variables(3, 1);
    const y = build(variables);
    const evaluate = evaluator(new Map(bind(variables, point)));
    expect(evaluate(y)).toBeCloseTo(build(point), 11);
    const gradient = pullBack([y], [1], 1);
    variables.forEach((variable, i) => {
      const expected = slope((h) => build(point.with(i, point[i] + h)));
      expect(evaluate(partialBy(variable).one(y))).toBeCloseTo(expected, 6);
      expect(evaluate(gradient.get(variable) ?? 0)).toBeCloseTo(expected, 6);
    });
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('equal subexpressions are one node, and constants fold', () => {
  const [x, y] = new Graph().variables(2, 1);
  expect(mul(x, y)).toBe(mul(y, x));
  expect(sub(add(x, y), add(y, x))).toBe(0);
  expect(mul(neg(x), neg(y))).toBe(mul(x, y));
  expect(mul(0.5, mul(2, x))).toBe(x);
});

test('the slope is finite where a norm, or a root of a clamped value, is zero', () => {
  const x = new Graph().variable(1);
  for (const [y, at] of [
    [root(square(x)), 0],
    [apply('sqrt', apply('max', x, 0)), -1],
  ]) {
    const evaluate = evaluator(new Map([[x, at]]));
    expect(evaluate(partialBy(x).one(y))).toBe(0);
    expect(evaluate(pullBack([y], [1], 1).get(x))).toBe(0);
  }
});

test('a sum of 100,000 terms does not overflow the stack', () => {
  const x = new Graph().variable(1);
  const y = sum(Array.from({ length: 100_000 }, (_, i) => square(sub(x, i))));
  expect(evaluator(new Map([[x, 0]]))(pullBack([y], [1], 1).get(x))).toBe(-100_000 * 99_999);
});
