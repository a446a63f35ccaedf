/** A search computes only the outputs that it reads. The others come from one more run of its first and best design. */
import { InputError, RunError } from '../../errors.js';
import { OBJECTIVE, outputsOnly } from '../../model/objective/results.js';
import type { EvaluationRequest, Evaluator } from '../evaluator.js';
import type { ParameterValues, SimulateResult } from '../types.js';
import type { DesignSpace } from './design-space.js';
import type { Report } from './types.js';

type Found = Pick<SimulateResult, 'outputs' | 'warnings'>;

/** An output that fails is left out with a warning, since the design is sound in all that was asked of it. */
function evaluateOutputs(evaluator: Evaluator, request: EvaluationRequest, names: string[]): Found {
  try {
    return evaluator.evaluate({ ...request, only: outputsOnly(names) }).result;
  } catch (error) {
    if (!(error instanceof RunError || error instanceof InputError)) throw error;
    if (names.length === 1)
      return { outputs: {}, warnings: [`The best design has no value for "${names[0]}". ${error.message}`] };
    const each = names.map((name) => evaluateOutputs(evaluator, request, [name]));
    return {
      outputs: Object.assign({}, ...each.map(({ outputs }) => outputs)),
      warnings: each.flatMap(({ warnings }) => warnings),
    };
  }
}

export function withOtherOutputs(report: Report, evaluator: Evaluator, space: DesignSpace): Report {
  const labels = evaluator.results.filter((label) => label !== OBJECTIVE || label in report.outputs);
  const all = [...new Set(labels.map((label) => label.split('.')[0]))];
  const missing = all.filter((name) => !(name in report.outputs));
  if (missing.length === 0) return report;

  const complete = (values: ParameterValues, known: Found['outputs']): Found => {
    const parameters = space.overrides(space.vector(values));
    const request = { ...space.runOptions, parameters, tolerance: report.tolerance };
    const { outputs, warnings } = evaluateOutputs(evaluator, request, missing);
    const entries = all.map((name) => [name, known[name] ?? outputs[name]]);
    return { outputs: Object.fromEntries(entries.filter(([, value]) => value !== undefined)), warnings };
  };
  const best = complete(report.parameters, report.outputs);
  const start = complete(report.start.parameters, report.start.outputs);
  return {
    ...report,
    outputs: best.outputs,
    start: { ...report.start, outputs: start.outputs },
    warnings: [...new Set([...report.warnings, ...best.warnings])],
  };
}
