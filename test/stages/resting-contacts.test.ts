import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compile, InputError } from '../../src/index.js';
import { failureOf, ORIGIN, pendulum, pin } from './mechanisms.js';
import { sliders } from './vibration/sliders.js';

const STATICS = { type: 'statics' };
const CYCLE = 2 * Math.PI;
const near = (values, digits = 9) =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, expect.closeTo(value, digits)]));

/** A point mass under its weight, in a plane. */
const bead = (position, more) => ({
  gravity: [0, -10],
  ground: ORIGIN,
  bodies: { bead: { mass: 2, position } },
  joints: { plane: { type: 'planar', between: ['ground.O', 'bead.center'] } },
  analysis: STATICS,
  ...more,
});

describe.each(['auto', 'spatial'])('contacts at rest, with %s coordinates', (coordinates) => {
  test.each(['adjoint', 'tangent'])(
    'a pendulum leans on a wall if that is near enough, by the %s',
    (method) => {
      const problem = compile(
        pendulum({
          parameters: { L: { value: 0.5 }, d: { value: 0.3 } },
          contacts: { wall: { gap: 'arm.center.x - d' } },
          analysis: STATICS,
          outputs: {
            push: 'wall.force',
            gap: 'wall.gap',
            closed: 'if(wall.closed, 1, 0)',
            pin: 'hinge.force.x',
          },
        }),
      );
      const run = (d) => problem.gradient({ coordinates, method, parameters: { d }, of: ['push', 'gap'] });
      const [weight, leaning, hanging] = [2 * 9.81, run(0.3), run(-0.1)];
      expect(leaning.outputs).toEqual(near({ push: 0.75 * weight, gap: 0, closed: 1, pin: -0.75 * weight }));
      expect(leaning.gradients.push).toEqual(
        near({ L: (-weight * 0.15) / 0.4 ** 3, d: (weight * 0.25) / 0.4 ** 3 }),
      );
      expect(hanging.outputs).toEqual(near({ push: 0, gap: 0.1, closed: 0, pin: 0 }));
      expect(hanging.gradients).toEqual({ push: near({ L: 0, d: 0 }), gap: near({ L: 0, d: -1 }) });
      expect([...leaning.warnings, ...hanging.warnings]).toEqual([]);
    },
  );

  test.each(['adjoint', 'tangent'])('a bead drops into a bowl and swings there, by the %s', (method) => {
    const definition = bead([0.3, -0.1], {
      parameters: { R: { value: 0.8 } },
      contacts: { bowl: { gap: 'R - distance(ground.O, bead.center)' } },
      forces: { shaker: { type: 'effort', coordinate: 'bead.center.x + bead.center.y', value: 0 } },
      outputs: {
        swing: 'frequency(1)',
        felt: 'response(bowl.force, shaker, 0.2)',
        sway: 'response(bead.center.x, shaker, 0)',
      },
    });
    const { outputs, gradients, warnings } = compile(definition).gradient({
      coordinates,
      method,
      of: ['swing', 'sway'],
    });
    const swing = Math.sqrt(10 / 0.8) / CYCLE;
    expect(outputs).toEqual(near({ swing, felt: 1, sway: 0.8 / 20 }));
    expect(gradients).toEqual({ swing: near({ R: -swing / 1.6 }), sway: near({ R: 1 / 20 }) });
    expect(warnings).toEqual([]);
  });

  test('a ladder slides down a wall until it lies on the floor', () => {
    const { outputs } = compile({
      gravity: [0, -10],
      ground: ORIGIN,
      bodies: { ladder: { rod: 2, mass: 5, position: [0, 1.9], orientation: -1.2 } },
      joints: { flat: { type: 'planar', between: ['ground.O', 'ladder.center'] } },
      contacts: { wall: { gap: 'ladder.a.x' }, foot: { gap: 'ladder.b.y' }, head: { gap: 'ladder.a.y' } },
      analysis: STATICS,
      outputs: { angle: 'ladder.angle', onWall: 'wall.force', onFoot: 'foot.force', onHead: 'head.force' },
    }).simulate({ coordinates });
    expect(outputs).toEqual(near({ angle: 0, onWall: 0, onFoot: 25, onHead: 25 }));
  });
});

