import { describe, expect, test } from 'vitest';
import { cycleView } from '../../../src/cli/views/cycle.js';
import { compile } from '../../../src/index.js';
import { failureOf, fourBar, kneeSine, ORIGIN, pin, rail } from '../mechanisms.js';
import { expectClose, expectTruth, march, rotor, settled, slider, variables } from './support.js';

const TURN = 2 * Math.PI;

describe('a cycle of given period', () => {
  const linear = (parameters) =>
    slider('F * cos(w * t) - k * x - c * v', parameters, {
      outputs: {
        start: 'initial(x)',
        top: 'peak(x)',
        power: 'mean(c * v^2)',
        quarter: 'at(x, final(t) / 4)',
      },
    });
  const harmonic = ({ m, k, c, F, w }) => {
    const [real, imaginary] = [k - m * w * w, c * w];
    const size = Math.hypot(real, imaginary);
    const top = F / size;
    return {
      start: (top * real) / size,
      quarter: (top * imaginary) / size,
      top,
      power: (c * (w * top) ** 2) / 2,
    };
  };
  const resonant = { m: 2, k: 200, c: 0.4, F: 3, w: 9.9 };

  test.each(['auto', 'spatial'])('is the harmonic response, in %s coordinates', (coordinates) => {
    const { cycle } = expectTruth(compile(linear(resonant)), harmonic, { coordinates });
    const period = TURN / 9.9;
    const [size, angle] = [Math.exp(-0.1 * period), Math.sqrt(100 - 0.01) * period];
    expect(cycle.period).toBeCloseTo(period, 14);
    expect(cycle.multipliers).toEqual(
      [1, -1].map((side) => ({
        re: expect.closeTo(size * Math.cos(angle), 8),
        im: expect.closeTo(side * size * Math.abs(Math.sin(angle)), 8),
        magnitude: expect.closeTo(size, 8),
      })),
    );
  });

  test('is as accurate for a tiny or a huge motion, and with hardly any damping', () => {
    const problem = compile(linear(resonant));
    for (const change of [{ F: 3e-7 }, { F: 3e5 }, { c: 4e-4, w: 10 }]) {
      const { top } = problem.simulate({ parameters: change }).outputs;
      expectClose(top / harmonic({ ...resonant, ...change }).top, 1, 1e-7);
    }
  });

  const duffing = (w, more) =>
    slider(
      '0.1 * cos(w * t) - x - 0.3 * x^3 - 0.02 * v',
      { w },
      { outputs: { x0: 'final(x)', v0: 'final(v)' }, ...more },
    );

  test('is found for a mechanism so stiff that nothing is left of a disturbance', () => {
    const more = { outputs: { top: 'peak(x)' } };
    const problem = compile(slider('1e6 * (sin(w * t) - x) - 4000 * v', { w: 3, m: 10 }, more));
    expectClose(problem.simulate().outputs.top, 1e6 / Math.hypot(1e6 - 90, 12_000), 1e-7);
  });

  test.each([0.7, 0.95, 1, 1.05, 1.1, 1.6])(
    'costs at most 30 plain cycles with 1% damping, at frequency %d',
    (w) => {
      const { outputs, stats, warnings } = compile(duffing(w)).simulate();
      const [x, v] = [outputs.x0, outputs.v0];
      const rates = (t, [x, v]) => [v, 0.1 * Math.cos(w * t) - x - 0.3 * x ** 3 - 0.02 * v];
      expect(march(rates, [x, v], 0, TURN / w, 2000)).toEqual(
        [x, v].map((value) => expect.closeTo(value, 9)),
      );
      const plain = duffing(w, { analysis: { duration: '2 * pi / w' }, initial: { x, v } });
      expect(stats.evaluations).toBeLessThan(30 * compile(plain).simulate().stats.evaluations);
      expect(warnings).toEqual([]);
    },
  );

  test('is found from wild guesses', () => {
    const problem = compile({
      ...duffing(0.9, { initial: { x: 'a', v: 'b' } }),
      parameters: variables({ w: 0.9, a: 0, b: 0 }),
    });
    const { x0 } = problem.simulate().outputs;
    for (const [a, b] of [
      [3, 0],
      [-5, 8],
      [0, 20],
    ])
      expect(problem.simulate({ parameters: { a, b } }).outputs.x0).toBeCloseTo(x0, 8);
    expect(problem.gradient({ of: ['x0'], by: ['a', 'b'] }).gradients.x0).toEqual({ a: 0, b: 0 });
  });

  test('draws a warning if it is unstable', () => {
    const problem = compile(slider('cos(w * t) + 4 * x', { w: 3 }, { outputs: { x0: 'final(x)' } }));
    const { outputs, cycle, warnings } = problem.simulate();
    expect(outputs.x0).toBeCloseTo(-1 / 13, 7);
    expect(cycleView({ cycle }).join('\n')).toMatch(/Floquet multiplier[^]* 1 +65\.94[^]*period 2\.094395\./);
    expectClose(cycle.multipliers[0].re, Math.exp((2 * TURN) / 3), 1e-6);
    expect(warnings).toEqual([expect.stringMatching(/unstable: a disturbance grows by a factor of 65.9/)]);
  });

  test('does not take whole turns off an angle that winds up a spring', () => {
    const more = { initial: {}, analysis: { type: 'periodic', duration: 2 }, outputs: { top: 'peak(a)' } };
    const { top } = compile(rotor('300 * cos(pi * t) - 20 * a - s', {}, more)).simulate().outputs;
    expectClose(top, 300 / Math.hypot(20 - Math.PI ** 2, Math.PI), 1e-7);
  });

  test.each(['auto', 'spatial'])(
    'lets a rotor turn in step with its field, in %s coordinates',
    (coordinates) => {
      const more = {
        analysis: { type: 'periodic', duration: '2 * pi / w' },
        outputs: { lag: 'mean(w * t - a)' },
      };
      const problem = compile(rotor('pull * sin(w * t - a) - c * s', { w: 10, pull: 30, c: 1 }, more));
      expectTruth(problem, ({ w, pull, c }) => ({ lag: Math.asin((c * w) / pull) }), { coordinates });
    },
  );

  test('goes through the jumps of a square wave, one of them at its start', () => {
    const force = 'if(mod(t, T) < duty * T, F, 0) - c * v - k * x';
    const more = {
      analysis: { type: 'periodic', duration: 'T' },
      outputs: { x0: 'final(x)', v0: 'final(v)', level: 'mean(x)' },
    };
    const problem = compile(slider(force, { T: 1.3, duty: 0.3, F: 5, c: 2, k: 30 }, more));
    expectTruth(problem, ({ T, duty, F, c, k }) => {
      const under =
        (f) =>
        (_, [x, v]) => [v, f - c * v - k * x];
      const cycle = (y) => march(under(0), march(under(F), y, 0, duty * T, 200), duty * T, T, 400);
      const [x0, v0] = settled(cycle, [0, 0], 25);
      return { x0, v0, level: (F * duty) / k };
    });
    expect(problem.checkGradient({ of: ['x0'], by: ['T'] }).verdict).toBe('agree');
  });

  test('counts a jump once that lies on its start and moves with a parameter', () => {
    const more = {
      outputs: { x0: 'final(x)', work: 'integral(v * sign(sin(w * t + phase)))', rise: 'when(t >= 0)' },
    };
    const problem = compile(slider('sign(sin(w * t + phase)) - 30 * x - 4 * v', { w: 3, phase: 0 }, more));
    // The second half of the cycle mirrors the first, and a change of phase is a shift in time.
    expectTruth(problem, ({ w, phase }) => {
      const half = (y) =>
        march((_, [x, v]) => [v, 1 - 30 * x - 4 * v], y, 0, Math.PI / w, 400).map((x) => -x);
      const [x, v] = settled(half, [0, 0], 16);
      return { x0: x + (v * phase) / w, work: -4 * x, rise: 0 };
    });
  });

  test('says so if it is only an equilibrium', () => {
    const { outputs, warnings } = compile(
      slider('2 - 4 * x - v', { w: 1 }, { outputs: { x0: 'final(x)' } }),
    ).simulate();
    expect([outputs.x0, warnings]).toEqual([
      expect.closeTo(0.5, 10),
      [expect.stringMatching(/steady state for any period/)],
    ]);
  });

  test('finds a pulse that long steps pass over', () => {
    const pulse = { value: (t) => Math.exp(-(((t % 1) - 0.4712) ** 2) / 0.002 ** 2), partials: () => [0] };
    const more = {
      functions: { pulse },
      analysis: { type: 'periodic', duration: 1 },
      outputs: { level: 'mean(x + 40 * x^3)' },
    };
    const { level } = compile(slider('300 * pulse(t) - x - 40 * x^3 - v', {}, more)).simulate().outputs;
    expectClose(level, 300 * 0.002 * Math.sqrt(Math.PI), 1e-7);
  });

  test('takes data over one period as repeating', () => {
    const t = Array.from({ length: 101 }, (_, i) => i / 100);
    const more = {
      data: { load: { t, f: t.map((time) => Math.cos(TURN * time)) } },
      analysis: { type: 'periodic', duration: 1 },
      outputs: { top: 'peak(x)' },
    };
    const { top } = compile(slider('load.f - 30 * x - v', {}, more)).simulate().outputs;
    expectClose(top, 1 / Math.hypot(30 - TURN ** 2, TURN), 1e-6);
  });
});

