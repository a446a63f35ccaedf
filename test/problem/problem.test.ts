import { describe, expect, test } from 'vitest';
import { compile, formula, InputError } from '../../src/index.js';
import { oscillator, pendulum } from '../stages/mechanisms.js';

const MEASURED = oscillator({
  outputs: { x: 'slide.travel', where: 'final(block.center)' },
  minimize: 'final(x)',
});

describe('parameters', () => {
  const problem = compile({
    ...MEASURED,
    parameters: { half: { value: 2 }, k: '2 * half * gain', gain: 1, c: 0 },
  });

  test('a fixed one can be set, and derived ones follow', () => {
    const { objective, parameters } = problem.simulate({ parameters: { gain: 4 } });
    expect(parameters).toEqual({ half: 2, k: 16, gain: 4, c: 0 });
    expect(objective).toBeCloseTo(Math.sin(12) / 4, 7);
  });

  test("a result's own values can be passed back without cutting a derived one loose", () => {
    const first = problem.gradient({ parameters: { gain: 4, half: 3 } });
    expect(problem.gradient({ parameters: first.parameters }).gradients).toEqual(first.gradients);
    expect(first.gradients.objective.half).not.toBe(0);
  });

  test('a gradient can be by a fixed one, and of a vector', () => {
    const { gradients } = problem.gradient({ of: ['where'], by: ['gain'] });
    expect(Object.keys(gradients)).toEqual(['where.x', 'where.y', 'where.z']);
    expect(gradients['where.x'].gain).toBeCloseTo(1.5 * Math.cos(6) - Math.sin(6) / 4, 7);
  });

  test.each([
    [{ parameters: { gian: 1 } }, /no parameter "gian".*"gain"/],
    [{ parameters: { gain: NaN } }, /not a finite number/],
    [{ tolerance: 0 }, /1e-14 to 0.1/],
    [{ integrator: 'rk4' }, /needs a step size/],
    [{ of: ['x'] }, /signal, not a result/],
  ])('%j is refused', (options, words) => {
    expect(() => problem.gradient(options)).toThrow(InputError);
    expect(() => problem.gradient(options)).toThrow(words);
  });

  test('a value that makes a mass negative is a mistake', () => {
    const light = compile({
      ...MEASURED,
      parameters: { k: 4, c: 0, m: 1 },
      bodies: { block: { mass: 'm' } },
    });
    expect(() => light.simulate({ parameters: { m: -1 } })).toThrow(InputError);
  });
});

describe('for research', () => {
  const problem = compile(MEASURED);

  test('series are built on demand, and stay out of JSON', () => {
    const result = problem.simulate({ samples: 7 });
    problem.simulate({ parameters: { k: 9 } });
    expect(JSON.parse(JSON.stringify(result)).series).toBeUndefined();
    expect(result.series.t).toEqual([0, 0.5, 1, 1.5, 2, 2.5, 3].map((t) => expect.closeTo(t, 14)));
    expect(result.series.signals.x).toEqual(
      result.series.t.map((t) => expect.closeTo(Math.sin(2 * t) / 2, 7)),
    );
    expect(result.series.poses.block[1].position[0]).toBe(result.series.signals.x[1]);
  });

  test('a signal has a sensitivity at each time', () => {
    const { t, sensitivities } = problem.sensitivity({ samples: 5 });
    const exact = (time) => (time * Math.cos(2 * time)) / 8 - Math.sin(2 * time) / 16;
    expect(sensitivities.x.k).toEqual(t.map((time) => expect.closeTo(exact(time), 7)));
  });

  test('a callback sees each step', () => {
    const seen = [];
    const { stats } = problem.simulate({
      onStep: ({ time, instant }) => seen.push([time, instant().rates[0]]),
    });
    expect(seen).toHaveLength(stats.steps);
    for (const [time, rate] of seen) expect(rate).toBeCloseTo(Math.cos(2 * time), 7);
    expect(() => problem.simulate({ onStep: () => problem.simulate() })).toThrow(/inside its own run/);
  });

  test('the matrices of a damped pendulum', () => {
    const forces = { bearing: { type: 'torsion', joint: 'hinge', stiffness: 3, damping: 0.2 } };
    const { q, rates, M, Q, stiffness, damping } = compile(pendulum({ forces })).inspect(0.4);
    expect(M).toEqual([[expect.closeTo(0.5, 12)]]);
    expect(Q[0]).toBeCloseTo(-9.81 * Math.cos(q[0]) - 3 * q[0] - 0.2 * rates[0], 10);
    expect(stiffness[0][0]).toBeCloseTo(3 - 9.81 * Math.sin(q[0]), 10);
    expect(damping[0][0]).toBeCloseTo(0.2, 10);
  });

  test('in spatial coordinates they satisfy the equations of motion', () => {
    const { M, Q, Phi, PhiQ, accelerations, multipliers } = compile(pendulum()).inspect(0.4, {
      coordinates: 'spatial',
    });
    expect(Phi).toEqual(new Array(6).fill(expect.closeTo(0, 10)));
    M.forEach((row, i) => {
      const inertial = row.reduce((sum, entry, j) => sum + entry * accelerations[j], 0);
      const reaction = multipliers.reduce((sum, multiplier, k) => sum + PhiQ[k][i] * multiplier, 0);
      expect(inertial + reaction).toBeCloseTo(Q[i], 9);
    });
  });
});

describe("the user's own functions", () => {
  const withLaw = (law) =>
    compile({
      ...MEASURED,
      functions: { law },
      forces: { spring: { type: 'force', at: 'block.center', value: ['law(k, slide.travel)', 0] } },
    });
  const exact = (3 * Math.cos(6)) / 8 - Math.sin(6) / 16;

  test.each([
    ['built from a formula', (k, x) => formula`-${k} * ${x}`],
    ['opaque', { value: (k, x) => -k * x, partials: (k, x) => [-x, -k] }],
  ])('%s', (_, law) => {
    expect(withLaw(law).gradient().gradients.objective.k).toBeCloseTo(exact, 7);
    expect(withLaw(law).checkGradient().verdict).toBe('agree');
  });

  test('the gradient check catches a wrong partial derivative', () => {
    const law = { value: (k, x) => -k * x, partials: (k, x) => [-x, -1.01 * k] };
    expect(withLaw(law).checkGradient().verdict).toBe('disagree');
  });

  test("JavaScript's own arithmetic on a formula is refused", () => {
    expect(() => withLaw((k, x) => -k * x)).toThrow(/JavaScript arithmetic/);
  });
});
