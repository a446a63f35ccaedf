import { describe, expect, test } from 'vitest';
import { compile } from '../../src/index.js';
import { expectClose, march, slider, variables } from '../stages/cycle/support.js';
import { failureOf, fourBar, kneeSine, ORIGIN, pendulum, pin, rail } from '../stages/mechanisms.js';

const close = (values, digits = 7) => values.map((value) => expect.closeTo(value, digits));
const METHODS = ['adjoint', 'tangent'];

describe('a run from a given state', () => {
  // x″ + k x = sin t, beside a state with z′ = x − z.
  const forced = (outputs = {}) =>
    slider(
      'sin(t) - k * x',
      { k: 4 },
      {
        states: { z: { initial: 0, rate: 'x - z' } },
        analysis: { duration: 5 },
        outputs: {
          last: 'final(x)',
          lag: 'final(z)',
          level: 'mean(x)',
          change: 'final(v) - initial(v)',
          ...outputs,
        },
      },
    );
  const from = { time: 2, q: [0.3], rates: [-1], states: { z: 0.5 } };
  function truth([k, x, v, z], start = 2, end = 5) {
    const last = march((t, [x, v, z]) => [v, Math.sin(t) - k * x, x - z, x], [x, v, z, 0], start, end, 1500);
    return { last: last[0], lag: last[2], level: last[3] / (end - start), change: last[1] - v };
  }

  test.each(METHODS)('has its results and their gradients by the state, by the %s', (method) => {
    const inputs = [4, 0.3, -1, 0.5];
    const of = Object.keys(truth(inputs));
    const { outputs, gradients, stateGradients } = compile(forced()).gradient({
      from,
      of,
      method,
      byState: true,
    });
    for (const name of of) {
      const { q, rates, states } = stateGradients[name];
      const slopes = inputs.map(
        (value, i) =>
          (truth(inputs.with(i, value + 1e-5))[name] - truth(inputs.with(i, value - 1e-5))[name]) / 2e-5,
      );
      expect([outputs[name], gradients[name].k, ...q, ...rates, states.z]).toEqual(
        close([truth(inputs)[name], ...slopes]),
      );
    }
  });

  test.each(METHODS)('continues one load case, by the %s', (method) => {
    const definition = forced();
    definition.parameters.s = 2;
    definition.parameters.k = 's * r';
    definition.parameters.r = { value: 1 };
    const problem = compile({
      ...definition,
      cases: { stiff: { parameters: { s: 4 } } },
      minimize: 'stiff.last + last',
    });
    expect(() => problem.simulate({ from })).toThrow(/combine several runs/);
    const stiff = problem.case('stiff');
    expect(stiff.simulate({ from: stiff.simulate({ from, to: 3 }).end }).outputs.last).toBeCloseTo(
      truth([4, 0.3, -1, 0.5]).last,
      7,
    );
    const { gradients, stateGradients } = stiff.gradient({
      from,
      method,
      of: ['last'],
      by: ['s', 'stiff.s'],
      byState: true,
    });
    const last = (k, x) => truth([k, x, -1, 0.5]).last;
    const [byK, byX] = [last(4 + 1e-5, 0.3) - last(4 - 1e-5, 0.3), last(4, 0.3 + 1e-5) - last(4, 0.3 - 1e-5)];
    expect([...Object.values(gradients.last), ...stateGradients.last.q]).toEqual(
      close([0, byK / 2e-5, byX / 2e-5]),
    );
  });

  test('takes any times without compiling again, and shows them in series, steps and inspect', () => {
    const problem = compile(
      forced({ turn: 'when(v > 0)', top: 'peak(x)', early: 'at(x, when(v > 0) - 0.01)' }),
    );
    for (const [time, to] of [
      [2, 4.5],
      [-7, -3],
      [1000, 1003],
    ]) {
      const steps = [];
      const options = { from: { ...from, time }, to };
      const { outputs, series, end } = problem.simulate({
        ...options,
        samples: 3,
        onStep: (step) => steps.push(step.time),
      });
      const at = (t) => truth([4, 0.3, -1, 0.5], time, t);
      expect([series.t, end.time, steps.at(-1)]).toEqual([[time, (time + to) / 2, to], to, to]);
      expect([outputs.level, outputs.early, at(outputs.turn).change]).toEqual(
        close([at(to).level, at(outputs.turn - 0.01).last, 1]),
      );
      expect(problem.inspect(time + 1, options).q).toEqual(close([at(time + 1).last]));
    }
  });

  test('serves the gradient check, differences and a search', () => {
    const problem = compile({ ...forced(), minimize: `(last - ${truth([4.3, 0.3, -1, 0.5]).last})^2` });
    expect(problem.checkGradient({ from, to: 3 }).verdict).toBe('agree');
    const [fd, exact] = ['fd', 'adjoint'].map(
      (method) => problem.gradient({ from, method }).gradients.objective.k,
    );
    expectClose(fd, exact, 1e-6);
    expectClose(problem.optimize({ from }).parameters.k, 4.3, 1e-4);
  });

  test.each(['auto', 'spatial'])(
    'continues a sling past its release and its bounces, in %s coordinates',
    (coordinates) => {
      const problem = compile({
        gravity: [0, -10],
        ground: ORIGIN,
        bodies: { stone: { mass: 1, inertia: 0.1, position: [1, 0] } },
        joints: {
          sling: {
            type: 'distance',
            between: ['ground.O', 'stone.center'],
            length: 1,
            until: 'stone.center.x < 0 and stone.center.x > -0.1',
          },
        },
        contacts: { floor: { gap: 'stone.center.y + 6', restitution: 0.3 } },
        analysis: { duration: 4, coordinates },
        outputs: { x: 'final(stone.center.x)', y: 'final(stone.center.y)', load: 'final(floor.force)' },
      });
      let end = problem.inspect(0);
      const legs = [0.3, 1, 1.9, 3, 4].map((to) => {
        const result = problem.simulate({ from: JSON.parse(JSON.stringify(end)), to });
        expect(result.warnings).toEqual([]);
        expect(result.stats.maxConstraintError).toBeLessThan(1e-9);
        ({ end } = result);
        return result;
      });
      // It lets go at the bottom, after a quarter of a swing, at the speed √20.
      const release = 1.8540746773013719 / Math.sqrt(10);
      expect(Object.values(legs[4].outputs)).toEqual(close([-Math.sqrt(20) * (4 - release), -6, 10], 6));
      expect(legs.map((leg) => leg.end.released)).toEqual([[], ['sling'], ['sling'], ['sling'], ['sling']]);
      const listed = (events) =>
        events.filter(({ time }) => time < 2.3).map(({ kind, time }) => [kind, time.toFixed(6)]);
      expect(listed(legs.flatMap(({ events }) => events))).toEqual(listed(problem.simulate().events));
      expect(problem.inspect(end)).toMatchObject({
        released: ['sling'],
        accelerations: close(end.q.map(() => 0)),
      });
    },
  );

  test('chains the gradient of two legs through a closed loop', () => {
    const problem = compile(
      fourBar([4, 1, 3.5, 3], {
        gravity: [0, -9.81],
        bodies: {
          crank: { rod: 'r2', mass: 1, orientation: 1 },
          coupler: { rod: 'r3', mass: 2, orientation: 0.6 },
          rocker: { rod: 'r4', mass: 1, orientation: 1.8 },
        },
        drivers: {},
        initial: { 'shaft.angle': 'phase' },
        analysis: { duration: 2 },
        outputs: { last: 'final(shaft.angle)' },
      }),
    );
    const middle = (phase) => problem.simulate({ parameters: { phase }, to: 0.8, tolerance: 1e-12 }).end;
    const [down, up] = [1 - 1e-5, 1 + 1e-5].map(middle);
    const whole = problem.gradient({ of: ['last'] }).gradients.last.phase;
    for (const method of METHODS) {
      const { last } = problem.gradient({
        from: middle(1),
        of: ['last'],
        by: [],
        byState: true,
        method,
      }).stateGradients;
      const parts = ['q', 'rates'].flatMap((key) =>
        last[key].map((slope, i) => (slope * (up[key][i] - down[key][i])) / 2e-5),
      );
      expectClose(
        parts.reduce((a, b) => a + b),
        whole,
        1e-6,
      );
    }
    const off = { ...middle(1), q: middle(1).q.map((angle) => angle + 0.01) };
    expect(problem.simulate({ from: off }).warnings).toEqual([
      expect.stringMatching(/misses the constraints/),
    ]);
    expect(failureOf(() => problem.simulate({ from: middle(1), parameters: { r2: 9 } })).kind).toBe(
      'assembly',
    );
  });

  test('continues kinematics', () => {
    const problem = compile(fourBar([4, 1, 3.5, 3]));
    const { end } = problem.simulate({ to: 2.5 });
    const { outputs, gradients } = problem.gradient({ from: end, to: 4, of: ['bend'], by: ['phase'] });
    const bend = (angle) => kneeSine({ r1: 4, r2: 1, r3: 3.5, r4: 3 }, angle);
    expect([outputs.bend, gradients.bend.phase]).toEqual(
      close([bend(5), (bend(5 + 1e-5) - bend(5 - 1e-5)) / 2e-5]),
    );
  });

  test.each([
    [
      { from: { ...from, q: [] } },
      /from.q: Expected 1 numbers, but found 0. Give one for each of rail.travel/,
    ],
    [{ from: { ...from, rates: [NaN] } }, /from.rates.0: NaN is not a finite number/],
    [{ from: { ...from, states: {} } }, /from.states.z: undefined/],
    [{ from: { ...from, states: { z: 1, y: 2 } } }, /no state "y"/],
    [
      { from: { ...from, released: ['rail'] } },
      /from.released: There is no joint or driver with "until" named "rail"/,
    ],
    [{ from: { ...from, coordinates: ['block.x'] } }, /lacks the coordinate rail.travel/],
    [{ from: 2 }, /from: 2 is not a state/],
    [{ from, to: 1 }, /to: The run does not end after its start/],
    [{ from: { ...from, time: 3.5 } }, /outputs.middle: The time 3 is outside the run/],
    [{ byState: true }, /byState: There is no given state/],
    [{ from, byState: true, method: 'fd' }, /byState: The method "fd"/],
  ])('refuses %o', (options, message) => {
    const problem = compile(forced({ middle: 'at(x, 3)' }));
    const fresh = failureOf(() => problem.gradient({ ...options, of: ['last'] }));
    expect([fresh.name, fresh.message]).toEqual(['InputError', expect.stringMatching(message)]);
  });

  test('judges the times of each call by themselves', () => {
    const problem = compile(forced({ middle: 'at(x, 3)' }));
    problem.simulate({ from, to: 4 });
    const later = failureOf(() => problem.simulate({ from, to: 2.5 }));
    expect([later.name, later.message]).toEqual([
      'InputError',
      expect.stringMatching(/The time 3 is outside the run/),
    ]);
    expect(() => compile(slider('-x - v', { w: 1 })).simulate({ to: 1 })).toThrow(
      /type periodic finds its own/,
    );
  });
});

