/** The results of a problem that reads several runs, and their gradients by the chain rule. */
import type { Node, Scalar } from '../../expr/graph.js';
import { evaluator, type NumericEvaluator } from '../../expr/substitute.js';
import { lazy } from '../../mechanics/workspace.js';
import { mapPlanes, type Piecewise } from '../../optimize/piecewise.js';
import { resultsOf, withLazyEnd, withLazySeries } from '../evaluation.js';
import type { Evaluation, Plan, Residuals } from '../evaluator.js';
import type { Operands } from '../pieces/operands.js';
import { splitSum } from '../pieces/split.js';
import { gaussNewtonRows } from '../pieces/squares.js';
import type { ParameterValues, Series, SimulateResult, Stats } from '../types.js';
import type { CaseRuns, Weights } from './case-runs.js';
import type { Combination, RunResult } from './combination.js';
import { notFiniteResult } from './failures.js';
import type { LoadCase } from './load-case.js';
import type { Scatter } from './scatter.js';
import { Sigma } from './sigma.js';

export interface CombinedSource {
  root: LoadCase;
  combination: Combination;
  runs: CaseRuns;
  /** The runs that `sigma(…)` reads, on the same steps but with other values of the scattered parameters. */
  nearby(values: ParameterValues, plan: Plan): CaseRuns;
  scatter: Scatter;
  /** Whether the root's run is the only one, so that its end is that of the results. */
  hasOneRun: boolean;
  hasGradient: boolean;
  parameters: ParameterValues;
  series(): Series;
}

function totalStats(all: readonly Stats[]): Stats {
  return {
    steps: all.reduce((total, { steps }) => total + steps, 0),
    evaluations: all.reduce((total, { evaluations }) => total + evaluations, 0),
    maxConstraintError: Math.max(...all.map(({ maxConstraintError }) => maxConstraintError)),
    integrators: [...new Set(all.flatMap(({ integrators }) => integrators))],
  };
}

export class CombinedEvaluation implements Evaluation {
  readonly result: SimulateResult;
  readonly plan: Plan;
  private readonly evaluate: NumericEvaluator;
  private readonly sigmas = new Map<Node, { value: number; gradient: () => Float64Array }>();

  constructor(private readonly source: CombinedSource) {
    const { root, combination, runs } = source;
    this.plan = new Map([...runs.runs].map(([{ name }, run]) => [name, run.plan]));
    this.evaluate = evaluator({
      get: (variable) => runs.value(variable) ?? this.sigmas.get(variable)?.value,
    });
    for (const [variable, of] of combination.sigmas) this.addSigma(variable, of);
    for (const [label, expression] of combination.expressions) {
      if (!Number.isFinite(this.value(label))) throw notFiniteResult(label, expression, this.evaluate);
    }

    const all = [...runs.runs.values()].map(({ result }) => result);
    const fields = {
      ...runs.runs.get(root)?.result,
      ...resultsOf(combination.variantOf(root), this),
      parameters: source.parameters,
      events: all.flatMap(({ events }) => events),
      stats: totalStats(all.map(({ stats }) => stats)),
      warnings: [...new Set(all.flatMap(({ warnings }) => warnings))],
    };
    if (source.hasOneRun && 'end' in all[0]) withLazyEnd(fields, () => all[0].end);
    this.result = withLazySeries(fields, source.series);
  }

  value(label: string): number {
    return this.evaluate(this.expression(label));
  }

  valueOfSample(label: string): number {
    const { runs } = this.source;
    return evaluator({ get: (variable) => runs.value(variable) ?? 0 })(this.expression(label));
  }

  gradient(weights: Record<string, number>): Float64Array {
    const gradient = this.gradientOf(this.pulled(weights));
    if (gradient.every(Number.isFinite)) return gradient;
    const [label] = Object.keys(weights);
    throw notFiniteResult(`The gradient of ${label}`, this.expression(label), this.evaluate);
  }

  residuals(weights: Record<string, number>): Residuals[] {
    const { runs, scatter } = this.source;
    return runs
      .residuals(this.pulled(weights))
      .map((rows) => ({ ...rows, jacobian: rows.jacobian?.map((row) => scatter.narrowed(row)) }));
  }

  pieces(weights: Record<string, number>): Piecewise {
    return splitSum(weights, (label) => this.expression(label), this.operands());
  }

  gaussNewton(label: string, weight: number): Float64Array[] {
    const { combination } = this.source;
    const isSum = (variable: Node, sign: number): boolean =>
      combination.structureOfVariable(variable, sign)?.isSumOfSquares ?? false;
    return gaussNewtonRows(this.expression(label), weight, isSum, this.operands());
  }

  private operands(): Operands {
    const { combination, runs, scatter } = this.source;
    const inRun = <T>(
      variable: Node,
      read: (run: Evaluation, label: string, widen: (gradient: Float64Array) => Float64Array) => T,
    ): T => {
      const { loadCase, label } = combination.results.get(variable) as RunResult;
      const widen = (gradient: Float64Array): Float64Array =>
        scatter.narrowed(runs.widened(loadCase, gradient));
      return loadCase.blaming(() => read(runs.runs.get(loadCase) as Evaluation, label, widen));
    };
    return {
      value: this.evaluate,
      gradient: (weights) => this.gradientOf(weights),
      pieces: (variable, weight) =>
        combination.structureOfVariable(variable, Math.sign(weight))?.hasKinks
          ? inRun(variable, (run, label, widen) =>
              mapPlanes(run.pieces({ [label]: weight }), ({ value, gradient }) => ({
                value,
                gradient: widen(gradient),
              })),
            )
          : undefined,
      gaussNewton: (variable, weight) =>
        inRun(variable, (run, label, widen) => run.gaussNewton(label, weight).map(widen)),
    };
  }

  private expression(label: string): Scalar {
    return this.source.combination.expressions.get(label) ?? NaN;
  }

  private gradientOf(weights: Weights): Float64Array {
    const { runs, scatter, hasGradient } = this.source;
    if (!hasGradient) throw new Error('This evaluation was made without a gradient method.');
    const total = scatter.narrowed(runs.gradient(weights));
    for (const [variable, sigma] of this.sigmas) {
      const weight = weights.get(variable);
      if (weight) sigma.gradient().forEach((slope, i) => (total[i] += weight * slope));
    }
    return total;
  }

  /** The derivative of Σ weight · result by each variable. */
  private pulled(weights: Record<string, number>): Weights {
    const pulled = new Map<Node, number>();
    for (const [label, weight] of Object.entries(weights)) {
      for (const [variable, slope] of weight === 0
        ? []
        : this.slopesOf(this.expression(label), this.evaluate)) {
        pulled.set(variable, (pulled.get(variable) ?? 0) + weight * slope);
      }
    }
    return pulled;
  }

  private slopesOf(expression: Scalar, evaluate: NumericEvaluator): Weights {
    const slopes = [...this.source.combination.slopesOf(expression)];
    return new Map(slopes.map(([variable, slope]) => [variable, evaluate(slope)]));
  }

  private addSigma(variable: Node, of: Scalar): void {
    const { runs, scatter, nearby } = this.source;
    const gradientIn = (some: CaseRuns): Float64Array =>
      some.gradient(this.slopesOf(of, evaluator({ get: (operand) => some.value(operand) })));
    const sigma = new Sigma(scatter.parameters, gradientIn(runs), (values) =>
      gradientIn(nearby(values, this.plan)),
    );
    this.sigmas.set(variable, { value: sigma.value, gradient: lazy(() => scatter.gradientOf(sigma)) });
  }
}
