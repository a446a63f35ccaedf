/** A compiled problem as a nonlinear program in its design variables. */
import { InputError, RunError } from '../../errors.js';
import { mapPlanes, slopeOf, type Piecewise } from '../../optimize/piecewise.js';
import type { Program, Sample } from '../../optimize/program.js';
import type { Box, Vector } from '../../optimize/vectors.js';
import type { ConstraintInfo, Evaluation, Evaluator, Residuals, Values } from '../evaluator.js';
import type { SimulateResult } from '../types.js';
import type { DesignSpace } from './design-space.js';
import { hasPlateau, tangentRequest, type Strategy } from './strategy.js';
import { TIGHTEST_TOLERANCE } from './trial-runs.js';

export interface DesignSample extends Sample {
  result: SimulateResult;
  tolerance: number;
  /** The rows of a fit, if the run gave their Jacobian. */
  residuals?: Residuals[];
  /** The left and right side of each constraint. */
  comparisons: [number, number][];
}

export class DesignProgram implements Program<DesignSample> {
  readonly box: Box;
  readonly equalities: boolean[];
  tolerance: number;
  failures = 0;
  lastFailure?: RunError;
  private request: Strategy['request'];
  /** For each constraint, the labels of its sides that read parameters alone. */
  private readonly runless: string[][];

  constructor(
    private readonly evaluator: Evaluator,
    private readonly space: DesignSpace,
    readonly start: Vector,
    private readonly strategy: Strategy,
  ) {
    this.request = strategy.request;
    this.box = space.box;
    this.equalities = evaluator.constraints.map(({ relation }) => relation === '==');
    this.runless = evaluator.constraints.map(({ left, right }) =>
      [left, right].filter((label) => evaluator.structure(label, 1).pieces === 0),
    );
    this.tolerance = evaluator.tolerance(space.runOptions);
  }

  evaluate(x: Vector): DesignSample | undefined {
    const { evaluator, tolerance } = this;
    return this.attempt(() => {
      const evaluation = this.run(x, tolerance);
      const objective = evaluator.sense * evaluation.value('objective');
      const sample = compare(evaluator.constraints, evaluation);
      requireFinite([objective], 'The objective');
      requireFinite(sample.constraints, 'A constraint');
      const weights = [{ objective: evaluator.sense }, ...evaluator.constraints.map(weightsOf)];
      const models = weights.map((each) => modelOf(evaluation, each));
      const jacobian = this.strategy.isLeastSquares
        ? evaluation.gaussNewton('objective', evaluator.sense)
        : undefined;
      const isTangentFit = evaluator.isFit && this.request.method === 'tangent';
      const residuals = isTangentFit ? evaluation.residuals({ objective: evaluator.sense }) : undefined;
      if (models.some(hasPlateau)) this.useTangents();
      const limits = Float64Array.from(this.runless, (labels) => fixedLimit(evaluation, labels));
      return {
        x,
        objective,
        ...sample,
        limits,
        models,
        jacobian,
        residuals,
        result: evaluation.result,
        tolerance,
      };
    });
  }

  /** An integrator that has no adjoint refuses the first run, and the tangent method takes over. */
  run(x: Vector, tolerance: number, method = this.request.method): Evaluation {
    const { runOptions, names } = this.space;
    try {
      return this.evaluator.evaluate({
        ...runOptions,
        ...this.request,
        parameters: this.space.overrides(x),
        tolerance,
        method,
        by: names,
      });
    } catch (error) {
      if (!(error instanceof InputError) || method === 'tangent') throw error;
      this.useTangents();
      return this.run(x, tolerance);
    }
  }

  precision(): number {
    return this.tolerance;
  }

  tighten(): boolean {
    if (this.tolerance <= TIGHTEST_TOLERANCE) return false;
    this.tolerance = Math.max(Number((this.tolerance / 100).toPrecision(12)), TIGHTEST_TOLERANCE);
    return true;
  }

  /** Gives undefined, and keeps the reason, if the design fails. */
  attempt<T>(action: () => T): T | undefined {
    try {
      return action();
    } catch (error) {
      if (!(error instanceof RunError)) throw error;
      this.failures++;
      this.lastFailure = error;
      return undefined;
    }
  }

  private useTangents(): void {
    this.request = tangentRequest(this.start.length, this.request.localPeaks);
  }
}

/** Each constraint as c ≤ 0 or c = 0. */
export function compare(
  constraints: readonly ConstraintInfo[],
  values: Values,
): Pick<DesignSample, 'constraints' | 'sides' | 'comparisons'> {
  const comparisons = constraints.map(({ left, right }): [number, number] => [
    values.value(left),
    values.value(right),
  ]);
  return {
    comparisons,
    constraints: Float64Array.from(
      comparisons,
      ([left, right], j) => signOf(constraints[j]) * (left - right),
    ),
    sides: Float64Array.from(comparisons, ([left, right]) => Math.min(Math.abs(left), Math.abs(right))),
  };
}

/** The magnitude of the first of these sides that the variables do not change, or 0. */
function fixedLimit(evaluation: Evaluation, labels: readonly string[]): number {
  const fixed = labels.find((label) => slopeOf(evaluation.pieces({ [label]: 1 })) === 0);
  return fixed === undefined ? 0 : Math.abs(evaluation.value(fixed));
}

/** The constraint's c, as weights on the labels of its sides. */
function weightsOf(constraint: ConstraintInfo): Record<string, number> {
  const sign = signOf(constraint);
  return { [constraint.left]: sign, [constraint.right]: -sign };
}

function signOf({ relation }: ConstraintInfo): number {
  return relation === '>=' ? -1 : 1;
}

function modelOf(evaluation: Evaluation, weights: Record<string, number>): Piecewise {
  return mapPlanes(evaluation.pieces(weights), (plane) => {
    // The evaluation's own gradient fails with a message that names the cause.
    if (!plane.gradient.every(Number.isFinite)) evaluation.gradient(weights);
    requireFinite(plane.gradient, 'The gradient');
    return plane;
  });
}

function requireFinite(numbers: readonly number[] | Vector, what: string): void {
  if (!numbers.every(Number.isFinite)) throw new RunError('not-finite', `${what} is not finite.`);
}
