/** The variables of one run's results: its reducers, its initial values and its parameters. */
import type { Node } from '../../expr/graph.js';
import { evaluator, type NumericEvaluator } from '../../expr/substitute.js';
import { lazy } from '../../mechanics/workspace.js';
import type { Model } from '../../model/model.js';
import type { Piecewise } from '../../optimize/piecewise.js';
import { scaled } from '../../optimize/vectors.js';
import type { Simulation, SimulationRequest } from '../../stages/simulator.js';
import type { Operands } from './operands.js';
import { peakModel } from './peaks.js';
import type { IsSum } from './squares.js';
import { structureOf, type Structure } from './structure.js';

/** With the adjoint method each local peak takes a backward sweep, so only this many of the highest are pieces. */
const MOST_SWEEPS = 8;

interface Run {
  variant: { model: Model };
  request: SimulationRequest;
  /** The free parameters that gradients are by, each with the size of its direction. */
  slopes: readonly (readonly [index: number, size: number])[];
  current(): Simulation;
}

interface Results {
  value(label: string): number;
  gradient(weights: Record<string, number>): Float64Array;
}

export class RunOperands implements Operands {
  readonly value: NumericEvaluator;
  private readonly model: Model;
  /** The position of each reducer in the model's list, and of each parameter in a gradient. */
  private readonly reducers: Map<Node, number>;
  private readonly positions: Map<Node, number>;
  private readonly peaks = lazy(() => this.run.current().peaks());

  constructor(
    private readonly run: Run,
    private readonly results: Results,
  ) {
    const {
      parameters,
      reducers,
      results: { variables },
    } = (this.model = run.variant.model);
    const values = new Map(parameters.free.map(({ variable }, i) => [variable, run.request.parameters[i]]));
    for (const [variable, label] of variables) values.set(variable, results.value(label));
    this.value = evaluator(values);
    this.reducers = new Map(reducers.list.map(({ variable }, i) => [variable, i]));
    this.positions = new Map(
      run.slopes.map(([index], position) => [parameters.free[index].variable, position]),
    );
  }

  isSum: IsSum = (variable, sign) => structureOfVariable(this.model, variable, sign)?.isSumOfSquares ?? false;

  /** Parameters alone take no backward sweep. */
  gradient(weights: ReadonlyMap<Node, number>): Float64Array {
    const { variables } = this.model.results;
    const ofRun = [...weights].filter(([variable]) => variables.has(variable));
    const labelled = Object.fromEntries(ofRun.map(([variable, weight]) => [variables.get(variable), weight]));
    const total = ofRun.length > 0 ? this.results.gradient(labelled) : new Float64Array(this.positions.size);
    for (const [variable, weight] of weights) {
      const position = this.positions.get(variable);
      if (position !== undefined) total[position] += weight;
    }
    return total;
  }

  pieces(variable: Node, weight: number): Piecewise | undefined {
    const reducer = this.reducers.get(variable) ?? -1;
    const all = (this.run.request.localPeaks && this.peaks().get(reducer)) || [];
    // A peak is the largest of its pieces. A frequency is the largest of those up to it, and the least of those from it on.
    const own = all.filter(({ offset }) => (offset === undefined ? weight > 0 : offset * weight <= 0));
    if (own.length === 0) return undefined;
    if (this.run.request.method === 'tangent')
      return peakModel(own, weight, ({ tangents }) => this.fromTangents(tangents));
    const highest = own.toSorted((a, b) => weight * (b.value - a.value)).slice(0, MOST_SWEEPS);
    return peakModel(highest, weight, (peak) =>
      this.byAdjoint(
        reducer,
        all.map((other) => Number(other === peak)),
      ),
    );
  }

  gaussNewton(variable: Node, weight: number): Float64Array[] {
    const rows = this.run.current().misfits.get(this.reducers.get(variable) ?? -1)?.tangents ?? [];
    return rows.map((row) => scaled(Math.sqrt(2 * weight), this.fromTangents(row)));
  }

  private fromTangents(tangents: Float64Array): Float64Array {
    return tangents.map((rate, k) => rate / this.run.slopes[k][1]);
  }

  private byAdjoint(reducer: number, weights: number[]): Float64Array {
    const none = new Float64Array(this.model.results.scalars.size);
    const byFree = this.run.current().adjoint(none, { peaks: new Map([[reducer, weights]]) });
    return Float64Array.from(this.run.slopes, ([index]) => byFree[index]);
  }
}

function structureOfVariable(
  { results, reducers }: Model,
  variable: Node,
  sign: number,
): Structure | undefined {
  if (!results.variables.has(variable)) return undefined;
  const reducer = reducers.list.find((candidate) => candidate.variable === variable);
  const kind = reducer?.kind === 'vibration' ? reducer.name : reducer?.kind;
  const hasPeaks = kind === 'peak' || kind === 'peakResponse' || kind === 'frequency';
  return { pieces: 1, hasKinks: hasPeaks, hasPeaks, isSumOfSquares: kind === 'misfit' && sign > 0 };
}

/** The structure of sign · result. */
export function structureInRun(model: Model, label: string, sign: number): Structure {
  return structureOf(model.results.scalars.get(label) ?? 0, sign, (variable, side) =>
    structureOfVariable(model, variable, side),
  );
}
