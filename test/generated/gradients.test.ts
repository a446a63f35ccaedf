import { describe, expect, it } from 'vitest';
import { compileEvaluator } from '../../src/problem/compile-evaluator.js';
import { COORDINATES } from './coordinates.js';
import { differences } from './differences.js';
import { FORCES } from './forces.js';
import { recipes } from './mechanism.js';
import { expectNear, forMechanisms } from './property.js';
import { addResults, REDUCERS } from './results.js';
import { JOINT_TYPES, SPACES } from './spaces.js';
import { dot, norm } from './vectors.js';

/** A gradient shorter than this is judged as if it were this long. Parameters and results are of order one. */
const LEAST_GRADIENT = 0.01;

function checkGradients(mechanism, reducers, settings = {}) {
  const labels = addResults(mechanism, { reducers, timesVary: !settings.step });
  Object.assign(mechanism.definition.analysis, { tolerance: 1e-9, ...settings });
  const evaluator = compileEvaluator(mechanism.definition);
  const gradientsOf = (run) => labels.map((label) => [...run.gradient({ [label]: 1 })]);

  const first = evaluator.evaluate({ method: 'adjoint' });
  const adjoint = gradientsOf(first);
  const replay = first.plan;
  const tangent = gradientsOf(evaluator.evaluate({ method: 'tangent', replay }));
  const direction = adjoint[0].map(() => mechanism.dice.pick([-1, 1]) * mechanism.dice.between(0.5, 1));
  const slopes = differences(evaluator, labels, direction, { replay });
  labels.forEach((label, i) => {
    const size = Math.max(norm(adjoint[i]), LEAST_GRADIENT);
    expectNear(`tangent of ${label}`, tangent[i], adjoint[i], 1e-9, size);
    expectNear(`differences of ${label}`, slopes[i], dot(adjoint[i], direction), 1e-6, size);
  });
}

/** Compiling is what takes the time, so each mechanism covers several features. */
const FEATURES = [
  { space: 'space', joint: 'free', driver: 'euler', force: 'torque', reducers: 'instants' },
  { space: 'space', joint: 'spherical', loop: true, body: 'massless', reducers: 'integrals' },
  { space: 'planeZ', joint: 'revolute', loop: true, force: 'torsion', reducers: 'samples' },
  { space: 'sphere', joint: 'revolute', loop: true, force: 'spring', reducers: 'instants' },
  { space: 'drawing', joint: 'universal', body: 'particle', settings: { integrator: 'rk4', step: 0.004 } },
  { space: 'planeX', joint: 'planar', driver: 'center', force: 'force', settings: { integrator: 'radau' } },
  { space: 'oblique', joint: 'fixed', loop: true, settings: { integrator: 'dopri5' } },
  { space: 'space', joint: 'perpendicular', settings: { integrator: 'rk2', step: 0.001 } },
  { space: 'planeZ', joint: 'equation', settings: { coordinates: 'spatial' } },
  { space: 'planeY', joint: 'prismatic', driver: 'travel', analysis: 'kinematics', reducers: 'integrals' },
  { space: 'space', joint: 'distance', driver: 'distance', analysis: 'kinematics', reducers: 'instants' },
  { space: 'planeZ', joint: 'revolute', driver: 'angle', analysis: 'kinematics', reducers: 'samples' },
  { space: 'space', joint: 'cylindrical', force: 'torsion', analysis: 'statics' },
];

const hasFeatures =
  ({ joint, body, driver, force }) =>
  (recipe) =>
    [recipe.closure, ...recipe.links.map((link) => link.joint)].includes(joint) &&
    (!body || recipe.links.some((link) => link.body === body)) &&
    (!driver || recipe.driver === driver) &&
    (!force || recipe.forces.includes(force));

describe('on one step sequence, adjoint and tangent agree to 1e-9 and finite differences to 1e-6', () => {
  it.each(FEATURES.map((features) => [JSON.stringify(features), features]))('with %s', (_, features) => {
    const { space, loop, analysis, reducers, settings } = features;
    const matching = recipes({ spaces: [space], loop, analysis, where: hasFeatures(features) });
    forMechanisms(matching, 1, (mechanism) => checkGradients(mechanism, reducers, settings));
  });

  it.each(['dynamics', 'kinematics', 'statics'])('on any mechanism in %s', (analysis) => {
    forMechanisms(recipes({ analysis }), 1, checkGradients);
  });

  it.each([
    ['joint', JOINT_TYPES],
    ['driver', Object.keys(COORDINATES)],
    ['force', Object.keys(FORCES)],
    ['reducers', Object.keys(REDUCERS)],
    ['space', Object.keys(SPACES)],
  ])('and the features cover every kind of %s', (feature, kinds) => {
    expect(FEATURES.map((features) => features[feature])).toEqual(expect.arrayContaining(kinds));
  });
});
