/** The numbers under `analysis`. */
import type { Scalar } from '../expr/graph.js';
import { sub } from '../expr/scalar.js';
import { formatCount, LIMITS } from '../limits.js';
import type { Reader } from './names/reader.js';
import type { AnalysisSpec, Quantity } from '../format/spec.js';

export const SETTING_NAMES = ['tolerance', 'step', 'maxStep', 'maxSteps', 'memory'] as const;
export type SettingName = (typeof SETTING_NAMES)[number];

/** The times that a call puts in place of 0 and of the duration. */
export interface GivenTimes<T = number> {
  start?: T;
  end?: T;
}

/** Their names among the free parameters, which no parameter of a problem can have. */
export const TIME_OPTIONS = { start: '(start)', end: '(end)' };

export interface AnalysisSettings {
  /** The time at which the run starts. */
  start: Scalar;
  /** The time at which it ends: 0 for statics. If the problem gives none, it is Infinity where a turn ends the run, and else NaN. */
  duration: Scalar;
  numbers: Partial<Record<SettingName, Scalar>>;
  penalty: { alpha: Scalar; xi: Scalar; omega: Scalar };
}

/** The range of each setting that has one beyond being positive. */
export const SETTING_RANGES: Partial<Record<SettingName, { least: number; most: number; remedy: string }>> = {
  tolerance: { least: 1e-14, most: 0.1, remedy: 'Give a number from 1e-14 to 0.1; the default is 1e-8.' },
  maxSteps: { least: 1, most: LIMITS.steps, remedy: `Give a number from 1 to ${formatCount(LIMITS.steps)}.` },
};

export function readSettings(
  reader: Reader,
  spec: AnalysisSpec,
  times: GivenTimes<Scalar>,
): AnalysisSettings {
  const positive = (keys: string[], quantity: Quantity): Scalar => {
    const path = ['analysis', ...keys];
    const value = reader.scalar(path, quantity);
    const range = SETTING_RANGES[keys[0] as SettingName];
    if (!range)
      reader.requirePositive(value, path, `${keys.at(-1)} is not positive.`, 'Give a number above 0.');
    for (const margin of range ? [sub(value, range.least), sub(range.most, value)] : []) {
      reader.requireNonNegative(margin, path, `${keys[0]} is out of range.`, range?.remedy ?? '');
    }
    return value;
  };
  const numbers: AnalysisSettings['numbers'] = {};
  for (const name of SETTING_NAMES)
    if (spec[name] !== undefined) numbers[name] = positive([name], spec[name]);
  const { alpha = 1e9, xi = 1, omega = 10 } = spec.penalty;
  const given = spec.duration !== undefined ? undefined : spec.cycle === undefined ? NaN : Infinity;
  const own = spec.type === 'statics' ? 0 : (given ?? positive(['duration'], spec.duration as Quantity));
  const { start = 0, end = own } = times;
  if (times.start !== undefined || times.end !== undefined) {
    const remedy = 'Give a later time as "to". It is analysis.duration by default.';
    reader.requirePositive(sub(end, start), ['to'], 'The run does not end after its start.', remedy);
  }
  return {
    start,
    duration: end,
    numbers,
    penalty: {
      alpha: positive(['penalty', 'alpha'], alpha),
      xi: positive(['penalty', 'xi'], xi),
      omega: positive(['penalty', 'omega'], omega),
    },
  };
}
