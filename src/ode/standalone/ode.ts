/** Solutions and gradients of a user's equation. */
import { inputError, RunError } from '../../errors.js';
import type { Address, Heap } from '../../kernel/heap.js';
import { Bundle } from '../../kernel/bundle.js';
import { irregular } from '../../linalg/row-space.js';
import { Solver } from '../solver.js';
import { IntegrationError, type Run, type RunRequest, type Step } from '../system.js';
import { OdeEvents } from './events.js';
import type { Transition } from '../events/types.js';
import { expressionModel } from './expression-model.js';
import { functionModel } from './function-model.js';
import { type OdeModel, systemOf } from './model.js';
import { checkKeys, readGradientOptions, readSolveOptions, type Settings } from './options.js';
import type { ExpressionOde, FunctionOde, GradientOptions, Ode, OdeGradient, OdeOptions } from './types.js';
import type { OdeResult, OdeSolution, SolveOptions } from './types.js';

const DEFAULT_ADJOINT_BYTES = 256 * 2 ** 20;

/**
 * A change of one parameter or initial value. It is as large as the value itself, so that the states'
 * tolerances suit their derivatives along it.
 */
interface Seed {
  of: 'parameters' | 'initial';
  index: number;
  size: number;
}

function seedsOf(settings: Settings, of: Seed['of']): Seed[] {
  return settings[of].map((value, index) => {
    const size =
      of === 'initial' ? Math.max(Math.abs(value), settings.stateScales[index]) : Math.abs(value) || 1;
    return { of, index, size };
  });
}

/** One direction that mixes all seeds. An adjoint run carries it, so that error control governs the gradient. */
function probeOf(seeds: Seed[]): Seed[] {
  return seeds.map((seed, i) => ({ ...seed, size: seed.size * irregular(i) }));
}

const endOf = ({ plan }: Run): number => plan.times[plan.times.length - 1];

/** The transitions that follow the last step. */
const lastTransitionsOf = ({ plan }: Run): readonly Transition[] =>
  plan.events?.get(plan.methods.length) ?? [];

/** The transition that stopped the run, if one did. */
function stopOf(run: Run): Transition | undefined {
  return lastTransitionsOf(run).find(({ endsRun }) => endsRun);
}

class CompiledOde implements Ode {
  private readonly heap: Heap;
  private readonly solver: Solver;
  private readonly stateCount: number;
  private readonly size: number;
  private readonly work: Bundle;
  private readonly events?: OdeEvents;
  private isRunning = false;

  constructor(private readonly model: OdeModel) {
    this.heap = model.constants.heap;
    this.events = model.switching && new OdeEvents(model, model.switching);
    this.solver = new Solver({ ...systemOf(model), regimes: this.events, events: this.events?.automaton });
    this.stateCount = model.initial.values.length;
    this.size = model.rates.outputCount;
    this.work = new Bundle(this.heap);
  }

  solve(options: SolveOptions): OdeSolution {
    const settings = readSolveOptions(this.model, options);
    const { times, sensitivities } = options;
    const asked = (of: Seed['of']): boolean => sensitivities === of || sensitivities === 'both';
    const seeds = (['parameters', 'initial'] as const).filter(asked).flatMap((of) => seedsOf(settings, of));
    const series: Omit<OdeSolution, keyof OdeResult> = { times: [], states: [] };
    if (asked('parameters')) series.byParameters = [];
    if (asked('initial')) series.byInitial = [];

    const report = (t: number, y: Address): void => {
      const state = this.states(y);
      series.times.push(t);
      series.states.push(state);
      series.byParameters?.push(state.map((_, i) => this.derivatives(y + i, this.size, seeds, 'parameters')));
      series.byInitial?.push(state.map((_, i) => this.derivatives(y + i, this.size, seeds, 'initial')));
    };
    const reportUpTo = (end: number, sample: (t: number) => Address): void => {
      if (!times) return report(end, sample(end));
      for (let i = series.times.length; times[i] <= end; i++) report(times[i], sample(times[i]));
    };
    return this.exclusively(() => {
      const request = this.prepare(
        settings,
        options,
        seeds.map((seed) => [seed]),
      );
      reportUpTo(request.from, () => request.start);
      const onStep = (step: Step): void => {
        if (!times && step.preceding.some(({ resets }) => resets.length > 0))
          report(step.from, step.sample(step.from));
        reportUpTo(step.to, (t) => step.sample(t));
        request.onStep?.(step);
      };
      const run = this.solver.run({ ...request, onStep });
      if (!times && lastTransitionsOf(run).some(({ resets }) => resets.length > 0)) report(endOf(run), run.y);
      return { ...series, ...this.result(run) };
    });
  }

