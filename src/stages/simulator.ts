/** One run of a model, from its parameters to its results, and back for their gradients. */
import { formatDiagnostic, inputError, RunError, type Diagnostic } from '../errors.js';
import type { Address } from '../kernel/heap.js';
import type { DifferentiableMap } from '../kernel/map-definition.js';
import type { Model } from '../model/model.js';
import { isBroken, type Requirement } from '../model/names/reader.js';
import type { StepPlan } from '../ode/system.js';
import { Assembly } from './assembly/assembly.js';
import { Engine } from '../mechanics/engine.js';
import { chainOf } from './chain.js';
import type { MisfitRows } from './reduce/misfits.js';
import { centreOrigins, resetOrigins } from './reduce/origins.js';
import type { PeakRequest } from './reduce/peak-reducer.js';
import { Reduce } from './reduce/reduce.js';
import type { LocalPeak, Reduction } from './reduce/reduction.js';
import { ResultMap } from './reduce/result-map.js';
import { lazy, varies } from '../mechanics/workspace.js';
import type { Span } from './span.js';
import {
  emptyLog,
  type Direction,
  type GivenState,
  type Pass,
  type RunContext,
  type RunLog,
  type RunSettings,
  type State,
} from './stage.js';
import { SuppliedMotions } from './supplied-motions.js';

export interface SimulationRequest extends PeakRequest {
  parameters: Float64Array;
  settings: RunSettings;
  /** The state to start from, in a model that was built for a given start. */
  given?: GivenState;
  directions?: readonly Direction[];
  /** With `adjoint`, the directions serve only to put the gradient under error control. */
  method?: 'adjoint' | 'tangent';
  replay?: StepPlan;
  onSpan?(span: Span, duration: number): void;
  /** To show the motion before a known failure: the run ends at this time, and then throws the error. */
  failAt?: { time: number; error: RunError };
}

/** Its functions are valid until the simulator runs again. */
export interface Simulation {
  /** In the order of the model's scalar results; then the same for each direction. */
  results: Float64Array;
  run: RunLog;
  /** By the position of their reducer. */
  misfits: ReadonlyMap<number, MisfitRows>;
  /** The local maxima of each `peak`, by the position of its reducer. Without `localPeaks`, only the highest. */
  peaks(): ReadonlyMap<number, LocalPeak[]>;
  /** The derivative of Σ weight · result by each free parameter and each entry of a given state, by one backward sweep. */
  adjoint(weights: Float64Array, more?: FurtherWeights): Float64Array;
}

/** Further terms of a cost: weights on the reducers, and on the local maxima of peaks in the order of `peaks`. */
export interface FurtherWeights {
  reducers?: ArrayLike<number>;
  peaks?: ReadonlyMap<number, ArrayLike<number>>;
}

interface Forward {
  reduction: Reduction;
  passes: Pass[];
  log: RunLog;
}

export class Simulator {
  readonly results: ResultMap;
  readonly assembly = lazy(() => new Assembly(this.engine));
  private readonly stages = lazy(() => chainOf(this.engine));
  private readonly reduce = lazy(() => new Reduce(this.engine));
  private readonly motions = lazy(() => new SuppliedMotions(this.engine));
  private readonly requirements: Requirement[];
  /** From the constants to the times of the start and the end, and then the requirements' values. */
  private readonly setup: DifferentiableMap;
  private readonly setupValues: Address;
  private readonly yBar: Address;

  constructor(
    readonly model: Model,
    readonly engine = new Engine(model),
  ) {
    const { settings, reader } = model;
    this.requirements = reader.requirements.filter(({ value }) => varies(value));
    const margins = this.requirements.map(({ value }) => value);
    this.setup = engine.compile({ inputs: [], outputs: [settings.start, settings.duration, ...margins] });
    this.results = new ResultMap(engine);
    this.setupValues = engine.heap.allocate(this.setup.outputCount);
    this.yBar = engine.vector();
  }

  /** The rules that these values break. */
  brokenRules(parameters: Float64Array): Diagnostic[] {
    const { heap, constants } = this.engine;
    constants.set(parameters);
    this.setup.value(0, 0, this.setupValues);
    return this.requirements
      .filter((rule, i) => isBroken(rule, heap.values[this.setupValues + 2 + i]))
      .map(({ diagnostic }) => diagnostic);
  }

