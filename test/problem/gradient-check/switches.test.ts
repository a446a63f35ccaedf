/** The gradient check and finite differences, on motion that is not smooth or not predictable. */
import { expect, it } from 'vitest';
import { compile } from '../../../src/index.js';
import { casesOf, gradientErrors } from '../../reference/cases.mjs';
import { problemOf } from '../../reference/checks.js';

for (const reference of casesOf('switches').filter(({ gradients }) => gradients)) {
  it(`differences move with the switches of ${reference.name}`, async () => {
    const problem = await problemOf(reference);
    const of = Object.keys(reference.gradients);
    const result = problem.gradient({ of, method: 'fd' });
    for (const [name, error] of gradientErrors(reference, result)) expect(error, name).toBeLessThan(1e-6);
    expect(problem.checkGradient({ of })).toMatchObject({ verdict: 'agree' });
  });
}

const pushed = (force, value) => ({
  parameters: { p: { value } },
  ground: { points: { O: [0, 0] } },
  bodies: { block: { mass: 1 } },
  joints: { rail: { type: 'prismatic', between: ['ground.O', 'block.center'], axis: [1, 0, 0] } },
  forces: { push: { type: 'force', at: 'block.center', value: [force, 0] } },
  initial: { 'rail.travel': 0, 'der(rail.travel)': 1 },
  analysis: { duration: 2 },
  minimize: 'final(rail.travel)',
});

it('a jump at the design itself gets no verdict, and fd warns of it', () => {
  const problem = compile(pushed('floor(p)', 2));
  expect(problem.checkGradient().verdict).toBe('inconclusive');
  expect(problem.gradient({ method: 'fd' }).warnings).toEqual([expect.stringContaining('in doubt')]);
});

it('the error of a long fixed step is not taken for a wrong gradient', () => {
  const problem = compile(pushed('if(t > p, 1, 0) - rail.travel', 0.7137));
  expect(problem.checkGradient({ integrator: 'rk2', step: 0.1 }).verdict).not.toBe('disagree');
});

it('chaotic motion is called so, and gets no verdict', () => {
  const problem = compile({
    gravity: [0, -9.81],
    parameters: { start: { value: 1 } },
    ground: { points: { O: [0, 0] } },
    bodies: {
      upper: { rod: 1, mass: 1, orientation: 1 },
      lower: { rod: 1, mass: 1, position: [0.54, 0.84], orientation: 1.5 },
    },
    joints: {
      shoulder: { type: 'revolute', between: ['ground.O', 'upper.a'] },
      elbow: { type: 'revolute', between: ['upper.b', 'lower.a'] },
    },
    initial: { 'shoulder.angle': 'start', 'elbow.angle': 0.5 },
    analysis: { duration: 15 },
    minimize: 'final(lower.b.x)',
  });
  const chaotic = expect.stringContaining('chaotic');
  expect(problem.checkGradient()).toMatchObject({
    verdict: 'inconclusive',
    message: chaotic,
    warnings: [chaotic],
  });
  expect(problem.gradient({ method: 'fd' }).warnings).toContainEqual(chaotic);
});
