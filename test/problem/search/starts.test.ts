import { describe, expect, it } from 'vitest';
import { optimize, optimizeSteps } from '../../../src/problem/search/optimize.js';
import { chooseStartsSteps } from '../../../src/problem/search/choose-starts.js';
import { DesignSpace } from '../../../src/problem/search/design-space.js';
import { bestOf } from '../../../src/problem/search/merge-starts.js';
import { StartSearch } from '../../../src/problem/search/one-start.js';
import { finish } from '../../../src/optimize/task.js';
import { fakeEvaluator } from './fake-evaluator.js';

/** Four wells, near (±1, ±1). The deepest is near (−1, −1). */
const WELLS = {
  variables: { a: [1, -2, 2], b: [1, -2, 2] },
  objective: '1 + (a^2 - 1)^2 + (b^2 - 1)^2 + a/10 + b/20',
};

const chooseStarts = (evaluator, options) => finish(chooseStartsSteps(evaluator, options));
const optimizeStart = (evaluator, start, options = {}) =>
  finish(new StartSearch(evaluator, start, options).run());
const mergeStarts = (evaluator, outcomes, options) =>
  bestOf(outcomes, new DesignSpace(evaluator, options), options);

describe('many starts', () => {
  it('ranks the distinct optima, and returns the best', () => {
    const evaluator = fakeEvaluator(WELLS);
    const { optima, parameters, evaluations, status } = optimize(evaluator, { starts: 12 });
    const corners = optima.map(({ parameters: { a, b } }) => [Math.round(a), Math.round(b)].join());
    expect(corners).toEqual(['-1,-1', '-1,1', '1,-1', '1,1']);
    expect(optima.flatMap(({ starts }) => starts).sort((i, j) => i - j)).toEqual([...Array(12).keys()]);
    expect([status, parameters]).toEqual(['converged', optima[0].parameters]);
    expect(evaluations).toBe(evaluator.requests.length);
  });

  it('gives the same result when its parts run apart, in any order, through JSON', () => {
    const options = { starts: 8, seed: 5 };
    const outcomes = chooseStarts(fakeEvaluator(WELLS), options)
      .reverse()
      .map((start) => JSON.parse(JSON.stringify(optimizeStart(fakeEvaluator(WELLS), start, options))));
    expect(mergeStarts(fakeEvaluator(WELLS), outcomes, options)).toEqual(
      optimize(fakeEvaluator(WELLS), options),
    );
  });

  it('begins with the given design, and lets the seed choose the rest', () => {
    const [one, two] = [1, 2].map((seed) => chooseStarts(fakeEvaluator(WELLS), { starts: 3, seed }));
    expect([one[0], two[0]]).toMatchObject(Array(2).fill({ index: 0, parameters: { a: 1, b: 1 } }));
    expect(one[1]).not.toEqual(two[1]);
  });

  it('chooses designs that run and that meet the constraints on parameters', () => {
    const problem = { ...WELLS, runs: ({ a }) => a < 0, constraints: { order: ['a', '>=', 'b'] } };
    const starts = chooseStarts(fakeEvaluator(problem), { starts: 20 });
    expect(starts).toHaveLength(20);
    expect(starts.every(({ parameters: { a, b } }) => a < 0 && a >= b && b >= -2)).toBe(true);
  });

  it('spreads about the value where a bound is absent, and over the decades of a wide range', () => {
    const problem = { variables: { a: [100], b: [0, 0], c: [1, 1e-6, 1e6] }, objective: 'a + b + c' };
    const evaluator = fakeEvaluator(problem);
    chooseStarts(evaluator, { starts: 6 });
    const designs = evaluator.requests.map(({ parameters }) => parameters);
    const ends = (values) => [Math.min(...values), Math.max(...values)];
    expect(ends(designs.map(({ a }) => Math.round(a / 50)))).toEqual([-2, 6]);
    expect(ends(designs.map(({ b }) => Math.round(b)))).toEqual([0, 2]);
    expect(ends(designs.map(({ c }) => Math.round(Math.log10(c))))).toEqual([-6, 6]);
  });

  it('spends its searches on low candidates that lie apart', () => {
    // The well at a = 1.5 is narrow, and the lowest candidates all lie in the wide one.
    const objective = '1 - exp(-(a + 1)^2) - 0.9*exp(-9*(a - 1.5)^2)';
    const starts = chooseStarts(fakeEvaluator({ variables: { a: [0.5, -4, 4] }, objective }), { starts: 5 });
    const values = starts.slice(1).map(({ parameters }) => parameters.a);
    expect(values[0]).toBeCloseTo(-1, 0);
    expect(values.filter((a) => Math.abs(a - 1.5) < 0.3)).toHaveLength(1);
    expect(values.every((a) => Math.abs(a) < 2)).toBe(true);
  });

  it('ranks candidates by their constraints too', () => {
    const problem = {
      variables: { a: [0, -4, 4], b: [0, 0, 1] },
      objective: 'b',
      constraints: { place: ['a', '==', '3'] },
    };
    const starts = chooseStarts(fakeEvaluator(problem), { starts: 6 }).slice(1);
    expect(starts.every(({ parameters: { a, b } }) => a > 0.5 && b < 0.6)).toBe(true);
  });

  it('goes on from a reserve when a start cannot meet the constraints', () => {
    // The left side has a false summit near a = −1.
    const problem = {
      variables: { a: [-1, -2, 2] },
      objective: 'a',
      constraints: { high: ['a - 4*(a^2 - 1)^2', '>=', '1'] },
    };
    const evaluator = fakeEvaluator(problem);
    const start = { index: 0, parameters: { a: -1.2 }, reserves: [{ a: -0.8 }, { a: 1.3 }, { a: 1.9 }] };
    const { result } = optimizeStart(evaluator, start);
    expect(result).toMatchObject({
      status: 'converged',
      start: { parameters: { a: 1.3 } },
      evaluations: evaluator.requests.length,
    });
    expect(chooseStarts(evaluator, { starts: 3 }).map(({ reserves }) => reserves.length)).toEqual([2, 2, 2]);
  });

  it('counts the screening within the limit on evaluations', () => {
    const evaluator = fakeEvaluator(WELLS);
    const { evaluations } = optimize(evaluator, { starts: 4, maxEvaluations: 8 });
    expect(evaluations).toBe(evaluator.requests.length);
    expect(evaluations).toBeLessThanOrEqual(32);
  });

  it('goes on when a start fails', () => {
    const evaluator = fakeEvaluator({ ...WELLS, runs: ({ a }) => a < 0 });
    const outcomes = [1, -1].map((a, index) => optimizeStart(evaluator, { index, parameters: { a, b: -1 } }));
    const result = mergeStarts(evaluator, outcomes, { starts: 2 });
    expect(result).toMatchObject({
      status: 'converged',
      failedStarts: [{ start: 0, message: 'The loop cannot close.' }],
    });
  });

  it('says when too few designs run, or none', () => {
    const only = fakeEvaluator({ ...WELLS, runs: ({ a }) => Math.abs(a - 1) < 1e-9 });
    expect(optimize(only, { starts: 3 }).warnings.join()).toContain('Only 1 of the 3 starts');
    expect(() => optimize(fakeEvaluator({ ...WELLS, runs: () => false }), { starts: 3 })).toThrow(
      /No start within the bounds runs/,
    );
  });

  it('takes no further evaluation, wherever it is interrupted', () => {
    for (let pauses = 41; pauses < 66; pauses++) {
      const [evaluator, controller] = [fakeEvaluator(WELLS), new AbortController()];
      const steps = optimizeSteps(evaluator, { starts: 4, signal: controller.signal });
      const soFar = Array.from({ length: pauses }, () => steps.next().value.soFar()).at(-1);
      const evaluations = evaluator.requests.length;
      controller.abort();
      expect(steps.next().value).toMatchObject({
        status: 'interrupted',
        objective: expect.closeTo(soFar.objective, 12),
      });
      expect(evaluator.requests).toHaveLength(evaluations);
    }
  });

  it('keeps the finished starts when it is interrupted', () => {
    const controller = new AbortController();
    const onIteration = ({ start }) => start === 3 && controller.abort();
    const result = optimize(fakeEvaluator(WELLS), { starts: 12, signal: controller.signal, onIteration });
    expect(result.status).toBe('interrupted');
    expect(result.optima.flatMap(({ starts }) => starts).sort()).toEqual([0, 1, 2, 3]);
    expect(result.optima[0].status).toBe('converged');
  });
});
