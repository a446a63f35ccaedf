import { describe, expect, it } from 'vitest';
import { optimize, optimizeSteps } from '../../../src/problem/search/optimize.js';
import { InputError, RunError } from '../../../src/errors.js';
import { fakeEvaluator } from './fake-evaluator.js';

const VALLEY = {
  variables: { a: [-1.2, -3, 3], b: [1, -3, 3] },
  objective: '1 + 100*(b - a^2)^2 + (1 - a)^2',
};
const DISC = {
  variables: { a: [0.1, -3, 3], b: [0.2, -3, 3] },
  objective: '(a - 3)^2 + (b - 4)^2',
  constraints: { disc: ['a^2 + b^2', '<=', '1'], floor: ['b', '>=', '-2'] },
};

describe('optimize', () => {
  it('reports the start, the history and the end as plain data, with the series apart', () => {
    const seen = [];
    const result = optimize(fakeEvaluator(VALLEY), { onIteration: (iteration) => seen.push(iteration) });
    expect(result).toMatchObject({
      status: 'converged',
      feasible: true,
      variables: ['a', 'b'],
      warnings: [],
    });
    expect(result.start.parameters).toEqual({ a: -1.2, b: 1 });
    expect(result.start.objective).toBeCloseTo(25.2, 12);
    expect(result.parameters.a).toBeCloseTo(1, 6);
    expect(Math.abs(result.gradient.a)).toBeLessThan(1e-5);
    expect(result.history).toEqual(seen);
    expect(seen.map(({ iteration }) => iteration)).toEqual([...Array(result.iterations + 1).keys()]);
    expect(JSON.parse(JSON.stringify(result))).toEqual(result);
    expect(result.series).toEqual({ at: result.parameters });
  });

  it('ends exactly on bounds, and never evaluates beyond them', () => {
    const evaluator = fakeEvaluator({
      variables: { a: [0.7, 0.1, 1.3], b: [0.3, -0.1, 0.7], c: [2, 2, 2] },
      objective: 'a*c - exp(b)',
    });
    const result = optimize(evaluator);
    expect(result).toMatchObject({
      status: 'converged',
      parameters: { a: 0.1, b: 0.7, c: 2 },
      onBounds: { a: 'min', b: 'max' },
    });
    expect(
      evaluator.requests.every(({ parameters: { a, b } }) => a >= 0.1 && a <= 1.3 && b >= -0.1 && b <= 0.7),
    ).toBe(true);
  });

  it('holds the variables that are fixed, even all of them', () => {
    const { parameters, variables } = optimize(fakeEvaluator(VALLEY), {
      fixed: ['a'],
      parameters: { a: 0.5 },
    });
    expect([variables, parameters.a]).toEqual([['b'], 0.5]);
    expect(parameters.b).toBeCloseTo(0.25, 7);
    expect(optimize(fakeEvaluator(VALLEY), { fixed: ['a', 'b'] })).toMatchObject({
      status: 'converged',
      evaluations: 1,
    });
  });

  it('gives each constraint its value, activity and the price of its limit', () => {
    const { constraints, gradient, status } = optimize(fakeEvaluator(DISC));
    expect(status).toBe('converged');
    expect(constraints.floor).toMatchObject({ relation: '>=', limit: -2, active: false, multiplier: 0 });
    expect(constraints.disc).toMatchObject({ limit: 1, active: true, satisfied: true });
    // The least objective is (5 − √limit)², which falls by 4 for each unit of the limit.
    expect(constraints.disc.multiplier).toBeCloseTo(4, 5);
    expect(gradient.a).toBeCloseTo(2 * (0.6 - 3), 5);
  });

  it.each([
    ['>=', '2', 4],
    ['==', '2', -4],
    ['==', '-2', 4],
  ])('signs the multiplier of a %s %s', (relation, limit, multiplier) => {
    const problem = {
      variables: { a: [3] },
      objective: 'a^2',
      constraints: { rule: ['a', relation, limit] },
    };
    expect(optimize(fakeEvaluator(problem)).constraints.rule.multiplier).toBeCloseTo(multiplier, 5);
  });

  it('judges a constraint against its sides, however steep it is', () => {
    const problem = {
      variables: { a: [1] },
      objective: 'a',
      constraints: { load: ['1000.003 + 1e6*(a - 1)', '<=', '1000'] },
    };
    const { constraints, feasible } = optimize(fakeEvaluator(problem), { maxEvaluations: 1 });
    expect([constraints.load.satisfied, feasible]).toEqual([false, false]);
  });

  it('records the measure that it stops on', () => {
    const kinked = { ...VALLEY, objective: '1 + abs(a - 2*b) + (b - 0.7)^2' };
    for (const problem of [VALLEY, DISC, kinked, { ...VALLEY, objective: '(a - 1)^2 + (a*b - 2)^2' }]) {
      const { history, status } = optimize(fakeEvaluator(problem));
      expect([status, history[0].residual > 0.1, history.at(-1).residual <= 1e-6]).toEqual([
        'converged',
        true,
        true,
      ]);
    }
  });

  it('ends no worse than a start that noise favours', () => {
    for (let k = 1; k <= 6; k++) {
      const variables = { a: [1 + k * 1e-6, -3, 3] };
      const result = optimize(fakeEvaluator({ variables, objective: '1 + (a - 1)^2', noise: () => 1e-9 }));
      expect(result.objective).toBeLessThanOrEqual(result.start.objective);
    }
  });

  it('names the constraint that no design meets', () => {
    const result = optimize(fakeEvaluator({ ...DISC, constraints: { far: ['a + b', '>=', '7'] } }));
    expect(result).toMatchObject({ status: 'infeasible', feasible: false });
    expect(result.message).toContain('far (6 >= 7)');
  });

  it.each([VALLEY, DISC])(
    'keeps to a budget of any number of evaluations, and never does worse than the start',
    (problem) => {
      const needed = optimize(fakeEvaluator(problem)).evaluations;
      for (let maxEvaluations = 1; maxEvaluations < needed; maxEvaluations++) {
        const evaluator = fakeEvaluator(problem);
        const result = optimize(evaluator, { maxEvaluations });
        expect(evaluator.requests).toHaveLength(result.evaluations);
        expect(result).toMatchObject({
          status: 'evaluation-limit',
          evaluations: maxEvaluations,
          feasible: true,
        });
        expect(result.objective).toBe(
          evaluator.evaluate({ parameters: result.parameters }).value('objective'),
        );
        expect(result.objective).toBeLessThanOrEqual(result.start.objective);
      }
    },
  );

  it('stops at a limit on iterations or time', () => {
    expect(optimize(fakeEvaluator(VALLEY), { maxIterations: 4 })).toMatchObject({
      status: 'iteration-limit',
      iterations: 4,
    });
    expect(optimize(fakeEvaluator(VALLEY), { maxTime: 0 })).toMatchObject({
      status: 'time-limit',
      evaluations: 1,
    });
  });

  it('pauses after each evaluation, and takes no other once it is interrupted', () => {
    const evaluator = fakeEvaluator(VALLEY);
    const controller = new AbortController();
    const steps = optimizeSteps(evaluator, { signal: controller.signal });
    let progress;
    for (let evaluations = 1; evaluations <= 7; evaluations++) {
      progress = steps.next().value;
      expect(progress).toMatchObject({ start: 0, evaluations });
      expect(progress.soFar()).toMatchObject({ status: 'interrupted', evaluations });
      expect(evaluator.requests).toHaveLength(evaluations);
    }
    const soFar = progress.soFar();
    controller.abort();
    const { done, value } = steps.next();
    expect([done, value.status, evaluator.requests.length]).toEqual([true, 'interrupted', 7]);
    expect(value).toMatchObject({ objective: soFar.objective, parameters: soFar.parameters });
    expect(value.objective).toBeLessThan(value.start.objective);
  });

  it('says so when it ends against designs that fail', () => {
    const result = optimize(
      fakeEvaluator({ variables: { a: [3, 0, 5] }, objective: 'a', runs: ({ a }) => a > 1 }),
    );
    expect(result.status).toBe('border');
    expect(result.message).toMatch(/border.*The loop cannot close/);
    expect(result.parameters.a).toBeCloseTo(1, 3);
    expect(result.failedEvaluations).toBeGreaterThan(0);
  });

  it('throws if the start fails, or is not finite', () => {
    expect(() => optimize(fakeEvaluator({ ...VALLEY, runs: () => false }))).toThrow(
      /starting design fails.*cannot close/,
    );
    expect(() => optimize(fakeEvaluator({ ...VALLEY, objective: 'sqrt(a)' }))).toThrow(RunError);
  });

  it('tightens the tolerance when noise is in the way', () => {
    const result = optimize(fakeEvaluator({ ...VALLEY, noise: (tolerance) => 1e6 * tolerance }));
    expect(result.status).toBe('converged');
    expect(result.tolerance).toBeLessThan(1e-8);
    expect(result.warnings).toEqual([]);
    expect(result.parameters.a).toBeCloseTo(1, 2);
  });

  it.each([
    ['jump', { objective: 'a + 9*max(0, (1 - a) / abs(1 - a))', variables: { a: [2.345] } }, /at a jump/],
    ['noise', { noise: () => 0.1 }, /integration noise/],
    ['gradient', { distort: ([a, b]) => Float64Array.of(-a, b) }, /disagrees with finite differences/],
    ['gradient', { distort: ([a, b]) => Float64Array.of(a + 1, b) }, /disagrees with finite differences/],
  ])('names %s as the cause of a stall, and keeps the best design', (cause, fault, message) => {
    const result = optimize(fakeEvaluator({ ...VALLEY, ...fault }));
    expect(result).toMatchObject({ status: 'stalled', cause });
    expect(result.message).toMatch(message);
    expect(result.objective).toBeLessThanOrEqual(result.start.objective);
  });

  it('says when the minimum lies on a kink, and only then', () => {
    const result = optimize(fakeEvaluator({ ...VALLEY, objective: '1 + abs(a - 2*b) + (b - 0.7)^2' }));
    expect(result).toMatchObject({ status: 'converged', message: expect.stringContaining('kink') });
    expect(result.parameters.a).toBeCloseTo(1.4, 3);
    for (const problem of [VALLEY, DISC])
      expect(optimize(fakeEvaluator(problem)).message).not.toContain('kink');
  });

  it('warns of a variable that has no effect', () => {
    expect(optimize(fakeEvaluator({ ...VALLEY, objective: '1 + a^2' })).warnings).toEqual([
      expect.stringMatching(/b has no effect/),
    ]);
  });

  it('uses the tangent where there is no adjoint', () => {
    expect(optimize(fakeEvaluator({ ...VALLEY, hasAdjoint: false })).status).toBe('converged');
  });

  it.each([
    [{ starts: 0 }, /starts/],
    [{ seed: 1.5 }, /seed/],
    [{ maxEvaluations: 0 }, /maxEvaluations/],
    [{ maxTime: NaN }, /maxTime/],
    [{ fixed: ['c'] }, /"c" is not a design variable/],
    [{ parameters: { a: 9 } }, /parameters\.a: .*outside the bounds/],
  ])('refuses %j', (options, message) => {
    expect(() => optimize(fakeEvaluator(VALLEY), options)).toThrow(InputError);
    expect(() => optimize(fakeEvaluator(VALLEY), options)).toThrow(message);
  });
});
