/** Turns the settings of a sweep into a plan, or refuses them. */
import { inputError, type Path } from '../errors.js';
import { checkWhole, formatCount, LIMITS } from '../limits.js';
import { suggest } from '../suggest.js';
import type { Evaluator } from '../problem/evaluator.js';
import { runOptionsOf } from '../problem/search/trial-runs.js';
import type { Parameter, ParameterValues } from '../problem/types.js';
import { checkFinite, checkSeed, chosenResults, findParameter } from './checks.js';
import type { DesignPlan } from './design-run.js';
import { type Axis, axisLength, type Points, variedNames } from './points.js';
import type { SweepRange, SweepSettings } from './types.js';

const DEFAULT_COUNT = 11;
const RANGE_KEYS = ['from', 'to', 'count', 'log'];

interface Visits {
  points: Points;
  count: number;
}

function rangeAxis({ name, min, max }: Parameter, range: SweepRange, path: Path): Axis {
  const unknown = Object.keys(range).find((key) => !RANGE_KEYS.includes(key));
  if (unknown) throw inputError(path, `A range has no key "${unknown}".`, suggest(unknown, RANGE_KEYS));
  const { from = min, to = max, count = DEFAULT_COUNT, log = false } = range;
  if ((range.from === undefined && min === -Infinity) || (range.to === undefined && max === Infinity)) {
    const remedy = 'Give the ends of its range, or give it a "min" and a "max" in the problem.';
    throw inputError(path, `"${name}" has no bounds to sweep between.`, remedy);
  }
  for (const end of [from, to]) checkFinite(end, path);
  if (log && !(from > 0 && to > 0)) {
    throw inputError(path, `A log range cannot go from ${from} to ${to}.`, 'Give two ends above 0.');
  }
  return {
    name,
    from,
    to,
    log,
    count: checkWhole(count, from === to ? 1 : 2, [...path, 'count'], LIMITS.runs),
  };
}

function axisOf(parameter: Parameter, given: SweepRange | readonly number[], isSample: boolean): Axis {
  const path = ['vary', parameter.name];
  const isList = Array.isArray(given);
  if (isList && given.length > 0) {
    return { name: parameter.name, values: Array.from(given, (value) => checkFinite(value, path)) };
  }
  if (isList || typeof given !== 'object' || given === null) {
    throw inputError(
      path,
      'There are no values to sweep.',
      'Give { from, to, count }, or a list of numbers.',
    );
  }
  const range = given as SweepRange;
  if (isSample && range.count !== undefined) {
    throw inputError(path, 'A sample has no count for each parameter.', 'Leave out the count, or "samples".');
  }
  return rangeAxis(parameter, range, path);
}

function overAxes(parameters: readonly Parameter[], { vary = {}, samples, seed }: SweepSettings): Visits {
  const isSample = samples !== undefined;
  const axes = Object.entries(vary).map(([name, given]) =>
    axisOf(findParameter(parameters, name, ['vary']), given, isSample),
  );
  if (isSample && axes.length === 0) {
    axes.push(...parameters.filter(({ design }) => design).map((variable) => axisOf(variable, {}, true)));
  }
  if (axes.length === 0) {
    const remedy = 'Name parameters with "vary", give "rows", or ask for "samples" of the design variables.';
    throw inputError([], 'The sweep has nothing to vary.', remedy);
  }
  if (isSample) {
    const points: Points = { kind: 'sample', axes, seed: checkSeed(seed) };
    return { points, count: checkWhole(samples, 1, ['samples'], LIMITS.runs) };
  }
  const count = axes.reduce((product, axis) => product * axisLength(axis), 1);
  if (count > LIMITS.runs) {
    const cause = `The grid has more than ${formatCount(LIMITS.runs)} points.`;
    throw inputError(['vary'], cause, 'Use fewer values, or "samples" instead of a grid.');
  }
  return { points: { kind: 'grid', axes }, count };
}

function overRows(parameters: readonly Parameter[], rows: readonly ParameterValues[]): Visits {
  const keys = Array.isArray(rows) ? [...new Set(rows.flatMap((row) => Object.keys(row ?? {})))] : [];
  if (keys.length === 0) {
    throw inputError(['rows'], 'There are no values to sweep.', 'Give a list such as [{ k: 1 }, { k: 2 }].');
  }
  const names = keys.map((key) => findParameter(parameters, key, ['rows']).name);
  const values = rows.map((row, i) => keys.map((key) => checkFinite(row?.[key], ['rows', i, key])));
  return { points: { kind: 'rows', names, rows: values }, count: rows.length };
}

function visits(parameters: readonly Parameter[], settings: SweepSettings): Visits {
  if (settings.rows === undefined) return overAxes(parameters, settings);
  if (settings.vary === undefined && settings.samples === undefined) {
    return overRows(parameters, settings.rows);
  }
  throw inputError(['rows'], 'The rows give every point of the sweep.', 'Leave out "vary" and "samples".');
}

function gradientPlan(
  evaluator: Evaluator,
  parameters: readonly Parameter[],
  varied: readonly string[],
  { gradient, of, by }: SweepSettings,
): DesignPlan['gradient'] {
  if (!(gradient ?? by)) return undefined;
  const variables = parameters.filter(({ design }) => design).map(({ name }) => name);
  const names = by?.map((name) => findParameter(parameters, name, ['by']).name) ?? [...varied, ...variables];
  const isOfObjective = of === undefined && evaluator.results.includes('objective');
  return { of: isOfObjective ? ['objective'] : chosenResults(evaluator, of), by: [...new Set(names)] };
}

function searchPlan(
  evaluator: Evaluator,
  parameters: readonly Parameter[],
  varied: readonly string[],
  { optimize, seed }: SweepSettings,
): DesignPlan['search'] {
  if (!optimize) return undefined;
  if (!evaluator.results.includes('objective')) {
    throw inputError(['optimize'], 'The problem has no objective.', 'Add "minimize" or "maximize" to it.');
  }
  const design = parameters.filter((parameter) => parameter.design).map(({ name }) => name);
  const variables = design.filter((name) => !varied.includes(name));
  if (variables.length === 0) {
    const remedy = 'Vary fewer parameters, or make another one a design variable.';
    throw inputError(['optimize'], 'No design variable is left to optimize.', remedy);
  }
  const { starts, maxIterations, maxEvaluations } = optimize === true ? {} : optimize;
  const limits = { starts, maxIterations, maxEvaluations };
  for (const [key, value] of Object.entries(limits)) checkWhole(value ?? 1, 1, ['optimize', key]);
  checkWhole(starts ?? 1, 1, ['optimize', 'starts'], LIMITS.starts);
  const fixed = design.filter((name) => varied.includes(name));
  return { ...limits, seed: checkSeed(seed), fixed, variables };
}

export function planSweep(
  evaluator: Evaluator,
  settings: SweepSettings,
): { plan: DesignPlan; count: number } {
  const options = runOptionsOf(settings);
  // A wrong option is refused here, and not by every run.
  evaluator.tolerance(options);
  const parameters = evaluator.parameters(options.parameters);
  const { points, count } = visits(parameters, settings);
  const varied = variedNames(points);
  const plan: DesignPlan = {
    kind: 'designs',
    points,
    options,
    results: chosenResults(evaluator, settings.of),
    gradient: gradientPlan(evaluator, parameters, varied, settings),
    search: searchPlan(evaluator, parameters, varied, settings),
  };
  return { plan, count };
}
