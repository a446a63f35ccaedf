import { describe, expect, test } from 'vitest';
import { compile } from '../../../src/index.js';
import { ORIGIN, rail } from '../mechanisms.js';
import { expectClose, expectTruth, march, rotor, settled, slider, variables } from './support.js';

const TURN = 2 * Math.PI;

/** The first root of f after `from`, by a march and bisection. */
function rootAfter(f, from, stride) {
  let [low, high] = [from + stride, from + stride];
  const side = Math.sign(f(low));
  while (Math.sign(f(high)) === side) [low, high] = [high, high + stride];
  for (let i = 0; i < 60; i++) {
    const middle = (low + high) / 2;
    [low, high] = Math.sign(f(middle)) === side ? [middle, high] : [low, middle];
  }
  return low;
}

/** A ball of unit mass over a table that moves by A sin(w t + phase). */
function ball(parameters, more) {
  return {
    gravity: [0, -10],
    parameters: variables(parameters),
    ground: ORIGIN,
    bodies: { ball: { mass: 1 } },
    joints: { lift: rail('ball', [0, 1, 0]) },
    contacts: {
      table: {
        gap: 'lift.travel - A * sin(w * t + phase)',
        restitution: 'bounce' in parameters ? 'bounce' : 0,
      },
    },
    analysis: { type: 'periodic', duration: '2 * pi / w' },
    ...more,
  };
}

