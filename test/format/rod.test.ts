import { expect, test } from 'vitest';
import { compile } from '../../src/index.js';

const g = 9.81;

/** The angular acceleration of a rod that is let go on a hinge at its first end. */
function release(arm, axis = [0, 0, 1], end = 'a') {
  return compile({
    gravity: [0, -g],
    parameters: { L: { value: 2 }, tip: '[L, 0]' },
    ground: { points: { O: [0, 0] } },
    bodies: { arm },
    joints: { hinge: { type: 'revolute', between: ['ground.O', `arm.${end}`], axis } },
    analysis: { duration: 0.01 },
    outputs: { lift: 'initial(hinge.force.y)' },
    minimize: 'initial(der(der(hinge.angle)))',
  }).gradient({ of: ['objective', 'lift'] });
}

test.each([
  [{ rod: 'L', mass: 3 }, 'a'],
  [
    {
      rod: [
        [0, 0],
        ['L', 0],
      ],
      mass: 3,
    },
    'a',
  ],
  [{ rod: [[0, 0], 'tip'], massPerLength: 1.5 }, 'a'],
  [{ rod: { hub: [1, 1], rim: ['1 + L', 1] }, mass: 3, position: [-1, -1] }, 'hub'],
  [{ rod: ['hub', 'rim'], mass: 3, points: { hub: [0, 0], rim: ['L', 0] } }, 'hub'],
])('%j falls at 3g / 2L, and its hinge bears a quarter of its weight', (arm, end) => {
  const { objective, outputs, gradients } = release(arm, undefined, end);
  expect(objective).toBeCloseTo((-3 * g) / 4, 9);
  expect(gradients.objective.L).toBeCloseTo((3 * g) / 8, 9);
  expect(outputs.lift).toBeCloseTo((3 * g) / 4, 9);
  expect(gradients.lift.L).toBeCloseTo(((arm.massPerLength ?? 0) * g) / 4, 9);
});

test.each([0, 0.3])('an oblique rod of radius %d has the inertia of a cylinder about any axis', (radius) => {
  const d = [2, 0.7, -1.1];
  const n = [1 / 3, 2 / 3, 2 / 3];
  const dot = (a, b) => a.reduce((sum, x, i) => sum + x * b[i], 0);
  const along = dot(d, n) ** 2 / dot(d, d);
  const inertia = (1 - along) * (dot(d, d) / 3 + radius ** 2 / 4) + (along * radius ** 2) / 2;
  const torque = dot(n, [(g * d[2]) / 2, 0, (-g * d[0]) / 2]);
  const { objective, warnings } = release(
    {
      rod: [
        [0, 0],
        ['L', d[1], d[2]],
      ],
      mass: 5,
      radius,
    },
    n,
  );
  expect(objective).toBeCloseTo(torque / inertia, 9);
  expect(warnings).toEqual([]);
});

test.each([
  [{ rod: 1, inertia: 1 }, /inertia follows from its ends/],
  [{ rod: 1, mass: 1, massPerLength: 1 }, /both/],
  [{ rod: 1, mass: 1, radius: -1 }, /radius is negative/],
  [{ radius: 1, points: { a: [0, 0] } }, /Only a rod/],
  [{ rod: { a: [0, 0] } }, /two ends/],
  [{ rod: 1, points: { b: [0, 1] } }, /Duplicate name "b"/],
  [{ rod: '1) + (2' }, /closes nothing/],
])('refuses %j', (arm, message) => {
  expect(() => release(arm)).toThrow(message);
});

test('a thin rod that is free to spin is told to take a radius', () => {
  const hanging = (radius) =>
    compile({
      ground: { points: { O: [0, 0] } },
      bodies: { arm: { rod: 1, mass: 1, radius } },
      joints: { ball: { type: 'spherical', between: ['ground.O', 'arm.a'] } },
      analysis: { duration: 1 },
    }).check();
  expect(() => hanging(undefined)).toThrow(/"radius"/);
  expect(hanging(0.01).freedoms).toBe(3);
});
