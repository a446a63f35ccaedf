import { describe, expect, test } from 'vitest';
import { compile } from '../../src/index.js';
import { failureOf, ORIGIN, pendulum } from './mechanisms.js';
import { sliders } from './vibration/sliders.js';

const STATICS = { type: 'statics' };

/** The first root past `from`, by a fine march and bisection. */
function firstRoot(force, from, stride) {
  let [low, high] = [from, from];
  while (force(high) > 0) [low, high] = [high, high + stride];
  for (let i = 0; i < 60; i++)
    [low, high] = force((low + high) / 2) > 0 ? [(low + high) / 2, high] : [low, (low + high) / 2];
  return low;
}

describe('statics stops at a barrier of any width', () => {
  const U = '((x0.travel - at) / w)';
  test.each([
    [`exp(-${U}^2)`, (u) => Math.exp(-u * u)],
    [`1 / (1 + ${U}^4)`, (u) => 1 / (1 + u ** 4)],
    [`max(1 - abs(${U}), 0)`, (u) => Math.max(1 - Math.abs(u), 0)],
    [`(tanh(${U} + 2) - tanh(${U} - 2)) / 2`, (u) => (Math.tanh(u + 2) - Math.tanh(u - 2)) / 2],
    [`-3 * ${U} * exp(-${U}^2)`, (u) => -3 * u * Math.exp(-u * u)],
  ])('of the shape %s', (text, shape) => {
    const parameters = { at: { value: 0.5 }, w: { value: 0.05 }, height: { value: 1 } };
    const problem = compile(
      sliders([`1 - x0.travel - height * (${text})`], { parameters, minimize: 'x0.travel' }),
    );
    for (const at of [0.23, 0.5, 0.93]) {
      for (const w of [1e-2, 1e-4, 1e-7]) {
        const height = 1.5 * (1 - at);
        const root = firstRoot((x) => 1 - x - height * shape((x - at) / w), at - 20 * w, w / 100);
        expect(problem.simulate({ parameters: { at, w, height } }).objective).toBeCloseTo(root, 10);
        const tooLow = { at, w, height: height / 3 };
        expect(problem.simulate({ parameters: tooLow }).objective).toBeCloseTo(1, 3);
      }
    }
  });

  test('in a track that a bead slides down', () => {
    const { objective } = compile({
      gravity: [0, -9.81],
      ground: ORIGIN,
      bodies: { bead: { mass: 1, position: [0, 0.5] } },
      joints: {
        plane: { type: 'planar', between: ['ground.O', 'bead.center'] },
        track: {
          type: 'equation',
          zero: 'bead.center.y - (bead.center.x - 1)^2 / 2 - 0.004 * exp(-((bead.center.x - 0.6) / 0.002)^2)',
        },
      },
      analysis: STATICS,
      minimize: 'bead.center.x',
    }).simulate();
    const downhill = (x) => 1 - x + 2000 * (x - 0.6) * Math.exp(-(((x - 0.6) / 0.002) ** 2));
    expect(objective).toBeCloseTo(firstRoot(downhill, 0.55, 1e-5), 9);
  });
});

describe('statics follows an arm through many turns', () => {
  const wound = (torque, stiffness = 1) =>
    pendulum({
      forces: { motor: { type: 'torsion', joint: 'hinge', stiffness, actuator: torque } },
      initial: { 'hinge.angle': 0 },
      analysis: STATICS,
      minimize: 'hinge.angle',
    });

  test.each([
    [300, 'auto'],
    [1e5, 'auto'],
    [300, 'spatial'],
  ])(
    'to the first angle at which its weight stalls a torque of %d, with %s coordinates',
    (torque, coordinates) => {
      const stall = firstRoot((angle) => torque - angle - 9.81 * Math.cos(angle), torque - 20, 0.01);
      expect(compile(wound(torque)).simulate({ coordinates }).objective).toBeCloseTo(stall, 8);
    },
  );

  test.each(['auto', 'spatial'])(
    'and gives up where nothing winds up, with %s coordinates',
    (coordinates) => {
      expect(failureOf(() => compile(wound(30, 0)).simulate({ coordinates })).kind).toBe('no-equilibrium');
    },
  );
});

test('a law whose jump stops the motion is named', () => {
  const run = () => compile(sliders(['1 - x0.travel - 3 * sign(x0.travel - 0.3)'])).simulate();
  expect(run).toThrow(/stops at a jump in "f0"/);
});

test('a soft spring settles beside a stiff one, and has its gradient', () => {
  const laws = ['1 - 1e14 * x0.travel', '1 - k * x1.travel'];
  const definition = sliders(laws, { parameters: { k: { value: 2 } }, minimize: 'x1.travel' });
  const { objective, gradients, warnings } = compile(definition).gradient();
  expect([objective, gradients.objective.k]).toEqual([expect.closeTo(0.5, 12), expect.closeTo(-0.25, 12)]);
  expect(warnings).toEqual([]);
});

test('a spring with no stiffness at rest settles, and its mode is free', () => {
  const { modes, equilibrium } = compile(
    sliders(['-x0.travel^3'], { initial: { 'x0.travel': 0.5 } }),
  ).modes();
  expect(equilibrium.m0.position[0]).toBeCloseTo(0, 5);
  expect(modes[0].omega).toBe(0);
});
