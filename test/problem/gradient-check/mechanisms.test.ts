import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { compile } from '../../../src/index.js';
import { compileEvaluator } from '../../../src/problem/compile-evaluator.js';
import { checkGradient } from '../../../src/problem/gradient-check/check-gradient.js';
import { centralDifferences } from '../../../src/problem/gradient-check/differences.js';
import { optimize } from '../../../src/problem/search/optimize.js';
import { readProblem } from '../../../src/node/read/problem.js';

const pathOf = (name) => fileURLToPath(new URL(`../../cases/${name}`, import.meta.url));
const load = async (name) => compileEvaluator(await readProblem(pathOf(`${name}.yaml`)));
const expected = JSON.parse(readFileSync(pathOf('expected.json'), 'utf8'));

describe('differences on mechanisms', () => {
  it.each(['five-bar', 'slider-crank', 'at-rest', 'path-synthesis'])(
    'give the known gradient of %s',
    async (name) => {
      const evaluator = await load(name);
      const truth = Object.values(expected[name].gradients.objective);
      const { verdict, checks } = checkGradient(evaluator);
      expect(verdict).toBe('agree');
      for (const found of [
        checks.map(({ fd }) => fd),
        centralDifferences(evaluator, ['objective'], {}, evaluator.evaluate()).gradients.objective,
      ]) {
        truth.forEach((slope, i) => expect(Math.abs(found[i] / slope - 1)).toBeLessThan(1e-5));
      }
    },
  );

  it('confirm the vanishing gradient at an optimum', async () => {
    const evaluator = await load('path-synthesis');
    expect(checkGradient(evaluator, { parameters: optimize(evaluator).parameters }).verdict).toBe('agree');
  });

  it('catch a gradient that is wrong in its fifth digit', async () => {
    const evaluator = await load('five-bar');
    const evaluate = evaluator.evaluate.bind(evaluator);
    evaluator.evaluate = (request) => {
      const evaluation = evaluate(request);
      const gradient = evaluation.gradient.bind(evaluation);
      evaluation.gradient = (weights) =>
        gradient(weights).map((slope, i) => (i === 4 ? 1.00002 * slope : slope));
      return evaluation;
    };
    const { checks } = checkGradient(evaluator);
    expect(checks.filter(({ verdict }) => verdict !== 'agree')).toMatchObject([
      { parameter: 'L1', verdict: 'disagree' },
    ]);
  });

  it.each([0.1, 0])('are the same with a bound of 1e30 as with none, at a damping of %d', async (c) => {
    const definition = await readProblem(pathOf('tuned-damper.yaml'));
    const resultsWith = (bounds) => {
      const parameters = { ...definition.parameters, c: { value: c, ...bounds } };
      const problem = compile({ ...definition, parameters, analysis: { duration: 10 } });
      return [
        problem.checkGradient(),
        ...['adjoint', 'tangent', 'fd'].map((method) => problem.gradient({ method })),
      ];
    };
    const unbounded = resultsWith({ min: -1 });
    expect(unbounded[0].verdict).toBe('agree');
    expect(resultsWith({ min: -1, max: 1e30 })).toEqual(unbounded);
  });

  it('go on without the adjoint under odex', async () => {
    const { verdict, checks, warnings } = checkGradient(await load('slider-crank'), { integrator: 'odex' });
    expect([verdict, 'adjoint' in checks[0]]).toEqual(['agree', false]);
    expect(warnings.join()).toContain('no adjoint');
  });

  it('do not call the derivative of an integration error wrong', async () => {
    expect(checkGradient(await load('double-four-bar'), { of: ['energyDrift'] }).verdict).not.toBe(
      'disagree',
    );
  });
});
