/** Which way round joints assemble, the turn in which their angles start, and particles. */
import { describe, expect, test } from 'vitest';
import { compile } from '../../src/index.js';
import { fourBar, meet, ORIGIN, pendulum, pin } from './mechanisms.js';

const DEGREE = Math.PI / 180;

describe.each(['auto', 'spatial'])('with %s coordinates', (coordinates) => {
  const armWithTool = (tool, type = 'fixed', arm = '120 deg') =>
    compile({
      ground: ORIGIN,
      bodies: { arm: { rod: 1, mass: 1, orientation: arm }, tool: { rod: 0.5, mass: 1, ...tool } },
      joints: {
        hinge: pin('ground.O', 'arm.a'),
        grip: { type, between: ['arm.b', 'tool.a'], axis: [0, 1, 0] },
      },
    }).check({ coordinates });
  const heading = ({ points: { a, b } }) => Math.atan2(b[1] - a[1], b[0] - a[0]) / DEGREE;

  test.each([60, 120, 175])('a welded body with no guess follows its neighbour at %d degrees', (angle) => {
    const { bodies, warnings } = armWithTool({}, 'fixed', angle * DEGREE);
    expect(heading(bodies.arm)).toBeCloseTo(angle, 7);
    expect(heading(bodies.tool)).toBeCloseTo(angle, 7);
    expect(warnings).toEqual([]);
  });

  test('a sliding body with no orientation follows its neighbour', () => {
    const { bodies } = armWithTool({}, 'prismatic');
    expect(heading(bodies.tool)).toBeCloseTo(120, 7);
  });

  test('a rough guess gives way to the normals, and a clear one stands, each with a warning', () => {
    const tool = (orientation) => {
      const definition = pendulum({ joints: { weld: { type: 'fixed', between: ['ground.O', 'arm.a'] } } });
      definition.bodies.arm.orientation = orientation;
      const { bodies, warnings } = compile(definition).check({ coordinates });
      return [Number(bodies.arm.points.center[0].toFixed(9)), ...warnings];
    };
    expect(tool('110 deg')).toEqual([0.5, expect.stringMatching(/keeps its normals together/)]);
    expect(tool('170 deg')).toEqual([-0.5, expect.stringMatching(/normals against each other/)]);
  });

  test('a hinged body follows a neighbour that is upside down, and only the stated flip draws a warning', () => {
    const { bodies, warnings } = compile({
      ground: ORIGIN,
      bodies: {
        upper: { rod: 1, mass: 1, orientation: { axis: [1, 0, 0], angle: '180 deg' } },
        lower: { rod: 1, mass: 1, points: { lug: [0, 0, 1] } },
      },
      joints: { hip: pin('ground.O', 'upper.a'), knee: pin('upper.b', 'lower.a') },
    }).check({ coordinates });
    expect(bodies.lower.points.lug[2]).toBeCloseTo(-1, 9);
    expect(warnings).toEqual([expect.stringMatching(/joints.hip: .*axes against each other/)]);
  });

  test.each([
    [[Math.cos(0.1), 0, 0, Math.sin(0.1)], 0.2],
    [[-Math.cos(0.1), 0, 0, -Math.sin(0.1)], 0.2],
    [0.2 + 2 * Math.PI, 0.2 + 2 * Math.PI],
  ])('the orientation %j starts the angles at %d', (orientation, angle) => {
    const definition = pendulum({ outputs: { joint: 'initial(hinge.angle)', body: 'initial(arm.angle)' } });
    definition.bodies.arm.orientation = orientation;
    const { outputs } = compile(definition).simulate({ coordinates });
    expect(outputs.joint).toBeCloseTo(angle, 9);
    expect(outputs.body).toBeCloseTo(angle, 9);
  });

  test('a parallelogram stays one when other values start it past its change point', () => {
    const definition = fourBar([2, 1, 2, 1], { phase: 0.1 });
    Object.assign(definition.bodies.coupler, { orientation: 0, position: [1, 0.1] });
    Object.assign(definition.bodies.rocker, { orientation: 0.1, position: [2, 0] });
    const problem = compile(definition);
    for (const phase of [-1e-2, -0.1, -0.3, -2, 3.2, 4, 7, -9]) {
      const { rocker } = problem.check({ coordinates, parameters: { phase } }).bodies;
      expect(rocker.points.b[0]).toBeCloseTo(2 + Math.cos(phase), 7);
      expect(rocker.points.b[1]).toBeCloseTo(Math.sin(phase), 7);
    }
  });

  test('a kite keeps its shape when other values start it just past its fold', () => {
    const phase = -0.013;
    const knee = meet([Math.cos(phase), Math.sin(phase)], 1, [2, 0], 2, -1);
    const { rocker } = compile(fourBar([2, 1, 1, 2])).check({ coordinates, parameters: { phase } }).bodies;
    expect(rocker.points.b[1]).toBeCloseTo(knee[1], 7);
  });

  test('a four-bar that is nearly a parallelogram keeps its side there', () => {
    const problem = compile(fourBar([2, 1, 2, 1.0001], { phase: 1 }));
    const knee = meet([Math.cos(0.5), -Math.sin(0.5)], 2, [2, 0], 1.0001, 1);
    const { rocker } = problem.check({ coordinates, parameters: { phase: -0.5 } }).bodies;
    expect(rocker.points.b[0]).toBeCloseTo(knee[0], 7);
  });

  describe('a body with no inertia is a particle', () => {
    const bob = (joints, more) => ({
      gravity: [0, -9.81],
      parameters: { g: 9.81, L: { value: 2 } },
      ground: ORIGIN,
      bodies: { bob: { mass: 3, position: [0, '-L'] } },
      joints,
      analysis: { duration: 1 },
      ...more,
    });
    const rope = { type: 'distance', between: ['ground.O', 'bob.center'], length: 'L' };
    const plane = { type: 'planar', between: ['ground.O', 'bob.center'] };
    const onRod = {
      bodies: { rod: { rod: 'L', orientation: '-90 deg' }, bob: { mass: 3, position: [0, '-L'] } },
      joints: { top: pin('ground.O', 'rod.a'), end: pin('rod.b', 'bob.center') },
    };

    test.each([
      ['on a rope', bob({ rope }), 2],
      ['on a rope in a plane', bob({ rope, plane }), 1],
      ['pinned to a rod', bob({}, onRod), 1],
    ])('%s', (_, definition, freedoms) => {
      const problem = compile(definition);
      expect(problem.check({ coordinates }).freedoms).toBe(freedoms);
      const frequencies = problem
        .modes({ coordinates })
        .modes.map(({ frequency }) => 2 * Math.PI * frequency);
      expect(frequencies).toEqual(Array(freedoms).fill(expect.closeTo(Math.sqrt(9.81 / 2), 7)));
    });

    test('in free flight, with a gradient', () => {
      const thrown = bob(
        {},
        { initial: { 'der(bob.center)': [1, 'L', 0] }, minimize: 'final(bob.center.y * L)' },
      );
      const { objective, gradients } = compile(thrown).gradient({ coordinates });
      expect(objective).toBeCloseTo(-9.81, 7);
      expect(gradients.objective.L).toBeCloseTo(-9.81 / 2, 7);
    });

    test.each([
      [{ forces: { twist: { type: 'torque', body: 'bob', value: [0, 0, 1] } } }],
      [{ outputs: { spin: 'bob.omega.z' }, initial: { spin: 1 } }],
      [{ ...onRod, outputs: { angle: 'final(end.angle)' } }],
    ])('unless its rotation matters, as in %j', (more) => {
      expect(() => compile(bob({ rope }, more)).simulate({ coordinates })).toThrow(/freedom moves no mass/);
    });
  });
});
