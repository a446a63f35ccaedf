import { describe, expect, it } from 'vitest';
import { compile } from '../../src/index.js';
import { reportFiles } from '../../src/node/report-files.js';
import { expectClosedForm, kindsOf } from './closed-form.js';
import { ORIGIN, pendulum, pin, rail } from './mechanisms.js';

const G = 9.81;

function ball(more = {}) {
  return {
    gravity: [0, -G],
    parameters: { h: { value: 1 }, e: { value: 0.5 } },
    ground: ORIGIN,
    bodies: { ball: { mass: 2 } },
    joints: { slide: rail('ball', [0, 1, 0]) },
    contacts: { floor: { gap: 'slide.travel', restitution: 'e' } },
    initial: { 'slide.travel': 'h' },
    analysis: { duration: 2 },
    ...more,
  };
}

/** Blocks in a row on rails, with a contact between each two. */
function row(masses, initial, restitution, more = {}) {
  const names = masses.map((_, i) => `b${i}`);
  return {
    ground: ORIGIN,
    bodies: Object.fromEntries(names.map((name, i) => [name, { mass: masses[i] }])),
    joints: Object.fromEntries(names.map((name, i) => [`x${i}`, rail(name)])),
    contacts: Object.fromEntries(
      names.slice(1).map((_, i) => [`c${i}`, { gap: `x${i + 1}.travel - x${i}.travel`, restitution }]),
    ),
    initial: Object.fromEntries(
      initial.flatMap(([x, v], i) => [
        [`x${i}.travel`, x],
        [`der(x${i}.travel)`, v],
      ]),
    ),
    analysis: { duration: 1 },
    outputs: Object.fromEntries(names.map((_, i) => [`v${i}`, `final(der(x${i}.travel))`])),
    ...more,
  };
}

