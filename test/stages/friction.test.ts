import { describe, expect, it } from 'vitest';
import { compile } from '../../src/index.js';
import { expectClosedForm } from './closed-form.js';
import { ORIGIN, pendulum, pin, rail } from './mechanisms.js';

const G = 9.81;
const rub = (limit, more = {}) => ({ type: 'friction', coordinate: 'slide.travel', limit, ...more });
const push = (value) => ({ type: 'effort', coordinate: 'slide.travel', value });

function block(parameters, forces, more = {}) {
  return {
    parameters: Object.fromEntries(Object.entries(parameters).map(([name, value]) => [name, { value }])),
    ground: ORIGIN,
    bodies: { block: { mass: 2 } },
    joints: { slide: rail('block') },
    forces,
    analysis: { duration: 3 },
    ...more,
  };
}

describe('friction', () => {
  it('holds a door where it is, for good', () => {
    const forces = { pin: { type: 'friction', coordinate: 'hinge.angle', limit: 9 } };
    const outputs = {
      moved: 'final(hinge.angle) - initial(hinge.angle)',
      held: 'final(pin.effort)',
      first: 'initial(pin.effort)',
    };
    const result = compile(
      pendulum({ forces, outputs, initial: { 'hinge.angle': '30 deg' }, analysis: { duration: 30 } }),
    ).simulate();
    const torque = expect.closeTo(G * Math.cos(Math.PI / 6), 10);
    expect(result).toMatchObject({
      events: [],
      outputs: { moved: expect.closeTo(0, 13), held: torque, first: torque },
    });
  });

  it('breaks away at its static limit, and slides against the lower one', () => {
    const outputs = { slips: 'when(not rub.stuck)', speed: 'final(der(slide.travel))' };
    expectClosedForm(
      block({ S: 4, F: 3 }, { rub: rub('F', { static: 'S' }), push: push('5 * t') }, { outputs }),
      ({ S, F }) => ({
        slips: S / 5,
        speed: (2.5 * (9 - (S / 5) ** 2) - F * (3 - S / 5)) / 2,
      }),
    );
  });

  it('drags a block up to the speed of a belt', () => {
    const outputs = { sticks: 'when(rub.stuck)', travel: 'final(slide.travel)' };
    const definition = block(
      { u: 1.5, F: 3 },
      { rub: rub('F', { coordinate: 'slide.travel - u * t' }) },
      { outputs, initial: { 'der(slide.travel)': 0 } },
    );
    expectClosedForm(definition, ({ u, F }) => ({ sticks: (2 * u) / F, travel: 3 * u - u ** 2 / F }));
  });

  it('sticks and slips by turns on a belt', () => {
    const forces = {
      rub: rub(3, { coordinate: 'slide.travel - 0.2 * t', static: 4 }),
      spring: push('-20 * slide.travel'),
    };
    const definition = block({}, forces, {
      initial: { 'der(slide.travel)': 0.2 },
      analysis: { duration: 5 },
    });
    // It slips about x = 0.15 from x = 0.2, sticks again at x = 0.1, and is carried back in 0.5 s.
    const slide = (Math.PI + 2 * Math.atan2(0.2 / Math.sqrt(10), 0.05)) / Math.sqrt(10);
    const times = [1, 1 + slide, 1.5 + slide, 1.5 + 2 * slide];
    expect(compile(definition).simulate().events).toEqual(
      times.map((time, i) => ({
        element: 'rub',
        kind: i % 2 ? 'stick' : 'slip',
        time: expect.closeTo(time, 6),
      })),
    );
  });

  it('grows with the force of a contact, on a slope', () => {
    const definition = {
      gravity: [`${G} * sin(slope)`, `-${G} * cos(slope)`],
      parameters: { slope: { value: 0.2 }, mu: { value: 0.5 } },
      bodies: { block: { mass: 2 } },
      contacts: { floor: { gap: 'block.center.y' } },
      forces: { rub: rub('mu * floor.force', { coordinate: 'block.center.x' }) },
      initial: { 'block.center': [0, 0, 0], 'der(block.center.x)': 3 },
      analysis: { duration: 3 },
      outputs: { travel: 'final(block.center.x)' },
    };
    expectClosedForm(definition, ({ slope, mu }) => ({
      travel: 4.5 / (G * (mu * Math.cos(slope) - Math.sin(slope))),
    }));
  });

  it('turns a sliding ball into a rolling one, at five sevenths of its speed', () => {
    const definition = {
      gravity: [0, -G],
      parameters: { u: { value: 3 }, mu: { value: 0.3 } },
      ground: ORIGIN,
      bodies: { ball: { mass: 1, inertia: 0.004 } },
      joints: { flat: { type: 'planar', between: ['ground.O', 'ball.center'] } },
      contacts: { floor: { gap: 'ball.center.y - 0.1' } },
      forces: { rub: rub('mu * floor.force', { coordinate: 'ball.center.x + 0.1 * ball.angle' }) },
      initial: { 'floor.gap': 0, 'der(ball.center.x)': 'u' },
      analysis: { duration: 1 },
      outputs: { rolls: 'when(rub.stuck)', speed: 'final(der(ball.center.x))' },
    };
    expectClosedForm(definition, ({ u, mu }) => ({ rolls: (2 * u) / (7 * mu * G), speed: (5 * u) / 7 }));
  });

  it('adds to that of another on the same freedom', () => {
    const outputs = { moves: 'when(slide.travel > 0.1)' };
    const forces = { one: rub('A'), two: rub('B'), push: push('5 * t') };
    expectClosedForm(
      block({ A: 1, B: 2.5 }, forces, { outputs }),
      ({ A, B }) => ({ moves: (A + B) / 5 + Math.cbrt(0.24) }),
      1e-7,
    );
  });

  it('drops to its sliding limit as soon as the last of them gives way', () => {
    const outputs = { speed: 'final(der(slide.travel))' };
    const forces = { one: rub(1, { static: 'S' }), two: rub('B'), push: push('5 * t') };
    expectClosedForm(block({ S: 2, B: 2.5 }, forces, { outputs }), ({ S, B }) => {
      const slips = (S + B) / 5;
      return { speed: (2.5 * (9 - slips ** 2) - (1 + B) * (3 - slips)) / 2 };
    });
  });

  it('holds a parallelogram that has it, and a limit, on three joints', () => {
    const stopped = (first, second, axis = [0, 0, 1]) => pin(first, second, { axis, limits: [0, 0.85] });
    const link = (end, position) => ({ rod: [[0, 0], end], mass: 0.03, position });
    const { outputs, events } = compile({
      gravity: [0, -G],
      ground: { points: { A: [0, 0], B: [-0.015, 0.015] } },
      bodies: {
        crank: link([0.035, 0.04], [0, 0]),
        rocker: link([0.035, 0.04], [-0.015, 0.015]),
        finger: link([-0.015, 0.015], [0.035, 0.04]),
      },
      joints: {
        j1: stopped('ground.A', 'crank.a'),
        j2: stopped('crank.b', 'finger.a', [0, 0, -1]),
        j3: stopped('ground.B', 'rocker.a'),
        j4: pin('rocker.b', 'finger.b'),
      },
      forces: {
        drive: { type: 'torsion', joint: 'j3', actuator: 0.13 },
        ...Object.fromEntries([1, 2, 3].map((i) => [`rub${i}`, rub(1, { coordinate: `j${i}.angle` })])),
      },
      analysis: { duration: 100 },
      outputs: { angle: 'final(j1.angle)' },
    }).simulate();
    expect({ events, ...outputs }).toEqual({ events: [], angle: expect.closeTo(0, 12) });
  });

  it('does not chatter in a long run on a coordinate that the joints keep still', () => {
    const stops = { limits: [-1.28, 0], restitution: 0.5 };
    const { outputs } = compile({
      gravity: [0, -G],
      ground: { points: { O: [0, 0], Q: [1, 0] } },
      bodies: {
        left: { rod: 0.5, mass: 1, orientation: -1 },
        link: { rod: 1, mass: 1.4, position: [0.3, -0.4] },
        right: { rod: 0.5, mass: 1, orientation: -1 },
      },
      joints: {
        p: pin('ground.O', 'left.a', stops),
        q: pin('left.b', 'link.a'),
        r: pin('link.b', 'right.b'),
        s: pin('ground.Q', 'right.a', stops),
      },
      forces: {
        f: rub(1, { coordinate: 'p.angle' }),
        g: rub(0.4, { coordinate: 's.angle' }),
        level: rub(1, { coordinate: 'link.angle' }),
        shake: { type: 'torque', body: 'right', value: [0, 0, '9 * sin(4 * t) * exp(-t)'] },
      },
      initial: { 'p.angle': -1 },
      analysis: { duration: 5000 },
      outputs: { rests: 'final(p.angle)' },
    }).simulate();
    expect(outputs.rests).toBeCloseTo(-1.28, 9);
  });

  it('lets a block rock to rest on two corners', () => {
    const corners = ['l', 'r'];
    const { outputs } = compile({
      gravity: [0, -G],
      ground: ORIGIN,
      bodies: {
        block: { mass: 3, inertia: 0.29, points: { l: [-0.2, -0.5], r: [0.2, -0.5] }, orientation: 0.15 },
      },
      joints: { flat: { type: 'planar', between: ['ground.O', 'block.center'] } },
      contacts: Object.fromEntries(corners.map((corner) => [corner, { gap: `block.${corner}.y` }])),
      forces: Object.fromEntries(
        corners.map((corner) => [
          `rub_${corner}`,
          rub(`0.9 * ${corner}.force`, { coordinate: `block.${corner}.x` }),
        ]),
      ),
      initial: { 'block.l': [-0.2, 0, 0], 'block.angle': 0.15 },
      analysis: { duration: 4 },
      outputs: { left: 'final(l.force)', right: 'final(r.force)', energy: 'final(kineticEnergy)' },
    }).simulate();
    expect(Object.values(outputs)).toEqual([1.5 * G, 1.5 * G, 0].map((value) => expect.closeTo(value, 8)));
  });

  const crate = (parameters, more) => ({
    gravity: [0, -G],
    parameters,
    ground: ORIGIN,
    bodies: {
      crate: {
        mass: 1,
        inertia: 0.1,
        position: [0, 0.5],
        points: { l: [-0.2, -0.5], r: [0.2, -0.5], top: [0.2, 0.5] },
      },
    },
    joints: { plane: { type: 'planar', between: ['ground.O', 'crate.center'] } },
    ...more,
    contacts: { left: { gap: 'crate.l.y' }, right: { gap: 'crate.r.y' }, ...more.contacts },
    forces: {
      heel: { type: 'friction', coordinate: 'crate.l.x', limit: 'mu * left.force' },
      toe: { type: 'friction', coordinate: 'crate.r.x', limit: 'mu * right.force' },
      ...more.forces,
    },
  });

  it('lets a crate tip over, and lets go with the corner that lifts', () => {
    const definition = crate(
      { F: { value: 3 }, mu: 0.6 },
      {
        forces: { push: { type: 'force', at: 'crate.center', value: ['F * t', 0] } },
        analysis: { duration: 4, until: 'crate.angle < -0.1' },
        outputs: { lifts: 'when(not left.closed)', slips: 'when(not heel.stuck)' },
      },
    );
    expectClosedForm(definition, ({ F }) => ({ lifts: (0.4 * G) / F, slips: (0.4 * G) / F }));
  });

  it('has a gradient where a crate slides flat into a wall', () => {
    const definition = crate(
      { u: { value: 2.3 }, mu: { value: 0.17 } },
      {
        contacts: { low: { gap: '1.2 - crate.r.x' }, high: { gap: '1.2 - crate.top.x' } },
        initial: { 'der(crate.center.x)': 'u' },
        analysis: { duration: 1 },
        outputs: { hits: 'when(low.closed)' },
      },
    );
    expectClosedForm(definition, ({ u, mu }) => ({ hits: (u - Math.sqrt(u * u - 2 * mu * G)) / (mu * G) }));
    // A load that the floor takes moves nothing, so its derivatives are all rounding.
    const loaded = {
      ...definition,
      parameters: { u: 1.7, mu: 0, lift: { value: 0.9 } },
      forces: { lifting: { type: 'force', at: 'crate.l', value: [0, 'lift'] } },
    };
    expectClosedForm(loaded, ({ u }) => ({ hits: 1 / u }));
  });

  it('lets a row of blocks that touch break away one by one, in few steps', () => {
    const names = ['a', 'b', 'c'];
    const { outputs, stats } = compile({
      ground: ORIGIN,
      bodies: Object.fromEntries(names.map((name) => [name, { mass: 1 }])),
      joints: Object.fromEntries(names.map((name) => [`x${name}`, rail(name)])),
      contacts: { ab: { gap: 'xb.travel - xa.travel' }, bc: { gap: 'xc.travel - xb.travel' } },
      forces: {
        ...Object.fromEntries(names.map((name) => [`f${name}`, rub(1, { coordinate: `x${name}.travel` })])),
        push: { type: 'effort', coordinate: 'xa.travel', value: '2 * t' },
      },
      analysis: { duration: 3, integrator: 'radau' },
      outputs: { speed: 'final(der(xc.travel))' },
    }).simulate();
    expect(outputs.speed).toBeCloseTo(0.75, 8);
    // A load that depends on time takes 100 steps at least.
    expect(stats.steps).toBeLessThan(150);
  });

  it('turns the tip of a nearly straight arm back, where holding it would jam the elbow', () => {
    const { events } = compile({
      gravity: [0, -G],
      ground: ORIGIN,
      bodies: {
        upper: { rod: 0.351, mass: 1.71 },
        fore: { rod: 0.49, mass: 1.32 },
        hand: { rod: 0.441, mass: 1.74 },
      },
      joints: {
        shoulder: pin('ground.O', 'upper.a'),
        elbow: pin('upper.b', 'fore.a'),
        wrist: pin('fore.b', 'hand.a'),
      },
      contacts: { floor: { gap: 'hand.b.y + 0.45' } },
      forces: {
        a: { type: 'friction', coordinate: 'shoulder.angle', limit: 0.8911 },
        b: { type: 'friction', coordinate: 'elbow.angle', limit: '0.01675 * norm(elbow.force)' },
        c: { type: 'friction', coordinate: 'wrist.angle', limit: 0.65325 },
        tip: { type: 'friction', coordinate: 'hand.b.x', limit: '0.335 * floor.force' },
        motor: { type: 'torsion', joint: 'shoulder', actuator: '5.88 * sin(4.94 * t)' },
      },
      initial: { 'shoulder.angle': -0.0951, 'elbow.angle': -0.0383, 'wrist.angle': -0.114 },
      analysis: { duration: 0.23 },
    }).simulate();
    expect(events.filter(({ time }) => time > 0.2).map(({ kind }) => kind)).toEqual(['impact', 'close']);
  });

  it('is paid for by the driver, in kinematics and in dynamics', () => {
    for (const type of ['kinematics', 'dynamics']) {
      const more = {
        gravity: [0, -G],
        drivers: { motor: { coordinate: 'slide.travel', motion: 'A * sin(2 * pi * t)' } },
        analysis: { type, duration: 1 },
        outputs: { work: 'integral(motor.effort * der(slide.travel))' },
      };
      expectClosedForm(
        block({ A: 0.3, mu: 0.2 }, { rub: rub('mu * norm(slide.force)') }, more),
        ({ A, mu }) => ({ work: 4 * A * mu * 2 * G }),
      );
    }
  });

  it("says so where it jams a sliding rod, as in Painlevé's paradox", () => {
    const problem = compile({
      gravity: [0, -G],
      parameters: { mu: 3 },
      ground: ORIGIN,
      bodies: { rod: { rod: 1, mass: 1, orientation: 1.1 } },
      joints: { flat: { type: 'planar', between: ['ground.O', 'rod.center'] } },
      contacts: { floor: { gap: 'rod.a.y' } },
      forces: { rub: rub('mu * floor.force', { coordinate: 'rod.a.x' }) },
      initial: { 'rod.a.y': 0, 'rod.angle': 1.1, 'der(rod.angle)': 0, 'der(rod.a.y)': 0, 'der(rod.a.x)': -3 },
      analysis: { duration: 0.1 },
    });
    expect(() => problem.simulate()).toThrow(
      expect.objectContaining({ kind: 'contact', message: expect.stringMatching(/"rub" jams/) }),
    );
    expect(problem.simulate({ parameters: { mu: 0.3 } }).warnings).toEqual([]);
  });

  it('refuses a limit below zero, before the run or at its time', () => {
    expect(() => compile(block({}, { rub: rub(-1) }))).toThrow(/forces.rub.limit[^]*negative/);
    expect(() => compile(block({}, { rub: rub(2, { static: 1 }) }))).toThrow(/below the sliding/);
    expect(() => compile(block({}, { rub: rub('1 - t') })).simulate()).toThrow(/t = 1.*falls below zero/);
    expect(() => compile(block({}, { rub: rub('t', { static: 1 }) })).simulate()).toThrow(
      /t = 1.*below the sliding/,
    );
  });

  it('may exceed its static limit while it slides', () => {
    const forces = { rub: rub('F + 2 * abs(der(slide.travel))', { static: 'F + 0.5' }) };
    const more = { initial: { 'der(slide.travel)': 'u' }, outputs: { rests: 'when(rub.stuck)' } };
    expectClosedForm(block({ F: 3, u: 4 }, forces, more), ({ F, u }) => ({
      rests: Math.log(1 + (2 * u) / F),
    }));
  });

  it('may meet its static limit at rest, as a Stribeck law does', () => {
    const forces = {
      rub: rub('0.1 + 0.2 * exp(-der(slide.travel)^2)', { static: 0.3 }),
      push: push('t / 10'),
    };
    const { events } = compile(block({}, forces, { analysis: { duration: 4 } })).simulate();
    expect(events).toMatchObject([{ kind: 'slip', time: expect.closeTo(3, 10) }]);
  });

  it('may have another limit each way, with the same gradient on replayed steps', () => {
    const forces = { push: push('A * cos(5 * t)'), rub: rub('if(der(slide.travel) > 0, 0.5, 2)') };
    const problem = compile(block({ A: 3 }, forces, { minimize: 'final(slide.travel)' }));
    expect(problem.checkGradient().verdict).toBe('agree');
  });
});
