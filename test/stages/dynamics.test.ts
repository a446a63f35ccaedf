import { describe, expect, test } from 'vitest';
import { compile } from '../../src/index.js';
import { readProblem } from '../../src/node/read/problem.js';
import { failureOf, fourBar, ORIGIN, oscillator, pendulum, pin } from './mechanisms.js';

const reference = async (name) =>
  compile(await readProblem(new URL(`../cases/${name}.yaml`, import.meta.url)));

test('a free symmetric top precesses as Euler says', () => {
  const { outputs } = compile({
    bodies: { top: { mass: 1, inertia: [1, 1, 1.6] } },
    initial: { 'top.omega': [0.5, 0, 3] },
    analysis: { duration: 4, tolerance: 1e-11 },
    outputs: { alongX: 'final(dot(top.omega, rotate(top, [1, 0, 0])))' },
  }).simulate();
  expect(outputs.alongX).toBeCloseTo(0.5 * Math.cos(0.6 * 3 * 4), 9);
});

test('a mechanism at rest does not step over a brief push', () => {
  const forces = { tap: { type: 'force', at: 'block.center', value: ['exp(-((t - 1.234) / 0.004)^2)', 0] } };
  const { objective } = compile(
    oscillator({ forces, initial: {}, minimize: 'final(der(slide.travel))' }),
  ).simulate();
  expect(objective / (0.004 * Math.sqrt(Math.PI))).toBeCloseTo(1, 6);
});

test('a chain too large to unroll agrees between planar and spatial coordinates', () => {
  const count = 14;
  const links = Array.from({ length: count }, (_, i) => i);
  const link = (i) => ({ rod: 'L', mass: 1, radius: 0.1, position: [i, 0] });
  const problem = compile({
    gravity: [0, -9.81],
    parameters: { L: { value: 1 } },
    ground: ORIGIN,
    bodies: Object.fromEntries(links.map((i) => [`b${i}`, link(i)])),
    joints: Object.fromEntries(links.map((i) => [`j${i}`, pin(i ? `b${i - 1}.b` : 'ground.O', `b${i}.a`)])),
    initial: Object.fromEntries(links.map((i) => [`j${i}.angle`, 0])),
    analysis: { duration: 0.6 },
    minimize: `final(b3.b.y + b${count - 1}.b.x)`,
  });
  expect(problem.check().planeNormal).toBe('z');
  expect(problem.check().coordinates.length).toBeLessThan(2 * count);
  const [planar, spatial] = ['auto', 'spatial'].map((coordinates) => problem.gradient({ coordinates }));
  expect(planar.objective).toBeCloseTo(spatial.objective, 7);
  expect(planar.gradients.objective.L).toBeCloseTo(spatial.gradients.objective.L, 6);
});

describe('on the five-bar', async () => {
  const problem = await reference('five-bar');
  const { objective, gradients } = problem.gradient({ tolerance: 1e-11 });

  test('a tiny memory budget gives the same gradient', () => {
    const small = problem.gradient({ tolerance: 1e-11, memory: 0.01 }).gradients;
    for (const [name, value] of Object.entries(gradients.objective))
      expect(small.objective[name]).toBeCloseTo(value, 12);
  });

  test.each([
    { integrator: 'dopri5' },
    { integrator: 'radau' },
    { integrator: 'rk4', step: 0.002 },
    { integrator: 'rk2', step: 0.00005 },
    { integrator: 'odex', method: 'tangent' },
    { formulation: 'penalty' },
    { method: 'fd' },
  ])('%j agrees with the default', (options) => {
    const result = problem.gradient({ tolerance: 1e-9, ...options });
    expect(result.objective).toBeCloseTo(objective, 5);
    expect(result.gradients.objective.L01).toBeCloseTo(gradients.objective.L01, 4);
    expect(result.warnings).toEqual([]);
  });

  test('odex says that it has no adjoint', () => {
    expect(() => problem.gradient({ integrator: 'odex' })).toThrow(/odex has no adjoint/);
  });
});

test('a massless parallelogram follows its heavy crank through the flat position', () => {
  const definition = fourBar([3, 1, 3, 1], {
    drivers: {},
    analysis: { duration: 8 },
    minimize: 'final(rocker.angle)',
  });
  definition.bodies.crank.inertia = 1;
  definition.bodies.coupler.orientation = 0;
  definition.bodies.rocker.orientation = 1;
  definition.initial = { 'shaft.angle': 'phase', 'der(shaft.angle)': 2 };
  for (const tolerance of [1e-5, 1e-8, 1e-11]) {
    const { objective, gradients } = compile(definition).gradient({ tolerance, by: ['phase'] });
    expect(objective).toBeCloseTo(17, 7);
    expect(gradients.objective.phase).toBeCloseTo(1, 6);
  }
});