describe('a cycle of one turn', () => {
  // With a drag of c s², the square of the speed is linear in the angle: J (s²)′ / 2 = M + A cos a − c s².
  const squared = ({ J, M, A, c }, a) =>
    M / c + (A * (c * Math.cos(a) + (J / 2) * Math.sin(a))) / (c * c + (J * J) / 4);
  const truth = (p) => ({
    s0: Math.sqrt(squared(p, p.from)),
    period: march((a) => [squared(p, a) ** -0.5], [0], 0, TURN, 200)[0],
    top: Math.sqrt(p.M / p.c + p.A / Math.hypot(p.c, p.J / 2)),
    last: p.from + TURN,
  });
  const nominal = { J: 2, M: 10, A: 40, c: 0.02, from: 0.4 };
  const dragged = (more = {}) =>
    rotor('M + A * cos(a) - c * s * abs(s)', nominal, {
      initial: { 'shaft.angle': 'from', 'der(shaft.angle)': 10 },
      outputs: { s0: 'initial(s)', top: 'peak(s)', last: 'final(a)' },
      ...more,
    });

  test.each(['auto', 'spatial'])(
    'has the closed form of a rotor with drag, in %s coordinates',
    (coordinates) => {
      const { cycle } = expectTruth(compile(dragged()), truth, { coordinates });
      expect(cycle.multipliers).toMatchObject([{ re: expect.closeTo(Math.exp(-TURN * 0.02), 7), im: 0 }]);
    },
  );

  test('works with the other integrators, and gives its series over one turn', () => {
    const problem = compile(dragged());
    for (const options of [
      { integrator: 'radau' },
      { integrator: 'rk4', step: 1e-3 },
      { integrator: 'dopri5' },
    ])
      expectTruth(problem, truth, { ...options, by: ['J'] });
    const { t, signals } = problem.simulate({ samples: 5 }).series;
    expect(t.at(-1)).toBeCloseTo(truth(nominal).period, 8);
    signals.a.forEach((a, i) => expectClose(signals.s[i] ** 2, squared(nominal, a), 1e-7));
  });

  test.each([0, 0.01, -3, 500])('is found from a guessed speed of %d', (speed) => {
    const problem = compile(dragged({ initial: { 'shaft.angle': 'from', 'der(shaft.angle)': speed } }));
    const parameters = { J: 200, A: 5 };
    expectClose(
      problem.simulate({ parameters }).outputs.period,
      truth({ ...nominal, ...parameters }).period,
      1e-7,
    );
  });

  test('runs a heavy motor up past its breakdown torque, where Newton’s step points backward', () => {
    const torque = '20 / ((1 - s / 100) / 0.1 + 0.1 / (1 - s / 100)) - 1';
    const { period } = compile(rotor(torque, { J: 5 })).simulate().outputs;
    expectClose(period, TURN / (100 - 10 * (10 - Math.sqrt(99))), 1e-7);
  });

  test('may turn backward, or take two turns', () => {
    const backward = rotor('-10 - 0.1 * s * abs(s)', {}, { initial: { 'der(shaft.angle)': -3 } });
    expectClose(compile(backward).simulate().outputs.period, TURN / 10, 1e-7);
    const engine = rotor('M + A * cos(a / 2) - c * s^2', nominal, {
      analysis: { type: 'periodic', cycle: 'shaft.angle / 2' },
      outputs: { s0: 'final(s)' },
    });
    expectClose(compile(engine).simulate().outputs.s0 ** 2, squared({ ...nominal, J: 1 }, 0), 1e-7);
  });

  test.each([
    [1, 0.3],
    [3.7, 50],
  ])('takes a load along at the ratio %d, through a coupling of stiffness %d', (ratio, k) => {
    const twist = `axle.angle - ${ratio} * shaft.angle`;
    const definition = rotor(
      'M + 5 * cos(a) - s',
      { M: 10, k },
      {
        bodies: { load: { mass: 1, inertia: 0.1 } },
        joints: { axle: pin('ground.O', 'load.center') },
        forces: {
          coupling: { type: 'effort', coordinate: twist, value: `-k * (${twist}) - 0.1 * der(${twist})` },
          drag: { type: 'torsion', joint: 'axle', damping: 0.03 },
        },
        outputs: { twist: `final(${twist})` },
      },
    );
    expectTruth(
      compile(definition),
      ({ M, k }) => {
        const byAngle = (a, [s, x, u]) => {
          const torque = k * x + 0.1 * (u - ratio * s);
          return [M + 5 * Math.cos(a) - s + ratio * torque, u - ratio * s, (-torque - 0.03 * u) / 0.1, 1].map(
            (rate) => rate / s,
          );
        };
        const turn = (y) => march(byAngle, [...y.slice(0, 3), 0], 0, TURN, ratio > 1 ? 800 : 80);
        const [, twist, , period] = settled(turn, [8, 0, 8 * ratio], ratio > 1 ? 42 : 70);
        return { twist, period };
      },
      { by: ['k'] },
    );
  });

  test('lets a geared wheel end at any angle, unless it is out of balance', () => {
    const geared = (center) => ({
      ...dragged({
        gravity: [0, -9.81],
        bodies: { gear: { mass: 1, inertia: 0.1, center, points: { O: [0, 0] } } },
        joints: {
          axle: pin('ground.O', 'gear.O'),
          mesh: { type: 'equation', zero: 'axle.angle - ratio * shaft.angle' },
        },
      }),
      parameters: variables({ ...nominal, ratio: 3.7 }),
    });
    expectTruth(compile(geared([0, 0])), (p) => truth({ ...p, J: p.J + 0.1 * p.ratio ** 2 }));
    expect(failureOf(() => compile(geared([0.01, 0])).simulate()).message).toMatch(
      /gravity does not repeat after a turn of shaft.angle/,
    );
  });
});

