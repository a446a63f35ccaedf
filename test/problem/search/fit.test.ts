import { describe, expect, it } from 'vitest';
import { fitReport } from '../../../src/problem/search/fit.js';

const TIMES = [0, 1, 2, 3, 4];
const ERRORS = [0.1, -0.2, 0, 0.2, -0.1];
const variable = (name, value = 1, min = -Infinity) => ({ name, value, min, max: Infinity, design: true });
const misfit = (row, objectiveWeight = 1, errors = ERRORS) => ({
  column: 'data.y',
  values: Float64Array.from(errors),
  jacobian: TIMES.map((t) => Float64Array.from(row(t))),
  objectiveWeight,
});

describe('fitReport', () => {
  it.each([1, 1e-12])('has the textbook errors of a straight line, with the objective times %s', (weight) => {
    const fit = fitReport([misfit((t) => [1, t], weight)], [variable('offset'), variable('slope')], 1e-7);
    const s = Math.sqrt(0.1 / 3);
    expect(fit).toMatchObject({
      degreesOfFreedom: 3,
      indistinguishable: [],
      residuals: [{ rows: 5, largest: 0.2 }],
    });
    expect(fit.residuals[0].rms).toBeCloseTo(Math.sqrt(0.1 / 5), 12);
    expect(fit.standardErrors.slope).toBeCloseTo(s / Math.sqrt(10), 12);
    expect(fit.standardErrors.offset).toBeCloseTo(s * Math.sqrt(1 / 5 + 4 / 10), 12);
    expect(fit.correlations.offset.slope).toBeCloseTo(-2 / Math.sqrt(6), 12);
  });

  it('gives the same errors when a column and its weight are in other units', () => {
    const inUnit = (unit) =>
      misfit(
        (t) => [unit * t],
        1 / unit ** 2,
        ERRORS.map((error) => unit * error),
      );
    const [plain, scaled] = [1, 1000].map((unit) =>
      fitReport([misfit(() => [1]), inUnit(unit)], [variable('a')], 1e-7),
    );
    expect(scaled.standardErrors.a).toBeCloseTo(plain.standardErrors.a, 12);
  });

  it('names each group that the data cannot tell apart, and still gives the error of the rest', () => {
    const variables = [...'abcdef'].map((name) => variable(name));
    const fit = fitReport(
      [misfit((t) => [t, t * t, -300 * t, 1, 1e-14 * Math.sin(t), 2 * t * t])],
      variables,
      1e-7,
    );
    expect(fit.indistinguishable).toEqual([['a', 'c'], ['b', 'f'], ['e']]);
    expect(fit.standardErrors).toMatchObject({ a: null, b: null, c: null, e: null, f: null });
    expect(fit.standardErrors.d).toBeCloseTo(Math.sqrt((0.1 / 2) * (31 / 35)), 10);
  });

  it('gives no error for a variable with even a small part in an undetermined combination', () => {
    const fit = fitReport(
      [misfit((t) => [t, t + 0.002, 1])],
      [...'abc'].map((name) => variable(name)),
      1e-7,
    );
    expect(fit.indistinguishable).toEqual([['a', 'b', 'c']]);
    expect(fit.standardErrors).toEqual({ a: null, b: null, c: null });
  });

  it('names variables that only exact data could tell apart', () => {
    const report = (errors) =>
      fitReport([misfit((t) => [t, t + 1e-3 * t * t], 1, errors)], [variable('a'), variable('b')], 1e-7);
    expect(report(ERRORS).indistinguishable).toEqual([['a', 'b']]);
    expect(report(ERRORS.map((error) => 1e-6 * error)).indistinguishable).toEqual([]);
  });

  it('gives no error for a variable on its bound, nor without spare rows', () => {
    const bounded = fitReport([misfit((t) => [1, t])], [variable('a'), variable('b', 0, 0)], 1e-7);
    expect(bounded.standardErrors).toEqual({ a: expect.closeTo(Math.sqrt(0.1 / 4 / 5), 12), b: null });
    const exact = fitReport(
      [misfit((t) => TIMES.map((k) => t ** k))],
      TIMES.map((k) => variable(`c${k}`)),
      1e-7,
    );
    expect(Object.values(exact.standardErrors)).toEqual(Array(5).fill(null));
  });
});
