/**
 * The compiled forms of one problem. Fixed parameters fold into the code, so changing one takes another form,
 * as does another formulation, choice of coordinates or selection of results. Each is built once.
 */
import type { Diagnostic } from '../errors.js';
import type { Spec } from '../format/spec.js';
import { buildModel, type Variant as ModelVariant } from '../model/model.js';
import type { IsVectorInCase } from '../model/objective/operands.js';
import type { Selection } from '../model/objective/results.js';
import { TIME_OPTIONS } from '../model/settings.js';
import { givenTimes } from './run-state.js';
import type { RunOptions } from './types.js';
import { checkChoice, Variant } from './variant.js';

/** A form, and the values of its free parameters. */
export interface Choice {
  variant: Variant;
  free: Float64Array;
}

export interface VariantsSetup {
  /** The mistakes in the problem's structure. They are reported along with those in its expressions. */
  mistakes: readonly Diagnostic[];
  isVectorInCase: IsVectorInCase;
  /** Fixed parameters that are free in every form. */
  alwaysFree?: readonly string[];
  /** What to compute unless a call says otherwise; everything by default. */
  selection?: Selection;
}

export class Variants {
  private readonly forms = new Map<string, Variant>();
  /** The form that most calls take. */
  private plain?: Variant;

  constructor(
    readonly spec: Spec,
    private readonly setup: VariantsSetup,
  ) {}

  built(): Variant[] {
    return [...this.forms.values()];
  }

  /** The form in which the overridden parameters, and those in `by`, are free. All of them must exist. */
  choose(options: RunOptions, by: readonly string[] = [], selection = this.setup.selection): Choice {
    const overrides = options.parameters ?? {};
    const isFixed = (name: string): boolean =>
      !this.spec.parameters.get(name)?.design && !this.setup.alwaysFree?.includes(name);
    const fixed = Object.keys(overrides).filter(isFixed);
    // An override that repeats a parameter's own value changes nothing, so a result's `parameters` can be passed back.
    // Plain numbers are compared first, since derived parameters follow from them.
    const freed = by.filter(isFixed);
    let choice = this.choiceFor(freed, options, selection);
    for (const isPlain of fixed.length > 0 ? [true, false] : []) {
      const values = choice.variant.valuesAt(choice.free);
      const kind = fixed.filter(
        (name) => (typeof this.spec.parameters.get(name)?.value === 'number') === isPlain,
      );
      freed.push(...kind.filter((name) => values[name] !== overrides[name]));
      choice = this.choiceFor(freed, options, selection);
    }
    return choice;
  }

  private choiceFor(freed: readonly string[], options: RunOptions, selection?: Selection): Choice {
    const times = givenTimes(this.spec, options);
    const hasTimes = times.start !== undefined || times.end !== undefined;
    const isPlain =
      !hasTimes &&
      freed.length === 0 &&
      selection === undefined &&
      options.formulation === undefined &&
      options.coordinates === undefined;
    const variant = isPlain ? (this.plain ??= this.build([], {})) : this.build(freed, options, selection);
    const { start = NaN, end = NaN } = times;
    const values = hasTimes
      ? { ...options.parameters, [TIME_OPTIONS.start]: start, [TIME_OPTIONS.end]: end }
      : options.parameters;
    return { variant, free: variant.model.parameters.freeValues(values) };
  }

  private build(names: readonly string[], options: RunOptions, selection?: Selection): Variant {
    const { analysis } = this.spec;
    const { mistakes, isVectorInCase, alwaysFree = [] } = this.setup;
    const follows = (name: string): boolean =>
      typeof this.spec.parameters.get(name)?.value === 'string' && options.parameters?.[name] === undefined;
    const variant: ModelVariant = {
      freed: new Map(
        [...names, ...alwaysFree].sort().map((name) => [name, follows(name) ? 'following' : 'held']),
      ),
      formulation:
        checkChoice('formulation', options.formulation, ['lagrange', 'penalty']) ?? analysis.formulation,
      coordinates:
        checkChoice('coordinates', options.coordinates, ['auto', 'spatial']) ?? analysis.coordinates,
      selection,
      isVectorInCase,
      times: givenTimes(this.spec, options),
    };
    const key = [
      variant.formulation,
      variant.coordinates,
      JSON.stringify(selection),
      options.from === undefined,
      options.to === undefined,
      ...variant.freed,
    ].join();
    if (!this.forms.has(key)) this.forms.set(key, new Variant(buildModel(this.spec, variant, mistakes)));
    return this.forms.get(key) as Variant;
  }
}
