import { describe, expect, it } from 'vitest';
import { expectNear, ROSENBROCK, run } from './support.js';

const PROBLEMS = [
  ['near 1', { f: '1 + (x1 - 3)^2 + (x2 - 2)^2' }, 1],
  ['near 1e9', { f: '1 + (x1/1e9 - 3)^2 + (x2 - 2)^2' }, 1],
  ['near 1e-6', { f: '1 + (1e6*x1 - 3)^2 + (x2 - 2)^2' }, 1],
  ['at a zero', { f: '(x1 - 3)^2 + (x2 - 2)^2*(1 + x2^2)' }, 0],
  ['in a valley', { f: ROSENBROCK }, 0],
  ['beyond a long slope', { f: 'sqrt(1 + (x1 - 3)^2) + (x2 - 2)^2' }, 1],
  ['on a constraint', { f: 'x1 + (x2 - 2)^2', atLeast: ['x1 - 1'] }, 1],
  ['along an equality', { f: 'x1^2 + x2^2', zero: ['x1 + x2 - 2'] }, 2],
  ['through an equality alone', { f: '1 + (x2 - 2)^2', zero: ['x1 - x2'] }, 1],
  [
    'on a far constraint',
    { f: '(x2 - 2)^2 + x2', atLeast: ['x1/1e10 - 1 + x2/100'], upper: [null, 3] },
    1.75,
  ],
];

describe.each([0, 1e-17, 1e-7, 1e5, -1e5, 1e9])('an unbounded variable that starts at %s', (first) => {
  it.each(PROBLEMS)('reaches an optimum %s', (_, problem, least) => {
    const result = run({ ...problem, start: [first, 1] });
    expect(result.reason).toBe('converged');
    expectNear(result.value, least, 1e-7);
    expect(result.evaluations).toBeLessThan(150);
  });

  it('takes the same steps with bounds of 1e30', () => {
    for (const f of [PROBLEMS[0][1].f, PROBLEMS[1][1].f, 'x2^2 - x1']) {
      const problem = { f, start: [first, 1] };
      const { x, reason, evaluations } = run(problem);
      expect(run({ ...problem, lower: [-1e30, -1e30], upper: [1e30, 1e30] })).toMatchObject({
        x,
        reason,
        evaluations,
      });
    }
  });
});

it('follows an objective that only tends to zero', () => {
  const { reason, value } = run({ f: 'exp(-x1)', start: [1] });
  expect([reason, value < 1e-100]).toEqual(['converged', true]);
});
