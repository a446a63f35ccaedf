/** Checks the options of a run, and fills in their defaults. */
import { inputError, type Path } from '../../errors.js';
import { suggest } from '../../suggest.js';
import { INTEGRATORS, type RunRequest } from '../system.js';
import type { OdeModel, Variables } from './model.js';
import type { GradientOptions, OdeEvent, OdeOptions, SolveOptions, Values } from './types.js';

const DEFAULT_TOLERANCE = 1e-8;
const DEFAULT_MAX_STEPS = 1_000_000;

const SHARED_KEYS: (keyof OdeOptions)[] = [
  'from',
  'to',
  'parameters',
  'initial',
  'integrator',
  'tolerance',
  'absoluteTolerance',
  'step',
  'maxStep',
  'maxSteps',
  'breakpoints',
  'onStep',
];

export interface Settings {
  initial: number[];
  parameters: number[];
  /** For each state, the size at which its absolute and relative tolerances are equal. */
  stateScales: number[];
  request: Omit<RunRequest, 'start' | 'directions'>;
}

interface Rule {
  holds(value: number): boolean;
  wanted: string;
}

const FINITE: Rule = { holds: Number.isFinite, wanted: 'a finite number' };
const POSITIVE: Rule = { holds: (value) => Number.isFinite(value) && value > 0, wanted: 'a positive number' };
const RELATIVE: Rule = {
  holds: (value) => value >= 1e-15 && value < 1,
  wanted: 'a number from 1e-15 to below 1',
};

function checkNumber(path: Path, value: number, rule: Rule): number {
  if (typeof value === 'number' && rule.holds(value)) return value;
  throw inputError(path, `${String(value)} cannot be used here.`, `Give ${rule.wanted}.`);
}

export function checkKeys(object: object, known: string[]): void {
  for (const key of Object.keys(object)) checkChoice([key], key, known);
}

/** The events of a definition, each with the kinds of values that its form takes. */
export function checkEvents<Event extends OdeEvent<unknown, unknown>>(
  events: Record<string, Event> = {},
  kinds: { when: string; reset: string },
): [string, Event][] {
  return Object.entries(events).map(([name, event]) => {
    for (const key of Object.keys(event ?? {}))
      checkChoice(['events', name, key], key, ['when', 'reset', 'stop']);
    for (const [key, kind] of Object.entries({ ...kinds, stop: 'boolean' })) {
      const value = event?.[key as keyof Event];
      if (typeof value === kind || (value === undefined && key !== 'when')) continue;
      throw inputError(
        ['events', name, key],
        value === undefined ? 'It is missing.' : `A ${typeof value} cannot be used here.`,
        `Give ${kind === 'object' ? 'expressions by state' : `a ${kind}`}.`,
      );
    }
    return [name, event];
  });
}

function checkChoice(path: Path, value: string | undefined, choices: string[]): void {
  if (value === undefined || choices.includes(value)) return;
  const remedy = choices.length > 0 ? suggest(String(value), choices) : 'Give all values as a list.';
  throw inputError(path, `"${value}" is not known.`, remedy);
}

/** The defaults, with what was given in their place. */
function resolve(key: string, given: number | Values | undefined, defaults: Variables, rule: Rule): number[] {
  const { names } = defaults;
  let values = [...defaults.values];
  if (typeof given === 'number') values.fill(checkNumber([key], given, rule));
  else if (Array.isArray(given) || ArrayBuffer.isView(given)) values = Array.from(given as number[]);
  else {
    for (const [name, value] of Object.entries(given ?? {})) {
      checkChoice([key, name], name, names);
      values[names.indexOf(name)] = value;
    }
  }
  if (values.length !== defaults.values.length) {
    throw inputError([key], `There are ${values.length} values.`, `Give ${defaults.values.length}.`);
  }
  return values.map((value, i) => checkNumber([key, names[i] ?? i], value, rule));
}

function checkRising(key: string, times: readonly number[], earliest: number, latest: number): void {
  times.forEach((time, i) => {
    const least = i > 0 ? times[i - 1] : earliest;
    const holds = (value: number): boolean => value >= least && value <= latest;
    checkNumber([key, i], time, { holds, wanted: `rising times: this one from ${least} to ${latest}` });
  });
}

function readSettings(model: OdeModel, options: OdeOptions): Settings {
  const {
    from = 0,
    to,
    integrator = 'auto',
    step,
    maxStep,
    maxSteps = DEFAULT_MAX_STEPS,
    breakpoints,
  } = options;
  checkNumber(['from'], from, FINITE);
  checkNumber(['to'], to, {
    holds: (end) => end >= from && end < Infinity,
    wanted: `a time from ${from} on`,
  });
  checkChoice(['integrator'], integrator, [...INTEGRATORS]);
  for (const [key, value] of Object.entries({ step, maxStep, maxSteps })) {
    if (value !== undefined) checkNumber([key], value, POSITIVE);
  }
  checkRising('breakpoints', breakpoints ?? [], -Infinity, Infinity);

  const initial = resolve('initial', options.initial, model.initial, FINITE);
  const perState = (values: number[]): Variables => ({ names: model.initial.names, values });
  const relative = resolve(
    'tolerance',
    options.tolerance,
    perState(initial.map(() => DEFAULT_TOLERANCE)),
    RELATIVE,
  );
  const typical = Math.min(1, initial.reduce((most, value) => Math.max(most, Math.abs(value)), 0) || 1);
  const defaults = perState(relative.map((tolerance) => tolerance * typical));
  const absolute = Float64Array.from(
    resolve('absoluteTolerance', options.absoluteTolerance, defaults, POSITIVE),
  );
  const tightest = relative.reduce((least, tolerance) => Math.min(least, tolerance));
  const tolerances = {
    absolute,
    relative: Float64Array.from(relative),
    directionAbsolute: absolute,
    directionRelative: tightest,
    integralRelative: tightest,
  };
  return {
    initial,
    parameters: resolve('parameters', options.parameters, model.parameters, FINITE),
    stateScales: relative.map((tolerance, i) => absolute[i] / tolerance),
    request: { integrator, from, to, tolerances, step, maxStep, maxSteps, breakpoints },
  };
}

export function readSolveOptions(model: OdeModel, options: SolveOptions): Settings {
  checkKeys(options, [...SHARED_KEYS, 'times', 'sensitivities']);
  const settings = readSettings(model, options);
  checkChoice(['sensitivities'], options.sensitivities, ['parameters', 'initial', 'both']);
  checkRising('times', options.times ?? [], settings.request.from, settings.request.to);
  return settings;
}

export function readGradientOptions(model: OdeModel, options: GradientOptions): Settings {
  checkKeys(options, [...SHARED_KEYS, 'method', 'adjointBytes']);
  checkChoice(['method'], options.method, ['adjoint', 'tangent']);
  if (options.adjointBytes !== undefined) checkNumber(['adjointBytes'], options.adjointBytes, POSITIVE);
  return readSettings(model, options);
}
