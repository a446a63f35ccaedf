/** Gradients of results, and sensitivities of signals. */
import { inputError } from '../errors.js';
import { suggest } from '../suggest.js';
import type { CompiledEvaluator } from './compile-evaluator.js';
import { centralDifferences } from './gradient-check/differences.js';
import { amended, keyed } from './records.js';
import { byParts } from './run-state.js';
import { checkSamples, sampleRun, signalsOf } from './series.js';
import type { GradientOptions, GradientResult, SensitivityOptions, SensitivityResult } from './types.js';
import { checkChoice } from './variant.js';

export function gradient(evaluator: CompiledEvaluator, options: GradientOptions): GradientResult {
  const method = checkChoice('method', options.method, ['adjoint', 'tangent', 'fd']) ?? 'adjoint';
  if (options.byState) requireState(options, method);
  const labels = evaluator.labels(options.of);
  const by = options.by ?? evaluator.designVariables;
  const evaluation = evaluator.evaluate(amended(options, { method: method === 'fd' ? undefined : method }));
  const differences =
    method === 'fd' ? centralDifferences(evaluator, labels, options, evaluation) : undefined;
  const slopes = differences?.gradients ?? keyed(labels, (label) => evaluation.gradient({ [label]: 1 }));
  const gradients = keyed(labels, (label) => keyed(by, (_, i) => slopes[label][i]));
  const warnings = [...new Set([...evaluation.result.warnings, ...(differences?.warnings ?? [])])];
  const result: GradientResult = Object.assign(evaluation.result, { method, gradients, warnings });
  if (options.byState) {
    const { model } = evaluator.choose(options).variant;
    result.stateGradients = keyed(labels, (label) => byParts(model, slopes[label].subarray(by.length)));
  }
  return result;
}

function requireState({ from }: GradientOptions, method: string): void {
  if (from === undefined)
    throw inputError(
      ['byState'],
      'There is no given state to differentiate by.',
      'Add one, such as from: problem.inspect(0).',
    );
  if (method === 'fd')
    throw inputError(['byState'], 'The method "fd" varies only parameters.', 'Use "adjoint" or "tangent".');
}

export function sensitivity(evaluator: CompiledEvaluator, options: SensitivityOptions): SensitivityResult {
  const { variant, request, slopes } = evaluator.prepare({ ...options, method: 'tangent', byState: false });
  checkSamples(variant.model, options.samples, 1 + slopes.length);
  const { signals } = variant.model.results;
  const all = [...signalsOf(variant.model).keys()];
  const labels = (options.of ?? all).flatMap((name) => {
    if (all.includes(name)) return [name];
    if (signals.has(name)) return [...(signals.get(name)?.keys() ?? [])];
    throw inputError(['of'], `"${name}" is not an output that is a signal.`, suggest(name, all));
  });

  const bundles: Float64Array[] = [];
  const t = evaluator.exclusively(() => {
    const [simulator, observer] = [variant.simulator(), variant.signals()];
    const keep = (out: number): number =>
      bundles.push(simulator.engine.heap.read(out, (slopes.length + 1) * all.length));
    return sampleRun(simulator, request, observer, options.samples, keep);
  });
  const column = (label: string, direction: number): number[] => {
    const index = direction * all.length + all.indexOf(label);
    return bundles.map((bundle) => bundle[index]);
  };
  const by = options.by ?? evaluator.designVariables;
  return {
    t,
    signals: keyed(labels, (label) => column(label, 0)),
    sensitivities: keyed(labels, (label) =>
      keyed(by, (_, k) => column(label, k + 1).map((rate) => rate / slopes[k][1])),
    ),
  };
}
