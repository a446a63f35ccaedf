/** From a problem's definition to runs of it. */
import { InputError, inputError, RunError } from '../errors.js';
import { components, isVector } from '../expr/value.js';
import type { ProblemDefinition, Spec } from '../format/index.js';
import { PARAMETERS, Reader } from '../model/names/reader.js';
import { OBJECTIVE, type Results, type Selection } from '../model/objective/results.js';
import { suggest } from '../suggest.js';
import { CaseParameters } from './cases/case-parameters.js';
import { Combiner, type Shared } from './cases/combiner.js';
import { failedCase, type LoadCase } from './cases/load-case.js';
import { LoadCases } from './cases/load-cases.js';
import { meaningfulIn } from './cases/selections.js';
import { Diagnosis, type NearestPose } from './diagnosis.js';
import { select, weightsOf } from './evaluation.js';
import type { ConstraintInfo, Evaluation, EvaluationRequest, Evaluator, Values } from './evaluator.js';
import type { Structure } from './pieces/structure.js';
import { amended } from './records.js';
import { prepare, Runner, type Prepared } from './runner.js';
import type { Parameter, ParameterValues, RunOptions, Vector3 } from './types.js';
import type { Variant } from './variant.js';
import type { Choice } from './variants.js';

export class CompiledEvaluator implements Evaluator {
  readonly spec: Spec;
  /** What is doubtful in the problem as written. */
  readonly warnings: readonly string[];
  readonly results: readonly string[];
  readonly constraints: readonly ConstraintInfo[];
  readonly sense: 1 | -1;
  readonly isFit: boolean;
  readonly designVariables: readonly string[];
  private readonly diagnoses = new Map<LoadCase, Diagnosis>();
  private readonly named: Results;
  /** The combiner of all results, and those of the selections that have been asked for. */
  private readonly whole: Combiner;
  private readonly partial = new Map<string, Combiner>();

  /** `root` is the case whose results these are. */
  constructor(
    private readonly shared: Shared,
    private readonly root: LoadCase,
    selection?: Selection,
  ) {
    this.whole = shared.cases.located(() => new Combiner(shared, root, selection));
    const { results, parameters, spec } = this.whole.nominal.variantOf(root).model;
    const hasObjective = spec.objective !== undefined && selection?.goals !== false;
    this.spec = spec;
    this.warnings = shared.cases.warnings;
    this.named = results;
    this.results = [...(hasObjective ? [OBJECTIVE] : []), ...[...results.outputs.values()].flat()];
    this.constraints = results.constraints;
    this.sense = spec.objective?.key === 'maximize' ? -1 : 1;
    this.isFit = this.whole.nominal.readsMisfit(OBJECTIVE);
    this.designVariables = parameters.scalars.filter(({ design }) => design).map(({ name }) => name);
  }

  /** The same problem with the results of one of its load cases. */
  inCase(name: string): CompiledEvaluator {
    const loadCase = this.shared.cases.get(name);
    return new CompiledEvaluator(this.shared, loadCase, meaningfulIn(loadCase));
  }

  /** The results that this evaluator computes. */
  get selection(): Selection {
    return this.whole.selection ?? { goals: true, outputs: [...this.spec.outputs.keys()] };
  }

  /** The same problem with further signals and results. Throws an `InputError` if one has no meaning in it. */
  showing(expressions: Selection['expressions'] = []): CompiledEvaluator {
    if (expressions.length === 0) return this;
    return new CompiledEvaluator(this.shared, this.root, { ...this.selection, expressions });
  }

  structure(label: string, sign: number): Structure {
    return this.whole.nominal.structure(label, sign);
  }

  tolerance(options: RunOptions = {}): number {
    return this.whole.tolerance(this.shared.parameters.resolved(options));
  }

  parameters(overrides?: ParameterValues): Parameter[] {
    return this.shared.parameters.list(overrides);
  }

  labels(names: readonly string[] = [OBJECTIVE]): string[] {
    const { outputs, signals } = this.named;
    return names.flatMap((name) => {
      const labels = outputs.get(name) ?? (this.results.includes(name) ? [name] : undefined);
      if (labels) return labels;
      if (name === OBJECTIVE) {
        throw inputError(
          ['minimize'],
          'The problem has no objective.',
          'Add "minimize" or "maximize", or name an output to use.',
        );
      }
      if (signals.has(name)) {
        throw inputError(
          ['of'],
          `"${name}" is a signal, not a result.`,
          `Add an output such as final(${name}).`,
        );
      }
      const isOfCase = this.spec.cases.has(name.split('.')[0]);
      const remedy = isOfCase ? `Add an output whose value is ${name}.` : suggest(name, this.results);
      throw inputError(['of'], `There is no result "${name}".`, remedy);
    });
  }