describe('a bouncing ball', () => {
  const fall = ({ h }) => Math.sqrt((2 * h) / G);

  it('lists each impact with its impulse, and comes to rest when the series of flights ends', () => {
    const { events, outputs } = compile(ball({ outputs: { load: 'final(floor.force)' } })).simulate();
    const speed = Math.sqrt(2 * G);
    events
      .slice(0, 5)
      .forEach(({ impulse }, i) => expect(impulse).toBeCloseTo(2 * 1.5 * speed * 0.5 ** i, 9));
    expect(events.at(-1)).toEqual({
      element: 'floor',
      kind: 'close',
      time: expect.closeTo(3 * fall({ h: 1 }), 3),
    });
    expect(outputs.load).toBeCloseTo(2 * G, 10);
  });

  it.each([
    { integrator: 'dop853' },
    { integrator: 'dopri5' },
    { integrator: 'radau' },
    { integrator: 'rk4', step: 0.05 },
    { integrator: 'rk2', step: 0.05 },
  ])('has the closed forms of its gradients with %o', (settings) => {
    const outputs = {
      lands: 'when(floor.closed)',
      speed: 'at(der(slide.travel), lands)',
      top: 'peak(slide.travel, lands, 2)',
    };
    expectClosedForm(ball({ outputs, analysis: { duration: 2, ...settings } }), (p) => ({
      lands: fall(p),
      speed: -G * fall(p),
      top: p.e ** 2 * p.h,
    }));
  });

  it('has the same gradient through 300 impacts when the adjoint must recompute its steps', () => {
    const parameters = { h: { value: 1 }, e: { value: 0.999 } };
    const [roomy, tight] = [100, 0.02].map((memory) =>
      compile(
        ball({ parameters, analysis: { duration: 240, memory }, minimize: 'final(slide.travel)' }),
      ).gradient(),
    );
    expect(roomy.events.length).toBeGreaterThan(300);
    expect(tight.gradients).toEqual(roomy.gradients);
  });

  it('takes one step for each impact, also late in a long run', () => {
    const perImpact = (duration) => {
      const { stats, events } = compile(ball({ analysis: { duration } })).simulate({ parameters: { e: 1 } });
      expect(stats.steps).toBeLessThan(events.length + 5);
      return stats.evaluations / events.length;
    };
    expect(perImpact(4000) / perImpact(400)).toBeLessThan(1.15);
  });

  it('is read just before an impact at the very start', () => {
    const definition = ball({
      parameters: { u: { value: 3 }, e: { value: 0.5 } },
      initial: { 'slide.travel': 0, 'der(slide.travel)': '-u' },
      outputs: {
        v: 'der(slide.travel)',
        first: 'at(v, 0)',
        hit: 'at(v, when(floor.closed))',
        least: 'trough(v)',
        later: 'at(v, 0.1)',
      },
      analysis: { duration: 0.2 },
    });
    expectClosedForm(definition, ({ u, e }) => ({ first: -u, hit: -u, least: -u, later: e * u - 0.1 * G }));
    expect(compile(definition).simulate().events).toMatchObject([{ time: 0, kind: 'impact' }]);
  });

  it('falls where the floor drops away, and fails where it jumps up', () => {
    const stepped = (drop) =>
      ball({
        contacts: { floor: { gap: `slide.travel + if(t > e, ${drop}, 0)` } },
        initial: { 'slide.travel': 0 },
        outputs: { lands: 'when(floor.closed and t > 0.6)' },
      });
    expectClosedForm(stepped('h'), (p) => ({ lands: p.e + fall(p) }));
    expect(() => compile(stepped('-h')).simulate()).toThrow(/t = 0.5 the motion breaks through "floor"/);
  });

  it('has both sides of each jump in its series and in results.csv', async () => {
    const definition = ball({ outputs: { v: 'der(slide.travel)' }, analysis: { duration: 0.6 } });
    const result = compile(definition).simulate({ samples: 3 });
    expect(result.series.t).toEqual([0, 0.3, 0.6]);
    const [time, speed] = [fall({ h: 1 }), Math.sqrt(2 * G)];
    expect(result.series.jumps.t).toEqual([time, time].map((t) => expect.closeTo(t, 12)));
    expect(result.series.jumps.signals.v).toEqual([-speed, speed / 2].map((v) => expect.closeTo(v, 10)));
    const lines = (await reportFiles({ command: 'simulate', definition, result }))['results.csv']
      .trim()
      .split('\n');
    expect(lines.slice(1).map((line) => Number(line.split(',')[1]).toFixed(2))).toEqual([
      '0.00',
      '-2.94',
      '-4.43',
      '2.21',
      '0.76',
    ]);
  });

  it('ends its series where a condition ends the run', () => {
    const { series } = compile(
      ball({ outputs: { y: 'slide.travel' }, analysis: { duration: 2, until: 'floor.closed' } }),
    ).simulate({ samples: 5 });
    expect(series.t.at(-1)).toBeCloseTo(fall({ h: 1 }), 12);
    expect(series.signals.y[2]).toBeCloseTo(0.75, 12);
  });

  it('starts closed if it carries load, with no event', () => {
    const outputs = { load: 'initial(floor.force)', sag: 'trough(floor.gap)' };
    const result = compile(ball({ outputs })).simulate({ parameters: { h: 0 } });
    expect(result).toMatchObject({
      events: [],
      outputs: { load: expect.closeTo(2 * G, 10), sag: expect.closeTo(0, 14) },
    });
  });

  it('starts closed on a gap that is all but zero', () => {
    expect(compile(ball()).simulate({ parameters: { h: 1e-10 } }).events).toEqual([]);
  });

  it('comes to rest in fewer bounces at a looser tolerance', () => {
    const [loose, tight] = [1e-4, 1e-8].map(
      (tolerance) => compile(ball()).simulate({ tolerance }).events.length,
    );
    expect(loose).toBeLessThan(tight / 2);
  });

  it('leaves a shaking floor when that falls faster than gravity', () => {
    const contacts = { floor: { gap: 'slide.travel - A * (1 - cos(10 * t))' } };
    const more = {
      parameters: { A: { value: 0.2 } },
      contacts,
      initial: { 'slide.travel': 0 },
      outputs: { off: 'when(not floor.closed)' },
    };
    expectClosedForm(ball(more), ({ A }) => ({ off: Math.acos(-G / (100 * A)) / 10 }));
  });
});

