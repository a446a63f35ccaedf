/** The runs of some cases at one set of parameter values, as the variables of a `Combination`. */
import type { Node } from '../../expr/graph.js';
import type { Evaluation, Residuals } from '../evaluator.js';
import type { Combination } from './combination.js';
import type { LoadCase } from './load-case.js';

/** A weight for each of some variables of a combination. */
export type Weights = ReadonlyMap<Node, number>;

export class CaseRuns {
  constructor(
    private readonly combination: Combination,
    /** The parameters that gradients are by. Each run has those that affect it. */
    readonly by: readonly string[],
    private readonly free: ReadonlyMap<LoadCase, Float64Array>,
    readonly runs: ReadonlyMap<LoadCase, Evaluation>,
    /** How many derivatives by a given state follow those by `by`. */
    private readonly stateSize: number,
  ) {}

  /** The value of a parameter or of a run's result. */
  value(variable: Node): number | undefined {
    const parameter = this.combination.parameters.get(variable);
    if (parameter) return this.free.get(parameter.loadCase)?.[parameter.index];
    const result = this.combination.results.get(variable);
    return result && this.runs.get(result.loadCase)?.value(result.label);
  }

  /** The gradient of Σ weight · variable. It takes one backward sweep for each run that has a weight. */
  gradient(weights: Weights): Float64Array {
    const total = new Float64Array(this.by.length + this.stateSize);
    for (const [variable, weight] of weights) {
      const position = this.by.indexOf(this.combination.parameters.get(variable)?.name ?? '');
      if (position >= 0) total[position] += weight;
    }
    for (const [loadCase, run] of this.runs) {
      const own = this.weightsOn(loadCase, weights);
      if (Object.keys(own).length === 0) continue;
      const gradient = loadCase.blaming(() => run.gradient(own));
      this.widened(loadCase, gradient).forEach((slope, i) => (total[i] += slope));
    }
    return total;
  }

  residuals(weights: Weights): Residuals[] {
    return [...this.runs].flatMap(([loadCase, run]) =>
      run.residuals(this.weightsOn(loadCase, weights)).map(({ column, jacobian, ...rest }) => ({
        ...rest,
        column: loadCase.name ? `${loadCase.name}: ${column}` : column,
        jacobian: jacobian?.map((row) => this.widened(loadCase, row)),
      })),
    );
  }

  /** From a gradient by the parameters that affect a case to one by all of `by`. */
  widened(loadCase: LoadCase, gradient: Float64Array): Float64Array {
    if (gradient.length === this.by.length + this.stateSize) return gradient;
    let next = 0;
    const byParameters = this.by.map((name) =>
      loadCase.localName(name) === undefined ? 0 : gradient[next++],
    );
    return Float64Array.from([...byParameters, ...gradient.subarray(next)]);
  }

  private weightsOn(loadCase: LoadCase, weights: Weights): Record<string, number> {
    const own: Record<string, number> = {};
    for (const [variable, weight] of weights) {
      const result = this.combination.results.get(variable);
      if (result?.loadCase === loadCase && weight !== 0) own[result.label] = weight;
    }
    return own;
  }
}
