import { beforeAll, describe, expect, it } from 'vitest';
import { RunError } from '../../src/errors.js';
import { compile } from '../../src/index.js';
import { readProblem } from '../../src/node/read/problem.js';
import { caseFile, errorOf, expected, gradientErrors, searchOptions, TIGHT, valueErrors } from './cases.mjs';

/** The default tolerance is 100 times looser than the tight one, and so are its bounds. */
const SETTINGS = [
  ['a tight tolerance', { tolerance: TIGHT }, 1],
  ['the default tolerance', {}, 100],
];

function expectWithin(errors, bound) {
  for (const [name, error] of errors) expect(error, name).toBeLessThanOrEqual(bound);
}

describe.each(Object.entries(expected))('%s', (name, reference) => {
  const { values, gradients, optimum, fails, valueTolerance = 1e-6, gradientTolerance = 1e-5 } = reference;
  let problem;
  beforeAll(async () => {
    problem = compile(await readProblem(caseFile(name)));
  });

  if (values) {
    it.each(SETTINGS)('has its values at %s', (_, options, slack) => {
      expectWithin(valueErrors(reference, problem.simulate(options)), slack * valueTolerance);
    });
  }

  for (const method of gradients ? ['adjoint', 'tangent'] : []) {
    it.each(SETTINGS)(`has its gradients by the ${method} at %s`, (_, options, slack) => {
      const result = problem.gradient({ ...options, method, of: Object.keys(gradients) });
      expectWithin(gradientErrors(reference, result), slack * gradientTolerance);
      expectWithin(valueErrors(reference, result), slack * valueTolerance);
    });
  }

  if (optimum) {
    it('reaches its optimum', () => {
      const { status, objective, parameters } = problem.optimize(searchOptions(optimum));
      expect(status).toBe('converged');
      if ('atMost' in optimum) expect(objective).toBeLessThanOrEqual(optimum.atMost);
      else expect(errorOf(objective, optimum.objective)).toBeLessThanOrEqual(1e-5);
      const design = Object.entries(optimum.parameters ?? {});
      expectWithin(
        design.map(([key, want]) => [key, errorOf(parameters[key], want)]),
        2e-3,
      );
    });
  }

  if (fails) {
    it('fails, and says when and where', () => {
      expect(() => problem.simulate()).toThrow(RunError);
      for (const pattern of fails.mentions) expect(() => problem.simulate()).toThrow(new RegExp(pattern));
    });
  }
});

it('the stiff flyball governor takes at most 2,000 steps', async () => {
  const problem = compile(await readProblem(caseFile('flyball')));
  expect(problem.simulate().stats.steps).toBeLessThanOrEqual(2000);
  expect(problem.gradient().stats.steps).toBeLessThanOrEqual(2000);
});

it('the crank locks when the coupler and the rocker come into line', async () => {
  const problem = compile(await readProblem(caseFile('locks-up')));
  const time = Math.acos((1 + 0.8 ** 2 - 1.2 ** 2) / (2 * 0.8));
  expect(() => problem.simulate()).toThrow(
    expect.objectContaining({ kind: 'locked', time: expect.closeTo(time, 3) }),
  );
});
