/** Compares the adjoint, the tangent and finite differences on one sequence of steps, and then with free runs. */
import { InputError, inputError } from '../../errors.js';
import type { Evaluation, EvaluationRequest, Evaluator } from '../evaluator.js';
import { keyed } from '../records.js';
import { runOptionsOf, unlessFailed } from '../search/trial-runs.js';
import { FreeRuns, tighterTolerance, valueMismatch } from './free-runs.js';
import { excuse, judge, scaleOf } from './judge.js';
import { gradientsOf, Neighbourhood, parametersBy, sizeOf, variationOf } from './neighbours.js';
import type { CheckGradientOptions, CheckGradientResult, DerivativeCheck } from './types.js';

const NO_ADJOINT =
  'This integrator has no adjoint, so the check compares the tangent with finite differences.';

export function checkGradient(evaluator: Evaluator, options: CheckGradientOptions = {}): CheckGradientResult {
  const labels = evaluator.labels(options.of);
  const runOptions = runOptionsOf(options);
  const request = { ...runOptions, by: options.by };
  const valuesOf = (run: Evaluation): number[] => labels.map((label) => run.value(label));
  const base = evaluator.evaluate({ ...request, method: 'tangent' });
  const parameters = parametersBy(evaluator, request);
  if (parameters.length === 0) {
    const remedy = 'Write a parameter as { value, min, max }, or name the parameters to differentiate by.';
    throw inputError(['parameters'], 'There is no design variable to check.', remedy);
  }
  const [values, tangents] = [valuesOf(base), gradientsOf(base, labels)];
  const adjoints = adjointGradients(evaluator, labels, { ...request, replay: base.plan });
  const plain = evaluator.evaluate(runOptions);
  const plainValues = valuesOf(plain);
  const replayed = new Neighbourhood(evaluator, labels, { ...runOptions, replay: base.plan }, values);
  const free = new FreeRuns(evaluator, labels, runOptions);
  const sweeps = parameters.map((parameter) => replayed.sweep(parameter));

  const tolerance = evaluator.tolerance(request);
  // An integrator without an adjoint is outside code, which keeps control of its own steps.
  const mismatch = adjoints ? 0 : tolerance;
  const judged = labels.flatMap((result, k) => {
    const variation = variationOf(values[k], tangents[k], parameters);
    return parameters.map((parameter, i): DerivativeCheck => {
      const evidence = { adjoint: adjoints?.[k][i], tangent: tangents[k][i], sweep: sweeps[i][k] };
      const scale = scaleOf(variation, parameter, evidence.sweep);
      const check = judge({ result, parameter, value: values[k], ...evidence, mismatch, scale });
      const note = valueMismatch(plainValues[k], values[k], tolerance, scale * sizeOf(parameter));
      if (note && check.verdict === 'agree') return { ...check, verdict: 'inconclusive', note };
      return free.confirm(check, k, parameter, evidence.sweep, scale);
    });
  });
  const isDisputed = judged.some(({ verdict }) => verdict === 'disagree');
  const tighter = isDisputed ? tighterRun(evaluator, labels, request, base) : undefined;
  const warnings = [...new Set([...base.result.warnings, ...plain.result.warnings])];
  const checks = judged.map((check, index) => {
    if (!tighter) return heed(warnings, check);
    const [k, i] = [Math.floor(index / parameters.length), index % parameters.length];
    const errors = { tangent: tighter.tangents[k][i] - check.tangent, value: tighter.values[k] - values[k] };
    return heed(warnings, excuse(check, parameters[i], errors));
  });
  return {
    ...conclude(checks),
    checks,
    values: keyed(labels, (_, k) => values[k]),
    plainValues: keyed(labels, (_, k) => plainValues[k]),
    parameters: base.result.parameters,
    evaluations: replayed.runs + free.runs + (adjoints ? 3 : 2) + (isDisputed ? 1 : 0),
    warnings: adjoints ? warnings : [...warnings, NO_ADJOINT],
  };
}

/** In chaotic motion the methods can agree on a meaningless number, or differ with no mistake in any of them. */
function heed(warnings: readonly string[], check: DerivativeCheck): DerivativeCheck {
  if (!warnings.some((warning) => / chaotic\b/.test(warning))) return check;
  return {
    ...check,
    verdict: 'inconclusive',
    note: 'The motion is chaotic, so no method gives a derivative to rely on.',
  };
}

/** The tangent run has accepted the same options, so a refusal here is of the method. */
function adjointGradients(
  evaluator: Evaluator,
  labels: readonly string[],
  request: EvaluationRequest,
): Float64Array[] | undefined {
  try {
    return gradientsOf(evaluator.evaluate({ ...request, method: 'adjoint' }), labels);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** A tangent run that is more accurate than `base`. Fixed steps ignore the tolerance, so error control takes their place. */
function tighterRun(
  evaluator: Evaluator,
  labels: readonly string[],
  request: EvaluationRequest,
  base: Evaluation,
): { values: number[]; tangents: Float64Array[] } | undefined {
  const tolerance = tighterTolerance(evaluator.tolerance(request));
  const isFixed = base.result.stats.integrators.some((name) => name === 'rk2' || name === 'rk4');
  const integrator = isFixed ? 'auto' : request.integrator;
  return unlessFailed(() => {
    const run = evaluator.evaluate({ ...request, tolerance, integrator, method: 'tangent' });
    return { values: labels.map((label) => run.value(label)), tangents: gradientsOf(run, labels) };
  });
}

function conclude(checks: readonly DerivativeCheck[]): Pick<CheckGradientResult, 'verdict' | 'message'> {
  const leads = { disagree: 'The methods disagree on', inconclusive: 'Finite differences cannot confirm' };
  for (const verdict of ['disagree', 'inconclusive'] as const) {
    const found = checks.filter((check) => check.verdict === verdict);
    const names = found.map(({ result, parameter }) => `${result} by ${parameter}`).join(', ');
    if (found.length > 0) return { verdict, message: `${leads[verdict]} ${names}. ${found[0].note}` };
  }
  return { verdict: 'agree', message: 'The methods agree on every derivative.' };
}