describe('a closed loop', () => {
  /** A slider-crank drives a ram, and a second mass hangs on the ram by a spring. */
  const shaker = (more) => ({
    parameters: variables({ r: 0.1, k: 300, c: 1.5, w: 12 }),
    ground: ORIGIN,
    bodies: {
      crank: { rod: 'r' },
      link: { rod: 0.4, position: [0.1, 0] },
      ram: { mass: 2, position: [0.5, 0] },
      load: { mass: 1 },
    },
    joints: {
      shaft: pin('ground.O', 'crank.a'),
      knee: pin('crank.b', 'link.a'),
      wrist: pin('link.b', 'ram.center'),
      guide: rail('ram'),
      track: rail('load'),
    },
    drivers: { motor: { coordinate: 'shaft.angle', motion: 'w * t' } },
    forces: {
      tie: {
        type: 'effort',
        coordinate: 'track.travel',
        value: 'k * (guide.travel - track.travel) - c * der(track.travel)',
      },
    },
    outputs: { x0: 'final(track.travel)', swing: 'std(track.travel)' },
    ...more,
  });
  /** The response to each harmonic of the ram's motion. */
  function byHarmonics({ r, k, c, w }) {
    const ram = (a) => r * Math.cos(a) + Math.sqrt(0.16 - (r * Math.sin(a)) ** 2);
    let [x0, variance] = [0, 0];
    for (let n = 0; n < 20; n++) {
      const share =
        march((a) => [ram(a) * Math.cos(n * a)], [0], 0, TURN, 64)[0] / (n === 0 ? TURN : Math.PI);
      const [real, size] = [k - (n * w) ** 2, Math.hypot(k - (n * w) ** 2, c * n * w)];
      x0 += (share * k * real) / size ** 2;
      if (n > 0) variance += ((share * k) / size) ** 2 / 2;
    }
    return { x0, swing: Math.sqrt(variance) };
  }

  test.each([
    ['auto', { duration: '2 * pi / w' }],
    ['spatial', { duration: '2 * pi / w' }],
    ['auto', { cycle: 'shaft.angle' }],
  ])('that is driven responds to each harmonic, in %s coordinates with %o', (coordinates, length) => {
    const problem = compile(shaker({ analysis: { type: 'periodic', coordinates, ...length } }));
    expect(expectTruth(problem, byHarmonics, { by: ['r', 'w'] }).cycle.multipliers).toHaveLength(2);
  });

  /** A four-bar on a spring, with a damping ratio of about 0.01. */
  function swinging(torque, w, type = 'periodic') {
    const rods = { crank: [2, 1], coupler: [3.1, 0.4], rocker: [3, 1.6] };
    const actuator = `${torque} * cos(${w} * t) + 10 * (1.5 - shaft.angle)`;
    const { bodies, ...linkage } = fourBar([4, 2, 3.1, 3], {
      drivers: {},
      forces: { motor: { type: 'torsion', joint: 'shaft', actuator, damping: 0.2 } },
      initial: { 'shaft.angle': 0.5 },
      analysis: { type, duration: TURN / w },
    });
    for (const [name, [rod, orientation]] of Object.entries(rods))
      bodies[name] = { rod, orientation, mass: 1 };
    return compile({ ...linkage, bodies }).simulate();
  }

  test('costs at most 30 plain cycles in wide swings near resonance', () => {
    const [steady, plain] = ['periodic', 'dynamics'].map((type) => swinging(4, 1.35, type).stats.evaluations);
    expect(steady).toBeLessThan(30 * plain);
  });

  test('stays on its branch when Newton’s step is long', () => {
    const { outputs, end } = swinging(6, 1.2);
    expectClose(
      outputs.bend,
      kneeSine({ r1: 4, r2: 2, r3: 3.1, r4: 3 }, end.q[end.coordinates.indexOf('crank.angle')]),
      1e-8,
    );
  });

  test('passes the gradient check, and gives the same by differences', () => {
    const problem = compile(shaker({ analysis: { type: 'periodic', duration: '2 * pi / w' } }));
    expect(problem.checkGradient({ of: ['swing'], by: ['r'] }).verdict).toBe('agree');
    const [fd, adjoint] = ['fd', 'adjoint'].map(
      (method) => problem.gradient({ of: ['x0'], method }).gradients.x0,
    );
    for (const name of Object.keys(fd)) expectClose(fd[name], adjoint[name], 1e-6, name);
  });
});

