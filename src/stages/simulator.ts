/** One run of a model, from its parameters to its results, and back for their gradients. */
import { formatDiagnostic, inputError, RunError, type Diagnostic } from '../errors.js';
import type { Address } from '../kernel/heap.js';
import type { DifferentiableMap } from '../kernel/map-definition.js';
import type { Model } from '../model/model.js';
import { isBroken, type Requirement } from '../model/names/reader.js';
import type { StepPlan } from '../ode/system.js';
import { Assembly, type Start } from './assembly/assembly.js';
import { Dynamics } from './dynamics/dynamics.js';
import { Engine } from '../mechanics/engine.js';
import { notFinite } from '../mechanics/failures.js';
import { Kinematics } from './kinematics/kinematics.js';
import type { Motion, MotionRun, RunSettings, Span } from './motion.js';
import { Observer } from '../mechanics/observer.js';
import { Reduction, type MisfitRows } from './reduce/reduction.js';
import { ResultMap } from './reduce/result-map.js';
import { scheduleOf, type Reading } from './reduce/schedule.js';
import { Statics } from './statics/statics.js';
import { lazy, varies, type Bundle } from '../mechanics/workspace.js';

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
  run: MotionRun;
  /** By the position of their reducer. */
  misfits: ReadonlyMap<number, MisfitRows>;
  /** The derivative of Σ weight · result by each free parameter, by one backward sweep. */
  adjoint(weights: Float64Array): Float64Array;
}

const MOTIONS = { dynamics: Dynamics, kinematics: Kinematics, statics: Statics };

export class Simulator {
  readonly engine: Engine;
  readonly results: ResultMap;
  readonly assembly = lazy(() => new Assembly(this.engine));
  private readonly states = lazy(() => new Observer(this.engine, this.engine.state));
  private readonly motion = lazy((): Motion => new MOTIONS[this.model.spec.analysis.type](this.engine));
  private readonly signals = lazy(() => new Observer(this.engine, this.model.reducers.signals.items));
  private readonly starts = lazy(() => new Observer(this.engine, [...this.model.reducers.starts.values()]));
  private readonly requirements: Requirement[];
  /** From the constants to the times of the reducers, and then the requirements' values. */
  private readonly setup: DifferentiableMap;
  private readonly times: Bundle;
  private readonly timesBar: Address;
  private readonly startBar: Address;
  private schedule?: { times: Float64Array; readings: Reading[] };

  constructor(readonly model: Model) {
    const engine = (this.engine = new Engine(model));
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

  /** Assembly, and the values of `initial(…)`. */
  start(parameters: Float64Array, directions: readonly Direction[] = []): Start {
    const { engine } = this;
    const { constants, heap } = engine;
    const [broken] = this.brokenRules(parameters);
    if (broken)
      throw new RunError('invalid-design', formatDiagnostic(broken), undefined, [String(broken.path[1])]);
    constants.clearDirections(directions.length);
    directions.forEach((direction, k) =>
      direction.forEach(([index, rate]) => constants.setDirection(k, index, rate)),
    );
    const start = this.assembly().assemble(parameters, directions.length);
    engine.rows.use(start.mask);

    const count = constants.count - parameters.length;
    if (count === 0) return start;
    const out = this.starts().observe(0, start.y, directions.length);
    if (!heap.view(out, count).every(Number.isFinite))
      throw notFinite(engine, 0, heap.read(start.y, 2 * engine.n));
    constants.set(heap.view(out, count), parameters.length);
    for (let k = 0; k < directions.length; k++) {
      for (let i = 0; i < count; i++)
        constants.setDirection(k, parameters.length + i, heap.values[out + (k + 1) * count + i]);
    }
    return start;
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
    const run = this.motion().run({ start, duration, directions, settings, forAdjoint, replay, onSpan });
    reduction.finish(run);
    const values = results.evaluate(directions);
    if (!values.subarray(0, this.model.results.scalars.size).every(Number.isFinite))
      throw results.notFinite('A result');
    return {
      results: values,
      run,
      misfits: reduction.misfits,
      adjoint: (weights) => this.adjoint(start, reduction, run, results.pull(weights)),
    };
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

  private adjoint(
    start: Start,
    reduction: Reduction,
    run: MotionRun,
    reducerBars: Float64Array,
  ): Float64Array {
    const { engine, startBar, timesBar } = this;
    const { heap, constants } = engine;
    const count = engine.nominal.length;
    heap.clear(startBar, engine.size);
    heap.clear(timesBar, this.setup.outputCount);
    reduction.adjoint(run, reducerBars, startBar, timesBar);
    if (this.model.reducers.times.items.some(varies)) this.setup.adjoint(0, 0, timesBar, 0);
    const later = constants.takeAdjoints();
    if (constants.count > count) {
      heap.values.set(later.subarray(count), this.starts().seeds);
      engine.rows.use(start.mask);
      this.starts().adjoint(0, start.y, startBar);
    }
    this.assembly().adjoint(startBar);
    const gradient = constants.takeAdjoints().subarray(0, count);
    for (let i = 0; i < count; i++) gradient[i] += later[i];
    return gradient;
  }
}
