/** One compiled form of a problem, with what is needed to pass parameters in and results out. */
import type { RunSettings } from '../stages/stage.js';
import { Simulator } from '../stages/simulator.js';
import { MapCache } from '../kernel/map-cache.js';
import { Engine } from '../mechanics/engine.js';
import { lazy } from '../mechanics/workspace.js';
import { inputError } from '../errors.js';
import type { Scalar } from '../expr/graph.js';
import { formatCount, LIMITS } from '../limits.js';
import { SCALE_SLACK } from '../model/coordinates/size.js';
import type { Model } from '../model/model.js';
import { SETTING_NAMES, SETTING_RANGES, type SettingName } from '../model/settings.js';
import { INTEGRATORS } from '../ode/system.js';
import { suggest } from '../suggest.js';
import { checker } from './describe.js';
import { responseFinder } from './frequency-responses.js';
import { stateInspector } from './inspect.js';
import { inspector } from './instant.js';
import { modeFinder } from './modes.js';
import { tellingRange } from './parameter-range.js';
import { keyed } from './records.js';
import { seriesMaker, signalObserver } from './series.js';
import { Twin } from './twin.js';
import type { Parameter, ParameterValues, RunOptions } from './types.js';

const DEFAULT_MEMORY = 256;

export function checkChoice<T extends string>(
  name: string,
  value: T | undefined,
  choices: readonly T[],
): T | undefined {
  if (value === undefined || choices.includes(value)) return value;
  throw inputError([name], `There is no ${name} "${value}".`, suggest(String(value), choices));
}

function checkSetting(name: SettingName, value: number): number {
  const {
    least = Number.MIN_VALUE,
    most = Infinity,
    remedy = 'Give a number above 0.',
  } = SETTING_RANGES[name] ?? {};
  if (typeof value === 'number' && value >= least && value <= most) return value;
  throw inputError([name], `${name} cannot be ${value}.`, remedy);
}

/** A run keeps a record of each step, so their number is bounded. Fixed steps that must pass the bound are refused at once. */
function withinStepLimit(settings: RunSettings, duration: number): RunSettings {
  const { integrator, step, maxStep = Infinity, maxSteps = Infinity } = settings;
  if (maxSteps <= LIMITS.stepsTaken) return settings;
  if ((integrator === 'rk2' || integrator === 'rk4') && step !== undefined) {
    const size = Math.min(step, maxStep);
    if (duration < Infinity && duration / size > LIMITS.stepsTaken) {
      const cause = `Steps of ${size} over a duration of ${duration} pass the limit of ${formatCount(LIMITS.stepsTaken)} steps in a run.`;
      throw inputError(
        [size === step ? 'step' : 'maxStep'],
        cause,
        'Take longer steps, or use the integrator "auto".',
      );
    }
  }
  return maxSteps < Infinity ? { ...settings, maxSteps: LIMITS.stepsTaken } : settings;
}

export class Variant {
  readonly simulator = lazy((): Simulator => new Simulator(this.model, this.engine()));
  readonly check = lazy(() => checker(this.simulator()));
  readonly inspect = lazy(() => inspector(this.simulator().engine));
  readonly inspectState = lazy(() => stateInspector(this.simulator(), this.inspect()));
  readonly modes = lazy(() => modeFinder(this.simulator()));
  readonly frequencyResponses = lazy(() => responseFinder(this.simulator()));
  readonly series = lazy(() => seriesMaker(this.simulator()));
  readonly signals = lazy(() => signalObserver(this.simulator()));
  /** The position of each free parameter, by name, and of each scalar result, by label. */
  readonly freeIndex: Map<string, number>;
  readonly resultIndex: Map<string, number>;
  readonly outputNames: string[];
  /** Present on a copy that `twinFor` made. */
  readonly twin?: Twin;
  private readonly twins = new Map<string, Variant>();
  /** Each free parameter's own value and bounds. */
  private readonly spans: { own: number; min: number; max: number }[];
  private readonly parameterNames: string[];
  private readonly byVariable: Map<Scalar, number>;

