/** One run of a model, from its parameters to its results, and back for their gradients. */
import { formatDiagnostic, inputError, RunError, type Diagnostic } from '../errors.js';
import { bind } from '../expr/substitute.js';
import type { Address } from '../kernel/heap.js';
import type { DifferentiableMap } from '../kernel/map-definition.js';
import type { Model } from '../model/model.js';
import { isBroken, type Requirement } from '../model/reader.js';
import type { StepPlan } from '../ode/system.js';
import { Assembly, type Start } from './assembly/assembly.js';
import { Dynamics } from './dynamics/dynamics.js';
import { Engine } from './engine.js';
import { culpritError, findCulprit, notFinite } from './failures.js';
import { Kinematics } from './kinematics/kinematics.js';
import type { Motion, MotionRun, RunSettings, Span } from './motion.js';
import { Observer } from './observer.js';
import { Reduction, type MisfitRows } from './reduction.js';
import { scheduleOf, type Reading } from './schedule.js';
import { Statics } from './statics/statics.js';
import { lazy, varies, type Bundle } from './workspace.js';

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
  warnings: readonly Diagnostic[];
  /** By the position of their reducer. */
  misfits: ReadonlyMap<number, MisfitRows>;
  reducers: Float64Array;
  /** The derivative of Σ weight · result by each reducer. */
  byReducers(weights: Float64Array): Float64Array;
  /** The same by each free parameter, by one backward sweep. */
  adjoint(weights: Float64Array): Float64Array;
}

const MOTIONS = { dynamics: Dynamics, kinematics: Kinematics, statics: Statics };

export class Simulator {
  readonly engine: Engine;
  readonly assembly = lazy(() => new Assembly(this.engine));
  readonly states = lazy(() => new Observer(this.engine, this.engine.state));
  private readonly motion = lazy((): Motion => new MOTIONS[this.model.spec.analysis.type](this.engine));
  private readonly signals = lazy(() => new Observer(this.engine, this.model.reducers.signals.items));
  private readonly starts = lazy(() => new Observer(this.engine, [...this.model.reducers.starts.values()]));
  private readonly requirements: Requirement[];
  /** From the constants to the times of the reducers, and then the requirements' values. */
  private readonly setup: DifferentiableMap;
  private readonly results: DifferentiableMap;
  private readonly buffers: Record<'times' | 'reducers' | 'results', Bundle>;
  private readonly bars: Record<'times' | 'reducers' | 'results' | 'start', Address>;
  private schedule?: { times: Float64Array; readings: Reading[] };

  constructor(readonly model: Model) {
    const engine = (this.engine = new Engine(model));
    const { reducers, results, reader } = model;
    this.requirements = reader.requirements.filter(({ value }) => varies(value));
    const margins = this.requirements.map(({ value }) => value);
    this.setup = engine.compile({ inputs: [], outputs: [...reducers.times.items, ...margins] });
    const inputs = reducers.list.map(({ variable }) => variable);
    this.results = engine.compile({ inputs, outputs: [...results.scalars.values()] });
    const sizes = { times: this.setup.outputCount, reducers: inputs.length, results: results.scalars.size };
    this.buffers = {
      times: engine.bundle(sizes.times),
      reducers: engine.bundle(sizes.reducers),
      results: engine.bundle(sizes.results),
    };
    const allocate = (size: number): Address => engine.heap.allocate(size);
    this.bars = {
      times: allocate(sizes.times),
      reducers: allocate(sizes.reducers),
      results: allocate(sizes.results),
      start: engine.vector(),
    };
  }

