import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/errors.js';
import { evenPlan, harness, ORDINARY, PENDULUM, relativeError } from './harness.js';

const times = [0.01, 0.02, 0.02, 0.5, 1.234, 2.5, 3];
const INTEGRATORS = ['rk2', 'rk4', 'dopri5', 'dop853', 'radau', 'auto'];

function expectAgreement({ adjoint, tangent, differences }) {
  expect(relativeError(adjoint, tangent)).toBeLessThan(1e-11);
  expect(relativeError(differences, tangent)).toBeLessThan(1e-7);
}

/** Motion on the unit circle, projected by (x, y) / r. */
const CIRCLE = {
  initial: { x: 0.6, y: 0.8 },
  parameters: { w: 2 },
  rates: { x: '-y * (w + x)', y: 'x * (w + x)' },
  runningCost: 'x * y',
};

function circleProjection({ heap, size }) {
  const differentiate = (y, vector) => {
    const [a, b] = heap.read(y, 2);
    const across = (heap.values[vector + 1] * a - heap.values[vector] * b) / Math.hypot(a, b) ** 3;
    heap.values.set([-b * across, a * across], vector);
  };
  const apply = (t, y, directions) => {
    for (let k = 1; k <= directions; k++) differentiate(y, y + k * size);
    const [a, b] = heap.read(y, 2);
    heap.values.set([a / Math.hypot(a, b), b / Math.hypot(a, b)], y);
    return true;
  };
  return { projection: { apply, adjoint: (t, y, yBar) => differentiate(y, yBar) } };
}

/** Regimes that differ on purpose, so that the use of a wrong one shows in the gradient. */
function unequalRegimes(plain, chosenAt = []) {
  const { heap, size } = plain;
  const scaled = heap.allocate(size);
  let factor = NaN;
  const choose = (t) => {
    chosenAt.push(t);
    return Math.floor(3 * t) % 2;
  };
  return {
    regimes: {
      ...ORDINARY,
      choose,
      use(regime) {
        this.current = regime;
        factor = 1 + regime / 2;
      },
    },
    rates(t, y, out, directions, memo) {
      plain.rates(t, y, out, directions, memo);
      for (let i = 0; i < size * (directions + 1); i++) heap.values[out + i] *= factor;
    },
    ratesAdjoint(t, y, outBar, yBar, memo) {
      for (let i = 0; i < size; i++) heap.values[scaled + i] = factor * heap.values[outBar + i];
      plain.ratesAdjoint(t, y, scaled, yBar, memo);
    },
    jacobian(t, y, out) {
      plain.jacobian(t, y, out);
      out.forEach((value, k) => (out[k] = factor * value));
    },
  };
}

describe.each(INTEGRATORS)('%s', (integrator) => {
  const request = { integrator, to: 3, step: 0.11, tolerance: 1e-4 };

  it('gives one gradient by adjoint, tangent and differences', () => {
    expectAgreement(harness(PENDULUM).gradients(request));
  });

  it('differentiates samples, also on breakpoints and at the end', () => {
    expectAgreement(harness(PENDULUM).gradients({ ...request, times, breakpoints: [0.5] }));
  });

  it('differentiates through a projection', () => {
    const circle = harness(CIRCLE, circleProjection);
    expectAgreement(circle.gradients({ ...request, times }));
    expect(Math.hypot(...circle.read(circle.run(request).y, 2))).toBeCloseTo(1, 14);
  });

  it('gives the same numbers whether or not its stages run in one call', () => {
    const [compiled, called] = [{}, { routines: undefined }].map((hooks) =>
      harness(PENDULUM, () => hooks).gradients({ ...request, times, breakpoints: [0.5] }),
    );
    expect(compiled).toEqual(called);
  });

  it('keeps to the recorded regimes, and chooses once per step', () => {
    const chosenAt = [];
    const system = harness(PENDULUM, (plain) => unequalRegimes(plain, chosenAt));
    const found = system.gradients({ ...request, times, adjointBytes: 1 });
    expectAgreement(found);
    expect(chosenAt).toEqual(found.plan.times.slice(0, -1));
  });

  it.each([1, 2e4, 1e5])('gives the same gradient, twice, within %d bytes', (adjointBytes) => {
    const { run, sweep, read } = harness(CIRCLE, circleProjection);
    const long = { ...request, maxStep: 0.01, directions: 1 };
    const whole = sweep(run({ ...long, adjointBytes: 1e8 }), times);
    const result = run({ ...long, adjointBytes });
    const final = read(result.y);
    expect(relativeError(sweep(result, times), whole)).toBeLessThan(1e-12);
    expect(relativeError(sweep(result, times), whole)).toBeLessThan(1e-12);
    expect(read(result.y)).toEqual(final);
  });

  it('does not depend on earlier runs, or on what a callback asks', () => {
    const { run, sweep, read } = harness(PENDULUM);
    const measure = (onStep) => {
      const result = run({ ...request, directions: 1, adjointBytes: 1e6, onStep });
      return [result.plan, read(result.y), sweep(result, times)];
    };
    const first = measure();
    run({ ...request, to: 0.7, directions: 5, adjointBytes: 1, at: [9, 0, 1, 3, 1] });
    expect(() => run({ ...request, at: [NaN, 0, 1, 3, 1] })).toThrow(/not finite/);
    const middle = (step) => (step.from + step.to) / 2;
    expect(measure((step) => [step.sample(middle(step)), step.interpolate(middle(step))])).toEqual(first);
  });
});

