/** From the reducers' values to the model's scalar results. */
import { RunError } from '../../errors.js';
import { bind } from '../../expr/substitute.js';
import type { Bundle } from '../../kernel/bundle.js';
import type { Address } from '../../kernel/heap.js';
import type { DifferentiableMap } from '../../kernel/map-definition.js';
import type { Engine } from '../../mechanics/engine.js';
import { culpritError, findCulprit } from '../../mechanics/failures.js';

export class ResultMap {
  /** The input, which a run fills. */
  readonly reducers: Bundle;
  private readonly map: DifferentiableMap;
  private readonly results: Bundle;
  private readonly resultsBar: Address;
  private readonly reducersBar: Address;

  constructor(private readonly engine: Engine) {
    const { reducers, results } = engine.model;
    const inputs = reducers.list.map(({ variable }) => variable);
    this.map = engine.compile({ inputs, outputs: [...results.scalars.values()] });
    this.reducers = engine.bundle(inputs.length);
    this.results = engine.bundle(results.scalars.size);
    this.reducersBar = engine.heap.allocate(inputs.length);
    this.resultsBar = engine.heap.allocate(results.scalars.size);
  }

  /** The results, then their derivatives along each direction. */
  evaluate(directions: number): Float64Array {
    const { reducers, results } = this;
    const out = results.for(directions);
    this.map.tangent(0, reducers.for(directions), reducers.stride, out, results.stride, directions);
    return this.engine.heap.read(out, (directions + 1) * results.stride);
  }

  reducerValues(): Float64Array {
    return this.engine.heap.read(this.reducers.for(0), this.reducers.stride);
  }

  /** Starts a backward sweep, and gives the derivative of Σ weight · result by each reducer. */
  pull(weights: Float64Array): Float64Array {
    const { heap, constants } = this.engine;
    if (constants.pending.length > 0) constants.takeAdjoints();
    heap.values.set(weights, this.resultsBar);
    this.map.adjoint(0, this.reducers.for(0), this.resultsBar, this.reducersBar);
    return heap.read(this.reducersBar, this.reducers.stride);
  }

  /** The results that use no reducer, with NaN for the others, and the gradient of a weighted sum of the first. */
  ofParameters(parameters: Float64Array): {
    results: Float64Array;
    adjoint(weights: Float64Array): Float64Array;
  } {
    const { heap, constants } = this.engine;
    const prepare = (unknown: number): void => {
      constants.set(new Float64Array(constants.count).fill(unknown));
      constants.set(parameters);
      heap.view(this.reducers.for(0), this.reducers.stride).fill(unknown);
    };
    const adjoint = (weights: Float64Array): Float64Array => {
      prepare(1);
      this.pull(weights);
      return constants.takeAdjoints(0, parameters.length);
    };
    prepare(NaN);
    return { results: this.evaluate(0), adjoint };
  }

  /** Explains a result of the last run, or its gradient, that is not finite. */
  notFinite(what: string): RunError {
    const { engine } = this;
    const variables = engine.model.reducers.list.map(({ variable }) => variable);
    const evaluate = engine.evaluatorAt(0, [], bind(variables, this.reducerValues()));
    const culprit = findCulprit(engine, evaluate, true);
    if (culprit) return culpritError(culprit);
    const remedy =
      'Look for a division by zero, or a root or logarithm at or below zero, in the outputs and forces.';
    return new RunError('not-finite', `${what} is not a finite number. ${remedy}`);
  }
}
