import { describe, expect, it } from 'vitest';
import { BELL, evenPlan, harness } from './harness.js';

const exact = (t) => [1 / (1 + t * t), Math.atan(t)];
const worst = (vector, t) => Math.max(...exact(t).map((value, i) => Math.abs(vector[i] - value)));

describe.each([
  { method: 'rk2', order: 2, denseOrder: 2, steps: 64 },
  { method: 'rk4', order: 4, denseOrder: 3, steps: 32 },
  { method: 'dopri5', order: 5, denseOrder: 4, steps: 64 },
  { method: 'dop853', order: 8, denseOrder: 7, steps: 14 },
  { method: 'radau', order: 5, denseOrder: 3, steps: 16 },
])('$method', ({ method, order, denseOrder, steps }) => {
  const { run, read } = harness(BELL);

  it(`converges with order ${order}`, () => {
    const error = (count) => worst(read(run({ to: 2, replay: evenPlan(method, 2, count) }).y), 2);
    expect(Math.abs(Math.log2(error(steps) / error(2 * steps)) - order)).toBeLessThan(0.45);
  });

  it(`has dense output of order ${denseOrder}`, () => {
    const error = (h) => {
      let found = NaN;
      const onStep = (step) =>
        (found = Math.abs(read(step.interpolate(0.5 + 0.6 * h))[0] - exact(0.5 + 0.6 * h)[0]));
      run({ from: 0.5, to: 0.5 + h, at: [0.8], replay: evenPlan(method, h, 1), onStep });
      return found;
    };
    expect(Math.log2(error(2 / steps) / error(1 / steps))).toBeGreaterThan(denseOrder + 1 - 0.45);
  });
});

describe.each(['dopri5', 'dop853', 'radau', 'odex', 'auto'])('adaptive %s', (integrator) => {
  it.each([1e-4, 1e-7, 1e-10])('meets the tolerance %d at the end and in samples', (tolerance) => {
    const { run, read } = harness(BELL);
    const errors = [];
    const onStep = (step) => {
      const t = (step.from + step.to) / 2;
      errors.push(Math.abs(read(step.sample(t))[0] - 1 / (1 + t * t)));
    };
    const [y, integral] = read(run({ integrator, tolerance, to: 6, onStep }).y);
    expect(Math.max(...errors, Math.abs(y - 1 / 37), Math.abs(integral - Math.atan(6)))).toBeLessThan(
      10 * tolerance,
    );
  });
});

describe('fixed steps', () => {
  const { run } = harness(BELL);

  it('land on breakpoints and on the end', () => {
    const { plan } = run({ integrator: 'rk4', step: 0.25, to: 1.1, breakpoints: [-1, 0.3, 0.5, 7] });
    expect(plan.times).toEqual([0, 0.25, 0.3, 0.5, 0.75, 1, 1.1]);
  });

  it('leave no sliver from rounding', () => {
    expect(run({ integrator: 'rk2', step: 0.3, to: 0.9 }).stats).toEqual({
      steps: 3,
      rejected: 0,
      evaluations: 6,
    });
  });

  it('need a step size', () => {
    expect(() => run({ integrator: 'rk4', to: 1 })).toThrow(/needs a step size/);
  });
});
