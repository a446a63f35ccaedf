import { CrossingSupervisor } from '../../src/singular/supervisor.js';
import { describe, expect, it } from 'vitest';
import { IntegrationError } from '../../src/ode/system.js';
import { harness, PENDULUM } from './harness.js';

const clock = (runningCost) => ({
  initial: { x: 0 },
  parameters: { a: 0.7 },
  rates: { x: '1' },
  runningCost,
});

function failureOf(attempt) {
  try {
    attempt();
  } catch (error) {
    expect(error).toBeInstanceOf(IntegrationError);
    return error;
  }
  throw new Error('The run did not fail.');
}

describe.each(['dopri5', 'dop853', 'radau', 'odex'])('error control of %s', (integrator) => {
  it('resolves a direction that oscillates while the state rests', () => {
    const { run, read } = harness({
      initial: { x: 0, v: 0 },
      parameters: { a: 0 },
      rates: { x: 'v', v: 'a - 400 * x' },
    });
    const [, , , dv] = read(run({ integrator, to: 5, directions: 1, tolerance: 1e-10 }).y, 4);
    expect(dv).toBeCloseTo(Math.sin(100) / 20, 7);
  });

  it.each([
    { name: 'starts as t⁹', cost: 'a * x^9', value: (0.7 * 2 ** 10) / 10, slope: 2 ** 10 / 10 },
    { name: 'switches on from zero', cost: 'max(0, x - a)^2', value: 1.3 ** 3 / 3, slope: -(1.3 ** 2) },
    { name: 'has a kink', cost: 'abs(x - a)', value: (0.7 ** 2 + 1.3 ** 2) / 2, slope: -0.6 },
    {
      name: 'is tiny',
      cost: '1e-30 * sin(9 * x) * a',
      value: (0.7e-30 * (1 - Math.cos(18))) / 9,
      slope: (1e-30 * (1 - Math.cos(18))) / 9,
    },
  ])('is accurate for an integrand that $name', ({ cost, value, slope }) => {
    const { run, read } = harness(clock(cost));
    const result = run({ integrator, to: 2, directions: 1, tolerance: 1e-10 });
    const [, integral, , derivative] = read(result.y, 4);
    expect(integral / value).toBeCloseTo(1, 6);
    expect(derivative / slope).toBeCloseTo(1, 6);
    expect(result.stats.steps).toBeLessThan(1000);
  });

  it.each(['sin(x)^2 + cos(x)^2 - 1', '(exp(k * v) * exp(-k * v) - 1)^2', 'sin(t)^2 + cos(t)^2 - 1'])(
    'does not stall on the rounding noise %s',
    (runningCost) => {
      const steps = (definition) =>
        harness(definition).run({ integrator, to: 10, directions: 1 }).stats.steps;
      expect(steps({ ...PENDULUM, runningCost })).toBeLessThan(steps({ ...PENDULUM, runningCost: '0' }) + 60);
    },
  );

  it('takes a NaN in a trial as a step too long', () => {
    const { run, read } = harness({ initial: { y: 1 }, rates: { y: '-300 * (sqrt(y) - 0.1)' } });
    expect(read(run({ integrator, to: 1 }).y)[0]).toBeCloseTo(0.01, 6);
  });

  it('says where the rates stop being finite', () => {
    const { run } = harness({ initial: { x: 1000, y: 0 }, rates: { x: '1', y: 'sqrt(1001 - x)' } });
    const error = failureOf(() => run({ integrator, to: 2 }));
    expect(error.kind).toBe('not-finite');
    expect(error.time).toBeCloseTo(1, 6);
    expect(error.failedAt.state[0]).toBeGreaterThan(1001);
  });

  it('stops at a blow-up', () => {
    const error = failureOf(() =>
      harness({ initial: { y: 1 }, rates: { y: 'y^2' } }).run({ integrator, to: 2 }),
    );
    expect(error.kind).toBe('step-size');
    expect(error.time).toBeCloseTo(1, 5);
  });

  it('gives no value for an integral that diverges', () => {
    const error = failureOf(() => harness(clock('1 / (x - a)^2')).run({ integrator, to: 2 }));
    expect(error.time).toBeCloseTo(0.7, 5);
  });

  it('steps cleanly over a jump at a breakpoint', () => {
    const jump = (plain) => ({ rates: (t, y, out) => (plain.heap.values[out] = t < 0.7 ? 1 : -1) });
    const { run, read } = harness({ initial: { x: 0 }, rates: { x: '1' } }, jump);
    const result = run({ integrator, to: 2, breakpoints: [0.7] });
    expect(read(result.y)[0]).toBeCloseTo(-0.6, 12);
    expect(result.stats.rejected).toBe(0);
  });
});

