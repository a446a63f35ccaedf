/** Gradients by central differences. */
import { RunError } from '../../errors.js';
import type { Evaluator } from '../evaluator.js';
import { runOptionsOf, unlessFailed } from '../search/trial-runs.js';
import type { Parameter, RunOptions } from '../types.js';
import { chooseStep } from './choose-step.js';
import { Neighbourhood, parametersBy, RATIO, sizeOf } from './neighbours.js';

/** The usual step, relative to the parameter's size. */
const STEP = 1e-5;
/** Two steps confirm each other if they agree to this share of the derivative, or of the result. */
const [OF_DERIVATIVE, OF_RESULT] = [3e-7, 1e-10];

/**
 * For each label, its derivatives in the order of `by`. A parameter takes four runs if two steps confirm each
 * other, and a whole sweep of steps if they do not.
 */
export function centralDifferences(
  evaluator: Evaluator,
  labels: readonly string[],
  options: RunOptions & { by?: string[] } = {},
): Record<string, Float64Array> {
  const runOptions = runOptionsOf(options);
  const request = { ...runOptions, by: options.by };
  // The steps of a plain run can be too long for its neighbours, as when it stays at rest and they do not.
  const base =
    unlessFailed(() => evaluator.evaluate({ ...request, method: 'tangent' })) ?? evaluator.evaluate(request);
  const around = new Neighbourhood(evaluator, labels, runOptions, base);
  const columns = parametersBy(evaluator, request)
    .map((p) => (p.min === p.max ? { ...p, min: -Infinity, max: Infinity } : p))
    .map((parameter) => byTwoSteps(around, parameter) ?? bySweep(around, parameter));
  return Object.fromEntries(
    labels.map((label, k) => [label, Float64Array.from(columns, (column) => column[k])]),
  );
}

function byTwoSteps(around: Neighbourhood, parameter: Parameter): number[] | undefined {
  const size = sizeOf(parameter);
  const long = around.difference(parameter, RATIO * STEP * size);
  const short = long && around.difference(parameter, STEP * size);
  if (!long || !short) return undefined;
  const isConfirmed = short.every(({ value }, k) => {
    const allowed = OF_DERIVATIVE * Math.abs(value) + (OF_RESULT * Math.abs(around.values[k])) / size;
    return Math.abs(value - long[k].value) <= allowed;
  });
  return isConfirmed ? short.map(({ value }) => value) : undefined;
}

function bySweep(around: Neighbourhood, parameter: Parameter): number[] {
  return around.sweep(parameter).map((sweep, k) => {
    const estimate = chooseStep(sweep, around.values[k]);
    if (estimate) return estimate.value;
    const message = `The designs on both sides of ${parameter.name} = ${parameter.value} fail, so there is no finite difference. Move it away from this position.`;
    throw new RunError('singular', message);
  });
}
