import { expect } from 'vitest';
import { ORIGIN, pin, rail } from '../mechanisms.js';

export const variables = (values) =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, { value }]));

/** A mass on a rail under one force, which may read x and v. */
export function slider(force, parameters, more = {}) {
  return {
    parameters: variables(parameters),
    ground: ORIGIN,
    bodies: { block: { mass: 'm' in parameters ? 'm' : 1 } },
    joints: { rail: rail('block') },
    analysis: { type: 'periodic', duration: '2 * pi / w' },
    ...more,
    forces: { push: { type: 'effort', coordinate: 'rail.travel', value: force }, ...more.forces },
    outputs: { x: 'rail.travel', v: 'der(rail.travel)', ...more.outputs },
  };
}

/** A wheel under one torque, which may read its angle a and its speed s. */
export function rotor(torque, parameters, more = {}) {
  return {
    parameters: variables(parameters),
    ground: ORIGIN,
    initial: { 'shaft.angle': 0, 'der(shaft.angle)': 10 },
    analysis: { type: 'periodic', cycle: 'shaft.angle' },
    ...more,
    bodies: { wheel: { mass: 1, inertia: 'J' in parameters ? 'J' : 1 }, ...more.bodies },
    joints: { shaft: pin('ground.O', 'wheel.center'), ...more.joints },
    forces: { motor: { type: 'effort', coordinate: 'shaft.angle', value: torque }, ...more.forces },
    outputs: { a: 'shaft.angle', s: 'der(shaft.angle)', period: 'final(t)', ...more.outputs },
  };
}

/** The classical Runge-Kutta method. */
export function march(rates, start, from, to, steps) {
  const h = (to - from) / steps;
  const along = (y, k, share) => y.map((value, i) => value + share * h * k[i]);
  let y = start;
  for (let step = 0; step < steps; step++) {
    const t = from + step * h;
    const k1 = rates(t, y);
    const k2 = rates(t + h / 2, along(y, k1, 0.5));
    const k3 = rates(t + h / 2, along(y, k2, 0.5));
    const k4 = rates(t + h, along(y, k3, 1));
    y = y.map((value, i) => value + (h / 6) * (k1[i] + 2 * k2[i] + 2 * k3[i] + k4[i]));
  }
  return y;
}

/** Waits for the transient to die. */
export function settled(cycle, start, count) {
  let y = start;
  for (let i = 0; i < count; i++) y = cycle(y);
  return y;
}

export function expectClose(actual, expected, tolerance, label = '') {
  expect(Math.abs(actual - expected), `${label} ${actual} against ${expected}`).toBeLessThanOrEqual(
    tolerance * Math.max(Math.abs(expected), 1e-2),
  );
}

/** Compares results with `truth`, and their gradients by both methods with its central differences. */
export function expectTruth(problem, truth, { tolerance = 1e-6, ...options } = {}) {
  const nominal = Object.fromEntries(problem.parameters.map(({ name, value }) => [name, value]));
  const values = truth(nominal);
  const of = Object.keys(values);
  const results = ['adjoint', 'tangent'].map((method) => problem.gradient({ ...options, of, method }));
  for (const { outputs, warnings } of results) {
    expect(warnings).toEqual([]);
    for (const name of of) expectClose(outputs[name], values[name], tolerance / 10, name);
  }
  for (const by of Object.keys(results[0].gradients[of[0]])) {
    const size = Math.abs(nominal[by]) || 1;
    const [up, down] = [1, -1].map((side) => truth({ ...nominal, [by]: nominal[by] + side * 2e-6 * size }));
    for (const { gradients, method } of results) {
      for (const name of of)
        expectClose(
          gradients[name][by] * size,
          (up[name] - down[name]) / 4e-6,
          10 * tolerance,
          `${method} ${name} by ${by}`,
        );
    }
  }
  return results[0];
}