test('a bead rolls off a dome and into a corner', () => {
  const contacts = {
    dome: { gap: 'distance(ground.O, bead.center) - 1' },
    floor: { gap: 'bead.center.y + 3 + 0.5 * bead.center.x' },
    wall: { gap: '4 - bead.center.x' },
  };
  const outputs = { x: 'bead.center.x', y: 'bead.center.y', onDome: 'dome.force', onWall: 'wall.force' };
  expect(compile(bead([0.1, 2], { contacts, outputs })).simulate().outputs).toEqual(
    near({ x: 4, y: -5, onDome: 0, onWall: 10 }),
  );
});

test.each(['abs(x0.travel - 0.6) - 1e-5', '0.1 - exp(-((x0.travel - 0.6) / 1e-5)^2)'])(
  'no step passes through the thin wall %s',
  (gap) => {
    const definition = sliders(['1 - x0.travel'], { contacts: { wall: { gap } }, minimize: 'x0.travel' });
    expect(compile(definition).simulate().objective).toBeCloseTo(0.6, 4);
  },
);

test('coupled sliders between stops settle with no gap below zero and no pulling stop', () => {
  const indices = [0, 1, 2, 3];
  const pull = (i) =>
    indices.map((j) =>
      j === i ? '' : `+ k${Math.min(i, j)}${Math.max(i, j)} * (x${j}.travel - x${i}.travel)`,
    );
  const laws = indices.map((i) => `p${i} - 0.1 * x${i}.travel ${pull(i).join(' ')}`);
  const gaps = [
    ...indices.map((i) => `g${i} - x${i}.travel`),
    ...[0, 1, 2].map((i) => `g${i + 4} + x${i}.travel - x${i + 1}.travel`),
    'g7 + x3.travel',
  ];
  const ranges = {
    ...Object.fromEntries(indices.map((i) => [`p${i}`, fc.integer({ min: -3, max: 3 })])),
    ...Object.fromEntries(
      ['01', '02', '03', '12', '13', '23'].map((ij) => [`k${ij}`, fc.constantFrom(0, 1, 50)]),
    ),
    ...Object.fromEntries(gaps.map((_, i) => [`g${i}`, fc.constantFrom(0, 0, 0.5, 2)])),
  };
  const named = (prefix, texts) => texts.map((text, i) => [`${prefix}${i}`, text]);
  const problem = compile(
    sliders(laws, {
      parameters: Object.fromEntries(Object.keys(ranges).map((name) => [name, { value: 1 }])),
      contacts: Object.fromEntries(
        named(
          'c',
          gaps.map((gap) => ({ gap })),
        ),
      ),
      outputs: Object.fromEntries([
        ...named('gap', gaps),
        ...named(
          'push',
          gaps.map((_, i) => `c${i}.force`),
        ),
        ...named('law', laws),
      ]),
    }),
  );
  const property = fc.property(fc.record(ranges), (parameters) => {
    const { outputs } = problem.simulate({ parameters: { ...parameters } });
    const push = gaps.map((_, i) => outputs[`push${i}`]);
    push.forEach((force, i) => expect(Math.min(force, outputs[`gap${i}`])).toBeCloseTo(0, 8));
    for (const i of indices)
      expect(outputs[`law${i}`] - push[i] + push[i + 4] - (i > 0 ? push[i + 3] : 0)).toBeCloseTo(0, 8);
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});

test('a closed limit takes a freedom from the modes, and an open one does not', () => {
  const problem = compile(
    pendulum({
      parameters: { L: 0.5, low: -1 },
      joints: { hinge: pin('ground.O', 'arm.a', { limits: ['low', 1] }) },
    }),
  );
  expect(problem.modes().modes).toEqual([]);
  expect(problem.modes({ parameters: { low: -3 } }).modes).toMatchObject([
    near({ omega: Math.sqrt(9.81 / 0.5) }),
  ]);
});

test.each([-1, 1])('an upright pendulum beside a stop falls to the other side, %d', (side) => {
  const contacts = { stop: { gap: `${side} * arm.center.x + 1 - arm.center.y / L` } };
  const definition = pendulum({
    contacts,
    initial: { 'hinge.angle': 'pi / 2' },
    analysis: STATICS,
    minimize: 'hinge.angle',
  });
  expect(compile(definition).simulate().objective).toBeCloseTo(Math.PI / 2 - side * Math.PI, 9);
});

test('doubt is reported where a stop carries no load, or shares it with another', () => {
  const stop = { gap: 'a - x0.travel' };
  const definition = (law, contacts) =>
    sliders([law], { parameters: { a: { value: 1 } }, contacts, minimize: 'stop.force' });
  const grazing = compile(definition('1 - x0.travel', { stop }));
  expect(grazing.simulate()).toMatchObject({ objective: 0, warnings: [] });
  for (const call of ['gradient', 'modes'])
    expect(grazing[call]().warnings.join()).toMatch(/touch without load at "stop"/);
  expect(
    compile(definition('2 - x0.travel', { stop, twin: stop }))
      .simulate()
      .warnings.join(),
  ).toMatch(/one solution of many/);
});

test('a start inside a contact is refused', () => {
  const definition = sliders(['-x0.travel'], { contacts: { stop: { gap: 'x0.travel - 0.1' } } });
  expect(failureOf(() => compile(definition).simulate())).toMatchObject({
    kind: 'contact',
    elements: ['stop'],
  });
});

test('a run that bounces has the vibration of the pose that it comes to rest in', () => {
  const definition = sliders(['-4 * x0.travel + x1.travel', '1 - x1.travel'], {
    contacts: { stop: { gap: '0.5 - x1.travel', restitution: 0.5 } },
    analysis: { duration: 1.5 },
    outputs: { natural: `${CYCLE} * frequency(1)`, hit: 'when(stop.gap <= 0)' },
  });
  expect(compile(definition).simulate().outputs).toEqual(near({ natural: 2, hit: Math.PI / 3 }, 6));
});

describe('what has no meaning at rest is refused', () => {
  const pair = (more) => sliders(['-x0.travel', '-x1.travel'], more);
  const withEntry = (section, entry) => ({ ...pair(), [section]: { ...pair()[section], odd: entry } });
  const current = { rate: '1 - current' };

  test.each([
    [
      withEntry('forces', { type: 'friction', coordinate: 'x0.travel', limit: 1 }),
      /forces.odd: .* no dry friction/,
    ],
    [
      withEntry('joints', { type: 'equation', zero: 'der(x0.travel) - der(x1.travel)' }),
      /joints.odd: .* no equation on velocities/,
    ],
    [sliders(['current - x0.travel'], { states: { current } }), /states.current: .* no state/],
    [pair({ states: { current }, outputs: { now: 'current' } }), /states.current: .* no state/],
    [pair({ analysis: { type: 'statics', until: 't > 1' } }), /analysis.until: Statics has no run/],
    [
      pair({ contacts: { stop: { gap: 'x0.travel' } }, minimize: 'initial(stop.force)' }),
      /contacts.stop: .* before the mechanism has settled/,
    ],
  ])('case %#', (definition, message) => {
    for (const call of ['simulate', 'modes']) {
      expect(() => compile(definition)[call]()).toThrow(InputError);
      expect(() => compile(definition)[call]()).toThrow(message);
    }
  });

  test('but a state that only watches the motion does no harm', () => {
    const definition = pair({
      states: { wear: { rate: 'x0.travel^2' } },
      analysis: { duration: 1 },
      minimize: 'frequency(1) + final(wear)',
    });
    expect(compile(definition).simulate().objective).toBeCloseTo(1 / CYCLE, 9);
  });

  test.each([
    ['t > 0.5', undefined],
    ['abs(hold.effort) > 3', undefined],
    ['abs(hold.effort) > 1', /"hold" would let go at the equilibrium/],
    ['x1.travel < 1', /"hold" would let go at the start/],
  ])('a driver that holds until %s', (until, message) => {
    const definition = sliders(['x1.travel', '2 - x1.travel'], {
      drivers: { hold: { coordinate: 'x0.travel', motion: 0, until } },
      minimize: 'hold.effort',
    });
    if (message) expect(() => compile(definition).simulate()).toThrow(message);
    else expect(compile(definition).simulate().objective).toBeCloseTo(-2, 9);
  });
});
