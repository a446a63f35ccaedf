import { describe, expect, it } from 'vitest';
import { readProblem } from '../../../src/node/read/problem.js';
import { drawMechanism } from '../../../src/report/index.js';
import { Recorder } from '../../../src/report/record/recorder.js';
import { configurationAt, position } from '../../../src/report/scene/places.js';

const load = (name) => readProblem(`test/cases/${name}.yaml`);
const sceneOf = (definition, design = {}) => new Recorder(definition, {}).record(design, 201).runs[0].scene;
const near = (vector, digits = 8) => vector.map((component) => expect.closeTo(component, digits));

/** An arm of unit length that turns at one radian for each unit of time. */
const arm = (more) => ({
  parameters: { goalX: 0.5 },
  ground: { points: { O: [0, 0], goal: [0.2, 0.9] } },
  bodies: { arm: { points: { root: [0, 0], tip: [1, 0] } } },
  joints: { hinge: { type: 'revolute', between: ['ground.O', 'arm.root'] } },
  drivers: { motor: { coordinate: 'hinge.angle', motion: 't' } },
  analysis: { type: 'kinematics', duration: 4 },
  ...more,
});

it('places points at any time, between samples too', () => {
  const scene = sceneOf(arm({ outputs: { height: 'arm.tip.y' } }));
  expect(scene.traces.map(({ name }) => name)).toEqual(['arm.tip']);
  for (const t of [0, 1.013, 3.1416, 4]) {
    expect(position(configurationAt(scene, t), scene.traces[0].at)).toEqual(
      near([Math.cos(t), Math.sin(t), 0], 6),
    );
  }
});

it('shows which way a driver turns, and how far a slider travels', async () => {
  expect(sceneOf(arm({})).joints[0].drive).toBe(1);
  expect(
    sceneOf(arm({ drivers: { motor: { coordinate: 'arm.angle', motion: '-t' } } })).joints[0].drive,
  ).toBe(-1);
  // x = sin(2 t) / 2
  const { rail } = sceneOf(await load('zero-length-spring')).joints[0];
  expect(rail).toEqual([near([-0.5, 0, 0], 3), near([0.5, 0, 0], 3)]);
});

it('places efforts and dry friction by their coordinates', () => {
  const forces = {
    brake: { type: 'friction', coordinate: 'hinge.angle - t / 2', limit: 1 },
    assist: { type: 'effort', coordinate: 'hinge.angle', value: -2 },
    wind: { type: 'effort', coordinate: 'arm.tip.y', value: 't' },
    leg: { type: 'effort', coordinate: 'distance(ground.goal, arm.tip)', value: 1 },
  };
  const { loads, springs } = sceneOf(arm({ forces }));
  expect(loads).toMatchObject([
    { name: 'brake', type: 'torque', isFriction: true, at: { point: near([0, 0, 0]) } },
    { name: 'assist', type: 'torque', direction: near([0, 0, -1]) },
    { name: 'wind', type: 'force', direction: near([0, 1, 0]), at: { point: near([1, 0, 0]) } },
  ]);
  expect(springs).toMatchObject([{ name: 'leg', hasCylinder: true, hasCoil: false }]);
  expect(drawMechanism(arm({ forces }))).toContain('<title>brake</title>');
});

it('gives a plot for each component of a vector along x', () => {
  const [{ plots }] = new Recorder(arm({ plots: [{ x: 'arm.tip', y: 'hinge.angle' }] }), {}).record(
    {},
    9,
  ).runs;
  expect(plots.map(({ x }) => x)).toEqual(['arm.tip.x', 'arm.tip.y']);
});

describe('targets', () => {
  it.each([
    ['norm2(at(arm.tip, 1) - [goalX, 2])', [[0.5, 2, 0]]],
    ['distance([-1, 2], final(hand))', [[-1, 2, 0]]],
    ['final(norm(arm.tip - ground.goal))', [[0.2, 0.9, 0]]],
    ['final(distance(arm.tip, ground.O))', []],
    ['(at(hand.x, 1) - 3)^2 + (at(hand, 1).y - 2 * goalX)^2', [[3, 1, 0]]],
    ['integral((hand.y - 1)^2)', []],
    ['integral(norm2(der(hand) - [1, 0]))', []],
    ['integral(norm2(hand - initial(hand)))', []],
  ])('of %s', (minimize, targets) => {
    expect(sceneOf(arm({ outputs: { hand: 'arm.tip' }, minimize })).targets).toEqual(targets);
  });

  it('come from rows of data', async () => {
    const definition = await load('eighteen-points');
    const { x, y } = definition.data.target;
    expect(sceneOf(definition).targets).toEqual(x.map((_, i) => [x[i], y[i], 0]));
  });

  it('follow an output that moves', () => {
    const { targets } = sceneOf(arm({ outputs: { line: '[t, 1]' }, minimize: 'rms(norm(arm.tip - line))' }));
    expect([targets[0], targets.at(-1)]).toEqual([near([0, 1, 0]), near([4, 1, 0])]);
  });
});

describe('the plane of motion', () => {
  const swinging = (omega) => ({
    gravity: [0, 0, -9.81],
    ground: { points: { O: [0, 0, 0] } },
    bodies: { bob: { mass: 1, inertia: 0.1, center: [1, 0, 0], points: { top: [0, 0, 0] } } },
    joints: { ball: { type: 'spherical', between: ['ground.O', 'bob.top'] } },
    initial: { 'bob.omega': omega },
    analysis: { duration: 1 },
  });

  it('is found for ball joints that swing flat, with gravity pointing down', () => {
    expect(sceneOf(swinging([0, 1, 0])).plane).toEqual({ right: near([1, 0, 0]), up: near([0, 0, 1]) });
  });

  it('is absent if the motion leaves it', async () => {
    expect(sceneOf(swinging([0, 0, 1])).plane).toBeUndefined();
    expect(sceneOf(await load('flyball')).plane).toBeUndefined();
  });
});

describe('drawMechanism', () => {
  it.each(['five-bar', 'andrews', 'slider-crank', 'spatial-slider-crank'])(
    'draws every part of %s',
    async (name) => {
      const definition = await load(name);
      const svg = drawMechanism(definition, { before: {} });
      expect(svg).not.toMatch(/NaN|undefined|Infinity/);
      for (const joint of Object.keys(definition.joints)) expect(svg).toContain(`<title>${joint}</title>`);
      for (const body of Object.keys(definition.bodies)) expect(svg).toContain(`>${body}</text>`);
    },
  );

  it('draws the instant that is asked for, and refuses one outside the run', () => {
    const link = (time) =>
      drawMechanism(arm({}), { time }).match(/<title>arm<\/title><g[^>]*><path d="M([^z]*)/)[1];
    const [x1, y1, x2, y2] = link(Math.PI / 4)
      .split(/[ L]/)
      .map(Number);
    expect((y2 - y1) / (x2 - x1)).toBeCloseTo(-1, 2);
    expect(() => link(5)).toThrow('Give a time from 0 to 4.');
  });
});