describe('error control', () => {
  it('does not let a thousand quiet states hide one', () => {
    const quiet = Object.fromEntries(Array.from({ length: 1000 }, (_, i) => [`q${i}`, 0]));
    const crowd = {
      ...PENDULUM,
      initial: { ...PENDULUM.initial, ...quiet },
      rates: { ...PENDULUM.rates, ...quiet },
    };
    const steps = (definition) => harness(definition).run({ to: 10 }).stats.steps;
    expect(steps(crowd)).toBe(steps(PENDULUM));
  });

  it('judges a state by the peak of its group', () => {
    const { run } = harness({ initial: { x: 1, y: 0 }, rates: { x: '0', y: '1e-6 * cos(30 * t)' } });
    const steps = (index, units) => {
      const groups = { index: Int32Array.from(index), units: Float64Array.from(units) };
      return run({ to: 10, absolute: 1e-30, groups }).stats.steps;
    };
    expect(steps([0, 0], [1, 1])).toBeLessThan(steps([0, 1], [1, 1]) / 3);
    expect(steps([0, 0], [1, 1e-8])).toBeGreaterThan(steps([0, 1], [1, 1]) / 1.2);
  });

  it.each(['auto', 'radau', 'odex'])('lets %s integrate a function of time with no states', (integrator) => {
    const { run, read } = harness({ initial: {}, rates: {}, runningCost: 'cos(5 * t)' });
    expect(read(run({ integrator, to: 4 }).y)[0]).toBeCloseTo(Math.sin(20) / 5, 6);
  });

  it('stops at the step limit', () => {
    const error = failureOf(() => harness(PENDULUM).run({ to: 100, maxSteps: 5 }));
    expect(error.kind).toBe('step-limit');
    expect(error.time).toBeGreaterThan(0);
  });

  it('shortens steps that cannot be projected, and fails if none can', () => {
    let last = 0;
    const projection = { apply: (t) => t - last < 0.01 && t < 0.5 && Boolean((last = t)) };
    const error = failureOf(() => harness(PENDULUM, () => ({ projection })).run({ to: 1 }));
    expect(error.kind).toBe('step-size');
    expect(error.time).toBeCloseTo(0.5, 7);
  });
});

describe('noise beside a singular point', () => {
  /** The rates are spoilt by `noiseAt(t)`, which a stand-in for the mechanism's monitor reports. */
  function noisy(noiseAt, singularTime = NaN) {
    const monitor = {
      worstStage: 1,
      noise: () => 1 - monitor.worstStage,
      crossing: { update: () => singularTime },
    };
    return harness(PENDULUM, (plain) => ({
      supervisor: new CrossingSupervisor(monitor, () => true),
      rates(t, y, out, directions, memo) {
        plain.rates(t, y, out, directions, memo);
        plain.heap.values[out + 1] += noiseAt(t) * Math.sin(1e12 * t);
        monitor.worstStage = Math.min(monitor.worstStage, 1 - noiseAt(t));
      },
    }));
  }
  const clean = harness(PENDULUM);
  const reference = clean.run({ to: 3, tolerance: 1e-10 });
  const [x] = clean.read(reference.y);

  it('is avoided by aiming the step across it', () => {
    const singular = reference.plan.times[9];
    const { run, read } = noisy((t) => (Math.abs(t - singular) < 1e-3 ? 0.1 : 0), singular);
    const result = run({ to: 3, tolerance: 1e-10 });
    expect(read(result.y)[0]).toBeCloseTo(x, 9);
    expect(result.stats.steps).toBeLessThanOrEqual(reference.stats.steps + 2);
  });

  it.each([
    { where: 'everywhere', noiseAt: () => 1e-6 },
    { where: 'at the end', noiseAt: (t) => (t === 3 ? 1e-6 : 0) },
  ])('is allowed for when it is $where', ({ noiseAt }) => {
    const { run, read } = noisy(noiseAt);
    const result = run({ to: 3, tolerance: 1e-10 });
    expect(read(result.y)[0]).toBeCloseTo(x, 4);
    expect(result.stats.steps).toBeLessThanOrEqual(reference.stats.steps + 2);
  });
});