describe('inspect at a chosen state', () => {
  test('gives the matrices of a double pendulum, which needs no duration', () => {
    const link = { mass: 1, center: [1, 0], points: { a: [0, 0], b: [1, 0] } };
    const problem = compile({
      gravity: [0, -10],
      ground: ORIGIN,
      bodies: { upper: link, lower: link },
      joints: { shoulder: pin('ground.O', 'upper.a'), elbow: pin('upper.b', 'lower.a') },
      forces: { motor: { type: 'torsion', joint: 'shoulder', actuator: 't' } },
    });
    // The coordinates are the two links' own angles.
    const [a, b, u, w] = [0.4, 1.3, 2, -1];
    const { M, Q, accelerations, coordinates } = problem.inspect({ time: 3, q: [a, b], rates: [u, w] });
    const [cos, sin] = [Math.cos(a - b), Math.sin(a - b)];
    const loads = [3 - 20 * Math.cos(a) - sin * w * w, -10 * Math.cos(b) + sin * u * u];
    expect(coordinates).toEqual(['upper.angle', 'lower.angle']);
    expect([...M.flat(), ...Q]).toEqual(close([2, cos, cos, 1, ...loads], 12));
    expect(M.map((row) => row[0] * accelerations[0] + row[1] * accelerations[1])).toEqual(close(loads, 12));
  });

  test('leaves a state off the constraints as it is', () => {
    const problem = compile(pendulum());
    const options = { coordinates: 'spatial' };
    const start = problem.inspect(0, options);
    const q = start.q.with(0, start.q[0] + 0.25);
    const { Phi, q: same } = problem.inspect({ ...start, q }, options);
    expect([same, Math.max(...Phi.map(Math.abs))]).toEqual([q, expect.closeTo(0.25, 12)]);
  });

  test('finds whether friction sticks', () => {
    const forces = { drag: { type: 'friction', coordinate: 'rail.travel', limit: 2 } };
    const problem = compile(slider('t', {}, { forces, analysis: {} }));
    const at = (time, rate) => problem.inspect({ time, q: [0], rates: [rate] }).accelerations[0];
    expect([at(1, 0), at(5, 0), at(1, 1), at(1, -1)]).toEqual(close([0, 3, -1, 3], 12));
  });
});