  /** The rules that these values break. */
  brokenRules(parameters: Float64Array): Diagnostic[] {
    const { heap, constants } = this.engine;
    const out = this.bars.times;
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
    const { engine, buffers } = this;
    const { heap } = engine;
    const { settings, replay, method } = request;
    if (Number.isNaN(this.model.settings.duration)) {
      throw inputError(
        ['analysis', 'duration'],
        'The run has no duration.',
        'Add analysis: { duration: … }.',
      );
    }
    const directions = request.directions?.length ?? 0;
    const start = this.start(request.parameters, request.directions);
    const [times, reducers, results] = [buffers.times, buffers.reducers, buffers.results].map((bundle) =>
      bundle.for(directions),
    );
    this.setup.tangent(0, 0, 0, times, buffers.times.stride, directions);
    const duration = heap.values[times];

    const reduction = new Reduction({
      engine,
      observer: this.signals(),
      states: this.states,
      schedule: this.scheduleFor(heap.read(times, this.model.reducers.times.items.length)),
      times: {
        values: times,
        stride: buffers.times.stride,
        durationVaries: varies(this.model.settings.duration),
      },
      values: reducers,
      directions,
      keepsTangents: method === 'tangent',
    });
    const onSpan = (span: Span): void => {
      reduction.follow(span);
      request.onSpan?.(span, duration);
    };
    const run = this.motion().run({
      start,
      duration,
      directions,
      settings,
      forAdjoint: method === 'adjoint',
      replay,
      onSpan,
    });
    reduction.finish(run);
    this.results.tangent(0, reducers, buffers.reducers.stride, results, buffers.results.stride, directions);
    if (!heap.view(results, buffers.results.stride).every(Number.isFinite))
      throw this.notFiniteResult(reducers, 'A result');

    return {
      results: heap.read(results, (directions + 1) * buffers.results.stride),
      run,
      warnings: this.assembly().warnings,
      misfits: reduction.misfits,
      reducers: heap.read(reducers, buffers.reducers.stride),
      byReducers: (weights) => this.pullResults(reducers, weights),
      adjoint: (weights) => this.adjoint(start, reduction, run, this.pullResults(reducers, weights)),
    };
  }

  /** The results with every reducer NaN, and the gradient of a weighted sum of those that use none. */
  ofParameters(parameters: Float64Array): { results: Float64Array; adjoint: Simulation['adjoint'] } {
    const { heap, constants } = this.engine;
    const [reducers, results] = [this.buffers.reducers.for(0), this.buffers.results.for(0)];
    const prepare = (unknown: number): void => {
      constants.set(new Float64Array(constants.count).fill(unknown));
      constants.set(parameters);
      heap.values.fill(unknown, reducers, reducers + this.results.inputCount);
    };
    prepare(NaN);
    this.results.value(0, reducers, results);
    const adjoint = (weights: Float64Array): Float64Array => {
      prepare(1);
      this.pullResults(reducers, weights);
      return constants.takeAdjoints().subarray(0, parameters.length);
    };
    return { results: heap.read(results, this.results.outputCount), adjoint };
  }

  /** Explains a result of the last run, or its gradient, that is not finite. */
  notFiniteResult(reducers: Address | Float64Array, what: string): RunError {
    const { engine } = this;
    const { list } = this.model.reducers;
    const values = typeof reducers === 'number' ? engine.heap.read(reducers, list.length) : reducers;
    const variables = list.map(({ variable }) => variable);
    const culprit = findCulprit(
      engine,
      engine.evaluatorAt(
        0,
        engine.coordinates.map(({ start }) => start),
        bind(variables, values),
      ),
      true,
    );
    if (culprit) return culpritError(culprit);
    const remedy =
      'Look for a division by zero, or a root or logarithm at or below zero, in the outputs and forces.';
    return new RunError('not-finite', `${what} is not a finite number. ${remedy}`);
  }

  private scheduleFor(times: Float64Array): Reading[] {
    if (!this.schedule?.times.every((time, i) => time === times[i])) {
      const { list, times: expressions } = this.model.reducers;
      this.schedule = { times, readings: scheduleOf(list, times, expressions.items.map(varies)) };
    }
    return this.schedule.readings;
  }

  /** Starts a backward sweep. */
  private pullResults(reducers: Address, weights: Float64Array): Float64Array {
    const { heap, constants } = this.engine;
    if (constants.pending.length > 0) constants.takeAdjoints();
    heap.values.set(weights, this.bars.results);
    this.results.adjoint(0, reducers, this.bars.results, this.bars.reducers);
    return heap.read(this.bars.reducers, this.results.inputCount);
  }

  private adjoint(
    start: Start,
    reduction: Reduction,
    run: MotionRun,
    reducerBars: Float64Array,
  ): Float64Array {
    const { engine, bars } = this;
    const { heap, constants } = engine;
    const count = engine.nominal.length;
    heap.clear(bars.start, engine.size);
    heap.clear(bars.times, this.setup.outputCount);
    reduction.adjoint(run, reducerBars, bars.start, bars.times);
    if (this.model.reducers.times.items.some(varies)) this.setup.adjoint(0, 0, bars.times, bars.reducers);
    const later = constants.takeAdjoints();
    if (constants.count > count) {
      heap.values.set(later.subarray(count), this.starts().seeds);
      engine.rows.use(start.mask);
      this.starts().adjoint(0, start.y, bars.start);
    }
    this.assembly().adjoint(bars.start);
    const gradient = constants.takeAdjoints().subarray(0, count);
    for (let i = 0; i < count; i++) gradient[i] += later[i];
    return gradient;
  }
}
