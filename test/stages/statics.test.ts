import { describe, expect, test } from 'vitest';
import { compile } from '../../src/index.js';
import { failureOf, ORIGIN, oscillator, pendulum, rail } from './mechanisms.js';

const STATICS = { type: 'statics' };

describe.each(['auto', 'spatial'])('statics with %s coordinates', (coordinates) => {
  test.each(['adjoint', 'tangent'])('a pushed pendulum leans, and the %s agrees', (method) => {
    const problem = compile(
      pendulum({
        parameters: { L: 0.5, push: { value: 7 } },
        forces: { wind: { type: 'force', at: 'arm.center', value: ['push', 0] } },
        analysis: STATICS,
        outputs: { load: 'norm(hinge.force)' },
        minimize: 'hinge.angle',
      }),
    );
    const { objective, outputs, gradients } = problem.gradient({
      coordinates,
      method,
      of: ['objective', 'load'],
    });
    const [weight, load] = [2 * 9.81, Math.hypot(2 * 9.81, 7)];
    expect(objective).toBeCloseTo(-Math.atan(weight / 7), 10);
    expect(outputs.load).toBeCloseTo(load, 9);
    expect(gradients.objective.push).toBeCloseTo(weight / load ** 2, 10);
    expect(gradients.load.push).toBeCloseTo(7 / load, 10);
  });

  test('a pendulum that starts upright falls over', () => {
    const definition = pendulum({
      initial: { 'hinge.angle': 'pi / 2' },
      analysis: STATICS,
      minimize: 'arm.center.y',
    });
    expect(compile(definition).simulate({ coordinates }).objective).toBeCloseTo(-0.5, 10);
  });
});

test.each([
  [0.05, 1],
  [-0.05, -1],
  [-4, -1],
])('from %d, a block settles in the well at %d', (start, well) => {
  const forces = {
    wells: { type: 'force', at: 'block.center', value: ['slide.travel - slide.travel^3', 0] },
  };
  const definition = oscillator({
    forces,
    initial: { 'slide.travel': start },
    analysis: STATICS,
    minimize: 'slide.travel',
  });
  expect(compile(definition).simulate().objective).toBeCloseTo(well, 10);
});

test('a body that keeps falling is named, and one that nothing holds draws a warning', () => {
  const loose = oscillator({ forces: {}, initial: {}, analysis: STATICS });
  expect(failureOf(() => compile({ ...loose, gravity: [-1, 0] }).simulate())).toMatchObject({
    kind: 'no-equilibrium',
    elements: ['block'],
  });
  expect(compile(loose).simulate().warnings.join()).toMatch(/neutral/);
});

describe('modes', () => {
  test.each([0, 1, 4, 10])('an oscillator with damping %d', (c) => {
    const [mode, ...others] = compile(oscillator()).modes({ parameters: { c } }).modes;
    expect(others).toEqual([]);
    expect(mode.omega).toBeCloseTo(2, 7);
    expect(mode.frequency).toBeCloseTo(1 / Math.PI, 7);
    expect(mode.dampingRatio).toBeCloseTo(c / 4, 7);
  });

  test.each(['auto', 'spatial'])(
    'a pendulum swings about its lowest point, with %s coordinates',
    (coordinates) => {
      const { modes, equilibrium } = compile(pendulum()).modes({ coordinates });
      expect(modes.map(({ omega }) => omega)).toEqual([expect.closeTo(Math.sqrt(9.81 / 0.5), 9)]);
      expect(equilibrium.arm.orientation[3]).toBeCloseTo(-Math.SQRT1_2, 9);
    },
  );

  test.each([0, 0.3])(
    'two masses on a spring with damping %d move together or against each other',
    (damping) => {
      const [rigid, elastic] = compile({
        ground: ORIGIN,
        bodies: { left: { mass: 1 }, right: { mass: 3, position: [1, 0] } },
        joints: { a: rail('left'), b: rail('right') },
        forces: {
          link: {
            type: 'spring',
            between: ['left.center', 'right.center'],
            stiffness: 3,
            damping,
            restLength: 1,
          },
        },
      }).modes().modes;
      const ratio = ({ shape }) => shape.right.translation[0] / shape.left.translation[0];
      expect(rigid.omega).toBe(0);
      expect(ratio(rigid)).toBeCloseTo(1, 6);
      expect(elastic.omega).toBeCloseTo(2, 9);
      expect(elastic.dampingRatio).toBeCloseTo(damping / 3, 9);
      expect(ratio(elastic)).toBeCloseTo(-1 / 3, 9);
    },
  );
});

test('a spring with two rates settles where they are equal, although its switch is then tied everywhere', () => {
  const { objective } = compile({
    parameters: { k: { value: 2 } },
    ground: { points: { O: [0, 0] } },
    bodies: { block: { mass: 1, inertia: 1 } },
    joints: { guide: { type: 'prismatic', between: ['ground.O', 'block.center'], axis: [1, 0, 0] } },
    forces: {
      all: {
        type: 'effort',
        coordinate: 'guide.travel',
        value: '1 - max(k * guide.travel, 2 * guide.travel)',
      },
    },
    analysis: STATICS,
    minimize: 'guide.travel',
  }).simulate();
  expect(objective).toBeCloseTo(0.5, 10);
});
