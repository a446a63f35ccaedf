import { describe, expect, test } from 'vitest';
import { compile } from '../../src/index.js';
import { saveDesign } from '../../src/problem/save-design.js';
import { fourBar, jansen, jansenPoints, meet, ORIGIN, pendulum, pin } from './mechanisms.js';

const COORDINATES = ['auto', 'spatial'];
const expectNear = (point, expected, digits = 8) =>
  expected.forEach((x, i) => expect(point[i]).toBeCloseTo(x, digits));
const withoutPoses = (definition) => {
  for (const body of Object.values(definition.bodies)) delete body.orientation;
  return definition;
};

describe.each(COORDINATES)('points under guess, with %s coordinates,', (coordinates) => {
  const sides = [1, -1];
  const assemblies = sides.flatMap((a) => sides.flatMap((b) => sides.map((c) => jansenPoints([a, b, c]))));

  test("select each assembly of Jansen's leg by its foot alone", () => {
    const feet = assemblies.map(({ F }) => F).filter(([x]) => !Number.isNaN(x));
    expect(feet.length).toBeGreaterThan(3);
    for (const foot of coordinates === 'auto' ? feet : feet.slice(0, 2)) {
      const guess = { 'foot.F': foot.map((x) => x + 0.1) };
      expectNear(compile({ ...jansen(), guess }).check({ coordinates }).bodies.foot.points.F, foot);
    }
  });

  test('leave no whole turns in an angle, where a driver holds another far from its guess', () => {
    const definition = withoutPoses(fourBar([3, 1, 2.5, 2], { outputs: { turn: 'initial(rocker.angle)' } }));
    definition.drivers.motor = { coordinate: '2 * shaft.angle', motion: '2 * (8 + t)' };
    for (const side of [1, -1]) {
      const [x, y] = meet([Math.cos(8), Math.sin(8)], 2.5, [3, 0], 2, side);
      const { outputs } = compile({ ...definition, guess: { 'rocker.b': [x, y] } }).simulate({ coordinates });
      expect(outputs.turn).toBeCloseTo(Math.atan2(y, x - 3), 8);
    }
  });

  test('settle a freedom exactly, with a gradient', () => {
    const definition = pendulum({
      parameters: { L: 0.5, x: { value: -2 } },
      guess: { 'arm.center': ['x', -1] },
      minimize: 'initial(hinge.angle)',
    });
    const { objective, gradients } = compile(definition).gradient({ coordinates, parameters: { x: -3 } });
    expect(objective).toBeCloseTo(Math.atan2(-1, -3), 10);
    expect(gradients.objective.x).toBeCloseTo(0.1, 10);
  });

  test('do not wind a hinge whose bodies point to either side of half a turn', () => {
    const { outputs } = compile({
      ground: ORIGIN,
      bodies: { upper: { rod: 1, mass: 1 }, lower: { rod: 1, mass: 1 } },
      joints: { hip: pin('ground.O', 'upper.a'), knee: pin('upper.b', 'lower.a') },
      guess: { 'upper.b': ['cos(3)', 'sin(3)'], 'lower.b': ['2 * cos(3)', 0] },
      analysis: { duration: 0.1 },
      outputs: { bend: 'initial(knee.angle)' },
    }).simulate({ coordinates });
    expect(outputs.bend).toBeCloseTo(2 * Math.PI - 6, 9);
  });

  test('leave to the default poses what they do not settle', () => {
    const { bodies } = compile({
      ground: ORIGIN,
      bodies: { upper: { rod: 1, mass: 1 }, lower: { rod: 1, mass: 1 } },
      joints: { hip: pin('ground.O', 'upper.a'), knee: pin('upper.b', 'lower.a') },
      guess: { 'upper.b': [-1, 0] },
    }).check({ coordinates });
    expectNear(bodies.lower.points.a, [-1, 0], 3);
    expectNear(bodies.lower.points.b, [0, 0], 3);
  });
});

test.each([
  [{ 'arm.tip': [0, 1] }, /guess.arm.tip: Unknown point "tip"/],
  [{ 'ground.O': [0, 1] }, /The ground does not move/],
  [{ 'arm.a': 3 }, /Expected a vector/],
  [{ 'arm.a': ['t', 0] }, /depends on time/],
])('the guess %j is refused', (guess, message) => {
  expect(() => compile(pendulum({ guess }))).toThrow(message);
});

test('a saved design moves its guessed points where they would select another assembly', () => {
  const definition = withoutPoses(fourBar([3, 1, 2.5, 2], { guess: { 'rocker.b': [2.8, 0] } }));
  const values = { r1: 3, r2: 1, r3: 2.5, r4: 2, phase: 1 };
  expect(saveDesign(definition, values).definition.guess).toEqual(definition.guess);
  values.phase = -1;
  const knee = compile(definition).check({ parameters: values }).bodies.rocker.points.b;
  const saved = saveDesign(definition, values);
  expect(saved.fault).toBeUndefined();
  expect(saved.definition.bodies).toEqual(definition.bodies);
  expectNear(saved.definition.guess['rocker.b'], knee.slice(0, 2));
});

test('a saved design keeps a hinge in space more than half a turn round', () => {
  const definition = pendulum({
    parameters: { L: 0.5, start: { value: 0 } },
    joints: { hinge: pin('ground.O', 'arm.a', { axis: [1, 1, 1] }) },
    initial: { '2 * hinge.angle': '2 * start' },
  });
  definition.joints.other = pin('ground.O', 'disc.a', { axis: [1, 1, 1] });
  definition.joints.gear = { type: 'equation', zero: 'sin(other.angle - hinge.angle)' };
  definition.bodies.disc = definition.bodies.arm;
  const saved = saveDesign(definition, { start: 4 });
  expect(saved.fault).toBeUndefined();
  expect(compile(saved.definition).check().joints.other.angle).toBeCloseTo(4, 9);
});

test('six loops in series close with no guess at all', () => {
  // Each loop is two rods from the tip of the last to the ground, laid out at random, so one assembly is known to exist.
  let seed = 11 * 7919;
  const direction = () => 6.28 * ((seed = (seed * 16807) % 2147483647) / 2147483647);
  const step = ([x, y], angle, length = 1) => [x + length * Math.cos(angle), y + length * Math.sin(angle)];
  const [points, bodies, joints] = [{ O: [0, 0] }, {}, {}];
  for (let i = 0, tip = [0, 0]; i < 6; i++) {
    const heading = direction();
    points[`G${i}`] = step(step(tip, heading), direction());
    tip = step(tip, heading, 2);
    bodies[`lever${i}`] = { rod: 1, points: { tip: [2, 0] } };
    bodies[`stay${i}`] = { rod: 1 };
    joints[`root${i}`] = pin(i > 0 ? `lever${i - 1}.tip` : 'ground.O', `lever${i}.a`);
    joints[`knee${i}`] = pin(`lever${i}.b`, `stay${i}.b`);
    joints[`foot${i}`] = pin(`ground.G${i}`, `stay${i}.a`);
  }
  const state = compile({ ground: { points }, bodies, joints, analysis: { type: 'kinematics' } }).check();
  expectNear(state.bodies.stay5.points.b, state.bodies.lever5.points.b);
});
