/**
 * The parameters with scatter, for `sigma(…)`. Runs are differentiated by all of them as well as by the parameters
 * that were asked for. The value or the width of one may be an expression of the latter, and is followed here.
 */
import { pullBack } from '../../expr/derivative.js';
import type { Scalar } from '../../expr/graph.js';
import { div } from '../../expr/scalar.js';
import { lazy } from '../../mechanics/workspace.js';
import type { ScalarParameter } from '../../model/names/parameters.js';
import { CONSTANT } from '../../model/tags.js';
import type { Parameter, ParameterValues, RunOptions } from '../types.js';
import type { CaseParameters } from './case-parameters.js';
import type { Scattered, Sigma } from './sigma.js';

type Width<T> = { sigma?: T; plusMinus?: T };

export function hasScatter({ sigma, plusMinus }: Width<unknown>): boolean {
  return sigma !== undefined || plusMinus !== undefined;
}

/** A uniform scatter of ±a has the standard deviation a / √3. */
function deviationOf({ sigma = 0, plusMinus }: Width<Scalar>): Scalar {
  return plusMinus === undefined ? sigma : div(plusMinus, Math.sqrt(3));
}

export class Scatter {
  readonly parameters: Scattered[];
  /** What runs are differentiated by: `by`, and then the other scattered parameters. */
  readonly allBy: string[];
  /** The runs hold the scattered parameters at these values, so that each is differentiated by on its own. */
  readonly values: ParameterValues;
  private readonly valueRates = lazy(() => this.rates(({ value }) => value));
  private readonly widthRates = lazy(() => this.rates(deviationOf));

  constructor(
    private readonly all: CaseParameters,
    scattered: readonly Parameter[],
    private readonly options: RunOptions,
    private readonly by: readonly string[],
  ) {
    this.allBy = [...by, ...scattered.map(({ name }) => name).filter((name) => !by.includes(name))];
    this.values = Object.fromEntries(scattered.map(({ name, value }) => [name, value]));
    this.parameters = scattered.map((parameter) => ({
      name: parameter.name,
      position: this.allBy.indexOf(parameter.name),
      value: parameter.value,
      sigma: deviationOf(parameter) as number,
    }));
  }

  /** From a gradient by `allBy` to one by `by`. Derivatives by a given state stay at its end. */
  narrowed(gradient: Float64Array): Float64Array {
    const total = gradient.filter((_, i) => i < this.by.length || i >= this.allBy.length);
    this.parameters.forEach(({ position }, i) => {
      for (const [j, rate] of this.valueRates()[i]) if (j !== position) total[j] += gradient[position] * rate;
    });
    return total;
  }

  gradientOf(sigma: Sigma): Float64Array {
    const total = this.narrowed(sigma.byParameters());
    sigma.byWidths().forEach((slope, i) => {
      for (const [j, rate] of this.widthRates()[i]) total[j] += slope * rate;
    });
    return total;
  }

  /** For each scattered parameter, the derivatives of one of its fields, with their positions in `by`. */
  private rates(field: (parameter: ScalarParameter) => Scalar): [position: number, rate: number][][] {
    return this.parameters.map(({ name }) => {
      const owner = this.all.ownerOf(name);
      const { variant, free } = owner.choose(this.options, this.by);
      const { parameters } = variant.model;
      const own = parameters.scalars.find((parameter) => parameter.name === owner.localName(name));
      const slopes = pullBack([field(own as ScalarParameter)], [1], CONSTANT);
      const evaluate = variant.evaluatorAt(free);
      return parameters.free.flatMap(({ name: other, variable }): [number, number][] => {
        const slope = slopes.get(variable);
        const position = slope === undefined ? -1 : this.by.indexOf(owner.publicName(other));
        return position < 0 ? [] : [[position, evaluate(slope as Scalar)]];
      });
    });
  }
}