  gradient(options: GradientOptions): OdeGradient {
    if (!this.model.terminalCost && this.size === this.stateCount) {
      throw inputError([], 'There is no cost to differentiate.', 'Define runningCost or terminalCost.');
    }
    const settings = readGradientOptions(this.model, options);
    const seeds = [...seedsOf(settings, 'parameters'), ...seedsOf(settings, 'initial')];
    const gradient = this.exclusively(() =>
      options.method === 'tangent'
        ? this.byTangent(settings, options, seeds)
        : this.byAdjoint(settings, options, seeds),
    );
    if ([...gradient.byParameters, ...gradient.byInitial].every(Number.isFinite)) return gradient;
    throw new RunError('not-finite', 'The gradient of the cost is not finite.', options.to);
  }

  private byTangent(settings: Settings, options: GradientOptions, seeds: Seed[]): OdeGradient {
    const run = this.solver.run(
      this.prepare(
        settings,
        options,
        seeds.map((seed) => [seed]),
      ),
    );
    const result = this.result(run);
    const costs = this.costs(run, seeds.length);
    return {
      ...result,
      byParameters: this.derivatives(costs, 1, seeds, 'parameters'),
      byInitial: this.derivatives(costs, 1, seeds, 'initial'),
    };
  }

  private byAdjoint(settings: Settings, options: GradientOptions, seeds: Seed[]): OdeGradient {
    const { heap, size, stateCount } = this;
    const { constants, terminalCost } = this.model;
    const { adjointBytes = DEFAULT_ADJOINT_BYTES } = options;
    const run = this.solver.run({
      ...this.prepare(settings, options, [probeOf(seeds)]),
      isProbe: true,
      adjointBytes,
    });
    const result = this.result(run);

    // A 1 follows the states: the weight of the terminal cost, and of the integral if there is one.
    const yBar = this.work.reserve(size + 1);
    heap.clear(yBar, stateCount);
    heap.values[yBar + stateCount] = 1;
    constants.takeAdjoints();
    terminalCost?.adjoint(result.end, run.y, yBar + stateCount, yBar);
    const stop = stopOf(run);
    const timeBars = stop && new Map([[stop, this.model.terminalSlope(result.end, run.y)]]);
    run.adjoint({ yBar, samples: [], onSample: () => {}, timeBars });
    return { ...result, byParameters: Array.from(constants.takeAdjoints()), byInitial: this.states(yBar) };
  }

  /** Sets the parameters and the starting bundle. Each direction is the sum of its seeds. */
  private prepare(settings: Settings, { onStep }: OdeOptions, directions: Seed[][]): RunRequest {
    const { heap, size, model } = this;
    const length = size * (directions.length + 1);
    const start = this.work.reserve(length);
    model.setStateScales?.(settings.stateScales);
    model.constants.set(settings.parameters);
    model.constants.clearDirections(directions.length);
    heap.clear(start, length);
    heap.values.set(settings.initial, start);
    directions.forEach((seeds, k) => {
      for (const seed of seeds) {
        if (seed.of === 'parameters') model.constants.setDirection(k, seed.index, seed.size);
        else heap.values[start + (k + 1) * size + seed.index] = seed.size;
      }
    });
    const { from: first, to: last } = settings.request;
    this.events?.begin(first, start, last - first, settings.stateScales);
    const show = (step: Step): void => {
      const { from, to } = step;
      onStep?.({ from, to, state: this.states(step.y), at: (t) => this.interpolate(step, t) });
    };
    return { ...settings.request, start, directions: directions.length, onStep: onStep && show };
  }

