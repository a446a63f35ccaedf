import { describe, it } from 'vitest';
import { compileEvaluator } from '../../src/design/compile-evaluator.js';
import { COORDINATES } from './coordinates.js';
import { FORCES } from './forces.js';
import { recipes } from './mechanism.js';
import { expectNear, forMechanisms } from './property.js';
import { addResults } from './results.js';
import { JOINT_TYPES, SPACES } from './spaces.js';
import { dot, norm } from './vectors.js';

const DIFFERENCE_STEP = 1e-4;
/** A gradient shorter than this is judged as if it were this long. Parameters and results are of order one. */
const LEAST_GRADIENT = 0.01;

/** Fourth-order differences of each result along a direction that changes all parameters at once. */
function differences(evaluator, labels, direction, request) {
  const variables = evaluator.parameters().filter(({ design }) => design);
  const valuesAt = (steps) => {
    const moved = variables.map(({ name, value }, i) => [
      name,
      value + steps * DIFFERENCE_STEP * direction[i],
    ]);
    const run = evaluator.evaluate({ ...request, parameters: Object.fromEntries(moved) });
    return labels.map((label) => run.value(label));
  };
  const samples = [-2, -1, 1, 2].map(valuesAt);
  return labels.map(
    (_, i) =>
      dot(
        [1, -8, 8, -1],
        samples.map((values) => values[i]),
      ) /
      (12 * DIFFERENCE_STEP),
  );
}

function checkGradients(mechanism, settings = {}) {
  const labels = addResults(mechanism, { timesVary: !settings.step });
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

const hasJoint = (type) => (recipe) =>
  recipe.closure === type || recipe.links.some(({ joint }) => joint === type);

describe('on one step sequence, adjoint and tangent agree to 1e-9 and finite differences to 1e-6', () => {
  it.each(['free', ...JOINT_TYPES])('with a joint of type %s', (type) => {
    forMechanisms(recipes({ where: hasJoint(type) }), 1, checkGradients);
  });

  it.each(Object.keys(COORDINATES))('with a driver on: %s', (kind) => {
    forMechanisms(recipes({ where: ({ driver }) => driver === kind }), 1, checkGradients);
  });

  it('with every type of force', () => {
    const where = (recipe) =>
      recipe.forces.length === Object.keys(FORCES).length && hasJoint('revolute')(recipe);
    forMechanisms(recipes({ where }), 2, checkGradients);
  });

  it.each(['massless', 'particle'])('with a %s body', (kind) => {
    const where = ({ links }) => links.some(({ body }) => body === kind);
    forMechanisms(recipes({ where }), 2, checkGradients);
  });

  it.each(Object.keys(SPACES))('with a loop in: %s', (space) => {
    forMechanisms(recipes({ spaces: [space], loop: true }), 1, checkGradients);
  });

  it.each(['kinematics', 'statics'])('in %s', (analysis) => {
    forMechanisms(recipes({ analysis }), 6, checkGradients);
  });

  it.each([
    { coordinates: 'spatial' },
    { integrator: 'dopri5' },
    { integrator: 'radau' },
    { integrator: 'rk4', step: 0.004 },
    { integrator: 'rk2', step: 0.001 },
  ])('with %o', (settings) => {
    forMechanisms(recipes(), 2, (mechanism) => checkGradients(mechanism, settings));
  });
});
