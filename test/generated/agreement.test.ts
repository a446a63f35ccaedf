import { describe, it } from 'vitest';
import { compile } from '../../src/index.js';
import { recipes } from './mechanism.js';
import { expectNear, forMechanisms } from './property.js';
import { addResults } from './results.js';

/** All results and their gradients stay the same when the `other` settings are used. */
const agreesWith = (other, tolerance, valueBound, gradientBound) => (mechanism) => {
  const of = addResults(mechanism);
  const problem = compile(mechanism.definition);
  const [usual, changed] = [{}, other].map((settings) => problem.gradient({ of, tolerance, ...settings }));
  for (const name of of) {
    const value = (result) => result.outputs[name] ?? result.objective;
    const gradient = (result) => Object.values(result.gradients[name]);
    expectNear(name, value(changed), value(usual), valueBound);
    expectNear(`gradient of ${name}`, gradient(changed), gradient(usual), gradientBound);
  }
};

describe('spatial coordinates agree with the default', () => {
  const check = agreesWith({ coordinates: 'spatial' }, 1e-10, 1e-7, 1e-6);

  it.each([
    ['a loop in a plane', { spaces: ['planeX', 'planeY', 'planeZ'], loop: true }],
    ['a mechanism drawn in a plane', { spaces: ['drawing'] }],
    ['any dynamics', {}],
    ['any kinematics', { analysis: 'kinematics' }],
    ['any statics', { analysis: 'statics' }],
  ])('on %s', (_, kind) => {
    forMechanisms(recipes(kind), 1, check);
  });
});

it('the penalty formulation agrees with Lagrange multipliers', () => {
  forMechanisms(recipes(), 2, agreesWith({ formulation: 'penalty' }, 1e-8, 1e-5, 1e-4));
});
