/**
 * The compiled forms of one problem. Fixed parameters fold into the code, so changing one takes another form,
 * as does another formulation or choice of coordinates. Each is built once.
 */
import { formatDiagnostic, InputError, inputError, type Diagnostic } from '../errors.js';
import { NoSecondDerivative } from '../expr/user-function.js';
import { buildModel, type Variant as ModelVariant } from '../model/model.js';
import type { ScalarParameter } from '../model/names/parameters.js';
import { locate, validate } from '../format/index.js';
import type { Spec } from '../format/spec.js';
import { suggest } from '../suggest.js';
import { opaqueUseError } from './opaque-use.js';
import type { RunOptions } from './types.js';
import { checkChoice, Variant } from './variant.js';

/** A form, and the values of its free parameters. */
export interface Choice {
  variant: Variant;
  free: Float64Array;
}

export class Variants {
  readonly spec: Spec;
  readonly base: Variant;
  /** What is doubtful in the problem as written. */
  readonly warnings: string[];
  private readonly built = new Map<string, Variant>();
  private readonly parameters: Map<string, ScalarParameter>;

  constructor(readonly definition: unknown) {
    const { spec, errors, warnings } = validate(definition);
    this.spec = spec;
    this.base = this.located(() => this.build([], {}, errors));
    this.parameters = new Map(
      this.base.model.parameters.scalars.map((parameter) => [parameter.name, parameter]),
    );
    this.warnings = this.worded([...warnings, ...this.base.model.reader.warnings]);
  }

  /** The form in which the overridden parameters, and those in `by`, are free. */
  choose(options: RunOptions, by: readonly string[] = []): Choice {
    const overrides = options.parameters ?? {};
    const isFixed = (name: string): boolean => !this.parameter(name).design;
    const fixed = Object.keys(overrides).filter(isFixed);
    for (const [name, value] of Object.entries(overrides)) {
      if (!Number.isFinite(value))
        throw inputError(['parameters', name], `${value} is not a finite number.`, 'Give one.');
    }
    // An override that repeats a parameter's own value changes nothing, so a result's `parameters` can be passed back.
    // Plain numbers are compared first, since derived parameters follow from them.
    const freed = by.filter(isFixed);
    let choice = this.choiceFor(freed, options);
    for (const isPlain of fixed.length > 0 ? [true, false] : []) {
      const values = choice.variant.valuesAt(choice.free);
      const kind = fixed.filter(
        (name) => (typeof this.spec.parameters.get(name)?.value === 'number') === isPlain,
      );
      freed.push(...kind.filter((name) => values[name] !== overrides[name]));
      choice = this.choiceFor(freed, options);
    }
    return choice;
  }

  /** Runs `action`, and gives any mistake that it finds its file and line. */
  located<T>(action: () => T): T {
    try {
      return action();
    } catch (thrown) {
      const error =
        thrown instanceof NoSecondDerivative && this.base ? opaqueUseError(this.base.model, thrown) : thrown;
      if (!(error instanceof InputError)) throw error;
      const isInFile = ({ path }: Diagnostic): boolean => !OPTION_PATHS.has(path[0]);
      throw error.diagnostics.every(isInFile)
        ? new InputError(locate(this.definition, error.diagnostics))
        : error;
    }
  }

  worded(warnings: readonly Diagnostic[]): string[] {
    return warnings.length === 0 ? [] : locate(this.definition, warnings).map(formatDiagnostic);
  }

  private parameter(name: string): ScalarParameter {
    const parameter = this.parameters.get(name);
    if (parameter) return parameter;
    const cause = this.spec.parameters.has(name)
      ? `"${name}" is a vector, not a number.`
      : `There is no parameter "${name}".`;
    throw inputError(['parameters'], cause, suggest(name, this.parameters.keys()));
  }

  private choiceFor(freed: readonly string[], options: RunOptions): Choice {
    const isBase =
      freed.length === 0 && options.formulation === undefined && options.coordinates === undefined;
    const variant = isBase ? this.base : this.build(freed, options);
    return { variant, free: variant.model.parameters.freeValues(options.parameters) };
  }

  private build(names: readonly string[], options: RunOptions, earlier: readonly Diagnostic[] = []): Variant {
    const { analysis } = this.spec;
    const variant: ModelVariant = {
      freed: new Set([...names].sort()),
      formulation:
        checkChoice('formulation', options.formulation, ['lagrange', 'penalty']) ?? analysis.formulation,
      coordinates:
        checkChoice('coordinates', options.coordinates, ['auto', 'spatial']) ?? analysis.coordinates,
    };
    const key = [variant.formulation, variant.coordinates, ...variant.freed].join();
    if (!this.built.has(key)) this.built.set(key, new Variant(buildModel(this.spec, variant, earlier)));
    return this.built.get(key) as Variant;
  }
}

/** Mistakes at these paths are in a call's options, not in the problem's file. */
const OPTION_PATHS = new Set<unknown>([
  ...['tolerance', 'step', 'maxStep', 'maxSteps', 'memory', 'integrator', 'formulation', 'coordinates'],
  ...['samples', 'of', 'method', 'time'],
]);
