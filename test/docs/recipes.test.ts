import { expect, test } from 'vitest';
import { compile } from '../../src/index.js';
import { recipes } from './recipes.js';

// test/integration runs the search of each.
test.each(recipes)('the recipe "%s" runs', (_, definition) => {
  const { objective, warnings } = compile(definition).simulate();
  expect(warnings).toEqual([]);
  expect(Math.abs(objective)).toBeGreaterThan(0);
});

test("the actuators' forces along a given path supply the power that the arm takes", () => {
  const [, definition] = recipes.find(([question]) => question.includes('actuator'));
  const outputs = {
    ...definition.outputs,
    supplied: 'at(cylinderForce * der(length) + elbowTorque * der(elbow.angle), 0.7)',
    taken: 'at(der(kineticEnergy + potentialEnergy), 0.7)',
  };
  const { supplied, taken } = compile({ ...definition, outputs }).simulate().outputs;
  expect(supplied / taken).toBeCloseTo(1, 9);
});
