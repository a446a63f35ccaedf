/** Each problem fails, or takes far more evaluations, without the safeguard that its test names. */
import { expect, it } from 'vitest';
import { ROSENBROCK, run } from './support.js';

const DISC = { f: 'x1 + x2', atLeast: ['2 - x1^2 - x2^2'] };
const HS8 = { f: '0*x1 - 1', zero: ['x1^2 + x2^2 - 25', 'x1*x2 - 9'] };
const HS11 = { f: '(x1 - 5)^2 + x2^2 - 25', atLeast: ['x2 - x1^2'] };
const HS78 = {
  f: 'x1*x2*x3*x4*x5',
  zero: ['x1^2 + x2^2 + x3^2 + x4^2 + x5^2 - 10', 'x2*x3 - 5*x4*x5', 'x1^3 + x2^3 + 1'],
};

it.each([
  ['the watchdog', { ...HS78, start: [-9.2, 4.3, 2.9, -0.4, -4.1] }, 'converged', 40],
  ['penalties that fall slowly', { ...HS11, start: [31.3, -1.9] }, 'converged', 27],
  [
    'giving up on a level violation',
    { f: 'x1', zero: ['1 + 100*(x2 - x1^2)^2 + (1 - x1)^2/100'], start: [-1.2, 1] },
    'infeasible',
    60,
  ],
  ['new scales on the way to a far constraint', { ...DISC, start: [-1e9, 1] }, 'converged', 80],
  ['shrinking a size beside a border', { f: 'x1 + 1e-10/x1', start: [1], lower: [0] }, 'converged', 40],
  ['flat variables at a stall', { ...HS8, start: [3e-10, 1e-11] }, 'converged', 120],
  ['rounding as a reference', { f: 'x1^2 + x2^2', start: [2, 1e-8], lower: [2, null] }, 'converged', 30],
  ['shrinking a size', { f: `1 + ${ROSENBROCK}`, start: [1.5, 1e9] }, 'converged', 60],
  ['the last approach to a border', { f: '1 + x1 - 0.02*sqrt(x1 - 1)', start: [3] }, 'converged', 60],
  ['the slope as a reference', { f: 'x2', atLeast: ['x2 - x1^2'], start: [1, 3] }, 'converged', 13],
])('needs %s', (_, problem, reason, most) => {
  const result = run(problem);
  expect(result.reason).toBe(reason);
  expect(result.evaluations).toBeLessThanOrEqual(most);
});

it('needs the return to a feasible point, after a step over a constraint that is flat on both sides', () => {
  const { reason, x } = run({ f: '-x1', atLeast: ['2*exp(-x1^16) - 1'], start: [0.4], upper: [5] });
  expect([reason, x[0]]).toEqual(['converged', expect.closeTo(Math.LN2 ** (1 / 16), 6)]);
});

it('needs the return to a better point, after such a step has led to a worse minimum', () => {
  const atLeast = ['2*exp(-x1^16) - 1 + max(0, x1 - 1)/2'];
  const { reason, x } = run({ f: '10*max(0, x1 - 2)^2 - x1', atLeast, start: [0.4], upper: [5] });
  expect([reason, x[0]]).toEqual(['converged', expect.closeTo(Math.LN2 ** (1 / 16), 6)]);
});

it('needs SQP to take over where a kink makes L-BFGS-B crawl, and ends a crawl', () => {
  const problem = { f: '1 + abs(x1 - 1)/4 + abs(x2 - 2*x1^2 + 1) + abs(x3 - 2*x2^2 + 1)', start: [-1, 1, 1] };
  expect(run(problem)).toMatchObject({ optimizer: 'sqp', reason: 'converged', value: expect.closeTo(1, 5) });
  expect(run({ ...problem, optimizer: 'lbfgsb' })).toMatchObject({ reason: 'stalled', cause: 'kink' });
});

it('takes no point on a steep, curved kink for a minimum', () => {
  const problem = { f: '1 + 1e4*abs(x2 - x1^2) + (1 - x1)^2', start: [-1, 1], maxEvaluations: 300 };
  expect(run({ ...problem, optimizer: 'lbfgsb' }).converged).toBe(false);
});

it('takes no point in a ravine between cusps for a minimum', () => {
  const result = run({ f: '1 + sqrt(abs(x2 - x1^2) + 1e-30) + (1 - x1)^2/10', start: [-1, 2] });
  expect(result).toMatchObject({ reason: 'stalled', cause: 'kink' });
});

it.each([1, -1])(
  'moves the factors of a product together where both start at zero, with the sign %d',
  (sign) => {
    const result = run({ f: `1 + (x1*x2 - ${sign})^2`, start: [0, 0] });
    expect(result).toMatchObject({ reason: 'converged', value: expect.closeTo(1, 8) });
  },
);
