/** One run, with its results by name and their gradients. */
import type { Simulation, SimulationRequest } from '../stages/simulator.js';
import type { Direction } from '../stages/stage.js';
import type { Scalar } from '../expr/graph.js';
import { lazy } from '../mechanics/workspace.js';
import { irregular } from '../linalg/row-space.js';
import { OBJECTIVE } from '../model/objective/results.js';
import type { StepPlan } from '../ode/system.js';
import type { Piecewise } from '../optimize/piecewise.js';
import type { Evaluation, Residuals, Values } from './evaluator.js';
import { RunOperands } from './pieces/run-operands.js';
import { splitSum } from './pieces/split.js';
import { gaussNewtonRows } from './pieces/squares.js';
import { keyed } from './records.js';
import { endState } from './run-state.js';
import type { MotionEvent, SimulateResult, Series, Vector3 } from './types.js';
import type { Variant } from './variant.js';

/** The free parameters that a gradient is by, each with the size of its direction. */
export type Slopes = readonly (readonly [index: number, size: number])[];

export function slopesBy(variant: Variant, free: Float64Array, names: readonly string[]): Slopes {
  return names.map((name) => {
    const index = variant.freeIndex.get(name) as number;
    return [index, variant.sizeAt(index, free[index])];
  });
}

/** The entries of a given state, which follow the free parameters. */
export function slopesByState({ model }: Variant, state: Float64Array): Slopes {
  const { list } = model.mechanism.coordinates;
  return Array.from(state, (value, i) => [
    model.parameters.free.length + i,
    i < 2 * list.length ? list[i % list.length].scale : Math.abs(value) || 1,
  ]);
}

/**
 * The tangent method follows each parameter. The adjoint follows one mixture of them all, only so that the steps
 * resolve whatever motion any parameter would set off, even in a mechanism at rest.
 */
export function directionsFor(method: SimulationRequest['method'], slopes: Slopes): Direction[] {
  if (method === 'tangent') return slopes.map((slope) => [slope]);
  if (method === undefined || slopes.length === 0) return [];
  return [slopes.map(([index, size]) => [index, size * irregular(index)])];
}

/** From the derivatives by all free parameters to those that were asked for. */
export function select(byFree: Float64Array, slopes: Slopes): Float64Array {
  return new Float64Array(slopes.length).map((_, i) => byFree[slopes[i][0]]);
}

export function weightsOf({ resultIndex }: Variant, weights: Record<string, number>): Float64Array {
  const list = new Float64Array(resultIndex.size);
  for (const [label, weight] of Object.entries(weights)) list[resultIndex.get(label) as number] = weight;
  return list;
}

/**
 * Gives a function that adds a field which is built when first read, and which JSON leaves out. All objects share its
 * getter, since V8 keeps a getter of their own, and with it the whole run, until a full collection.
 */
function lazyField<Key extends string, Value>(
  key: Key,
): <T extends object>(fields: T, make: () => Value) => T & Readonly<Record<Key, Value>> {
  const maker = Symbol(key);
  const descriptor = {
    get(this: Record<symbol, () => Value>): Value {
      return this[maker]();
    },
  };
  return <T extends object>(fields: T, make: () => Value): T & Readonly<Record<Key, Value>> => {
    Object.defineProperty(fields, maker, { value: lazy(make) });
    return Object.defineProperty(fields, key, descriptor) as T & Record<Key, Value>;
  };
}

export const withLazySeries = lazyField<'series', Series>('series');
export const withLazyEnd = lazyField<'end', SimulateResult['end']>('end');

/** The objective and the outputs as users get them. */
export function resultsOf(variant: Variant, values: Values): Pick<SimulateResult, 'objective' | 'outputs'> {
  const { scalars, combined, outputs: labels } = variant.model.results;
  const outputs = keyed(variant.outputNames, (name) => {
    const components = (labels.get(name) as string[]).map((label) => values.value(label));
    return components.length === 1 ? components[0] : (components as Vector3);
  });
  return scalars.has(OBJECTIVE) || combined.has(OBJECTIVE)
    ? { objective: values.value(OBJECTIVE), outputs }
    : { outputs };
}

export interface EvaluationSource {
  variant: Variant;
  request: SimulationRequest;
  slopes: Slopes;
  simulation: Simulation;
  /** The same simulation, run again if the simulator has moved on. */
  current(): Simulation;
  warnings: string[];
  events: MotionEvent[];
  series(): Series;
}

export class RunEvaluation implements Evaluation {
  readonly result: SimulateResult;
  readonly plan: StepPlan;
  private readonly operands = lazy(() => new RunOperands(this.source, this));

  constructor(private readonly source: EvaluationSource) {
    const { variant, request, simulation, warnings } = source;
    const fields = resultsOf(variant, this) as Omit<SimulateResult, 'series'>;
    fields.parameters = variant.valuesAt(request.parameters);
    fields.events = source.events;
    fields.stats = simulation.run.stats;
    fields.warnings = warnings;
    if (simulation.run.cycle) fields.cycle = simulation.run.cycle;
    const { end } = simulation.run;
    if (end) withLazyEnd(fields, () => endState(variant.model, end));
    this.result = withLazySeries(fields, source.series);
    this.plan = simulation.run.plan;
  }

  value(label: string): number {
    return this.source.simulation.results[this.source.variant.resultIndex.get(label) as number];
  }

  gradient(weights: Record<string, number>): Float64Array {
    const { variant, request, slopes } = this.source;
    if (request.method === undefined) throw new Error('This evaluation was made without a gradient method.');
    if (slopes.length === 0) return new Float64Array(0);
    const list = weightsOf(variant, weights);
    const gradient = request.method === 'tangent' ? this.byTangent(list) : this.byAdjoint(list);
    if (gradient.every(Number.isFinite)) return gradient;
    this.source.current();
    throw variant.simulator().results.notFinite('The gradient');
  }

  residuals(weights: Record<string, number>): Residuals[] {
    const { variant, slopes } = this.source;
    const simulation = this.source.current();
    const objectiveWeights = variant.simulator().results.pull(weightsOf(variant, weights));
    return variant.model.reducers.list.flatMap((reducer, index) => {
      const rows = simulation.misfits.get(index);
      if (!rows || reducer.kind !== 'misfit') return [];
      const jacobian = rows.tangents?.map((row) => row.map((rate, k) => rate / slopes[k][1]));
      return [
        {
          column: reducer.column.name,
          values: rows.values,
          jacobian,
          objectiveWeight: objectiveWeights[index],
        },
      ];
    });
  }

  pieces(weights: Record<string, number>): Piecewise {
    return splitSum(weights, (label) => this.expression(label), this.operands());
  }

  gaussNewton(label: string, weight: number): Float64Array[] {
    return gaussNewtonRows(this.expression(label), weight, this.operands().isSum, this.operands());
  }

  private expression(label: string): Scalar {
    return this.source.variant.model.results.scalars.get(label) ?? NaN;
  }

  private byTangent(weights: Float64Array): Float64Array {
    const { slopes, simulation } = this.source;
    return Float64Array.from(slopes, ([, size], k) => {
      const rates = simulation.results.subarray((k + 1) * weights.length);
      return (
        weights.reduce((total, weight, i) => (weight === 0 ? total : total + weight * rates[i]), 0) / size
      );
    });
  }

  private byAdjoint(weights: Float64Array): Float64Array {
    const byFree = this.source.current().adjoint(weights);
    return select(byFree, this.source.slopes);
  }
}
