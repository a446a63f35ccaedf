import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { minimize } from '../../src/optimize/index.js';
import { formula } from './formula.js';
import { HOCK_SCHITTKOWSKI } from './hock-schittkowski.js';

function run({ f, start, atLeast = [], zero = [], lower, upper, optimizer }) {
  const inequalities = atLeast.map((text) => formula(`-(${text})`));
  return minimize(formula(f), start, {
    lower,
    upper,
    optimizer,
    inequalities,
    equalities: zero.map((text) => formula(text)),
  });
}

const expectNear = (got, want, tolerance) =>
  [want].flat().forEach((value, i) => expect(Math.abs([got].flat()[i] - value)).toBeLessThan(tolerance));

describe('minimize', () => {
  it.each(Object.entries(HOCK_SCHITTKOWSKI))('reaches the optimum of Hock-Schittkowski %s', (_, problem) => {
    const result = run(problem);
    expect(result.reason).toBe('converged');
    expectNear(result.value, problem.least, 1e-7 * (1 + Math.abs(problem.least)));
    expect([...result.inequalities, ...result.equalities].every(({ satisfied }) => satisfied)).toBe(true);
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