test('a four-bar just off its change point takes the sharp turn, with the right gradient', () => {
  const definition = fourBar([3, 1, 2.5, 1.5 + 1e-6], { drivers: {}, analysis: { duration: 1 } });
  for (const body of Object.values(definition.bodies)) body.inertia = 1;
  definition.parameters.speed = { value: 4 };
  definition.initial = { 'shaft.angle': 'phase', 'der(shaft.angle)': 'speed' };
  definition.outputs = {
    ...definition.outputs,
    angle: 'final(shaft.angle)',
    rate: 'final(der(shaft.angle))',
  };
  const { outputs, gradients } = compile(definition).gradient({ of: ['angle'], by: ['speed'] });
  expect(outputs.angle).toBeGreaterThan(Math.PI + 0.5);
  expect(outputs.bend).toBeGreaterThan(0);
  // With no loads, a faster start only runs the same motion faster.
  expect(gradients.angle.speed).toBeCloseTo(outputs.rate / 4, 4);
});

test('the penalty formulation warns at a singular position', async () => {
  const { warnings } = (await reference('double-four-bar')).simulate({ formulation: 'penalty' });
  expect(warnings.join()).toMatch(/t = 0\.71.*singular position/);
});

describe('what would not fit in memory is refused', () => {
  const balls = (count) => Array.from({ length: count }, (_, i) => `ball${i}`);
  const bodies = (count) =>
    Object.fromEntries(balls(count).map((name) => [name, { mass: 1, inertia: 1, points: { p: [1, 2, 3] } }]));

  test('hundreds of joints on one moving body', () => {
    const joints = balls(700)
      .slice(1)
      .map((name) => [
        `${name}Joint`,
        { type: 'distance', between: ['ball0.center', `${name}.p`], length: 1 },
      ]);
    const hub = { bodies: bodies(700), joints: Object.fromEntries(joints), analysis: { duration: 1 } };
    expect(() => compile(hub).simulate()).toThrow(/30,000,000 operations/);
  });

  test('dense matrices of a large mechanism', () => {
    const cloud = compile({ bodies: bodies(170), analysis: { duration: 1 } });
    expect(() => cloud.modes()).toThrow(/at most 1,000 freedoms/);
    expect(() => cloud.simulate({ integrator: 'radau' })).toThrow(/at most 2,000 states/);
  });
});

describe('a run that fails says when and where', () => {
  const pushed = (law) =>
    oscillator({ forces: { push: { type: 'force', at: 'block.center', value: [law, 0] } } });

  test.each([
    ['not-finite', pushed('sqrt(2 - t)'), 2, 'push', /square root of a negative/],
    [
      'not-finite',
      oscillator({ minimize: 'integral(sqrt(1 - t))' }),
      1,
      'minimize',
      /square root of a negative/,
    ],
    ['step-size', pushed('der(slide.travel)^2'), 1, 'slide', /blows up/],
    [
      'locked',
      fourBar([3, 1, 2.5, 1.4], { analysis: { duration: 4 } }),
      Math.acos((10 - 3.9 ** 2) / 6) - 1,
      'knee',
      /locks/,
    ],
  ])('%s', (kind, definition, time, element, words) => {
    const error = failureOf(() => compile(definition).simulate());
    expect(error.kind).toBe(kind);
    expect(error.time).toBeCloseTo(time, 4);
    expect(error.elements).toContain(element);
    expect(error.message).toMatch(words);
  });

  test('a spring that collapses', () => {
    const spring = { type: 'spring', between: ['ground.O', 'block.center'], stiffness: 1, restLength: 1 };
    const initial = { 'slide.travel': 1, 'der(slide.travel)': -2 };
    const error = failureOf(() => compile(oscillator({ forces: { spring }, initial })).simulate());
    expect(error.elements).toEqual(['spring']);
    expect(error.time).toBeCloseTo(Math.PI / 6, 4);
  });

  test('the step limit', () => {
    expect(failureOf(() => compile(pendulum()).gradient({ of: [], maxSteps: 3 })).kind).toBe('step-limit');
  });
});
