import { describe, expect, it } from 'vitest';
import { compileOde, InputError, RunError } from '../../src/ode/index.js';

const ROBERTSON = {
  expressions: {
    initial: { y1: 1, y2: 0, y3: 0 },
    parameters: { p1: 0.04, p2: 1e4, p3: 3e7 },
    rates: { y1: '-p1 * y1 + p2 * y2 * y3', y2: 'p1 * y1 - p2 * y2 * y3 - p3 * y2^2', y3: 'p3 * y2^2' },
    terminalCost: 'y1',
  },
  functions: {
    initial: [1, 0, 0],
    parameters: [0.04, 1e4, 3e7],
    rates: (t, [a, b, c], p) => [
      -p[0] * a + p[1] * b * c,
      p[0] * a - p[1] * b * c - p[2] * b * b,
      p[2] * b * b,
    ],
    terminalCost: (t, y) => y[0],
  },
};

function expectRatios(actual, expected, tolerance) {
  expect(actual).toHaveLength(expected.length);
  expected.forEach((value, i) => expect(Math.abs(actual[i] / value - 1)).toBeLessThan(tolerance));
}

describe.each(['expressions', 'functions'])("Robertson's problem as %s", (form) => {
  const ode = compileOde(ROBERTSON[form]);

  it.each(['radau', 'auto'])('matches the example of SUNDIALS with %s', (integrator) => {
    const options = { to: 40, integrator, absoluteTolerance: [1e-8, 1e-14, 1e-8] };
    const { final, byParameters, stats } = ode.solve({
      ...options,
      times: [40],
      sensitivities: 'parameters',
    });
    expect(final[0]).toBeCloseTo(0.71583, 5);
    expectRatios(byParameters[0][0], [-4.2475, 1.3731e-5, -2.2883e-9], 1e-3);
    expectRatios(ode.gradient(options).byParameters, byParameters[0][0], 1e-6);
    expect(stats.steps).toBeLessThan(400);
  });

  it('reaches t = 1e11', () => {
    // The reference is that of the Bari test set for initial value problems (ROBER).
    const { final } = ode.solve({ to: 1e11, integrator: 'radau', absoluteTolerance: 1e-20 });
    expectRatios(final, [0.2083340149701255e-7, 0.833336077033471e-13, 0.999999979166505], 1e-6);
  });
});

// y = y₀ exp(−k t), with the cost ∫ w y² dt + k y(T).
const functions = {
  initial: [3],
  parameters: [0.8, 2],
  rates: (t, [y], [k]) => [-k * y],
  runningCost: (t, [y], [, w]) => w * y * y,
  terminalCost: (t, [y], [k]) => k * y,
};
const DECAY = {
  expressions: {
    initial: { y: 3 },
    parameters: { k: 0.8, w: 2 },
    rates: { y: '-k * y' },
    runningCost: 'w * y^2',
    terminalCost: 'k * y',
  },
  functions,
  'functions with derivatives': {
    ...functions,
    derivatives: {
      ratesByStates: (t, y, [k]) => [[-k]],
      ratesByParameters: (t, [y]) => [[-y, 0]],
      runningCostByStates: (t, [y], [, w]) => [2 * w * y],
      runningCostByParameters: (t, [y]) => [0, y * y],
      terminalCostByStates: (t, y, [k]) => [k],
      terminalCostByParameters: (t, [y]) => [y, 0],
    },
  },
};

describe.each(Object.keys(DECAY))('a decay as %s', (form) => {
  const ode = compileOde(DECAY[form]);

  it.each(['adjoint', 'tangent'])('has the gradient of the closed form by %s', (method) => {
    const [y0, k, w, T] = [3, 0.8, 2, 1.5];
    const e = Math.exp(-k * T);
    const squares = (y0 * y0 * (1 - e * e)) / (2 * k);
    const byK = w * ((y0 * y0 * T * e * e) / k - squares / k) + y0 * e * (1 - k * T);
    const { cost, byParameters, byInitial } = ode.gradient({ from: 1, to: 1 + T, method, tolerance: 1e-11 });
    const expected = [w * squares + k * y0 * e, byK, squares, (2 * w * squares) / y0 + k * e];
    expectRatios([cost, ...byParameters, ...byInitial], expected, 1e-9);
  });

  it('reports states and sensitivities at given times', () => {
    const times = [0, 0.3, 0.31, 2];
    const solution = ode.solve({ to: 2, times, parameters: [0.5, 1], initial: [2], sensitivities: 'both' });
    expect(solution.times).toEqual(times);
    times.forEach((t, i) => {
      expect(solution.states[i][0]).toBeCloseTo(2 * Math.exp(-t / 2), 8);
      expect(solution.byParameters[i][0][0]).toBeCloseTo(-2 * t * Math.exp(-t / 2), 8);
      expect(solution.byInitial[i][0][0]).toBeCloseTo(Math.exp(-t / 2), 8);
    });
  });
});