describe('no number is given', () => {
  const failure = (definition, call = 'simulate') =>
    failureOf(() => compile({ minimize: 'final(t)', ...definition })[call]());
  const lasting = (duration) => ({ analysis: { type: 'periodic', duration } });

  test.each([
    [
      'a load of another period',
      slider('cos(10 * t) - 50 * x - v', {}, lasting(0.6)),
      /push does not repeat after the period 0.6:/,
    ],
    ['a rounded period', slider('cos(10 * t) - 50 * x - v', {}, lasting(0.6283)), /such as 2 \* pi \/ omega/],
    ['a load that comes once', slider('if(t < 0.2, 1, 0) - 50 * x - v', {}, lasting(1)), /mod\(t, period\)/],
    [
      'a load in time on a free rotor',
      rotor('10 + sin(3 * t) - s', {}),
      /motor does not repeat after a turn of shaft.angle/,
    ],
    ['a load of half the rate', rotor('10 + sin(a / 2) - s', {}), /such as shaft.angle \/ 2/],
    [
      'a mass that nothing holds',
      slider('cos(w * t) - v', { w: 3 }),
      /not isolated: .* other values of rail.travel/,
    ],
    [
      'a self-excited vibration',
      slider('0.5 * (1 - x^2) * v - x', {}, { ...lasting(6), initial: { x: 2 } }),
      /No load or driver depends on t/,
    ],
    ['a wheel that coasts', rotor('sin(a)', {}), /not isolated: .* der\(wheel.angle\)/],
    [
      'a mass that drifts',
      slider('1 + cos(w * t) - v', { w: 3 }),
      /No steady cycle was found: rail.travel still changes by 2.09/,
    ],
    ['a resonance without damping', slider('cos(w * t) - 9 * x', { w: 3 }), /No steady cycle was found/],
    ['a motor without a load', rotor('1 + sin(a)', {}), /No steady cycle was found/],
    [
      'a wheel that runs down',
      rotor('-0.1 * s', {}),
      /after one or more cycles. Then shaft.angle has not made/,
    ],
    [
      'a pendulum that only swings',
      rotor('-100 * sin(a) - 0.1 * s', {}),
      /shaft.angle has not made a whole turn/,
    ],
  ])('for %s', (_, definition, message) => {
    const { kind, message: text } = failure(definition);
    expect([kind, text]).toEqual(['no-cycle', expect.stringMatching(message)]);
  });

  test('for a gradient by a parameter that takes the loads off the period', () => {
    const definition = slider(
      'cos(w * t) - k * x - v',
      { w: TURN, k: 50 },
      { ...lasting(1), minimize: 'peak(x)' },
    );
    expect(failure(definition, 'gradient').message).toMatch(/no gradient: .* push no longer repeats/);
    expect(compile(definition).gradient({ by: ['k'] }).gradients.objective.k).toBeLessThan(0);
  });

  test.each([
    [{ type: 'periodic' }, /analysis: .* does not say how long a cycle is/],
    [{ cycle: 'shaft.angle', duration: 1 }, /analysis.cycle: .* type dynamics has no cycle/],
    [{ type: 'periodic', duration: 1, until: 't > 1' }, /analysis.until: A steady cycle cannot end early/],
    [{ type: 'periodic', cycle: 't' }, /analysis.cycle: "t" depends on time/],
    [{ type: 'periodic', cycle: '2 * pi' }, /analysis.cycle: "2 \* pi" cannot change/],
    [{ type: 'periodic', cycle: 'shat.angle' }, /analysis.cycle: .*shaft/],
  ])('for the analysis %o', (analysis, message) => {
    expect(() => compile(rotor('1 - s', {}, { analysis }))).toThrow(message);
  });
});
