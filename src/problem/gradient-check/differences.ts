/** Gradients by central differences. */
import { InputError, RunError } from '../../errors.js';
import type { Evaluation, EvaluationRequest, Evaluator } from '../evaluator.js';
import { keyed } from '../records.js';
import { runOptionsOf } from '../search/trial-runs.js';
import type { Parameter, RunOptions } from '../types.js';
import { chooseStep, type Estimate } from './choose-step.js';
import { valueMismatch } from './free-runs.js';
import { isRounding, TELLING, VANISHING } from './judge.js';
import { gradientsOf, Neighbourhood, parametersBy, RATIO, sizeOf, variationOf } from './neighbours.js';

/** The usual step, relative to the parameter's size. */
const STEP = 1e-5;
/** Two steps confirm each other if they agree to this share of the derivative, or of the result. */
const [OF_DERIVATIVE, OF_RESULT] = [3e-7, 1e-10];

export interface Differences {
  /** For each label, its derivatives in the order of `by`. */
  gradients: Record<string, Float64Array>;
  warnings: string[];
}

type Slope = Pick<Estimate, 'value' | 'error'>;

/**
 * `plain` is a run with these options. A parameter takes four runs if two steps confirm each other, and a whole sweep
 * of steps if they do not.
 */
export function centralDifferences(
  evaluator: Evaluator,
  labels: readonly string[],
  options: RunOptions & { by?: string[] },
  plain: Evaluation,
): Differences {
  const runOptions = runOptionsOf(options);
  const request = { ...runOptions, by: options.by };
  const { base, tangents, warnings } = runToReplay(evaluator, labels, request);
  const values = labels.map((label) => (base ?? plain).value(label));
  const around = new Neighbourhood(evaluator, labels, { ...runOptions, replay: base?.plan }, values);
  const parameters = parametersBy(evaluator, request).map((p) =>
    p.min === p.max ? { ...p, min: -Infinity, max: Infinity } : p,
  );
  const columns = parameters.map((p) => byTwoSteps(around, p, values) ?? bySweep(around, p, values));
  const gradients = keyed(labels, (_, k) => Float64Array.from(columns, (column) => column[k].value));

  labels.forEach((label, k) => {
    const variation = variationOf(values[k], gradients[label], parameters);
    const mismatch = valueMismatch(plain.value(label), values[k], evaluator.tolerance(request), variation);
    if (mismatch) warnings.push(`${label}: ${mismatch}`);
    const unsure = parameters.filter((parameter, i) => {
      const { value, error } = columns[i][k];
      const gap = tangents ? Math.abs(tangents[k][i] - value) : 0;
      return isUnsure({ value, error: Math.max(error, gap) }, sizeOf(parameter), variation);
    });
    if (unsure.length === 0) return;
    warnings.push(
      `The differences of ${label} by ${unsure.map(({ name }) => name).join(', ')} are in doubt: in their first three digits ` +
        'they do not settle, or they differ from the tangent method. "gradcheck" tells more.',
    );
  });
  return { gradients, warnings };
}

/**
 * The neighbours take the steps of a tangent run. Those of a plain run can be too long for them, as when it stays at
 * rest and they do not, so without a tangent run each takes its own.
 */
function runToReplay(
  evaluator: Evaluator,
  labels: readonly string[],
  request: EvaluationRequest,
): { base?: Evaluation; tangents?: Float64Array[]; warnings: string[] } {
  try {
    const base = evaluator.evaluate({ ...request, method: 'tangent' });
    return { base, tangents: gradientsOf(base, labels), warnings: [...base.result.warnings] };
  } catch (error) {
    // The plain run has passed, so a mistake here is a derivative that a function from code lacks.
    if (error instanceof InputError)
      return {
        warnings: [
          'The differences come from runs that choose their own steps, since a function lacks a derivative.',
        ],
      };
    if (!(error instanceof RunError)) throw error;
    const cause =
      'The differences come from runs that choose their own steps, and the derivative may not exist';
    return { warnings: [`${cause}, since the run with derivatives failed: ${error.message}`] };
  }
}

function isUnsure({ value, error }: Slope, size: number, variation: number): boolean {
  return (
    error > TELLING * Math.abs(value) && error * size > VANISHING * variation && !isRounding(error * size)
  );
}

function byTwoSteps(around: Neighbourhood, parameter: Parameter, values: number[]): Slope[] | undefined {
  const size = sizeOf(parameter);
  const long = around.difference(parameter, RATIO * STEP * size);
  const short = long && around.difference(parameter, STEP * size);
  if (!long || !short) return undefined;
  const isConfirmed = short.every(({ value }, k) => {
    const allowed = OF_DERIVATIVE * Math.abs(value) + (OF_RESULT * Math.abs(values[k])) / size;
    return Math.abs(value - long[k].value) <= allowed;
  });
  return isConfirmed
    ? short.map(({ value }, k) => ({ value, error: Math.abs(value - long[k].value) }))
    : undefined;
}

function bySweep(around: Neighbourhood, parameter: Parameter, values: number[]): Slope[] {
  return around.sweep(parameter).map((sweep, k) => {
    const estimate = chooseStep(sweep, values[k]);
    if (estimate) return estimate;
    const message = `The designs on both sides of ${parameter.name} = ${parameter.value} fail, so there is no finite difference. Move it away from this position.`;
    throw new RunError('singular', message);
  });
}
