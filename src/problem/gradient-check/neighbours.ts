/** Finite differences by one parameter, from runs of the neighbouring designs. */
import type { Evaluation, EvaluationRequest, Evaluator } from '../evaluator.js';
import { ABOUT_ZERO, tellingRange } from '../parameter-range.js';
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

/** The designs around the one that is differentiated. Each is run once. */
export class Neighbourhood {
  private readonly known = new Map<string, number[] | undefined>();

  /**
   * The neighbours take the steps of `request.replay`, or else their own. `centre` holds the labels' values at the
   * design itself, which is run when needed if they are not given.
   */
  constructor(
    private readonly evaluator: Evaluator,
    private readonly labels: readonly string[],
    private readonly request: EvaluationRequest,
    private readonly centre?: number[],
  ) {}

  get runs(): number {
    return this.known.size;
  }

  /** For each label, a difference of second order. Undefined if the bounds leave no room for it, or a design fails. */
  slopes(parameter: Parameter, step: number, scheme: DifferenceScheme): number[] | undefined {
    const h = scheme === 'backward' ? -step : step;
    const near = this.beside(parameter, h);
    if (scheme === 'central') {
      const behind = this.beside(parameter, -h);
      return near && behind?.map((f, k) => (near[k] - f) / (2 * h));
    }
    const far = near && this.beside(parameter, 2 * h);
    if (!near || !far) return undefined;
    return this.beside(parameter, 0)?.map((f, k) => (4 * (near[k] - f) - (far[k] - f)) / (2 * h));
  }

  /** For each label, a central difference if there is one, or else one to the side that has it. */
  difference(parameter: Parameter, size: number): Difference[] | undefined {
    const step = parameter.value + size - parameter.value;
    for (const scheme of ['central', 'forward', 'backward'] as const) {
      const slopes = this.slopes(parameter, step, scheme);
      if (!slopes) continue;
      const [behind, f, ahead] =
        scheme === 'central' ? [-step, 0, step].map((h) => this.beside(parameter, h)) : [];
      const bend = (k: number): number =>
        behind && f && ahead ? (ahead[k] - f[k] - (f[k] - behind[k])) / step : 0;
      return slopes.map((value, k) => ({ step, scheme, value, bend: bend(k) }));
    }
    return undefined;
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
    if (offset === 0 && this.centre) return this.centre;
    const isWithin = (x: number): boolean => x >= min && x <= max;
    if (isWithin(value) && !isWithin(value + offset)) return undefined;
    const key = `${name}=${value + offset}`;
    if (!this.known.has(key)) this.known.set(key, this.run(name, value + offset));
    return this.known.get(key);
  }

  private run(name: string, value: number): number[] | undefined {
    const parameters = { ...this.request.parameters, [name]: value };
    const run = unlessFailed(() => this.evaluator.evaluate({ ...this.request, parameters }));
    const values = run && this.labels.map((label) => run.value(label));
    return values?.every(Number.isFinite) ? values : undefined;
  }
}

/** A large change of a parameter: its own size, unless that is next to nothing within its range. */
export function sizeOf(parameter: Parameter): number {
  const [size, range] = [Math.abs(parameter.value), tellingRange(parameter)];
  if (range === undefined) return size >= ABOUT_ZERO ? size : 1;
  return size >= 1e-4 * range ? Math.min(size, range) : range;
}

/** How much a result amounts to, or changes in a large change of one parameter. */
export function variationOf(
  value: number,
  gradient: ArrayLike<number>,
  parameters: readonly Parameter[],
): number {
  return parameters.reduce(
    (most, p, i) => Math.max(most, Math.abs(gradient[i]) * sizeOf(p)),
    Math.abs(value),
  );
}

/** Copies, which outlast the evaluator's next run. */
export function gradientsOf(evaluation: Evaluation, labels: readonly string[]): Float64Array[] {
  return labels.map((label) => evaluation.gradient({ [label]: 1 }).slice());
}

/** The parameters that `by` names, or the design variables. The evaluator has already refused unknown names. */
export function parametersBy(evaluator: Evaluator, { by, parameters }: EvaluationRequest): Parameter[] {
  const all = evaluator.parameters(parameters);
  return by ? by.flatMap((name) => all.filter((p) => p.name === name)) : all.filter(({ design }) => design);
}
