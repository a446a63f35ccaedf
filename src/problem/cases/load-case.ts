/**
 * One way to run a problem: as written, or as one of its cases. Callers name a parameter that a case sets
 * `case.name`; within the case's own model it is plain `name`.
 */
import { InputError, RunError, type Diagnostic } from '../../errors.js';
import { NoSecondDerivative } from '../../expr/user-function.js';
import { withinCase } from '../../format/cases.js';
import type { CaseSpec } from '../../format/spec.js';
import { brokenRequirements } from '../../model/names/reader.js';
import type { Selection } from '../../model/objective/results.js';
import { opaqueUseError } from '../opaque-use.js';
import { amended } from '../records.js';
import type { ParameterValues, RunOptions } from '../types.js';
import type { Choice, Variants } from '../variants.js';

/** What sets a case apart from the problem, and from the others that share its compiled forms. */
export interface CaseOrigin {
  name: string;
  changes: CaseSpec;
  numbers: ParameterValues;
}

const failures = new WeakMap<object, LoadCase>();

/** The named case whose run failed with this error. */
export function failedCase(error: unknown): LoadCase | undefined {
  return failures.get(error as object);
}

export class LoadCase {
  /** Empty for the problem as written. */
  readonly name: string;

  constructor(
    readonly variants: Variants,
    private readonly origin?: CaseOrigin,
  ) {
    this.name = origin?.name ?? '';
  }

  /** Whether the case has a parameter of its own under this name, or removes the problem's. */
  sets(name: string): boolean {
    return this.origin?.changes.get('parameters')?.has(name) ?? false;
  }

  /** A parameter's name within this case, or undefined if it has no effect here. */
  localName(name: string): string | undefined {
    const dot = name.indexOf('.');
    if (dot < 0) return this.sets(name) ? undefined : name;
    return name.slice(0, dot) === this.name ? name.slice(dot + 1) : undefined;
  }

  localNames(names: readonly string[]): string[] {
    return names.map((name) => this.localName(name)).filter((name) => name !== undefined);
  }

  publicName(name: string): string {
    return this.sets(name) ? `${this.name}.${name}` : name;
  }

  /** The options and `by` have the public names. */
  choose(options: RunOptions, by: readonly string[] = [], selection?: Selection): Choice {
    const parameters = { ...this.origin?.numbers };
    for (const [name, value] of Object.entries(options.parameters ?? {})) {
      const local = this.localName(name);
      if (local !== undefined) parameters[local] = value;
    }
    return this.blaming(() =>
      this.variants.choose(amended(options, { parameters }), this.localNames(by), selection),
    );
  }

  /** The rules, such as that a mass is not negative, which these values break. */
  brokenRules(options: RunOptions, selection?: Selection): Diagnostic[] {
    const { variant, free } = this.choose(options, [], selection);
    return this.placed(brokenRequirements(variant.model.reader.requirements, variant.evaluatorAt(free)));
  }

  placed(diagnostics: readonly Diagnostic[]): Diagnostic[] {
    const { origin } = this;
    return diagnostics.map((found) => (origin ? withinCase(found, origin.name, origin.changes) : found));
  }

  worded(message: string): string {
    return this.origin ? `In the case "${this.name}": ${message}` : message;
  }

  /** Runs `action`, and names this case in any failure. */
  blaming<T>(action: () => T): T {
    try {
      return action();
    } catch (thrown) {
      const error = thrown instanceof NoSecondDerivative ? this.explained(thrown) : thrown;
      if (!this.origin) throw error;
      if (error instanceof InputError) throw new InputError(this.placed(error.diagnostics));
      if (!(error instanceof RunError)) throw error;
      if (!failures.has(error)) error.message = this.worded(error.message);
      failures.set(error, this);
      throw error;
    }
  }

  private explained(error: NoSecondDerivative): Error {
    const [variant] = this.variants.built();
    return variant ? opaqueUseError(variant.model, error) : error;
  }
}
