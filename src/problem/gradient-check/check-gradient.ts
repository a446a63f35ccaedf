/** Compares the adjoint, the tangent and finite differences, all on one sequence of steps. */
import { InputError, inputError } from '../../errors.js';
import type { Evaluation, EvaluationRequest, Evaluator } from '../evaluator.js';
import { runOptionsOf, TIGHTEST_TOLERANCE, unlessFailed } from '../search/trial-runs.js';
import { excuse, judge } from './judge.js';
import { Neighbourhood, parametersBy, sizeOf } from './neighbours.js';
import type { CheckGradientOptions, CheckGradientResult, DerivativeCheck } from './types.js';

export function checkGradient(evaluator: Evaluator, options: CheckGradientOptions = {}): CheckGradientResult {
  const labels = evaluator.labels(options.of);
  const runOptions = runOptionsOf(options);
  const request = { ...runOptions, by: options.by };
  const base = evaluator.evaluate({ ...request, method: 'tangent' });
  const parameters = parametersBy(evaluator, request);
  if (parameters.length === 0) {
    const remedy = 'Write a parameter as { value, min, max }, or name the parameters to differentiate by.';
    throw inputError(['parameters'], 'There is no design variable to check.', remedy);
  }
  const around = new Neighbourhood(evaluator, labels, runOptions, base);
  const tangents = gradients(base, labels);
  const adjoints = adjointGradients(evaluator, labels, { ...request, replay: base.plan });
  const sweeps = parameters.map((parameter) => around.sweep(parameter));

  // An integrator without an adjoint is outside code, which keeps control of its own steps.
  const mismatch = adjoints ? 0 : evaluator.tolerance(request);
  const judged = labels.flatMap((result, k) => {
    const value = around.values[k];
    const variation = Math.max(
      Math.abs(value),
      ...parameters.map((p, i) => Math.abs(tangents[k][i]) * sizeOf(p)),
    );
    return parameters.map((parameter, i) => {
      const derivatives = { adjoint: adjoints?.[k][i], tangent: tangents[k][i], sweep: sweeps[i][k] };
      return judge({
        result,
        parameter,
        value,
        ...derivatives,
        mismatch,
        scale: variation / sizeOf(parameter),
      });
    });
  });
  const isDisputed = judged.some(({ verdict }) => verdict === 'disagree');
  const tighter = isDisputed ? tighterGradients(evaluator, labels, request) : undefined;
  const checks = tighter ? judged.map((check, i) => excuse(check, tighter[i])) : judged;
  const noAdjoint =
    'This integrator has no adjoint, so the check compares the tangent with finite differences.';
  return {
    ...conclude(checks),
    checks,
    values: Object.fromEntries(labels.map((label, k) => [label, around.values[k]])),
    parameters: base.result.parameters,
    evaluations: around.runs + (adjoints ? 2 : 1) + (isDisputed ? 1 : 0),
    warnings: [...base.result.warnings, ...(adjoints ? [] : [noAdjoint])],
  };
}

function gradients(evaluation: Evaluation, labels: readonly string[]): Float64Array[] {
  return labels.map((label) => evaluation.gradient({ [label]: 1 }).slice());
}

/** The tangent run has accepted the same options, so a refusal here is of the method. */
function adjointGradients(
  evaluator: Evaluator,
  labels: readonly string[],
  request: EvaluationRequest,
): Float64Array[] | undefined {
  try {
    return gradients(evaluator.evaluate({ ...request, method: 'adjoint' }), labels);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** The tangent derivatives at a hundredth of the tolerance, in the order of the checks. */
function tighterGradients(
  evaluator: Evaluator,
  labels: readonly string[],
  request: EvaluationRequest,
): number[] | undefined {
  const tolerance = Math.max(evaluator.tolerance(request) / 100, TIGHTEST_TOLERANCE);
  const tighter = unlessFailed(() =>
    gradients(evaluator.evaluate({ ...request, tolerance, method: 'tangent' }), labels),
  );
  return tighter?.flatMap((gradient) => [...gradient]);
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