describe('a steady cycle goes through', () => {
  test.each(['auto', 'spatial'])('an impact, in %s coordinates', (coordinates) => {
    const problem = compile(
      ball(
        { A: 0.04, w: 10, bounce: 0.8, phase: 3.5 },
        {
          initial: { 'lift.travel': 0.4, 'der(lift.travel)': 1 },
          outputs: { top: 'peak(lift.travel)', landing: 'when(table.gap <= 0)' },
        },
      ),
    );
    // It lands at the speed g T / 2, and the table gives back what the impact takes.
    const truth = ({ A, w, bounce, phase }) => {
      const speed = (10 * Math.PI) / w;
      const angle = Math.acos((speed * (1 - bounce)) / (1 + bounce) / (A * w));
      return { top: A * Math.sin(angle) + speed ** 2 / 20, landing: (angle + TURN - phase) / w };
    };
    const { cycle, events } = expectTruth(problem, truth, { coordinates });
    expect(events.map(({ kind }) => kind)).toEqual(['impact']);
    expectClose(cycle.multipliers[0].magnitude * cycle.multipliers[1].magnitude, 0.8 ** 2, 1e-6);
  });

  test.each([0.1, 0.5])('a contact that is closed at its start, from a drop of %d', (height) => {
    const problem = compile(
      ball(
        { A: 0.13, w: 10, phase: -0.2 },
        {
          initial: { 'lift.travel': height },
          outputs: {
            top: 'peak(lift.travel)',
            flight: 'integral(if(table.closed, 0, 1))',
            load: 'initial(table.force)',
          },
        },
      ),
    );
    const truth = ({ A, w, phase }) => {
      const angle = Math.asin(10 / (A * w * w));
      const [height, speed] = [A * Math.sin(angle), A * w * Math.cos(angle)];
      const flight = rootAfter((s) => height + speed * s - 5 * s * s - A * Math.sin(angle + w * s), 0, 0.01);
      return { top: height + speed ** 2 / 20, flight, load: 10 - A * w * w * Math.sin(phase) };
    };
    expect(expectTruth(problem, truth).cycle.multipliers).toEqual([]);
    expect(problem.checkGradient({ of: ['flight'] }).verdict).toBe('agree');
  });

  test('friction that is stuck at its start', () => {
    const parameters = { F: 1.2, w: 1, mu: 1, k: 0.3 };
    const problem = compile(
      slider('F * sin(w * t) - k * x', parameters, {
        forces: { drag: { type: 'friction', coordinate: 'rail.travel', limit: 'mu' } },
        outputs: { x0: 'final(x)' },
      }),
    );
    // By symmetry it rests at x₀ and at −x₀. The slide between them is a driven harmonic motion from rest.
    const truth = ({ F, w, mu, k }) => {
      const stop = (x0) => {
        const [from, own, gain] = [Math.asin((mu + k * x0) / F) / w, Math.sqrt(k), F / (k - w * w)];
        const [a, b] = [x0 + mu / k - gain * Math.sin(w * from), (-gain * w * Math.cos(w * from)) / own];
        const x = (s) =>
          gain * Math.sin(w * (from + s)) - mu / k + a * Math.cos(own * s) + b * Math.sin(own * s);
        const v = (s) =>
          gain * w * Math.cos(w * (from + s)) + own * (b * Math.cos(own * s) - a * Math.sin(own * s));
        return x(rootAfter(v, 0, 0.05));
      };
      return { x0: rootAfter((x0) => stop(x0) + x0, -0.5, 0.05) };
    };
    const { cycle, events } = expectTruth(problem, truth);
    expect(events.map(({ kind }) => kind)).toEqual(['slip', 'stick', 'slip', 'stick']);
    expect(cycle.multipliers).toHaveLength(1);
  });

  test('a brake that sets in just at its start, at an angle that a parameter moves', () => {
    const forces = { drag: { type: 'friction', coordinate: 'cos(shaft.angle - lag)', limit: 'mu' } };
    const problem = compile(rotor('M - 0.2 * s^2 + 3 * sin(a)', { M: 9, mu: 4, lag: 0 }, { forces }));
    const jumping = compile(
      rotor('M - 0.2 * s^2 + 3 * sin(a) - mu * if(sin(a - lag) > 0, 1, 0)', { M: 9, mu: 4, lag: 0 }),
    );
    const truthWith =
      (brake) =>
      ({ M, mu, lag }) => {
        const rates =
          (side) =>
          (a, [s]) => [(M - 0.2 * s * s + 3 * Math.sin(a) - mu * brake(side, a - lag)) / s, 1 / s];
        const turn = ([s]) =>
          march(rates(-1), march(rates(1), [s, 0], lag, lag + Math.PI, 150), lag + Math.PI, lag + TURN, 150);
        return { period: settled(turn, [5], 12)[1] };
      };
    expectTruth(
      problem,
      truthWith((side, angle) => side * Math.sin(angle)),
    );
    expectTruth(
      jumping,
      truthWith((side) => (1 + side) / 2),
    );
  });

  test('a driver whose speed jumps where the cycles meet', () => {
    const problem = compile({
      parameters: variables({ T: 1, m: 2, k: 40, c: 3 }),
      ground: ORIGIN,
      bodies: { base: { mass: 1 }, block: { mass: 'm' } },
      joints: {
        guide: rail('base'),
        track: { type: 'prismatic', between: ['base.center', 'block.center'], axis: [1, 0, 0] },
      },
      drivers: { cam: { coordinate: 'guide.travel', motion: 'abs(mod(t, T) - T / 2)' } },
      forces: {
        tie: {
          type: 'effort',
          coordinate: 'track.travel',
          value: '-k * track.travel - c * der(track.travel)',
        },
      },
      analysis: { type: 'periodic', duration: 'T' },
      outputs: { x0: 'final(track.travel)' },
    });
    const truth = ({ T, m, k, c }) => {
      const half = ([x, v], jump) =>
        march((_, [x, v]) => [v, (-k * x - c * v) / m], [x, v + jump], 0, T / 2, 300);
      return { x0: settled((y) => half(half(y, 2), -2), [0, 0], 50)[0] };
    };
    expectTruth(problem, truth);
  });

  test('the problem’s own states', () => {
    const parameters = { V: 12, R: 2, L: 0.05, K: 0.5, c: 0.01, A: 0.8, J: 0.01 };
    const problem = compile(
      rotor('K * current - c * s + A * sin(a)', parameters, {
        states: { current: { initial: 0, rate: '(V - R * current - K * s) / L' } },
        outputs: { i0: 'final(current)' },
      }),
    );
    const truth = ({ V, R, L, K, c, A, J }) => {
      const byAngle = (a, [s, i]) => [
        (K * i - c * s + A * Math.sin(a)) / J / s,
        (V - R * i - K * s) / L / s,
        1 / s,
      ];
      const [, i0, period] = settled(([s, i]) => march(byAngle, [s, i, 0], 0, TURN, 500), [20, 0], 8);
      return { i0, period };
    };
    expect(expectTruth(problem, truth).cycle.multipliers).toHaveLength(2);
  });
});