describe('a motion from code', () => {
  const wave = {
    position: (t, A = 1) => A * Math.sin(2 * t),
    velocity: (t, A = 1) => 2 * A * Math.cos(2 * t),
    acceleration: (t, A = 1) => -4 * A * Math.sin(2 * t),
  };
  const jerk = (t, A = 1) => -8 * A * Math.cos(2 * t);
  const partials = (t) => [[wave.position(t), wave.velocity(t), wave.acceleration(t)]];
  const driven = (path, motion, more = {}) =>
    compile({
      parameters: variables({ m: 3, A: 0.5, w: 1.1, T: 1 }),
      ground: ORIGIN,
      bodies: { block: { mass: 'm' } },
      joints: { rail: rail('block') },
      drivers: { cam: { coordinate: 'rail.travel', motion } },
      functions: { path },
      analysis: { duration: 'T' },
      outputs: { top: 'peak(-cam.effort)', last: 'final(cam.effort)' },
      ...more,
    });

  test.each(['dynamics', 'kinematics'])(
    'drives a joint in %s, with gradients by all that it supplies',
    (type) => {
      const problem = driven({ ...wave, jerk, partials }, 'path(w * t, A)', {
        analysis: { type, duration: 'T' },
      });
      const [top, sin, cos] = [4 * 3 * 0.5 * 1.21, Math.sin(2.2), Math.cos(2.2)];
      for (const method of METHODS) {
        const { outputs, gradients } = problem.gradient({ of: ['top', 'last'], method });
        expect([outputs.top, ...Object.values(gradients.top)]).toEqual(
          close([top, top / 3, top / 0.5, (2 * top) / 1.1, 0]),
        );
        expect([gradients.last.w, gradients.last.T]).toEqual(
          close([-top * ((2 * sin) / 1.1 + 2 * cos), -top * 2.2 * cos]),
        );
      }
    },
  );

  test('needs only three functions for the other parameters, and refuses the rest', () => {
    const problem = driven(wave, 'path(w * t, A)');
    const by = (name, method) => problem.gradient({ of: ['top'], by: [name], method }).gradients.top[name];
    expect([by('m', 'adjoint'), by('m', 'tangent')]).toEqual(close([2.42, 2.42]));
    expect(() => by('A')).toThrow(/functions.path: The gradient by A needs the partials/);
    expect(() => by('w', 'tangent')).toThrow(/The gradient by w needs the jerk/);
    expect(() => by('T')).toThrow(/at a time that can move needs the jerk/);
    expect([by('A', 'fd'), by('w', 'fd')]).toEqual(close([14.52, 13.2], 5));
  });

  test.each([
    [
      { ...wave, velocity: (t) => Math.cos(2 * t) },
      'path(t)',
      /functions.path.velocity: The velocity is not the derivative of the position/,
    ],
    [
      { ...wave, acceleration: () => 0 },
      'path(t)',
      /functions.path.acceleration: The acceleration is not the derivative/,
    ],
    [{ position: wave.position }, 'path(t)', /functions.path.velocity: Expected a function/],
    [wave, 'path(1, t)', /drivers.cam.motion: Only the first argument/],
    [wave, 'der(path(t))', /This use needs the jerk/],
  ])('is checked: %#', (path, motion, message) => {
    expect(() => driven(path, motion).simulate()).toThrow(message);
  });
});
