/** An evaluator of formulas, which can have the faults that a real one must not: noise, or a wrong gradient. */
import { inputError, RunError } from '../../../src/errors.js';
import { SMOOTH } from '../../../src/problem/pieces/structure.js';
import { formula } from '../../optimize/formula.js';

/**
 * `variables` maps names to [value, min, max]. `constraints` maps names to [left, relation, right].
 * `noise(tolerance)` is the size of an error that changes erratically with the design, unless steps are replayed.
 */
export function fakeEvaluator({
  variables,
  objective,
  constraints = {},
  runs = () => true,
  noise = () => 0,
  distort = (gradient) => gradient,
  hasAdjoint = true,
}) {
  const names = Object.keys(variables);
  const texts = [objective, ...Object.values(constraints).flatMap(([left, , right]) => [left, right])];
  const formulas = Object.fromEntries(texts.map((text) => [text, formula(text, names)]));
  formulas.objective = formulas[objective];
  const parameters = (overrides = {}) =>
    Object.entries(variables).map(([name, [value, min = -Infinity, max = Infinity]]) => ({
      name,
      value: overrides[name] ?? value,
      design: true,
      min,
      max,
    }));
  const valuesOf = (request) =>
    Object.fromEntries(parameters(request.parameters).map((p) => [p.name, p.value]));
  const tolerance = (request = {}) => request.tolerance ?? 1e-8;
  const requests = [];

  const assemble = (request) => {
    if (!runs(valuesOf(request))) throw new RunError('assembly', 'The loop cannot close.');
  };
  const evaluateParameters = (request) => {
    const x = Object.values(valuesOf(request));
    const sum = (weights, name) =>
      Object.entries(weights).reduce(
        (total, [label, w]) => total + w * formulas[label](x).gradient[names.indexOf(name)],
        0,
      );
    return {
      value: (label) => formulas[label](x).value,
      gradient: (weights) => Float64Array.from(request.by ?? names, (name) => sum(weights, name)),
    };
  };
  const evaluate = (request = {}) => {
    if (request.method === 'adjoint' && !hasAdjoint)
      throw inputError(['method'], 'There is no adjoint.', 'Use tangent.');
    const run = requests.push(request);
    assemble(request);
    const exact = evaluateParameters(request);
    const plan = request.replay ?? {
      phase: Object.values(valuesOf(request)).reduce((sum, x) => 3 * sum + x, 0),
    };
    const value = (label) => exact.value(label) + noise(tolerance(request)) * Math.sin(1e13 * plan.phase);
    const gradient = (weights) => {
      if (run !== requests.length) throw new Error('The gradient of an earlier run was asked for.');
      return distort(exact.gradient(weights), request.method);
    };
    const result = {
      objective: value('objective'),
      outputs: {},
      parameters: valuesOf(request),
      stats: { integrators: [] },
      warnings: [],
    };
    Object.defineProperty(result, 'series', { get: () => ({ at: valuesOf(request) }) });
    const pieces = (weights) => ({
      value: Object.entries(weights).reduce((sum, [label, weight]) => sum + weight * value(label), 0),
      gradient: gradient(weights),
    });
    return { value, gradient, pieces, plan, result };
  };
  return {
    results: ['objective'],
    constraints: Object.entries(constraints).map(([name, [left, relation, right]]) => ({
      name,
      left,
      relation,
      right,
      onParameters: true,
    })),
    sense: 1,
    isFit: false,
    structure: () => SMOOTH,
    labels: () => ['objective'],
    tolerance,
    parameters,
    assemble,
    evaluateParameters,
    evaluate,
    requests,
  };
}
