import { describe, expect, it } from 'vitest';
import { validate } from '../../src/format/index.js';
import { readProblem } from '../../src/node/read/problem.js';
import { Recorder } from '../../src/report/record/recorder.js';
import { Units } from '../../src/report/units.js';

const record = (definition, subject?) => new Recorder(definition, {}, subject).record({}, 101);
const near = (numbers, digits = 6) => numbers.map((number) => expect.closeTo(number, digits));
const signalIn = (run, name) => run.signals.find((signal) => signal.name === name);

/** The height of the tip is L sin t. */
const arm = (more) => ({
  parameters: { L: 1 },
  ground: { points: { O: [0, 0] } },
  bodies: { arm: { points: { root: [0, 0], tip: ['L', 0] } } },
  joints: { hinge: { type: 'revolute', between: ['ground.O', 'arm.root'] } },
  drivers: { motor: { coordinate: 'hinge.angle', motion: 't' } },
  analysis: { type: 'kinematics', duration: 6 },
  ...more,
});

describe('signals', () => {
  it('carry their windows, peaks and limits, and only those that a goal reads lead', () => {
    const [run] = record(
      arm({
        outputs: { y: 'arm.tip.y', x: 'arm.tip.x', late: 'peak(abs(y), when(x < 0) + 1, 5.5)' },
        constraints: { low: '0.5 >= late' },
        plots: [{ x: 'hinge.angle', y: ['y', 'L'] }],
      }),
    ).runs;
    const roles = Object.fromEntries(run.signals.map(({ name, role }) => [name, role]));
    expect(roles).toEqual({ y: 'goal', x: 'other', 'hinge.angle': 'plotted', L: 'plotted' });
    const window = near([Math.PI / 2 + 1, 5.5]);
    expect(signalIn(run, 'y')).toMatchObject({
      windows: [window],
      marks: [{ time: expect.closeTo(1.5 * Math.PI, 5), value: expect.closeTo(-1, 8) }],
      limits: [0.5, -0.5].map((value) => ({ value, range: window, isMet: false, isLower: false })),
    });
  });

  it('take a limit on the negative of a trough as a lower one', () => {
    const [run] = record(arm({ constraints: { deep: '-trough(arm.tip.y) <= 2' } })).runs;
    expect(run.signals[0].limits).toMatchObject([{ value: -2, isLower: true, label: '≥ −2 (deep)' }]);
  });

  it('take the limit on the worst of several cases, in each of those cases', () => {
    const { runs } = record(
      arm({
        cases: { long: { parameters: { L: 2 } }, short: { parameters: { L: 0.5 } } },
        outputs: { y: 'arm.tip.y', top: 'peak(y)' },
        constraints: { low: 'max(long.top, short.top) <= 3' },
      }),
    );
    expect(runs.map(({ results }) => results.top)).toEqual(near([1, 2, 0.5]));
    expect(runs.map((run) => signalIn(run, 'y').limits.map(({ value }) => value))).toEqual([[], [3], [3]]);
  });
});

it('units pass from a signal to what is reduced from it, and no further', () => {
  const outputs = {
    a: 'hinge.angle',
    top: 'peak(a)',
    span: 'top - trough(a)',
    area: 'integral(a)',
    mixed: 'top + L',
  };
  const { spec } = validate(
    arm({ outputs, minimize: 'span', constraints: { c: '1 >= top' }, units: { a: 'deg' } }),
  );
  const units = new Units(spec);
  expect(['top', 'objective', 'area', 'mixed'].map((name) => units.of(name))).toEqual(['deg', 'deg', '', '']);
  expect(units.ofConstraint('c')).toBe('deg');
  expect(units.row('top', Math.PI)).toEqual(['top (deg)', 180]);
});

it('a spatial mechanism with parallel hinges is not drawn flat at one instant', async () => {
  const [run] = record(await readProblem('problems/double-wishbone.yaml'), 'assembly').runs;
  expect(run.scene.plane).toBeUndefined();
});

