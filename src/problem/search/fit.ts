/**
 * The uncertainty of a least-squares fit. With residuals r, their Jacobian J and the weights W that the objective
 * gives them, the covariance of the variables is
 *
 *     s² (JᵀW J)⁻¹,    s² = rᵀW r / (rows − rank)
 *
 * It assumes that the errors of the rows are independent, with variances in proportion to 1 / W.
 */
import { effectiveBound } from '../../optimize/scales.js';
import { maxNorm, norm, scaled, type Vector } from '../../optimize/vectors.js';
import type { Residuals } from '../evaluator.js';
import type { Parameter } from '../types.js';
import { singularDirections, type Direction } from './singular-directions.js';
import type { FitReport } from './types.js';

/** A variable's column of √W J, split into its length and a unit vector. */
interface Column {
  variable: Parameter;
  length: number;
  unit: Vector;
}

/** Two variables with a correlation of 0.999 leave a direction of this strength. */
const WEAK = 0.03;
/** Variables whose errors along the weak directions correlate by this much are in one group. */
const LINKED = 0.03;
/** A direction with no effect counts as this many times the precision, so that its rounding involves no variable. */
const NULL = 100;

/** `variables` have the values of the fit. Effects below `precision`, relative to the largest, count as none. */
export function fitReport(
  misfits: readonly Residuals[],
  variables: readonly Parameter[],
  precision: number,
): FitReport {
  const used = misfits.filter(({ objectiveWeight }) => objectiveWeight > 0);
  const weighted = (entries: (misfit: Residuals) => ArrayLike<number>): Vector =>
    Float64Array.from(
      used.flatMap((misfit) => Array.from(entries(misfit), (v) => v * Math.sqrt(misfit.objectiveWeight))),
    );
  const residuals = weighted(({ values }) => values);
  const all = variables.map((variable, i): Column => {
    const column = weighted(({ jacobian = [] }) => jacobian.map((row) => row[i]));
    return { variable, length: norm(column), unit: scaled(1 / norm(column), column) };
  });
  const effect = ({ variable, length }: Column): number => length * sizeOf(variable);
  const columns = all.filter((column) => effect(column) > precision * Math.max(...all.map(effect)));

  const free = columns.filter(({ variable: { value, min, max } }) => value > min && value < max);
  const directions = singularDirections(free.map(({ unit }) => unit));
  const seen = directions.filter(({ strength }) => strength > precision);
  const degreesOfFreedom = residuals.length - seen.length;
  const deviation = degreesOfFreedom > 0 ? norm(residuals) / Math.sqrt(degreesOfFreedom) : NaN;
  const unseen = directions.filter((direction) => !seen.includes(direction));
  const spread = (i: number): number => Math.sqrt(covariance(seen, i, i));
  const isDetermined = (i: number): boolean => covariance(unseen, i, i, NULL * precision) < spread(i) ** 2;
  const determined = degreesOfFreedom > 0 ? [...free.keys()].filter(isDetermined) : [];
  const byName = <T>(entry: (i: number) => T): Record<string, T> =>
    Object.fromEntries(determined.map((i) => [free[i].variable.name, entry(i)]));
  return {
    residuals: misfits.map(summarize),
    degreesOfFreedom,
    standardErrors: {
      ...Object.fromEntries(variables.map(({ name }) => [name, null])),
      ...byName((i) => (deviation * spread(i)) / free[i].length),
    },
    correlations: byName((i) =>
      byName((j) => (i === j ? 1 : covariance(seen, i, j) / (spread(i) * spread(j)))),
    ),
    indistinguishable: [
      ...confusedGroups(columns, deviation, precision),
      ...all.filter((column) => !columns.includes(column)).map(({ variable }) => [variable.name]),
    ],
  };
}

function summarize({ column, values }: Residuals): FitReport['residuals'][number] {
  return {
    column,
    rows: values.length,
    rms: norm(values) / Math.sqrt(values.length),
    largest: maxNorm(values),
  };
}

function sizeOf({ value, min, max }: Parameter): number {
  const range = effectiveBound(max) - effectiveBound(min);
  return Math.max(Math.abs(value), range < Infinity ? range / 100 : 0) || 1;
}

/** Entry (i, j) of Σ v vᵀ / strength², with no strength taken as less than `floor`. */
function covariance(directions: readonly Direction[], i: number, j: number, floor = 0): number {
  return directions.reduce(
    (sum, { vector, strength }) => sum + (vector[i] * vector[j]) / Math.max(strength, floor) ** 2,
    0,
  );
}

/** Variables are confused along a direction that has no effect, or so little that one of them could be doubled. */
function confusedGroups(columns: readonly Column[], deviation: number, precision: number): string[][] {
  const isLoose = ({ vector, strength }: Direction): boolean =>
    columns.some(
      ({ variable, length }, i) => deviation * Math.abs(vector[i]) > strength * length * sizeOf(variable),
    );
  const directions = singularDirections(columns.map(({ unit }) => unit));
  const weak = directions.filter(
    (direction) => direction.strength <= precision || (direction.strength < WEAK && isLoose(direction)),
  );
  const strong = directions.filter((direction) => !weak.includes(direction));
  const doubt = (i: number, j: number): number => covariance(weak, i, j, NULL * precision);
  let groups: number[][] = [];
  for (const i of [...columns.keys()].filter((k) => doubt(k, k) > covariance(strong, k, k))) {
    const isLinked = (j: number): boolean => doubt(i, j) ** 2 >= LINKED ** 2 * doubt(i, i) * doubt(j, j);
    const linked = groups.filter((group) => group.some(isLinked));
    groups = [
      ...groups.filter((group) => !linked.includes(group)),
      [...linked.flat(), i].sort((a, b) => a - b),
    ];
  }
  return groups
    .filter((group) => group.length > 1)
    .map((group) => group.map((i) => columns[i].variable.name));
}