describe('several contacts at once', () => {
  it('pass an impact along a row, and keep its momentum', () => {
    const parameters = { m: { value: 2 }, u: { value: 1.5 } };
    expectClosedForm(
      row(
        [1, 'm', 3],
        [
          [-0.3, 'u'],
          [0, 0],
          [0, 0],
        ],
        0,
        { parameters },
      ),
      ({ m, u }) => ({ v0: u / (4 + m), v2: u / (4 + m) }),
    );
  });

  it('bounce a slow body after a far faster one has struck elsewhere', () => {
    const definition = row(
      [1, 1],
      [
        [1, -1e7],
        [0.5, -1],
      ],
      0,
      {
        contacts: { fast: { gap: 'x0.travel' }, slow: { gap: 'x1.travel', restitution: 0.5 } },
        forces: { weight: { type: 'effort', coordinate: 'x1.travel', value: -1e-3 } },
      },
    );
    expect(compile(definition).simulate().outputs.v1).toBeCloseTo(0.5, 2);
  });

  it('let one part that would have to pull', () => {
    const { outputs, events } = compile(
      row(
        [1, 1, 1],
        [
          [0, 0],
          [0, 0],
          [0.3, -1],
        ],
        0,
        {
          contacts: {
            wall: { gap: 'x1.travel - x0.travel' },
            hit: { gap: 'x2.travel - x0.travel' },
            pull: { gap: 'x0.travel + 1' },
          },
        },
      ),
    ).simulate();
    expect(Object.values(outputs)).toEqual([-0.5, 0, -0.5].map((v) => expect.closeTo(v, 12)));
    expect(events[0]).toMatchObject({ element: 'hit', impulse: expect.closeTo(0.5, 12) });
  });

  it('carry a table on four legs, though three would do', () => {
    const legs = { a: [1, 0, 1], b: [-1, 0, 1], c: [-1, 0, -1], d: [1, 0, -1] };
    const { outputs } = compile({
      gravity: [0, -G, 0],
      bodies: {
        table: {
          mass: 4,
          inertia: [2, 3, 2.5],
          center: [0.3, 0.5, 0.2],
          points: legs,
          position: [0, 0.2, 0],
        },
      },
      contacts: Object.fromEntries(Object.keys(legs).map((leg) => [leg, { gap: `table.${leg}.y` }])),
      analysis: { duration: 1 },
      outputs: {
        load: 'final(a.force + b.force + c.force + d.force)',
        moment: 'final(a.force + d.force - b.force - c.force)',
        height: 'final(table.center.y)',
      },
    }).simulate();
    expect(Object.values(outputs)).toEqual(
      [4 * G, 4 * G * 0.3, 0.5].map((value) => expect.closeTo(value, 8)),
    );
  });

  it.each([
    ['final(a.force)', /"a" and "b" hold the same motion.*indeterminate/],
    ['mean(b.force, 0.5, 1)', /indeterminate/],
    ['final(a.force + b.force / 2)', /^$/],
  ])('warn if %s depends on how they share a load', (load, warning) => {
    const contacts = { a: { gap: 'slide.travel' }, b: { gap: 'e * slide.travel' } };
    const { warnings } = compile(ball({ contacts, outputs: { load } })).simulate();
    expect(warnings.join()).toMatch(warning);
  });

  it('have a gradient while they stay simultaneous, and none where a parameter parts them', () => {
    const squeezed = (left, right) =>
      row(
        [1, 1, 1],
        [
          [left, 1],
          [0, 0],
          [right, -1],
        ],
        0.5,
        { parameters: { d: { value: 0.3 } }, minimize: 'final(x0.travel)' },
      );
    expect(compile(squeezed('-d', 'd')).gradient().gradients.objective.d).toBeCloseTo(0.5, 10);
    for (const method of ['adjoint', 'tangent'])
      expect(() => compile(squeezed('-d', 0.3)).gradient({ method })).toThrow(
        /no gradient.*"c0" and "c1" have their impacts at one instant/,
      );
  });
});

describe('a kink in a closed contact', () => {
  it('is an impact, with its restitution', () => {
    const contacts = { floor: { gap: 'slide.travel - h * max(t - 0.5, 0)', restitution: 'e' } };
    const definition = ball({
      contacts,
      initial: { 'slide.travel': 0 },
      outputs: { speed: 'at(der(slide.travel), 0.55)' },
    });
    expectClosedForm(definition, ({ h, e }) => ({ speed: (1 + e) * h - 0.05 * G }));
    expect(compile(definition).simulate().events[0]).toMatchObject({
      kind: 'impact',
      impulse: expect.closeTo(3, 10),
    });
  });
});

describe('a rope', () => {
  it('goes slack where the pull would end, in three dimensions', () => {
    const definition = {
      gravity: [0, -G, 0],
      parameters: { u: { value: 5.5 } },
      ground: ORIGIN,
      bodies: { bob: { mass: 1, position: [0, -1, 0] } },
      contacts: { rope: { gap: '1 - distance(ground.O, bob.center)' } },
      initial: { 'bob.center': [0, -1, 0], 'der(bob.center)': ['0.6 * u', 0, '0.8 * u'] },
      analysis: { duration: 2, until: 'not rope.closed' },
      outputs: { height: 'final(bob.center.y)' },
    };
    expectClosedForm(definition, ({ u }) => ({ height: (u ** 2 - 2 * G) / (3 * G) }), 1e-7);
  });
});

describe('limits', () => {
  it('turn a pendulum back with their restitution, and may be open on one side', () => {
    const joints = { hinge: pin('ground.O', 'arm.a', { limits: ['-90 deg', 'inf'], restitution: 'e' }) };
    const more = {
      parameters: { L: 0.5, e: { value: 0.6 } },
      joints,
      initial: { 'hinge.angle': 0 },
      outputs: { top: 'peak(arm.center.y, 0.5, 1)' },
    };
    expectClosedForm(pendulum(more), ({ e }) => ({ top: 0.5 * (e ** 2 - 1) }), 1e-7);
  });
});

