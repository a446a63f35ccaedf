import { ChatterWatch } from '../../src/ode/events/chatter.js';
import { describe, expect, test } from 'vitest';
import { compileOde } from '../../src/ode/index.js';

const [g, e, height] = [9.81, 0.7, 2];

/** The time of the nth landing of a ball, and its height at a later time. */
function landing(n, p) {
  const first = Math.sqrt((2 * p.height) / p.g);
  return first * (1 + (2 * p.e * (1 - p.e ** (n - 1))) / (1 - p.e));
}
function heightAfter(n, t, p) {
  const flight = t - landing(n, p);
  return p.e ** n * Math.sqrt(2 * p.g * p.height) * flight - (p.g * flight ** 2) / 2;
}
function slopes(f) {
  const p = { g, e, height };
  return ['g', 'e', 'height'].map((key) => {
    const at = (k) => f({ ...p, [key]: p[key] + k * 1e-4 });
    return (8 * (at(1) - at(-1)) - (at(2) - at(-2))) / 12e-4;
  });
}

const BALLS = {
  expressions: (more = {}) => ({
    initial: { h: height, v: 0, bounces: 0 },
    parameters: { g, e },
    rates: { h: 'v', v: '-g', bounces: 0 },
    terminalCost: more.stops ? 't^2' : 'h',
    events: {
      bounce: { when: 'h <= 0', reset: { v: '-e * v', bounces: 'bounces + 1' } },
      ...(more.stops && { third: { when: 'bounces > 2.5', stop: true } }),
    },
  }),
  functions: (more = {}) => ({
    initial: [height, 0, 0],
    parameters: [g, e],
    rates: (t, y, p) => [y[1], -p[0], 0],
    terminalCost: (t, y) => (more.stops ? t ** 2 : y[0]),
    events: {
      bounce: { when: (t, y) => y[0], reset: (t, y, p) => [y[0], -p[1] * y[1], y[2] + 1] },
      ...(more.stops && { third: { when: (t, y) => 2.5 - y[2], stop: true } }),
    },
  }),
};

describe.each(Object.entries(BALLS))('a bouncing ball, as %s', (_, ball) => {
  test('lists its events, and reports both sides of each reset', () => {
    const { events, times, states, end } = compileOde(ball()).solve({ to: 2.3 });
    expect(end).toBe(2.3);
    expect(events.map(({ name }) => name)).toEqual(['bounce', 'bounce', 'bounce']);
    events.forEach(({ time }, i) => {
      expect(time).toBeCloseTo(landing(i + 1, { g, e, height }), 11);
      const [before, after] = states.filter((__, k) => times[k] === time);
      expect(after[1] / before[1]).toBeCloseTo(-e, 12);
    });
  });

  test.each(['adjoint', 'tangent'])('has the closed form of its gradient, by %s', (method) => {
    const cases = [
      [{}, 2.3, (p) => heightAfter(3, 2.3, p)],
      [{ stops: true }, 10, (p) => landing(3, p) ** 2],
    ];
    for (const [more, to, exact] of cases) {
      const { cost, byParameters, byInitial } = compileOde(ball(more)).gradient({ to, method });
      expect(cost).toBeCloseTo(exact({ g, e, height }), 10);
      slopes(exact).forEach((slope, i) => expect([...byParameters, byInitial[0]][i]).toBeCloseTo(slope, 7));
    }
  });

  test('stops, and reports no later time', () => {
    const { end, times } = compileOde(ball({ stops: true })).solve({ to: 10, times: [1, 2, 3] });
    expect(end).toBeCloseTo(landing(3, { g, e, height }), 11);
    expect(times).toEqual([1, 2]);
  });

  test.each([0.9, 0.5, 0.01])(
    'does not fall through the floor as its bounces pile up, with e = %f',
    (value) => {
      expect(() => compileOde(ball()).solve({ to: 20, parameters: [g, value] })).toThrow(
        /"bounce" happens ever faster/,
      );
    },
  );
});

test('a switch in the rates is located, and its time differentiated', () => {
  const ode = compileOde({
    initial: { x: 0 },
    parameters: { a: 0.3 },
    rates: { x: 'if(x < a, 1, 3)' },
    terminalCost: 'x',
  });
  for (const method of ['adjoint', 'tangent']) {
    const { cost, byParameters } = ode.gradient({ to: 1, method });
    expect(cost).toBeCloseTo(0.3 + 3 * 0.7, 13);
    expect(byParameters[0]).toBeCloseTo(-2, 12);
  }
});

test('a sliding mode is reported as chatter', () => {
  const ode = compileOde({ initial: { x: 1 }, rates: { x: '0.5 - sign(x)' } });
  expect(() => ode.solve({ to: 5 })).toThrow(expect.objectContaining({ kind: 'chatter' }));
});

test.each(['adjoint', 'tangent'])('a function’s condition may read a parameter, by %s', (method) => {
  // The state rises at the rate p[1] and stops the run at the level p[0], so at t = (p[0] − y₀) / p[1].
  const { byParameters, byInitial } = compileOde({
    initial: [1],
    parameters: [3, 2],
    rates: (t, y, p) => [p[1]],
    events: { full: { when: (t, y, p) => p[0] - y[0], stop: true } },
    terminalCost: (t) => t,
  }).gradient({ to: 5, method });
  expect([...byParameters, ...byInitial]).toEqual([0.5, -0.5, -0.5].map((x) => expect.closeTo(x, 9)));
});

test('both sides of a reset are reported also where it stops the run', () => {
  const events = { empty: { when: 'h < 0', reset: { h: 5 }, stop: true } };
  const { states } = compileOde({ initial: { h: 1 }, rates: { h: -1 }, events }).solve({ to: 2 });
  expect(states.slice(-2)).toEqual([[expect.closeTo(0, 12)], [5]]);
});

test.each([
  ['a burst of events within an instant', (k) => k * 1e-12, true],
  ['events that come ever faster', (k) => 1 - k ** -0.25, true],
  ['many events at an even pace', (k) => k * 1e-5, false],
])('whether it is chatter: %s', (_, timeOf, isChatter) => {
  const watch = new ChatterWatch({ from: 0, to: 2, maxSteps: 1e5 });
  expect(Array.from({ length: 30_000 }, (__, k) => watch.note(timeOf(k + 1))).includes(true)).toBe(isChatter);
});

test('a reset that is not finite is named', () => {
  const events = { hit: { when: 'x < 0', reset: { x: 'sqrt(-t)' } } };
  expect(() => compileOde({ initial: { x: 1 }, rates: { x: -1 }, events }).solve({ to: 2 })).toThrow(
    /reset of the event "hit"/,
  );
});

test('mistakes in events are named by their place', () => {
  const compile = (event) => () =>
    compileOde({ initial: { x: 1 }, rates: { x: -1 }, events: { hit: event } });
  expect(compile({ when: 'x' })).toThrow(/events\.hit\.when[^]*condition belongs here/);
  expect(compile({ when: 'x < 0', reset: { y: 1 } })).toThrow(/events\.hit\.reset\.y[^]*no state "y"/);
  expect(compile({ when: 'x < 0', stops: true })).toThrow(/"stops" is not known/);
  expect(compile({ stop: true })).toThrow(/events\.hit\.when[^]*missing/);
});