describe('the tape', () => {
  it('stays within its budget, at a logarithmic cost', () => {
    let calls = 0;
    const counted = (plain) => ({ rates: (...args) => (calls++, plain.rates(...args)) });
    const { heap, run, sweep } = harness(PENDULUM, counted);
    const request = { integrator: 'rk4', step: 1e-3, adjointBytes: 8000 };
    sweep(run({ ...request, to: 1e-3 }));
    const before = heap.allocate(0);
    const result = run({ ...request, to: 20 });
    sweep(result);
    expect(8 * (heap.allocate(0) - before)).toBeLessThanOrEqual(8000);
    expect(calls / result.stats.evaluations).toBeLessThan(7);
  });

  it('is reused by later runs', () => {
    const { heap, run, sweep } = harness(PENDULUM);
    const round = () => {
      for (const integrator of ['dop853', 'dopri5'])
        sweep(run({ integrator, to: 30, directions: 1, adjointBytes: 1e8 }), times);
      return heap.allocate(0);
    };
    expect(round()).toBe(round());
  });

  it('serves many samples in one step', () => {
    const many = Array.from({ length: 5000 }, (_, i) => (i + 1) / 5000);
    expectAgreement(harness(PENDULUM).gradients({ to: 1, tolerance: 1e-4, times: many }));
  });
});

describe('replay', () => {
  it('stretches the steps to a new end', () => {
    const { plan } = harness(PENDULUM).run({ to: 3, replay: evenPlan('rk4', 2, 4) });
    expect(plan.times).toEqual([0, 0.75, 1.5, 2.25, 3]);
  });

  it.each([3, 7])(
    'differentiates radau steps of %d stiff masses, with and without the form q′ = v',
    (count) => {
      const indices = Array.from({ length: count }, (_, i) => i);
      const positions = indices.map((i) => [`q${i}`, `v${i}`]);
      const velocities = indices.map((i) => [
        `v${i}`,
        `-k * sin(q${i} - q${(i + 1) % count} / 2) - 40 * (1 + q${i}^2) * v${i}`,
      ]);
      const found = [
        [...positions, ...velocities],
        [...velocities, ...positions],
      ].map((rates) => {
        const chain = {
          initial: Object.fromEntries(
            rates.map(([name]) => [name, name[0] === 'q' ? 0.1 * (1 + Number(name[1])) : 0]),
          ),
          parameters: { k: 30 },
          rates: Object.fromEntries(rates),
          runningCost: 'q0 * q1',
        };
        return harness(chain).gradients({ to: 1, replay: evenPlan('radau', 1, 8) });
      });
      found.forEach(expectAgreement);
      expect(found[0].adjoint[0] / found[1].adjoint[0]).toBeCloseTo(1, 11);
    },
  );

  it("takes radau's integrals from converged stages, also where the iteration ends early", () => {
    const { run, read } = harness({ ...PENDULUM, runningCost: 'v' });
    const [x, , distance] = read(run({ to: 3, replay: evenPlan('radau', 3, 15) }).y);
    expect(Math.abs(distance - (x - PENDULUM.initial.x))).toBeLessThan(1e-12);
  });

  it('solves radau steps that are too long for one Jacobian', () => {
    const varying = {
      initial: { y: 1 },
      parameters: { k: 300 },
      rates: { y: '-k * t^4 * (y + y^3 / 10 - cos(t))' },
      runningCost: 'y^2',
    };
    expectAgreement(harness(varying).gradients({ to: 2, replay: evenPlan('radau', 2, 2), times: [0.9] }));
  });
});

describe('odex', () => {
  it('matches the tangent of dop853, with samples and a projection', () => {
    const { gradients, run, read } = harness(CIRCLE, circleProjection);
    const request = { to: 3, tolerance: 1e-10, directions: 1 };
    const own = run({ ...request, integrator: 'odex' });
    const bundle = read(own.y, 6);
    expect(bundle[3] + bundle[4] + bundle[5]).toBeCloseTo(
      gradients({ to: 3, tolerance: 1e-12 }).adjoint[0],
      8,
    );
    expect(read(run({ ...request, replay: own.plan }).y, 6)).toEqual(bundle);
  });

  it('says that it has no adjoint', () => {
    const attempt = () => harness(PENDULUM).run({ integrator: 'odex', to: 1, adjointBytes: 1e6 });
    expect(attempt).toThrow(InputError);
    expect(attempt).toThrow(/odex has no adjoint/);
  });
});