  evaluate(options: EvaluationRequest = {}): Evaluation {
    const request = this.resolved(options);
    const combiner = this.combinerFor(options.only);
    if (!combiner.hasOneRun && (options.from !== undefined || options.to !== undefined)) {
      const cause =
        'The results combine several runs, by load cases or sigma(…), so there is no one run to start or end.';
      throw inputError(
        [options.from === undefined ? 'to' : 'from'],
        cause,
        'Choose one with case(name), or leave out those results.',
      );
    }
    if (!combiner.isSingle) return this.shared.cases.located(() => combiner.evaluate(request));
    const prepared = prepare(this.root, request, combiner.selection);
    return this.shared.runner.run(this.root, prepared, options);
  }

  evaluateParameters(options: EvaluationRequest = {}): Values {
    const { variant, request, slopes } = this.prepare(options);
    const { results, adjoint } = this.exclusively(() =>
      variant.simulator().results.ofParameters(request.parameters),
    );
    return {
      value: (label) => results[variant.resultIndex.get(label) as number] ?? NaN,
      gradient: (weights) => {
        const byFree = this.exclusively(() => adjoint(weightsOf(variant, weights)));
        return select(byFree, slopes);
      },
    };
  }

  assemble(options: EvaluationRequest = {}): void {
    this.combinerFor(options.only).assemble(this.shared.parameters.resolved(options));
  }

  constant(expression: string, overrides?: ParameterValues): number | Vector3 | undefined {
    const { variant, free } = this.choose({ parameters: overrides });
    const reading = new Reader(variant.model.names).any([], expression, PARAMETERS);
    if (!reading) return undefined;
    const numbers = components(reading.value).map(variant.evaluatorAt(free));
    return isVector(reading.value) ? (numbers as Vector3) : numbers[0];
  }

  /** The compiled form of the root for these options. */
  choose(options: RunOptions): Choice {
    return this.root.choose(this.shared.parameters.resolved(options), [], this.whole.selection);
  }

  /** A request for the run of the root alone. */
  prepare(options: EvaluationRequest): Prepared {
    const request = this.resolved(options);
    const foreign = request.by.find((name) => this.root.localName(name) === undefined);
    if (foreign !== undefined) {
      const cause = `The parameter "${foreign}" belongs to another case, and has no effect on this run.`;
      throw inputError(['by'], cause, 'Leave it out, or choose that case.');
    }
    return prepare(this.root, request, this.combinerFor(options.only).selection);
  }

  warningsOf(variant: Variant): string[] {
    return this.shared.runner.warningsOf(this.root, variant);
  }

  /** Runs something that uses a simulator of the root. */
  exclusively<T>(action: () => T): T {
    return this.shared.runner.exclusively(this.root, action);
  }

  /** Where the assembly that failed with `error`, in a call with these options, came nearest to closing. */
  nearestPose(error: Error, options: RunOptions = {}): NearestPose | undefined {
    const resolved = this.shared.parameters.resolved(options);
    return this.exclusively(() => this.diagnosisOf(error).nearestPose(error, resolved));
  }

  /**
   * For values that the user gave, a broken rule is a mistake, and a failure deserves a closer look.
   * In a search, either is only a design that fails.
   */
  refusingInvalid<T>(options: RunOptions, action: () => T): T {
    try {
      return action();
    } catch (error) {
      const explained = this.shared.runner.isBusy ? error : this.explained(error, options);
      if (explained === error) throw error;
      return this.shared.cases.located(() => {
        throw explained;
      });
    }
  }

  private explained(error: unknown, options: RunOptions): unknown {
    if (error instanceof InputError)
      return this.exclusively(() => this.diagnosisOf(error).undriven(error, options));
    if (!(error instanceof RunError)) return error;
    const resolved = this.shared.parameters.resolved(options);
    if (error.kind !== 'invalid-design')
      return this.exclusively(() => this.diagnosisOf(error).explain(error, resolved));
    const broken = this.whole.brokenRules(resolved);
    return broken.length > 0 ? new InputError(broken) : error;
  }

  private diagnosisOf(error: unknown): Diagnosis {
    const loadCase = failedCase(error) ?? this.root;
    const diagnosis = this.diagnoses.get(loadCase) ?? new Diagnosis(this.shared.cases.definition, loadCase);
    this.diagnoses.set(loadCase, diagnosis);
    return diagnosis;
  }

  private resolved(options: EvaluationRequest): EvaluationRequest & { by: string[] } {
    const by = options.by ?? [...this.designVariables];
    return amended(this.shared.parameters.resolved(options, options.by), { by });
  }

  /** A selection that saves nothing gets all results, and so needs no code of its own. */
  private combinerFor(selection?: Selection): Combiner {
    if (selection === undefined) return this.whole;
    const key = JSON.stringify(selection);
    if (!this.partial.has(key)) {
      const combiner = new Combiner(this.shared, this.root, selection);
      this.partial.set(key, combiner.nominal.size() < this.whole.nominal.size() ? combiner : this.whole);
    }
    return this.partial.get(key) as Combiner;
  }
}

/** Throws an `InputError` that lists every mistake in the definition. */
export function compileEvaluator(definition: ProblemDefinition): CompiledEvaluator {
  const cases = new LoadCases(definition);
  const shared = { cases, parameters: new CaseParameters(cases), runner: new Runner(cases) };
  return new CompiledEvaluator(shared, cases.written);
}