  constructor(
    readonly model: Model,
    private readonly engine = lazy(() => new Engine(model)),
    isTwin = false,
  ) {
    if (isTwin) this.twin = new Twin(this.simulator());
    const { free, scalars, nominal } = model.parameters;
    this.freeIndex = new Map(free.map(({ name }, i) => [name, i]));
    this.outputNames = [...model.results.outputs.keys()];
    this.parameterNames = scalars.map(({ name }) => name);
    this.byVariable = new Map(free.map(({ variable }, i) => [variable, i]));
    this.resultIndex = new Map([...model.results.scalars.keys()].map((label, i) => [label, i]));
    const bounds = new Map(scalars.map(({ name, min, max }) => [name, [min, max].map(nominal)]));
    this.spans = free.map(({ name, variable }) => {
      const [min, max] = bounds.get(name) ?? [-Infinity, Infinity];
      return { own: nominal(variable), min, max };
    });
  }

  /** A copy for one purpose, with the same compiled code and a simulator of its own. */
  twinFor(purpose: string): Variant {
    this.engine().sharedMaps ??= new MapCache();
    const twin = this.twins.get(purpose) ?? new Variant(this.model, this.engine, true);
    this.twins.set(purpose, twin);
    return twin;
  }

  /**
   * The size of a large change of a free parameter that has this value. It shrinks with a value far below the
   * problem's own, unless the parameter may pass through zero, where a small value says nothing of its size.
   */
  sizeAt(index: number, value: number): number {
    const { own, min, max } = this.spans[index];
    const range = tellingRange({ value: own, min, max }) ?? 0;
    const keepsSign = value * own > 0 && !(range > 0 && min * max < 0);
    const size = Math.max(
      Math.abs(value),
      Math.min(Math.abs(own), keepsSign ? SCALE_SLACK * Math.abs(value) : Infinity),
    );
    return Math.max(size, own === 0 ? range || 1 : min * max > 0 ? 0 : 1e-3 * range);
  }

  /** Evaluates expressions of the parameters, and is quick on the plain ones. */
  evaluatorAt(free: Float64Array): (x: Scalar) => number {
    const general = lazy(() => this.model.parameters.evaluatorAt(free));
    return (x) =>
      typeof x === 'number'
        ? x
        : this.byVariable.has(x)
          ? free[this.byVariable.get(x) as number]
          : general()(x);
  }

  valuesAt(free: Float64Array): ParameterValues {
    const evaluate = this.evaluatorAt(free);
    const { scalars } = this.model.parameters;
    return keyed(this.parameterNames, (_, i) => evaluate(scalars[i].value));
  }

  parametersAt(free: Float64Array): Parameter[] {
    const evaluate = this.evaluatorAt(free);
    return this.model.parameters.scalars.map(({ name, design, value, min, max, sigma, plusMinus }) => ({
      name,
      value: evaluate(value),
      design,
      min: evaluate(min),
      max: evaluate(max),
      ...(sigma !== undefined && { sigma: evaluate(sigma) }),
      ...(plusMinus !== undefined && { plusMinus: evaluate(plusMinus) }),
    }));
  }

  settingsAt(free: Float64Array, options: RunOptions): RunSettings {
    const { settings, spec } = this.model;
    const evaluate = this.evaluatorAt(free);
    const integrator = checkChoice('integrator', options.integrator, INTEGRATORS) ?? spec.analysis.integrator;
    const resolved: RunSettings = { integrator, tolerance: NaN, memory: DEFAULT_MEMORY };
    for (const name of SETTING_NAMES) {
      const given = settings.numbers[name];
      const value = options[name] ?? (given === undefined ? undefined : evaluate(given));
      if (value !== undefined) resolved[name] = checkSetting(name, value);
    }
    return withinStepLimit(resolved, evaluate(settings.duration) - evaluate(settings.start));
  }
}
