import { describe, expect, test } from 'vitest';
import { compile } from '../../src/index.js';
import { ORIGIN, oscillator, pendulum, pin } from './mechanisms.js';

describe.each(['auto', 'spatial'])('armature, with %s coordinates,', (coordinates) => {
  test('is the only mass that a slide needs', () => {
    const definition = oscillator({
      outputs: { x: 'final(slide.travel)', energy: 'initial(kineticEnergy)' },
    });
    definition.parameters.a = { value: 4 };
    definition.bodies.block.mass = 0;
    definition.joints.slide.armature = 'a';
    // x = sin(ω t) / ω with ω = √(k / a) = 1, and dω/da = −1/8.
    const { outputs, gradients } = compile(definition).gradient({ coordinates, of: ['x'] });
    expect(outputs.x).toBeCloseTo(Math.sin(3), 7);
    expect(outputs.energy).toBeCloseTo(2, 12);
    expect(gradients.x.a).toBeCloseTo(-(3 * Math.cos(3) - Math.sin(3)) / 8, 6);
  });

  test('resists the relative acceleration of a hinge between two moving bodies', () => {
    const { outputs } = compile({
      ground: ORIGIN,
      bodies: { base: { inertia: 2 }, disc: { inertia: 3 } },
      joints: {
        lower: pin('ground.O', 'base.center'),
        upper: pin('base.center', 'disc.center', { armature: 5 }),
      },
      drivers: {
        first: { coordinate: 'lower.angle', motion: 't^2 / 2' },
        second: { coordinate: 'upper.angle', motion: 't^2' },
      },
      analysis: { type: 'kinematics', duration: 1 },
      outputs: {
        lowerEffort: 'final(first.effort)',
        upperEffort: 'final(second.effort)',
        held: 'final(upper.torque.z)',
      },
    }).simulate({ coordinates });
    expect(outputs.lowerEffort).toBeCloseTo(2 + 3 * 3, 9);
    expect(outputs.upperEffort).toBeCloseTo(3 * 3 + 5 * 2, 9);
    expect(outputs.held).toBeCloseTo(0, 9);
  });

  test("lowers a pendulum's frequency", () => {
    const definition = pendulum({ initial: { 'hinge.angle': -1 } });
    definition.joints.hinge.armature = 0.7;
    const [{ frequency }] = compile(definition).modes({ coordinates }).modes;
    expect(2 * Math.PI * frequency).toBeCloseTo(Math.sqrt(9.81 / (0.5 + 0.7)), 8);
  });
});

describe('effort', () => {
  const along = (coordinate, value) => ({ push: { type: 'effort', coordinate, value } });

  test('acts along its coordinate, scaled as virtual work demands', () => {
    // 2 · value = −k x, so x = sin(√k t) / √k.
    const forces = along('2 * slide.travel - t', '-k * slide.travel / 2');
    const outputs = { x: 'final(slide.travel)', effort: 'final(push.effort)' };
    const result = compile(oscillator({ forces, outputs })).gradient({ of: ['x'] });
    expect(result.outputs.x).toBeCloseTo(Math.sin(6) / 2, 7);
    expect(result.outputs.effort).toBeCloseTo(-Math.sin(6), 7);
    expect(result.gradients.x.k).toBeCloseTo((3 * Math.cos(6)) / 8 - Math.sin(6) / 16, 7);
  });

  test('across the plane of a linkage shows in its reactions', () => {
    const forces = along('arm.center.z', 7);
    const { outputs } = compile(pendulum({ forces, outputs: { lift: 'final(hinge.force.z)' } })).simulate();
    expect(outputs.lift).toBeCloseTo(-7, 9);
  });

  test.each([
    ['k * t', /does not depend on the position/],
    ['der(slide.travel)', /depends on a velocity/],
  ])('refuses the coordinate %s', (coordinate, message) => {
    expect(() => compile(oscillator({ forces: along(coordinate, 1) }))).toThrow(message);
  });
});

describe('bushing', () => {
  const mount = (between, more) => ({ mount: { type: 'bushing', between, ...more } });

  test('gives a block six modes with the frequencies and damping of its six springs', () => {
    const [masses, k] = [
      [2, 2, 2, 0.3, 0.4, 0.5],
      [100, 200, 300, 60, 90, 150],
    ];
    const law = {
      stiffness: k.slice(0, 3),
      rotationalStiffness: k.slice(3),
      damping: 1,
      rotationalDamping: 1,
    };
    const { modes } = compile({
      gravity: [0, 0, -9.81],
      ground: ORIGIN,
      bodies: { block: { mass: 2, inertia: masses.slice(3) } },
      forces: mount(['ground.O', 'block.center'], law),
    }).modes();
    expect(modes).toHaveLength(6);
    modes.forEach(({ frequency, dampingRatio }, i) => {
      expect(2 * Math.PI * frequency).toBeCloseTo(Math.sqrt(k[i] / masses[i]), 8);
      expect(dampingRatio).toBeCloseTo(0.5 / Math.sqrt(k[i] * masses[i]), 8);
    });
  });

  test('between two tumbling bodies, keeps their energy and angular momentum', () => {
    const spin = (body) => `cross(${body}.center, der(${body}.center)) + 0.1 * ${body}.omega`;
    const change = (x) => `final(${x}) - initial(${x})`;
    const { outputs } = compile({
      bodies: {
        a: { mass: 1, inertia: 0.1, points: { p: [0.3, 0.1, 0] } },
        b: {
          mass: 1,
          inertia: 0.1,
          points: { p: [0, 0.2, 0.1] },
          orientation: { axis: [1, 2, 3], angle: 2 },
        },
      },
      forces: mount(['a.p', 'b.p'], { stiffness: [10, 20, 40], rotationalStiffness: [1, 3, 7] }),
      initial: { 'a.omega': [1, 2, 3] },
      analysis: { duration: 1, tolerance: 1e-10 },
      outputs: {
        stored: change('potentialEnergy'),
        energy: change('kineticEnergy + potentialEnergy'),
        momentum: `norm(${change(`${spin('a')} + ${spin('b')}`)})`,
      },
    }).simulate();
    expect(Math.abs(outputs.stored)).toBeGreaterThan(1);
    expect(outputs.energy).toBeCloseTo(0, 7);
    expect(outputs.momentum).toBeCloseTo(0, 7);
  });

  test("follows the first body's axes, and gives its loads in the global ones", () => {
    const { outputs } = compile(
      pendulum({
        bodies: { arm: { points: { a: [0, 0] } }, disc: {} },
        ground: { points: { O: [0, 0], Q: [0.1, 0] } },
        joints: { hinge: pin('ground.O', 'arm.a'), axle: pin('ground.Q', 'disc.center') },
        drivers: {
          first: { coordinate: 'hinge.angle', motion: '90 deg' },
          second: { coordinate: 'axle.angle', motion: '90 deg + t' },
        },
        forces: mount(['arm.a', 'disc.center'], {
          stiffness: [10, 70, 0],
          rotationalStiffness: 5,
          rotationalDamping: 2,
        }),
        analysis: { type: 'kinematics', duration: 1 },
        outputs: {
          force: 'final(mount.force.x)',
          torque: 'final(mount.torque.z)',
          held: 'final(second.effort)',
        },
      }),
    ).simulate();
    expect(outputs.force).toBeCloseTo(-7, 9);
    expect(outputs.torque).toBeCloseTo(-5 * Math.sin(1) - 2, 9);
    expect(outputs.held).toBeCloseTo(5 * Math.sin(1) + 2, 9);
  });
});
