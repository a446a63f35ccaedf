import { expect } from 'vitest';
import { compile } from '../../src/index.js';

/** `exact` gives some outputs from the parameters. They, and their gradients by both methods, must agree with it. */
export function expectClosedForm(definition, exact, tolerance = 1e-8) {
  const problem = compile(definition);
  const expectNear = (label, value, wanted) =>
    expect(Math.abs(value - wanted), label).toBeLessThan(tolerance * Math.max(1, Math.abs(wanted)));
  const values = Object.fromEntries(problem.parameters.map(({ name, value }) => [name, value]));
  const wanted = exact(values);
  for (const method of ['adjoint', 'tangent']) {
    const { outputs, gradients } = problem.gradient({ method, of: Object.keys(wanted), tolerance: 1e-10 });
    for (const [name, value] of Object.entries(wanted)) {
      expectNear(name, outputs[name], value);
      for (const [by, slope] of Object.entries(gradients[name])) {
        const h = 2e-4 * (Math.abs(values[by]) || 1);
        const at = (k) => exact({ ...values, [by]: values[by] + k * h })[name];
        expectNear(
          `${name} by ${by}, ${method}`,
          slope,
          (8 * (at(1) - at(-1)) - (at(2) - at(-2))) / (12 * h),
        );
      }
    }
  }
}

export function kindsOf(definition) {
  return compile(definition)
    .simulate()
    .events.map(({ kind }) => kind);
}