describe('a driver whose speed jumps', () => {
  const halted = (type, outputs) => ({
    parameters: { T: { value: 0.4 } },
    ground: ORIGIN,
    bodies: { block: { mass: 3 } },
    joints: { slide: rail('block') },
    drivers: { push: { coordinate: 'slide.travel', motion: '2 * min(t, T)' } },
    analysis: { type, duration: 1 },
    outputs,
  });

  it('lists its impulse, and warns that a peak of its effort leaves that out', () => {
    const { events, warnings } = compile(halted('dynamics', { most: 'peak(abs(push.effort))' })).simulate();
    expect(events).toEqual([
      { time: expect.closeTo(0.4, 12), element: 'push', kind: 'impact', impulse: expect.closeTo(-6, 10) },
    ]);
    expect(warnings).toEqual([expect.stringMatching(/speed of "push" jumps at t = 0.4/)]);
    expect(kindsOf(halted('kinematics', {}))).toEqual(['impact']);
  });
});

describe('what has no answer gets a message', () => {
  const failure = (kind, message, more = {}) =>
    expect.objectContaining({ kind, message: expect.stringMatching(message), ...more });

  it('a start inside a contact', () => {
    expect(
      compile(ball())
        .check({ parameters: { h: -0.01 } })
        .warnings.join(),
    ).toMatch(/starts inside "floor"/);
    expect(() => compile(ball()).simulate({ parameters: { h: -0.01 } })).toThrow(
      failure('contact', /starts inside "floor", by 0.01/),
    );
  });

  it.each(['kinematics', 'dynamics'])('a driver that breaks through in %s', (type) => {
    const drivers = { push: { coordinate: 'slide.travel', motion: '1 - 4 * t' } };
    const problem = compile(ball({ drivers, initial: {}, analysis: { type, duration: 1 } }));
    expect(() => problem.simulate()).toThrow(
      failure('contact', /breaks through "floor"/, { time: expect.closeTo(0.25, 10) }),
    );
  });

  it('but not a driver that only touches a contact, or ends the run on it', () => {
    const moved = (motion, analysis) =>
      compile(
        ball({ drivers: { push: { coordinate: 'slide.travel', motion } }, initial: {}, analysis }),
      ).simulate();
    expect(moved('1 + cos(3 * t)', { duration: 5, integrator: 'radau' }).events).toEqual([]);
    expect(moved('1 - 4 * t', { duration: 1, until: 'floor.closed' }).end.time).toBeCloseTo(0.25, 12);
  });

  it('a mass that comes to rest in the corner of one gap', () => {
    const problem = compile({
      gravity: [0, -G],
      bodies: { ball: { mass: 1, position: [0.3, 1] } },
      contacts: { groove: { gap: 'ball.center.y - abs(ball.center.x) / 2' } },
      analysis: { duration: 8 },
    });
    expect(() => problem.simulate()).toThrow(failure('chatter', /a contact of its own/));
  });

  it('a condition that never holds', () => {
    expect(() => compile(ball({ minimize: 'when(slide.travel > 2)' })).simulate()).toThrow(
      failure('condition', /never/),
    );
  });

  it('a peak of a force through an impact', () => {
    const warningsOf = (load) =>
      compile(ball({ outputs: { load } }))
        .simulate()
        .warnings.join();
    for (const load of ['peak(floor.force)', 'rms(der(der(slide.travel)))'])
      expect(warningsOf(load)).toMatch(/"floor" jumps.*leave that out/);
    for (const load of ['trough(floor.force)', 'mean(floor.force, 1.5, 2)'])
      expect(warningsOf(load)).toBe('');
  });

  it('a graze', () => {
    const contacts = { roof: { gap: 'h - slide.travel' } };
    const initial = { 'slide.travel': 0, 'der(slide.travel)': Math.sqrt(2 * G) };
    const { warnings } = compile(ball({ contacts, initial, minimize: 'final(slide.travel)' })).gradient({
      by: ['h'],
    });
    expect(warnings.join()).toMatch(/only grazes "roof"/);
  });

  it.each([
    [
      { contacts: { floor: { gap: 'slide.travel', restitution: 1.2 } } },
      /contacts.floor.restitution[^]*between 0 and 1/,
    ],
    [{ contacts: { floor: { gap: 'der(slide.travel)' } } }, /contacts.floor.gap[^]*velocity/],
    [{ contacts: { floor: { gap: 't - 1' } } }, /does not depend on the position/],
    [{ contacts: { floor: { gap: 'floor.gap' } } }, /circular/],
    [{ minimize: 'mean(floor.closed)' }, /condition, but a number belongs/],
    [{ analysis: { duration: 1, formulation: 'penalty' } }, /Use the formulation lagrange/],
  ])('a mistake in the file: %j', (more, message) => {
    expect(() => compile(ball(more)).simulate()).toThrow(message);
  });
});