describe('linkgrad/ode', () => {
  const decay = compileOde(DECAY.expressions);

  it('calls back after each step, with dense output', () => {
    const ends = [0];
    const onStep = ({ from, to, state, at }) => {
      ends.push(to);
      expect(state[0]).toBeCloseTo(3 * Math.exp(-to), 7);
      expect(at((from + to) / 2)[0]).toBeCloseTo(3 * Math.exp(-(from + to) / 2), 7);
      expect(() => at(to + 1)).toThrow(InputError);
    };
    expect(decay.solve({ to: 4, parameters: { k: 1 }, onStep }).times).toEqual(ends);
  });

  it('holds each state to its own tolerance', () => {
    const ode = compileOde({ initial: { slow: 1, fast: 1 }, rates: { slow: '-slow', fast: 'cos(20 * t)' } });
    const steps = (tolerance) => ode.solve({ to: 5, tolerance }).stats.steps;
    expect(steps({ fast: 1e-3 })).toBeLessThan(steps({ slow: 1e-3 }) / 2);
  });

  it('resolves the gradient of a system at rest', () => {
    const ode = compileOde({
      initial: { x: 0, v: 0 },
      parameters: { a: 0 },
      rates: { x: 'v', v: 'a - 400 * x' },
      terminalCost: 'v',
    });
    expectRatios(ode.gradient({ to: 5 }).byParameters, [Math.sin(100) / 20], 1e-5);
  });

  it('takes differences on the scale at which a function varies', () => {
    const uptake = compileOde({
      initial: [1e-6, 1],
      rates: (t, [y]) => [-Math.sqrt(y) * 1e-3, 0],
      terminalCost: (t, [y]) => y,
    });
    expectRatios(uptake.gradient({ to: 1, tolerance: 1e-12 }).byInitial.slice(0, 1), [0.5], 1e-6);
  });

  it('solves over an empty span', () => {
    expect(decay.gradient({ to: 0 })).toMatchObject({ final: [3], byParameters: [3, 0], byInitial: [0.8] });
  });

  it('fails with the time of a blow-up, and can run again', () => {
    const ode = compileOde({ initial: { y: 1 }, rates: { y: 'y^2' } });
    expect(() => ode.solve({ to: 2 })).toThrow(
      expect.objectContaining({ kind: 'step-size', time: expect.closeTo(1, 6) }),
    );
    expect(() => ode.solve({ to: 2 })).toThrow(RunError);
    expect(ode.solve({ to: 0.5 }).final[0]).toBeCloseTo(2, 7);
  });

  it.each([
    [
      () => compileOde({ initial: { y: 1 }, parameters: { rate: 1 }, rates: { y: 'rat * y' } }),
      /rates.y: .*Did you mean "rate"/,
    ],
    [
      () => compileOde({ initial: { y: 1, z: 0 }, rates: { y: 'z', q: 'y' } }),
      /no state "q"[^]*rates.z: An expression is missing/,
    ],
    [() => compileOde({ initial: { t: 1 }, rates: { t: '1' } }), /"t" is taken/],
    [() => compileOde({ initial: [1], rates: { y: '1' } }), /do not match/],
    [
      () => compileOde({ initial: [1, 2], rates: () => [1] }).solve({ to: 1 }),
      /returned 1 numbers. Return 2/,
    ],
    [
      () => compileOde({ ...functions, derivatives: { ratesByState: () => [[1]] } }),
      /Did you mean "ratesByStates"/,
    ],
    [() => compileOde({ initial: [1], rates: () => [1] }).gradient({ to: 1 }), /no cost/],
    [() => decay.solve({ to: -1 }), /to: .*a time from 0 on/],
    [() => decay.solve({ to: 1, tolerence: 1e-3 }), /Did you mean "tolerance"/],
    [() => decay.solve({ to: 1, integrator: 'rk45' }), /integrator: "rk45" is not known/],
    [() => decay.solve({ to: 1, times: [0.5, 0.2] }), /times.1: .*rising/],
    [() => decay.solve({ to: 1, parameters: { k: NaN } }), /parameters.k: .*finite/],
    [() => decay.solve({ to: 1, onStep: () => decay.solve({ to: 1 }) }), /being solved already/],
    [() => decay.gradient({ to: 1, integrator: 'odex' }), /odex has no adjoint/],
  ])('explains mistake %#', (attempt, message) => {
    expect(attempt).toThrow(InputError);
    expect(attempt).toThrow(message);
  });
});
