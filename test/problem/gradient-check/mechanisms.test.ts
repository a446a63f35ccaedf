import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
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
        centralDifferences(evaluator, ['objective']).objective,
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
