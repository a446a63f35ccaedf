/** One run of a model, from its parameters to its results, and back for their gradients. */
import { formatDiagnostic, inputError, RunError, type Diagnostic } from '../errors.js';
import type { Address } from '../kernel/heap.js';
import type { DifferentiableMap } from '../kernel/map-definition.js';
import type { Model } from '../model/model.js';
import { isBroken, type Requirement } from '../model/names/reader.js';
import type { StepPlan } from '../ode/system.js';
import { Assembly } from './assembly/assembly.js';
import { Engine } from '../mechanics/engine.js';
import { Observer } from '../mechanics/observer.js';
import { chainOf } from './chain.js';
import { Reduction, type MisfitRows } from './reduce/reduction.js';
import { ResultMap } from './reduce/result-map.js';
import { scheduleOf, type Reading } from './reduce/schedule.js';
import { lazy, varies, type Bundle } from '../mechanics/workspace.js';
import type { CostSeeds, Span } from './span.js';
import type { Pass, RunContext, RunLog, RunSettings, State } from './stage.js';

/** A change of the free parameters, as pairs of an index and a rate. */
export type Direction = readonly (readonly [number, number])[];

export interface SimulationRequest {
  parameters: Float64Array;
  settings: RunSettings;
  directions?: readonly Direction[];
  /** With `adjoint`, the directions serve only to put the gradient under error control. */
  method?: 'adjoint' | 'tangent';
  replay?: StepPlan;
  onSpan?(span: Span, duration: number): void;
}

/** Its functions are valid until the simulator runs again. */
export interface Simulation {
  /** In the order of the model's scalar results; then the same for each direction. */
  results: Float64Array;
  run: RunLog;
  /** By the position of their reducer. */
  misfits: ReadonlyMap<number, MisfitRows>;
  /** The derivative of Σ weight · result by each free parameter, by one backward sweep. */
  adjoint(weights: Float64Array): Float64Array;
}

export class Simulator {
  readonly results: ResultMap;
  readonly assembly = lazy(() => new Assembly(this.engine));
  private readonly states = lazy(() => new Observer(this.engine, this.engine.state));
  private readonly stages = lazy(() => chainOf(this.engine));
  private readonly signals = lazy(() => new Observer(this.engine, this.model.reducers.signals.items));
  private readonly requirements: Requirement[];
  /** From the constants to the times of the reducers, and then the requirements' values. */
  private readonly setup: DifferentiableMap;
  private readonly times: Bundle;
  private readonly timesBar: Address;
  private readonly startBar: Address;
  private schedule?: { times: Float64Array; readings: Reading[] };

  constructor(
    readonly model: Model,
    readonly engine = new Engine(model),
  ) {
    const { reducers, reader } = model;
    this.requirements = reader.requirements.filter(({ value }) => varies(value));
    const margins = this.requirements.map(({ value }) => value);
    this.setup = engine.compile({ inputs: [], outputs: [...reducers.times.items, ...margins] });
    this.results = new ResultMap(engine);
    this.times = engine.bundle(this.setup.outputCount);
    this.timesBar = engine.heap.allocate(this.setup.outputCount);
    this.startBar = engine.vector();
  }

  /** The rules that these values break. */
  brokenRules(parameters: Float64Array): Diagnostic[] {
    const { heap, constants } = this.engine;
    const out = this.times.for(0);
    constants.set(parameters);
    this.setup.value(0, 0, out);
    const first = out + this.model.reducers.times.items.length;
    return this.requirements
      .filter((rule, i) => isBroken(rule, heap.values[first + i]))
      .map(({ diagnostic }) => diagnostic);
  }

  /** Sets the constants for a run, and assembles. */
  start(parameters: Float64Array, directions: readonly Direction[] = []): State {
    const { constants } = this.engine;
    const [broken] = this.brokenRules(parameters);
    if (broken)
      throw new RunError('invalid-design', formatDiagnostic(broken), undefined, [String(broken.path[1])]);
    constants.clearDirections(directions.length);
    directions.forEach((direction, k) =>
      direction.forEach(([index, rate]) => constants.setDirection(k, index, rate)),
    );
    return this.assembly().assemble(parameters, directions.length);
  }

  run(request: SimulationRequest): Simulation {
    const { results } = this;
    const { settings, replay, method } = request;
    if (Number.isNaN(this.model.settings.duration)) {
      throw inputError(['analysis', 'duration'], 'The run has no duration.', 'Add one under "analysis".');
    }
    const directions = request.directions?.length ?? 0;
    const start = this.start(request.parameters, request.directions);
    const reduction = this.reduction(directions, method === 'tangent');
    const { duration } = reduction;
    const onSpan = (span: Span): void => {
      reduction.follow(span);
      request.onSpan?.(span, duration);
    };
    const forAdjoint = method === 'adjoint';
    const log = emptyLog();
    const passes = this.forward(start, { duration, directions, settings, forAdjoint, replay, onSpan, log });
    reduction.finish(passes.at(-1)?.integrals);
    const values = results.evaluate(directions);
    if (!values.subarray(0, this.model.results.scalars.size).every(Number.isFinite))
      throw results.notFinite('A result');
    return {
      results: values,
      run: log,
      misfits: reduction.misfits,
      adjoint: (weights) => this.backward(passes, reduction, results.pull(weights)),
    };
  }

  private forward(start: State, context: RunContext): Pass[] {
    const passes: Pass[] = [];
    for (const stage of this.stages()) passes.push(stage.run(passes.at(-1)?.end ?? start, context));
    return passes;
  }

  private reduction(directions: number, keepsTangents: boolean): Reduction {
    const { engine, model } = this;
    const { stride } = this.times;
    const times = this.times.for(directions);
    this.setup.tangent(0, 0, 0, times, stride, directions);
    return new Reduction({
      engine,
      observer: this.signals(),
      states: this.states,
      schedule: this.scheduleFor(engine.heap.read(times, model.reducers.times.items.length)),
      times: { values: times, stride, durationVaries: varies(model.settings.duration) },
      values: this.results.reducers.for(directions),
      directions,
      keepsTangents,
    });
  }

  private scheduleFor(times: Float64Array): Reading[] {
    if (!this.schedule?.times.every((time, i) => time === times[i])) {
      const { list, times: expressions } = this.model.reducers;
      this.schedule = { times, readings: scheduleOf(list, times, expressions.items.map(varies)) };
    }
    return this.schedule.readings;
  }

  private backward(passes: readonly Pass[], reduction: Reduction, reducerBars: Float64Array): Float64Array {
    const { engine, startBar: yBar, timesBar } = this;
    const { heap, constants } = engine;
    heap.clear(yBar, engine.size);
    heap.clear(timesBar, this.setup.outputCount);
    const sweep = (seeds: CostSeeds): void => {
      for (const pass of passes.toReversed()) pass.adjoint(yBar, seeds);
    };
    reduction.adjoint(sweep, reducerBars, timesBar);
    if (this.model.reducers.times.items.some(varies)) this.setup.adjoint(0, 0, timesBar, 0);
    this.assembly().adjoint(yBar);
    return constants.takeAdjoints().subarray(0, engine.nominal.length);
  }
}

function emptyLog(): RunLog {
  return {
    plan: { times: [0], methods: [], regimes: [] },
    stats: { steps: 0, evaluations: 0, maxConstraintError: 0, integrators: [] },
    warnings: [],
  };
}
