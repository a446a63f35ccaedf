/** Finite differences by one parameter, from runs that all take the same steps. */
import type { Evaluation, EvaluationRequest, Evaluator } from '../evaluator.js';
import { unlessFailed } from '../search/trial-runs.js';
import type { Parameter } from '../types.js';
import type { DifferenceScheme } from './types.js';

/** One result's difference with one step. */
export interface Difference {
  step: number;
  scheme: DifferenceScheme;
  value: number;
  /** The slope ahead less the slope behind. It shrinks with the step, except at a kink. */
  bend: number;
}

/** The ratio of one step of a sweep to the next. */
export const RATIO = 4;

/** The design that is differentiated. */
export class Neighbourhood {
  runs = 0;
  readonly values: number[];
  private readonly request: EvaluationRequest;

  /** `base` is a run with these options, whose steps the neighbours take. */
  constructor(
    private readonly evaluator: Evaluator,
    private readonly labels: readonly string[],
    options: EvaluationRequest,
    base: Evaluation,
  ) {
    this.values = labels.map((label) => base.value(label));
    this.request = { ...options, replay: base.plan };
  }

  /**
   * For each label, a difference of second order: central if it can be, or else to the side where the bounds
   * leave room and the design runs. Undefined if neither side does.
   */
  difference(parameter: Parameter, size: number): Difference[] | undefined {
    const step = parameter.value + size - parameter.value;
    const [ahead, behind] = [this.beside(parameter, step), this.beside(parameter, -step)];
    if (ahead && behind) {
      return this.values.map((f, k) => ({
        step,
        scheme: 'central',
        value: (ahead[k] - behind[k]) / (2 * step),
        bend: (ahead[k] - f - (f - behind[k])) / step,
      }));
    }
    const [near, h] = ahead ? [ahead, step] : [behind, -step];
    const far = near && this.beside(parameter, 2 * h);
    if (!near || !far) return undefined;
    return this.values.map((f, k) => ({
      step,
      scheme: ahead ? 'forward' : 'backward',
      value: (4 * (near[k] - f) - (far[k] - f)) / (2 * h),
      bend: 0,
    }));
  }

  /** For each label, its differences from the longest step to the shortest. */
  sweep(parameter: Parameter): Difference[][] {
    const size = sizeOf(parameter);
    const shortest = 1e-9 * Math.min(size, Math.max(Math.abs(parameter.value), Math.min(1e-4 * size, 1)));
    const rows: Difference[][] = [];
    for (let step = size / 10; step >= Math.max(shortest, 1e-14 * Math.abs(parameter.value)); step /= RATIO) {
      const row = this.difference(parameter, step);
      if (row) rows.push(row);
    }
    return this.labels.map((_, k) => rows.map((row) => row[k]));
  }

  /** A value that was set outside its bounds is not held to them. */
  private beside({ name, value, min, max }: Parameter, offset: number): number[] | undefined {
    const isWithin = (x: number): boolean => x >= min && x <= max;
    if (isWithin(value) && !isWithin(value + offset)) return undefined;
    this.runs++;
    const parameters = { ...this.request.parameters, [name]: value + offset };
    const run = unlessFailed(() => this.evaluator.evaluate({ ...this.request, parameters }));
    const values = run && this.labels.map((label) => run.value(label));
    return values?.every(Number.isFinite) ? values : undefined;
  }
}

/** A large change of a parameter: its own size, unless that is next to nothing within its range. */
export function sizeOf({ value, min, max }: Parameter): number {
  const range = max - min;
  if (range > 0 && range < Infinity)
    return Math.abs(value) >= 1e-4 * range ? Math.min(Math.abs(value), range) : range;
  return Math.abs(value) >= 1e-6 ? Math.abs(value) : 1;
}

/** The parameters that `by` names, or the design variables. The evaluator has already refused unknown names. */
export function parametersBy(evaluator: Evaluator, { by, parameters }: EvaluationRequest): Parameter[] {
  const all = evaluator.parameters(parameters);
  return by ? by.flatMap((name) => all.filter((p) => p.name === name)) : all.filter(({ design }) => design);
}
