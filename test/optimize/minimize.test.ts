import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { minimize } from '../../src/optimize/index.js';
import { HOCK_SCHITTKOWSKI } from './hock-schittkowski.js';
import { expectNear, ROSENBROCK, run } from './support.js';

/** The evaluations of SciPy 1.10.1's SLSQP at its default tolerance, from `npm run bench -- search`. */
// prettier-ignore
const SLSQP = {1: 24, 6: 11, 7: 12, 8: 6, 10: 12, 14: 6, 18: 8, 21: 3, 26: 26, 29: 15,
  35: 7, 38: 103, 39: 13, 40: 6, 43: 12, 65: 8, 71: 5, 100: 20, 106: 46};

describe('minimize', () => {
  it.each(Object.entries(HOCK_SCHITTKOWSKI))('reaches the optimum of Hock-Schittkowski %s', (_, problem) => {
    const result = run(problem);
    expect(result.reason).toBe('converged');
    expectNear(result.value, problem.least, 1e-7 * (1 + Math.abs(problem.least)));
    expect([...result.inequalities, ...result.equalities].every(({ satisfied }) => satisfied)).toBe(true);
  });

  it('takes about as many evaluations as SLSQP', () => {
    const logs = Object.entries(HOCK_SCHITTKOWSKI).map(([name, problem]) =>
      Math.log(run(problem).evaluations / SLSQP[name]),
    );
    expect(Math.exp(logs.reduce((sum, log) => sum + log) / logs.length)).toBeLessThan(1.1);
  });

  it('solves a linear program in a few steps', () => {
    const atLeast = ['4 - x1', '12 - 2*x2', '18 - 3*x1 - 2*x2'];
    const { x, evaluations } = run({ f: '-3*x1 - 5*x2', atLeast, start: [1, 1], lower: [0, 0] });
    expectNear(x, [2, 6], 1e-6);
    expect(evaluations).toBeLessThanOrEqual(5);
  });

  it('names its method, which can be forced', () => {
    const free = { f: ROSENBROCK, start: [-1.2, 1] };
    expect([run(free), run(HOCK_SCHITTKOWSKI[71])].map(({ optimizer }) => optimizer)).toEqual([
      'lbfgsb',
      'sqp',
    ]);
    expect(run({ ...free, optimizer: 'sqp' })).toMatchObject({ optimizer: 'sqp', converged: true });
    expect(() => run({ ...HOCK_SCHITTKOWSKI[71], optimizer: 'lbfgsb' })).toThrow(
      /not to constraints.*Use sqp/,
    );
    expect(() => run({ ...free, optimizer: 'spq' })).toThrow(/no optimizer "spq"/);
  });

  it.each([
    [
      'gradients that vanish at the start',
      { f: 'x1^2 + 2*x2^2', atLeast: ['x1^2 + x2^2 - 1'], start: [0, 0] },
      1,
    ],
    [
      'repeated and empty equalities',
      { f: 'x1^2 + x2^2', zero: ['x1 + x2 - 1', '2*x1 + 2*x2 - 2', '0*x1'], start: [1, 2] },
      0.5,
    ],
    [
      'inequalities that leave no room',
      { f: 'x1 + (x2 - 1)^2', atLeast: ['x1 - 1', '1 - x1'], start: [3, 3] },
      1,
    ],
    ['an optimum of zero on a constraint', { f: 'x2', atLeast: ['x2 - x1^2'], start: [1, 3] }, 0],
    [
      'an objective that falls without limit outside',
      { f: '-x1*x2*x3', atLeast: ['72 - x1 - 2*x2 - 2*x3', 'x1', 'x2', 'x3'], start: [10, 10, 10] },
      -3456,
    ],
  ])('copes with %s', (_, problem, least) => {
    const result = run(problem);
    expect(result.reason).toBe('converged');
    expectNear(result.value, least, 1e-7 * (1 + Math.abs(least)));
    expect(result.evaluations).toBeLessThan(20);
  });

  it('proves a minimum on a concave constraint', () => {
    const bounds = { lower: [-10, 1, -10], upper: [10, 10, 1] };
    const result = run({
      f: '9*x1^2 + x2^2 + 9*x3^2',
      atLeast: ['x1*x2 - 1'],
      start: [0.12, 1.97, 4.05],
      ...bounds,
    });
    expect([result.reason, result.value]).toEqual(['converged', expect.closeTo(6, 6)]);
  });

  it('solves a problem of 1000 variables, most of which end on a bound', () => {
    // The nearest point to t with a given sum is t + μ, cut off at the bounds.
    const target = Array.from({ length: 1000 }, (_, i) => 2 * Math.sin(i));
    const best = target.map((t) => Math.min(Math.max(t + 0.1, -0.5), 0.5));
    const total = (values) => values.reduce((sum, value) => sum + value);
    const { x, converged, evaluations, equalities } = minimize(
      (at) => ({
        value: total(at.map((v, i) => (v - target[i]) ** 2 / 2)),
        gradient: at.map((v, i) => v - target[i]),
      }),
      target.map(() => 0),
      {
        lower: target.map(() => -0.5),
        upper: target.map(() => 0.5),
        equalities: [(at) => ({ value: total(best) - total(at), gradient: at.map(() => -1) })],
      },
    );
    expect([converged, evaluations < 20]).toEqual([true, true]);
    expectNear([...x, equalities[0].multiplier], [...best, 0.1], 1e-4);
  });

  it('gives the multipliers of the Rosen-Suzuki problem, and says which constraints are active', () => {
    const { inequalities } = run(HOCK_SCHITTKOWSKI[43]);
    expect(inequalities.map(({ active }) => active)).toEqual([true, false, true]);
    expectNear(
      inequalities.map(({ multiplier }) => multiplier),
      [1, 0, 2],
      1e-5,
    );
  });

  it('finds the same optimum in any units', () => {
    const power = fc.integer({ min: -12, max: 12 }).map((exponent) => 10 ** exponent);
    const property = fc.property(fc.array(power, { minLength: 7, maxLength: 7 }), (units) => {
      const { f, atLeast, zero, start, lower, upper } = HOCK_SCHITTKOWSKI[71];
      const convert = (text, unit) =>
        `${unit} * (${text.replace(/x(\d)/g, (x, i) => `(${x} / ${units[i - 1]})`)})`;
      const inUnits = (values) => values.map((value, i) => value * units[i]);
      const { x, converged } = run({
        f: convert(f, units[4]),
        atLeast: [convert(atLeast[0], units[5])],
        zero: [convert(zero[0], units[6])],
        start: inUnits(start),
        lower: inUnits(lower),
        upper: inUnits(upper),
      });
      expect(converged).toBe(true);
      expect(x[0]).toBe(units[0]);
      expectNear(
        x.map((value, i) => value / units[i]),
        [1, 4.7429994, 3.8211503, 1.3794082],
        1e-5,
      );
    });
    fc.assert(property, { seed: 1, numRuns: 20 });
  });

  it.each([
    ['a large constant', '1e9 + 100*(x2 - x1^2)^2 + (1 - x1)^2', [-1.2, 1], [1, 1]],
    ['a flat valley', '1 + 1e6*(x1 - x2)^2 + 1e-3*(x1 + x2 - 4)^2', [1, 1], [2, 2]],
    ['a start on a ridge', 'cos(x1) + (x2 - 1)^2 + max(0, -x1)^4', [0, 0], [Math.PI, 1]],
    [
      'a kink',
      'max(x1^2 + x2^4, max((2 - x1)^2 + (2 - x2)^2, 2*exp(x2 - x1)))',
      [1, -0.1],
      [1.139038, 0.89956],
    ],
    ['a symmetric start', '(x1 + x2 - 2)^2 + ((x1 - x2)^2 - 1)^2', [0.3, 0.3], [1.5, 0.5]],
    ['a cone', 'sqrt((x1 - 1)^2 + 100*(x2 - x1^2)^2)', [2, 2], [1, 1]],
    ['a start a million times too small', '1 + (log(x1) - log(3))^2 + (x2 - 1)^2', [3e-6, 3], [3, 1]],
    ['failing points in the way', '1 + (x1 + 3)^2 + x2^2 + 0*sqrt(x1^2 + x2^2 - 4)', [3, 1], [-3, 0]],
  ])('is not fooled by %s', (_, f, start, solution) => {
    const result = run({ f, start });
    expect(result.reason).toBe('converged');
    expectNear(result.x, solution, 1e-4);
  });

  it('meets a constraint that has a kink', () => {
    const result = run({
      f: '(x1 - 2)^2 + (x2 - 1)^2 + (x3 - 3)^2',
      atLeast: ['1 - max(x1^2 + x2^2 + x3^2, 2*x3)'],
      start: [0.1, 0.1, 0.1],
    });
    expect(result.reason).toBe('converged');
    expectNear(result.x, [2 * Math.sqrt(0.15), Math.sqrt(0.15), 0.5], 1e-4);
    expect(result.evaluations).toBeLessThan(70);
  });

  it('finds a minimum on kinks along a curved equality', () => {
    const f = 'abs(x1 - 1) + 2*abs(x2 - x1) + 3*abs(x3 - x2) + abs(x4 - 2)';
    const result = run({ f, zero: ['x1^2 + x4^2 - 1'], start: [3, 2, -1, 5] });
    expect(result.reason).toBe('converged');
    expectNear(result.value, 3 - Math.SQRT2, 1e-6);
  });

  it('slides along a border of failing points, and says where it ends', () => {
    const result = run({ f: 'x1^2 + x2^2 + 0*sqrt(x1 + 2*x2 - 1)', start: [3, 0.2] });
    expect(result).toMatchObject({ reason: 'border', converged: false });
    expectNear(result.x, [0.2, 0.4], 0.02);
  });

  it.each([0, 1e-5])(
    'converges from the inside on a constraint where points fail, up to %s within it',
    (gap) => {
      const result = run({
        f: `x1^2 + x2^2 + 0*sqrt(x1 + 2*x2 - 1 - ${gap})`,
        atLeast: ['x1 + 2*x2 - 1'],
        start: [3, 0.2],
      });
      expect(result).toMatchObject({ reason: 'converged', inequalities: [{ active: true }] });
      expectNear([...result.x, result.inequalities[0].multiplier], [0.2, 0.4, 0.4], 1e-4);
    },
  );

  it('follows a curved constraint outside which points fail', () => {
    const result = run({
      f: 'x1 + 2*x2 + 0*sqrt(1 - x1^2 - x2^2)',
      atLeast: ['1 - x1^2 - x2^2'],
      start: [0.5, -0.2],
    });
    expect([result.reason, result.evaluations < 70]).toEqual(['converged', true]);
    expectNear(result.value, -Math.sqrt(5), 1e-6);
  });

  it.each([
    [{ f: 'x1 + x2', zero: ['x1^2 + x2^2 + 1'], start: [1, 2] }, 40],
    [{ f: ROSENBROCK, zero: ['x1 + x2 - 1', 'x1 + x2 - 2'], start: [1, 2] }, 8],
  ])('gives up soon on constraints that cannot hold', (problem, most) => {
    const { reason, evaluations } = run(problem);
    expect(reason).toBe('infeasible');
    expect(evaluations).toBeLessThan(most);
  });

  it('says when nothing is feasible, and returns the nearest point', () => {
    const result = run({
      f: 'x1 + x2',
      atLeast: ['x1 + x2 - 5'],
      start: [0.1, 0.1],
      lower: [0, 0],
      upper: [1, 1],
    });
    expect(result).toMatchObject({ reason: 'infeasible', x: [1, 1], inequalities: [{ satisfied: false }] });
    expect(run({ f: 'x1 + x2', atLeast: ['1 - x1^2 - x2^2', 'x1 - 2'], start: [0.1, 0.1] }).reason).toBe(
      'infeasible',
    );
  });

  it('says when there is no minimum', () => {
    expect(run({ f: 'x2^2 - x1', start: [1, 1] })).toMatchObject({ reason: 'unbounded', converged: false });
  });
});