  /** Sets the constants for a run, and assembles. */
  start(parameters: Float64Array, directions: readonly Direction[] = []): State {
    const { constants, nominal } = this.engine;
    const [broken] = this.brokenRules(parameters);
    if (broken)
      throw new RunError('invalid-design', formatDiagnostic(broken), undefined, [String(broken.path[1])]);
    this.motions().check(directions, ...this.times());
    constants.clearDirections(directions.length);
    directions.forEach((direction, k) => {
      for (const [index, rate] of direction)
        if (index < nominal.length) constants.setDirection(k, index, rate);
    });
    // The times of a run have no bearing on the assembly, which would else follow them by continuation.
    const { free } = this.model.parameters;
    const design = parameters.map((value, i) => (free[i].isOption ? nominal[i] : value));
    const start = this.assembly().assemble(design, directions.length);
    if (design.some((value, i) => value !== parameters[i])) constants.set(parameters);
    return start;
  }

  run(request: SimulationRequest): Simulation {
    const { results } = this;
    if (Number.isNaN(this.model.settings.duration)) {
      throw inputError(['analysis', 'duration'], 'The run has no duration.', 'Add one under "analysis".');
    }
    const directions = request.directions?.length ?? 0;
    const start = this.start(request.parameters, request.directions);
    resetOrigins(this.engine);
    let run = this.reduced(start, request);
    if (centreOrigins(this.engine, () => results.reducerValues()))
      run = this.reduced(start, { ...request, onSpan: undefined });
    const { reduction, passes, log } = run;
    for (const pass of passes) pass.reducers?.write(results.reducers.for(directions));
    const values = results.evaluate(directions);
    if (values.some((value, i) => i < this.model.results.scalars.size && !Number.isFinite(value)))
      throw results.notFinite('A result');
    return {
      results: values,
      run: log,
      misfits: reduction.misfits.rows,
      peaks: () =>
        new Map([
          ...reduction.localPeaks(),
          ...passes.flatMap((pass) => [...(pass.reducers?.peaks() ?? [])]),
        ]),
      adjoint: (weights, more) => this.backward(passes, reduction, weights, more),
    };
  }

  /** A forward pass that has filled in its reducers. */
  private reduced(start: State, request: SimulationRequest): Forward {
    let run = this.forward(start, request);
    // A reading at a time before the event that it depends on is taken in a second pass, over the very same steps.
    if (run.reduction.isLate)
      run = this.forward(start, { ...request, onSpan: undefined }, run.reduction.clocks.latches);
    run.reduction.finish(this.results.reducers.for(request.directions?.length ?? 0));
    return run;
  }

  private forward(start: State, request: SimulationRequest, latches?: Float64Array): Forward {
    const { settings, replay, method, localPeaks, peakSamples } = request;
    const directions = request.directions?.length ?? 0;
    const { failAt } = request;
    const [from, end] = this.times();
    const duration = failAt?.time ?? end;
    const { tolerance } = settings;
    const keepsTangents = method === 'tangent';
    const reduction = this.reduce().begin(directions, {
      from,
      duration,
      tolerance,
      keepsTangents,
      localPeaks,
      peakSamples,
      latches,
    });
    const onSpan = (span: Span): void => {
      reduction.follow(span);
      request.onSpan?.(span, duration);
      if (failAt && span.isLast) throw failAt.error;
    };
    const log = emptyLog();
    const context: RunContext = {
      from,
      duration,
      given: request.given && { ...request.given, changes: this.changesOfState(request.directions) },
      directions,
      settings,
      forAdjoint: method === 'adjoint',
      replay,
      localPeaks,
      peakSamples,
      onSpan,
      log,
    };
    const passes: Pass[] = [];
    for (const stage of this.stages()) passes.push(stage.run(passes.at(-1)?.end ?? start, context));
    return { reduction, passes, log };
  }

  private times(): [from: number, to: number] {
    const { values } = this.engine.heap;
    return [values[this.setupValues], values[this.setupValues + 1]];
  }

  private changesOfState(directions: readonly Direction[] = []): Float64Array[] {
    const { nominal, stateCount } = this.engine;
    return directions.map((direction) => {
      const change = new Float64Array(stateCount);
      for (const [index, rate] of direction)
        if (index >= nominal.length) change[index - nominal.length] = rate;
      return change;
    });
  }

  private backward(
    passes: readonly Pass[],
    reduction: Reduction,
    weights: Float64Array,
    more?: FurtherWeights,
  ): Float64Array {
    const { engine, yBar } = this;
    const bars = this.results.pull(weights).map((bar, i) => bar + (more?.reducers?.[i] ?? 0));
    const seeds = reduction.seeds(bars, more?.peaks);
    for (const pass of passes) pass.reducers?.seed(bars, more?.peaks);
    engine.heap.clear(yBar, engine.size);
    for (const pass of passes.toReversed()) pass.adjoint(yBar, seeds);
    this.assembly().adjoint(yBar);
    const byParameters = engine.constants.takeAdjoints(0, engine.nominal.length);
    const byState = passes.find(({ stateBar }) => stateBar)?.stateBar;
    return byState ? Float64Array.from([...byParameters, ...byState]) : byParameters;
  }
}
