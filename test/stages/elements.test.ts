import { describe, expect, test } from 'vitest';
import { compile } from '../../src/index.js';
import { ORIGIN, oscillator, pendulum, pin } from './mechanisms.js';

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