  private interpolate(step: Step, t: number): number[] {
    if (this.isRunning && t >= step.from && t <= step.to) return this.states(step.interpolate(t));
    const remedy = 'Ask during the callback, for a time between its from and to.';
    throw inputError(['onStep'], `The time ${t} is not in the present step.`, remedy);
  }

  private exclusively<Result>(work: () => Result): Result {
    if (this.isRunning) {
      throw inputError(
        [],
        'This equation is being solved already.',
        'Compile it again for use in a callback.',
      );
    }
    this.isRunning = true;
    try {
      return work();
    } catch (error) {
      throw error instanceof IntegrationError ? new RunError(error.kind, error.message, error.time) : error;
    } finally {
      this.isRunning = false;
    }
  }

  private result(run: Run): OdeResult {
    const { times, events } = run.plan;
    const [end, costs] = [endOf(run), this.costs(run, 0)];
    const cost = this.heap.values[costs];
    if (!Number.isFinite(cost)) throw new RunError('not-finite', 'The terminal cost is not finite.', end);
    const happened = [...(events ?? [])].flatMap(([position, transitions]) =>
      transitions.flatMap(({ occurrences }) =>
        occurrences.map(({ element }) => ({ time: times[position], name: element })),
      ),
    );
    return {
      final: this.states(run.y),
      cost,
      end,
      events: happened,
      warnings: this.events?.warnings ?? [],
      stats: run.stats,
    };
  }

  /** The cost, followed by its derivative along each direction. */
  private costs(run: Run, directions: number): Address {
    const [{ y }, to] = [run, endOf(run)];
    const { heap, size, stateCount } = this;
    const costs = this.work.reserve(directions + 1);
    heap.clear(costs, directions + 1);
    this.model.terminalCost?.tangent(to, y, size, costs, 1, directions);
    const timeRates = directions > 0 ? stopOf(run)?.timeRates : undefined;
    const slope = timeRates ? this.model.terminalSlope(to, y) : 0;
    timeRates?.forEach((rate, k) => (heap.values[costs + k + 1] += slope * rate));
    if (size === stateCount) return costs;
    for (let k = 0; k <= directions; k++) heap.values[costs + k] += heap.values[y + k * size + stateCount];
    return costs;
  }

  private states(y: Address): number[] {
    return Array.from(this.heap.view(y, this.stateCount));
  }

  /** The derivatives of the number at `address`, whose directions follow it `stride` apart. */
  private derivatives(address: Address, stride: number, seeds: Seed[], of: Seed['of']): number[] {
    const { values } = this.heap;
    return seeds.flatMap((seed, k) =>
      seed.of === of ? [values[address + (k + 1) * stride] / seed.size] : [],
    );
  }
}

const DEFINITION_KEYS = ['initial', 'parameters', 'rates', 'runningCost', 'terminalCost', 'events'];

function modelOf(definition: ExpressionOde | FunctionOde): OdeModel {
  const { initial, parameters, rates } = definition;
  if (Object.keys(initial ?? {}).length === 0) {
    throw inputError(['initial'], 'There are no states.', 'Give the initial value of each.');
  }
  const isFunction = typeof rates === 'function';
  const fits = (values: object): boolean => Symbol.iterator in Object(values) === isFunction;
  if (!rates || !fits(initial) || (parameters && !fits(parameters))) {
    const remedy = 'Give a function with lists of values, or expressions with values by name.';
    throw inputError(['rates'], 'The rates do not match the form of initial and parameters.', remedy);
  }
  checkKeys(definition, isFunction ? [...DEFINITION_KEYS, 'derivatives'] : DEFINITION_KEYS);
  return isFunction ? functionModel(definition as FunctionOde) : expressionModel(definition as ExpressionOde);
}

/** Compiles an equation once, for any number of runs. Mistakes throw InputError, and failed runs RunError. */
export function compileOde(definition: ExpressionOde | FunctionOde): Ode {
  return new CompiledOde(modelOf(definition));
}
