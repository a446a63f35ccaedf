import { expect, it } from 'vitest';
import { compile } from '../../src/index.js';
import { recipes } from './mechanism.js';
import { expectNear, forMechanisms } from './property.js';

/** The results of vibration, of an acceleration plus a reaction, where that is determinate. */
function addResponses({ definition, drivers }) {
  const [body, joint] = [definition.bodies, definition.joints].map((section) => Object.keys(section).at(-1));
  const springs = Object.keys(definition.forces).filter((name) => definition.forces[name].type === 'spring');
  const hasForce = joint && definition.joints[joint].type !== 'equation';
  const reaction =
    hasForce && compile(definition).check().redundantConstraints === 0 ? `${joint}.force` : '[0, 0, 0]';
  const signal = `dot([1, 2, 3], ${reaction} + der(der(${body}.center)))`;
  definition.outputs = {
    natural: 'frequency(1)',
    damping: 'dampingRatio(1)',
    steady: `response(${signal}, ${drivers[0]?.name ?? springs[0]}, 0.7)`,
    highest: `peakResponse(${signal}, ${springs.at(-1)}, 0.1, 2 * natural)`,
  };
  return Object.keys(definition.outputs);
}

it.each([
  ['any mechanism', {}],
  ['a loop', { loop: true }],
])('vibration of %s has the gradients of plain runs in spatial coordinates', (_, kind) => {
  forMechanisms(recipes({ analysis: 'statics', ...kind }), 1, (mechanism) => {
    const of = addResponses(mechanism);
    const problem = compile(mechanism.definition);
    const [adjoint, tangent] = ['adjoint', 'tangent'].map((method) => problem.gradient({ of, method }));
    const variables = problem.parameters.filter(({ design }) => design);
    const rates = variables.map(({ value }, i) => (value || 1) * Math.cos(3 * i));
    const [behind, ahead] = [-1e-6, 1e-6].map((step) => {
      const parameters = Object.fromEntries(
        variables.map(({ name, value }, i) => [name, value + step * rates[i]]),
      );
      return problem.simulate({ parameters, coordinates: 'spatial' }).outputs;
    });
    expect(adjoint.warnings.filter((warning) => !/Nothing uses/.test(warning)).join()).toBe('');
    for (const name of of) {
      const gradient = Object.values(adjoint.gradients[name]);
      const slope = gradient.reduce((total, entry, i) => total + entry * rates[i], 0);
      // A loop may hold the signal at zero.
      const size = Math.max(Math.abs(adjoint.outputs[name]), 1);
      expectNear(name, adjoint.outputs[name], (ahead[name] + behind[name]) / 2, 1e-8, size);
      expectNear(`tangent of ${name}`, Object.values(tangent.gradients[name]), gradient, 1e-9, size);
      expectNear(`slope of ${name}`, (ahead[name] - behind[name]) / 2e-6, slope, 1e-6, size);
    }
  });
});
