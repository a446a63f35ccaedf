/**
 * The uncertainty of a least-squares fit. With residuals r, their Jacobian J and the weights W that the objective
 * gives them, the covariance of the variables is
 *
 *     s² (JᵀW J)⁻¹,    s² = rᵀW r / (rows − rank)
 *
 * It assumes that the errors of the rows are independent, with variances in proportion to 1 / W.
 */
import { addScaled, dot, maxNorm, norm, scaled, type Vector } from '../../optimize/vectors.js';
import type { Residuals } from '../evaluator.js';
import type { Parameter } from '../types.js';
import type { FitReport } from './types.js';

/** A combination of variables, and how strongly it moves the residuals. */
interface Direction {
  vector: Vector;
  strength: number;
}

/** A variable's column of √W J, split into its length and a unit vector. */
interface Column {
  variable: Parameter;
  length: number;
  unit: Vector;
}

/** Two variables with a correlation of 0.999 leave a direction of this strength. */
const WEAK = 0.03;
/** The part that a variable must have in a direction to count as involved, squared. */
const INVOLVED = 1e-3;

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
  const directions = singularDirections(free);
  const seen = directions.filter(({ strength }) => strength > precision);
  const degreesOfFreedom = residuals.length - seen.length;
  const deviation = degreesOfFreedom > 0 ? norm(residuals) / Math.sqrt(degreesOfFreedom) : NaN;
  const unseen = directions.filter((direction) => !seen.includes(direction));
  const determined = [...free.keys()].filter((i) => overlap(unseen, i, i) < INVOLVED && degreesOfFreedom > 0);

  const inverse = seen.map(({ vector, strength }) => ({ vector: scaled(1 / strength, vector), strength }));
  const spread = (i: number): number => Math.sqrt(overlap(inverse, i, i));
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
      byName((j) => (i === j ? 1 : overlap(inverse, i, j) / (spread(i) * spread(j)))),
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
  return Math.max(Math.abs(value), max - min < Infinity ? (max - min) / 100 : 0) || 1;
}

/** Entry (i, j) of Σ v vᵀ. */
function overlap(directions: readonly Direction[], i: number, j: number): number {
  return directions.reduce((sum, { vector }) => sum + vector[i] * vector[j], 0);
}

/** Variables are confused along a direction that has no effect, or so little that one of them could be doubled. */
function confusedGroups(columns: readonly Column[], deviation: number, precision: number): string[][] {
  const isLoose = ({ vector, strength }: Direction): boolean =>
    columns.some(
      ({ variable, length }, i) => deviation * Math.abs(vector[i]) > strength * length * sizeOf(variable),
    );
  const weak = singularDirections(columns).filter(
    (direction) => direction.strength <= precision || (direction.strength < WEAK && isLoose(direction)),
  );
  let groups: number[][] = [];
  for (const i of columns.keys()) {
    const linked = groups.filter((group) => group.some((j) => Math.abs(overlap(weak, i, j)) >= INVOLVED));
    groups = [
      ...groups.filter((group) => !linked.includes(group)),
      [...linked.flat(), i].sort((a, b) => a - b),
    ];
  }
  return groups
    .filter((group) => group.length > 1)
    .map((group) => group.map((i) => columns[i].variable.name));
}

/**
 * The singular values and right singular vectors of the unit columns, by one-sided Jacobi rotations.
 * A matrix library would serve, but every search would pay for loading it.
 */
function singularDirections(columns: readonly Column[]): Direction[] {
  const images = columns.map(({ unit }) => unit.slice());
  const vectors: Vector[] = columns.map((_, i) => Float64Array.from(columns, (_, k) => (k === i ? 1 : 0)));
  for (let sweep = 0, isDone = false; sweep < 40 && !isDone; sweep++) {
    isDone = true;
    for (let i = 0; i < images.length; i++) {
      for (let j = 0; j < i; j++) {
        const [aa, bb, ab] = [
          dot(images[i], images[i]),
          dot(images[j], images[j]),
          dot(images[i], images[j]),
        ];
        if (Math.abs(ab) <= 1e-13 * Math.sqrt(aa * bb) || Math.min(aa, bb) < 1e-28) continue;
        isDone = false;
        const angle = Math.atan((2 * ab) / (aa - bb)) / 2;
        for (const set of [images, vectors]) [set[i], set[j]] = rotate(set[i], set[j], angle);
      }
    }
  }
  return vectors.map((vector, i) => ({ vector, strength: norm(images[i]) }));
}

function rotate(a: Vector, b: Vector, angle: number): [Vector, Vector] {
  const [first, second] = [scaled(Math.cos(angle), a), scaled(Math.cos(angle), b)];
  addScaled(first, Math.sin(angle), b);
  addScaled(second, -Math.sin(angle), a);
  return [first, second];
}
