import { expect, test } from 'vitest';
import { compile } from '../../src/index.js';
import { failureOf, fourBar, kneeSine, pendulum } from './mechanisms.js';

test.each([1e-2, 1e-4, 1e-6])('a four-bar %d from its change point keeps its branch', (margin) => {
  for (const phase of [0.3, 1, 2]) {
    const lengths = { r1: 3, r2: 1, r3: 2.5, r4: 1.5 + margin };
    const { outputs } = compile(fourBar(Object.values(lengths), { phase })).simulate();
    expect(outputs.bend).toBeCloseTo(kneeSine(lengths, phase + 6), 9);
  }
});

test.each([1e-1, 1e-3, 1e-6])('one that is %d too short locks at the right time', (shortfall) => {
  const reach = 4 - shortfall;
  const error = failureOf(() => compile(fourBar([3, 1, 2.5, reach - 2.5])).simulate());
  expect(error.kind).toBe('locked');
  expect(error.time).toBeCloseTo(Math.acos((10 - reach ** 2) / 6) - 1, 6);
  expect(error.elements).toContain('knee');
});

test.each(['kinematics', 'dynamics'])('%s gives no gradient by a length that removes a crossing', (type) => {
  const definition = fourBar([3, 1, 2.5, 1.5], { analysis: { type, duration: 4 } });
  const problem = compile(definition);
  expect(problem.simulate().outputs.bend).toBeCloseTo(-kneeSine({ r1: 3, r2: 1, r3: 2.5, r4: 1.5 }, 5), 6);
  expect(failureOf(() => problem.gradient({ of: ['bend'] })).kind).toBe('singular');
  const bendAt = (angle) => -kneeSine({ r1: 3, r2: 1, r3: 2.5, r4: 1.5 }, angle);
  const { phase } = problem.gradient({ of: ['bend'], by: ['phase'] }).gradients.bend;
  expect(phase).toBeCloseTo((bendAt(5 + 1e-5) - bendAt(5 - 1e-5)) / 2e-5, 6);
});

test('inverse dynamics gives the effort and the reaction of a driven arm', () => {
  const { outputs } = compile(
    pendulum({
      drivers: { motor: { coordinate: 'hinge.angle', motion: 't^2' } },
      analysis: { type: 'kinematics', duration: 1 },
      outputs: { effort: 'final(motor.effort)', radial: 'final(dot(hinge.force, rotate(arm, [1, 0])))' },
    }),
  ).simulate();
  expect(outputs.effort).toBeCloseTo(2 * 0.25 * 2 + 2 * 9.81 * 0.5 * Math.cos(1), 10);
  expect(outputs.radial).toBeCloseTo(-2 * 0.5 * 4 + 2 * 9.81 * Math.sin(1), 10);
});
