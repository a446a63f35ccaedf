/** A search computes only the outputs that it reads. The others come from one more run of its first and best design. */
import { InputError, RunError } from '../../errors.js';
import { OBJECTIVE, outputsOnly } from '../../model/objective/results.js';
import { withLazySeries } from '../evaluation.js';
import type { EvaluationRequest, Evaluator } from '../evaluator.js';
import type { ParameterValues, SimulateResult } from '../types.js';
import type { DesignSpace } from './design-space.js';
import type { OptimizeResult, Report } from './types.js';

interface Found extends Pick<SimulateResult, 'outputs' | 'warnings'> {
  runs: number;
}

/** An output that fails is left out with a warning, since the design is sound in all that was asked of it. */
function evaluateOutputs(evaluator: Evaluator, request: EvaluationRequest, names: string[]): Found {
  try {
    const { outputs, warnings } = evaluator.evaluate({ ...request, only: outputsOnly(names) }).result;
    return { outputs, warnings, runs: 1 };
  } catch (error) {
    if (!(error instanceof RunError || error instanceof InputError)) throw error;
    const warning = `The best design has no value for "${names[0]}". ${error.message}`;
    if (names.length === 1) return { outputs: {}, warnings: [warning], runs: 1 };
    const each = names.map((name) => evaluateOutputs(evaluator, request, [name]));
    return {
      outputs: Object.assign({}, ...each.map(({ outputs }) => outputs)),
      warnings: each.flatMap(({ warnings }) => warnings),
      runs: 1 + names.length,
    };
  }
}

function withOtherOutputs(report: Report, evaluator: Evaluator, space: DesignSpace): Report {
  const labels = evaluator.results.filter((label) => label !== OBJECTIVE || label in report.outputs);
  const all = [...new Set(labels.map((label) => label.split('.')[0]))];
  const missing = all.filter((name) => !(name in report.outputs));
  if (missing.length === 0) return report;

  const complete = (values: ParameterValues, known: Found['outputs']): Found => {
    const parameters = space.overrides(space.vector(values));
    const request = { ...space.runOptions, parameters, tolerance: report.tolerance };
    const { outputs, ...rest } = evaluateOutputs(evaluator, request, missing);
    const entries = all.map((name) => [name, known[name] ?? outputs[name]]);
    return { outputs: Object.fromEntries(entries.filter(([, value]) => value !== undefined)), ...rest };
  };
  const best = complete(report.parameters, report.outputs);
  const hasMoved = space.names.some((name) => report.parameters[name] !== report.start.parameters[name]);
  const start = hasMoved ? complete(report.start.parameters, report.start.outputs) : { ...best, runs: 0 };
  return {
    ...report,
    closingRuns: best.runs + start.runs,
    outputs: best.outputs,
    start: { ...report.start, outputs: start.outputs },
    warnings: [...new Set([...report.warnings, ...best.warnings])],
  };
}

/** Adds what the search itself did not compute: the other outputs, and the series. */
export function withSeries(report: Report, evaluator: Evaluator, space: DesignSpace): OptimizeResult {
  const parameters = space.overrides(space.vector(report.parameters));
  const request = { ...space.runOptions, parameters, tolerance: report.tolerance, only: undefined };
  return withLazySeries(
    withOtherOutputs(report, evaluator, space),
    () => evaluator.evaluate(request).result.series,
  );
}
