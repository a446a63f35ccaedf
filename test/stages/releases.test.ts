/** Joints and drivers that let go, equations on velocities, and the problem's own states. */
import { describe, expect, it } from 'vitest';
import { compile } from '../../src/index.js';
import { expectClosedForm, kindsOf } from './closed-form.js';
import { ORIGIN, oscillator, pendulum, pin, rail } from './mechanisms.js';

const G = 9.81;

describe('until', () => {
  const dropped = (until, more = {}) =>
    pendulum({
      bodies: { arm: { mass: 2, inertia: 1e-9, center: ['L', 0], points: { a: [0, 0] } } },
      joints: { hinge: pin('ground.O', 'arm.a', { until }) },
      initial: { 'hinge.angle': 0 },
      ...more,
    });

  it('breaks a joint at a load, after which it carries none', () => {
    const more = {
      parameters: { L: { value: 0.5 }, F: { value: 30 } },
      outputs: { speed: 'final(der(arm.center.x))', load: 'final(norm(hinge.force))' },
    };
    const definition = dropped('norm(hinge.force) > F', more);
    const sine = ({ F }) => F / (6 * G);
    expectClosedForm(definition, (p) => ({ speed: -sine(p) * Math.sqrt(2 * G * p.L * sine(p)) }), 1e-7);
    expect(compile(definition).simulate().outputs.load).toBeCloseTo(0, 12);
    expect(kindsOf(definition)).toEqual(['release']);
  });

  it('lets a body fall out of the plane that its hinge kept it in', () => {
    const more = {
      gravity: [0, 0, -G],
      parameters: { L: 0.5, T: { value: 0.4 } },
      outputs: { z: 'final(arm.center.z)' },
    };
    expectClosedForm(dropped('t > T', more), ({ T }) => ({ z: (-G * (1 - T) ** 2) / 2 }));
  });

  const launched = (type) =>
    oscillator({
      parameters: { k: { value: 4 }, c: 0, x: { value: 0.3 } },
      drivers: { ram: { coordinate: 'slide.travel', motion: 't', until: 'slide.travel >= x' } },
      initial: {},
      analysis: { type, duration: 3 },
      outputs: { reach: 'peak(slide.travel)' },
    });

  it('hands a driven body over to its forces', () => {
    expectClosedForm(launched('dynamics'), ({ k, x }) => ({ reach: Math.sqrt(x ** 2 + 1 / k) }));
  });

  it('fails in kinematics once a freedom has no driver', () => {
    expect(() => compile(launched('kinematics')).simulate()).toThrow(
      /Once "ram" lets go at t = 0.3.*no driver/,
    );
  });

  it('fails once a freedom has no mass', () => {
    const bodies = { arm: { mass: 2, center: ['L', 0], points: { a: [0, 0] } } };
    expect(() => compile(dropped('t > 0.2', { bodies })).simulate()).toThrow(
      /Once "hinge" lets go.*moves no mass/,
    );
  });
});

describe('an equation', () => {
  it.each(['x.travel + 0.1 * disc.angle', 'der(x.travel) + 0.1 * der(disc.angle)'])(
    'rolls a disc with the effort of the closed form: %s',
    (zero) => {
      const definition = {
        gravity: [3, 0],
        parameters: { J: { value: 0.005 } },
        ground: ORIGIN,
        bodies: { cart: { mass: 0.5 }, disc: { mass: 0.5, inertia: 'J' } },
        joints: {
          x: rail('cart'),
          axle: pin('cart.center', 'disc.center'),
          roll: { type: 'equation', zero },
        },
        analysis: { duration: 2 },
        outputs: { travel: 'final(x.travel)', grip: 'mean(roll.effort)' },
      };
      expectClosedForm(definition, ({ J }) => ({
        travel: 6 / (1 + 100 * J),
        grip: (-300 * J) / (1 + 100 * J),
      }));
    },
  );

  it('steers a driven wheel round a circle in kinematics', () => {
    const along = (axis) => `dot(der(wheel.center), rotate(wheel, ${axis}))`;
    const definition = {
      parameters: { u: { value: 2 }, w: { value: 0.7 } },
      ground: ORIGIN,
      bodies: { wheel: { mass: 3, inertia: 1 } },
      joints: {
        flat: { type: 'planar', between: ['ground.O', 'wheel.center'] },
        edge: { type: 'equation', zero: along('[0, 1, 0]') },
        pace: { type: 'equation', zero: `${along('[1, 0, 0]')} - u` },
      },
      drivers: { steer: { coordinate: 'wheel.angle', motion: 'w * t' } },
      analysis: { type: 'kinematics', duration: 2 },
      outputs: { y: 'final(wheel.center.y)', grip: 'mean(edge.effort)' },
    };
    expectClosedForm(definition, ({ u, w }) => ({ y: (u / w) * (1 - Math.cos(2 * w)), grip: 3 * u * w }));
  });

  it('must be linear in the velocities', () => {
    const joints = { slide: rail('block'), odd: { type: 'equation', zero: 'der(slide.travel)^2 - 1' } };
    expect(() => compile(oscillator({ joints }))).toThrow(/joints.odd.zero[^]*not linear/);
  });
});

describe('a state', () => {
  it.each([
    ['dynamics', 'auto'],
    ['dynamics', 'radau'],
    ['kinematics', 'auto'],
    ['kinematics', 'radau'],
  ])('lags behind a ramp, from a start that reads the mechanism, in %s with %s', (type, integrator) => {
    const definition = oscillator({
      parameters: { k: 4, c: 0, tau: { value: 0.3 }, x: { value: 0.5 } },
      drivers: { ram: { coordinate: 'slide.travel', motion: 'x + t' } },
      states: {
        lag: { initial: '2 * slide.travel', rate: '(slide.travel - lag) / tau' },
        work: { initial: 0, rate: 'ram.effort' },
        late: { initial: 0, rate: 'x * t^12' },
      },
      initial: {},
      analysis: { type, integrator, duration: 1 },
      outputs: {
        lagged: 'final(lag)',
        rate: 'at(der(lag), 0.5)',
        worked: 'final(work)',
        small: 'final(late)',
      },
    });
    expectClosedForm(definition, ({ tau, x }) => ({
      lagged: x + 1 - tau + (x + tau) * Math.exp(-1 / tau),
      rate: 1 - ((x + tau) / tau) * Math.exp(-0.5 / tau),
      worked: 4 * (x + 0.5),
      small: x / 13,
    }));
  });

  it('is as exact in any unit', () => {
    const decay = (size) =>
      compile(
        oscillator({
          states: { z: { initial: size, rate: '-20 * z * cos(20 * t)' } },
          outputs: { end: 'final(z)' },
        }),
      ).simulate().outputs.end / size;
    for (const size of [1e-12, 1e12]) expect(decay(size)).toBeCloseTo(Math.exp(-Math.sin(60)), 6);
  });

  it('may be mere rounding', () => {
    const states = { z: { initial: 0, rate: 'sin(slide.travel)^2 + cos(slide.travel)^2 - 1' } };
    const { outputs, stats } = compile(oscillator({ states, outputs: { end: 'final(z)' } })).simulate();
    expect(outputs.end).toBeCloseTo(0, 14);
    expect(stats.steps).toBeLessThan(500);
  });
});
