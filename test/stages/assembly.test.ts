import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compile, InputError } from '../../src/index.js';
import { failureOf, fourBar, kneeSine, ORIGIN, pendulum, pin, rail } from './mechanisms.js';

const bend = ({ bodies }) => Math.sin(bodies.rocker.angle - bodies.coupler.angle);
const COORDINATES = ['auto', 'spatial'];

describe.each([1, -1])('a four-bar guessed on side %d', (knee) => {
  const problem = compile(fourBar([3, 1, 2.5, 2], { knee }));
  const length = fc.integer({ min: 30, max: 400 }).map((x) => x / 101);
  const design = fc.record({
    r1: length,
    r2: length,
    r3: length,
    r4: length,
    phase: length.map((x) => 3 * x - 6),
  });

  test('keeps that side for any design that can close, and refuses the others', () => {
    const property = fc.property(design, (parameters) => {
      const expected = kneeSine(parameters, parameters.phase);
      if (Number.isNaN(expected))
        expect(failureOf(() => problem.check({ parameters })).kind).toBe('assembly');
      else expect(bend(problem.check({ parameters }))).toBeCloseTo(knee * expected, 9);
    });
    fc.assert(property, { seed: 3, numRuns: 300 });
  });

  test('gives the same numbers whatever ran before', () => {
    const parameters = { r3: 2.9, phase: -2 };
    const fresh = compile(fourBar([3, 1, 2.5, 2], { knee })).gradient({ parameters, of: ['bend'] });
    expect(problem.gradient({ parameters, of: ['bend'] })).toEqual(fresh);
  });
});

test.each([1, -1])('guessed positions alone pick side %d', (side) => {
  const definition = fourBar([3, 1, 2.5, 2]);
  definition.bodies.coupler = { position: [2.5, 1.9 * side], points: { a: ['-r3', 0], b: [0, 0] } };
  definition.bodies.rocker = { position: [2.5, 1.9 * side], points: { a: ['-r4', 0], b: [0, 0] } };
  expect(Math.sign(bend(compile(definition).check()))).toBe(side);
});

describe.each(COORDINATES)('with %s coordinates', (coordinates) => {
  test('angles count whole turns, from the start on', () => {
    const outputs = { joint: 'final(hinge.angle)', body: 'final(arm.angle)' };
    const initial = { 'hinge.angle': 7, 'der(hinge.angle)': 20 };
    const result = compile(pendulum({ gravity: undefined, initial, outputs })).simulate({ coordinates });
    expect(result.outputs.joint).toBeCloseTo(27, 6);
    expect(result.outputs.body).toBeCloseTo(27, 6);
  });

  test('a freedom that is left follows the guess, and so does the gradient', () => {
    const definition = pendulum({
      parameters: { L: 0.5, tilt: { value: 0.4 } },
      minimize: 'initial(arm.center.y)',
    });
    definition.bodies.arm.orientation = 'tilt';
    const { objective, gradients } = compile(definition).gradient({ coordinates, parameters: { tilt: 5.9 } });
    expect(objective).toBeCloseTo(0.5 * Math.sin(5.9), 10);
    expect(gradients.objective.tilt).toBeCloseTo(0.5 * Math.cos(5.9), 10);
  });

  test('free velocities take the least kinetic energy', () => {
    const { bodies } = compile({
      ground: ORIGIN,
      bodies: { light: { mass: 1 }, heavy: { mass: 3 } },
      joints: { a: rail('light'), b: rail('heavy') },
      initial: { 'der(a.travel - b.travel)': 4 },
    }).check({ coordinates });
    expect(bodies.light.velocities.center[0]).toBeCloseTo(3, 12);
    expect(bodies.heavy.velocities.center[0]).toBeCloseTo(-1, 12);
  });

  test('a four-bar has one freedom and three redundant constraints', () => {
    const result = compile(fourBar([3, 1, 2.5, 2])).check({ coordinates });
    expect(result).toMatchObject({ freedoms: 1, driven: 1, redundantConstraints: 3 });
  });
});

test.each(['dynamics', 'kinematics', 'statics'])('%s runs where nothing can move', (type) => {
  const joints = { hinge: { type: 'fixed', between: ['ground.O', 'arm.a'] } };
  const definition = pendulum({ joints, analysis: { type, duration: 1 }, minimize: 'final(arm.center.x)' });
  expect(compile(definition).gradient().gradients.objective.L).toBe(1);
});

test('a loop that is turned nearly once round keeps the turn', () => {
  const definition = fourBar([3, 1, 2.5, 2], { minimize: 'initial(rocker.angle)' });
  definition.parameters.tilt = { value: 0 };
  definition.ground.points.Q = ['r1 * cos(tilt)', 'r1 * sin(tilt)'];
  definition.drivers.motor.motion = 'tilt + phase + t';
  const problem = compile(definition);
  expect(problem.simulate({ parameters: { tilt: 6.2 } }).objective).toBeCloseTo(
    problem.simulate().objective + 6.2,
    9,
  );
});

describe('what cannot start is named', () => {
  test.each([
    [{ 'hinge.angle': 0.3, 'arm.center.y': 0.4 }, ['hinge.angle', 'arm.center.y']],
    [
      { 'hinge.angle': 0, 'der(hinge.angle)': 1, 'der(arm.center.y)': 2 },
      ['der(hinge.angle)', 'der(arm.center.y)'],
    ],
  ])('conflicting initial conditions %j', (initial, elements) => {
    const error = failureOf(() => compile(pendulum({ initial })).simulate());
    expect(error.kind).toBe('assembly');
    expect([...error.elements].sort()).toEqual(elements.sort());
  });

  test('a condition at the end of its reach', () => {
    const definition = pendulum({ initial: { 'arm.center.x': 'L' } });
    definition.bodies.arm.orientation = 0.1;
    expect(() => compile(definition).simulate()).toThrow(/"arm.center.x" hold only at a singular position/);
  });

  test('too few drivers', () => {
    const error = failureOf(() => compile(fourBar([3, 1, 2.5, 2], { drivers: {} })).simulate());
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(/1 freedom has none.*"crank"/);
  });

  test('drivers that part ways', () => {
    const drivers = {
      a: { coordinate: 'hinge.angle', motion: 't' },
      b: { coordinate: 'arm.angle', motion: 't + t^3' },
    };
    const error = failureOf(() =>
      compile(pendulum({ drivers, analysis: { type: 'kinematics', duration: 1 } })).simulate(),
    );
    expect([...error.elements].sort()).toEqual(['a', 'b']);
  });

  test('a freedom without mass', () => {
    const definition = pendulum({ joints: { hinge: { type: 'spherical', between: ['ground.O', 'arm.a'] } } });
    expect(() => compile(definition).simulate()).toThrow(/freedom moves no mass: "arm"/);
  });

  test('a gradient that redundant joints forbid', () => {
    const door = pendulum({
      parameters: { L: 0.5, offset: { value: 0 } },
      ground: { points: { O: [0, 0], top: ['offset', 0, 1] } },
      joints: { hinge: pin('ground.O', 'arm.a'), upper: pin('ground.top', 'arm.top') },
      minimize: 'final(hinge.angle)',
    });
    door.bodies.arm.points.top = [0, 0, 1];
    const problem = compile(door);
    expect(problem.simulate().objective).toBeLessThan(0);
    expect(failureOf(() => problem.gradient())).toMatchObject({ kind: 'singular', elements: ['upper'] });
  });
});