describe('a design that fails', () => {
  it('is recorded up to its lock', async () => {
    const { failure, objective, runs } = record(await readProblem('test/cases/locks-up.yaml'));
    expect([failure, objective]).toEqual([expect.stringMatching(/locks/), undefined]);
    // The coupler and the rocker are in line where 1.2² = 0.8² + 1 − 1.6 cos t.
    expect(runs[0].scene.t.at(-1)).toBeCloseTo(Math.acos(0.125), 4);
  });

  it('is recorded up to where its dynamics blow up, with the signals so far', () => {
    const [run] = record({
      ground: { points: { O: [0, 0] } },
      bodies: { block: { mass: 1 } },
      joints: { rail: { type: 'prismatic', between: ['ground.O', 'block.center'], axis: [1, 0, 0] } },
      forces: { push: { type: 'force', at: 'block.center', value: ['sqrt(1 - t)', 0] } },
      analysis: { duration: 2 },
      outputs: { speed: 'der(rail.travel)' },
    }).runs;
    expect(run.failure).toBeDefined();
    expect(run.scene.t.at(-1)).toBeCloseTo(1, 3);
    expect(signalIn(run, 'speed').values.at(-1)).toBeCloseTo(2 / 3, 4);
  });
});

describe('the shape behind a gap', () => {
  const sceneWith = (gap) =>
    record(
      {
        ground: { points: { O: [0, 0], peg: [2, 0] } },
        bodies: { ball: { mass: 1, position: [0.5, 1] } },
        joints: { flat: { type: 'planar', between: ['ground.O', 'ball.center'] } },
        contacts: { it: { gap } },
        outputs: { height: 'ball.center.y' },
      },
      'assembly',
    ).runs[0].scene;

  it('is a plane, also through an output and at a slope', () => {
    const [{ normal, corners }] = sceneWith('3 * ball.center.x + 4 * height + 5').stops;
    expect(normal).toEqual(near([0.6, 0.8, 0]));
    expect(corners.map(([x, y]) => 3 * x + 4 * y)).toEqual(near([-5, -5, -5, -5]));
  });

  it('is a disc on a plane where a centre keeps its distance from a point of it', () => {
    const { rounds, stops } = sceneWith('(ball.center - ground.peg).y - 0.25');
    expect([rounds[0].radius, stops[0].corners[0][1]]).toEqual(near([0.25, 0]));
  });

  it('is a rope or an obstacle by the sign of a distance, and else only a mark', () => {
    expect(sceneWith('2 * (1.5 - distance(ground.O, ball.center))').ropes[0].length).toBeCloseTo(1.5, 9);
    expect(sceneWith('norm(ball.center - ground.peg) - 0.3').rounds[0].radius).toBeCloseTo(0.3, 9);
    expect(sceneWith('height - ball.center.x^2')).toMatchObject({ stops: [], touches: [{ name: 'it' }] });
  });

  it("puts a hinge's stops at its limits, whichever body comes first", () => {
    for (const sign of [1, -1]) {
      const between = sign > 0 ? ['ground.O', 'arm.a'] : ['arm.a', 'ground.O'];
      const joints = { hinge: { type: 'revolute', between, limits: [-0.5, 1] } };
      const problem = arm({ bodies: { arm: { rod: 1, mass: 1 } }, joints, drivers: {}, analysis: {} });
      const { stops } = record({ ...problem, initial: { 'hinge.angle': 0.2 } }, 'assembly').runs[0].scene;
      expect(stops.map(({ corners: [[x, y]] }) => sign * Math.atan2(y, x))).toEqual(near([-0.5, 1]));
    }
  });
});

it('a designed curve is sampled through its knots, and gives a cam its pitch curve', () => {
  const { curves, runs } = record({
    curves: { lift: { x: { from: 0, to: '360 deg', count: 4 }, y: { value: [2, 3, 4, 3] }, periodic: true } },
    ground: { points: { O: [0, 0] } },
    bodies: { cam: {}, follower: { position: [0, 2] } },
    joints: {
      shaft: { type: 'revolute', between: ['ground.O', 'cam.center'] },
      guide: { type: 'prismatic', between: ['ground.O', 'follower.center'], axis: [0, 1, 0] },
      law: { type: 'equation', zero: 'guide.travel - lift(shaft.angle)' },
    },
    drivers: { motor: { coordinate: 'shaft.angle', motion: '2 * pi * t' } },
    analysis: { type: 'kinematics', duration: 1 },
  });
  expect(curves).toMatchObject([{ xUnit: 'deg', knots: { y: near([2, 3, 4, 3, 2]) } }]);
  const [{ pitch, isWhole }] = runs[0].scene.cams;
  expect([isWhole, pitch[25], pitch[50]]).toEqual([true, near([3, 0, 0]), near([0, -4, 0])]);
});
