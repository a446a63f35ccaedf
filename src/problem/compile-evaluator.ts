/** From a problem's definition to runs of it. */
import type { Span } from '../stages/span.js';
import type { Simulation, SimulationRequest } from '../stages/simulator.js';
import { InputError, inputError, RunError } from '../errors.js';
import { components, isVector } from '../expr/value.js';
import { PARAMETERS, Reader } from '../model/names/reader.js';
import { OBJECTIVE } from '../model/objective/results.js';
import type { ProblemDefinition } from '../format/index.js';
import { variablesIn } from '../expr/graph.js';
import { REDUCED } from '../model/tags.js';
import { suggest } from '../suggest.js';
import { directionsFor, RunEvaluation, select, slopesBy, weightsOf, type Slopes } from './evaluation.js';
import type { ConstraintInfo, Evaluation, EvaluationRequest, Evaluator, Values } from './evaluator.js';
import { checkSamples } from './series.js';
import type { Parameter, ParameterValues, RunOptions, Vector3 } from './types.js';
import type { Variant } from './variant.js';
import { Diagnosis, type NearestPose } from './diagnosis.js';
import { Variants } from './variants.js';

/** A request in the terms of one compiled form. */
export interface Prepared {
  variant: Variant;
  request: SimulationRequest;
  slopes: Slopes;
}

export class CompiledEvaluator implements Evaluator {
  readonly variants: Variants;
  readonly results: readonly string[];
  readonly constraints: readonly ConstraintInfo[];
  readonly sense: 1 | -1;
  readonly isFit: boolean;
  readonly designVariables: readonly string[];
  private readonly diagnosis: Diagnosis;
  /** Counts the uses of the simulators, whose memory each use overwrites. */
  private uses = 0;
  private isBusy = false;

  constructor(definition: ProblemDefinition) {
    this.variants = new Variants(definition);
    this.diagnosis = new Diagnosis(this.variants);
    const { results, reducers, parameters, spec } = this.variants.base.model;
    const objective = spec.objective ? [OBJECTIVE] : [];
    this.sense = spec.objective?.key === 'maximize' ? -1 : 1;
    this.results = [...objective, ...[...results.outputs.values()].flat()];
    this.constraints = results.constraints;
    const reduced = new Set(variablesIn([results.scalars.get(OBJECTIVE) ?? 0], REDUCED));
    this.isFit = reducers.list.some(({ kind, variable }) => kind === 'misfit' && reduced.has(variable));
    this.designVariables = parameters.scalars.filter(({ design }) => design).map(({ name }) => name);
  }

  tolerance(options: RunOptions = {}): number {
    return this.prepare(options).request.settings.tolerance;
  }

  parameters(overrides?: ParameterValues): Parameter[] {
    const { variant, free } = this.variants.choose({ parameters: overrides });
    return variant.parametersAt(free);
  }

  labels(names: readonly string[] = [OBJECTIVE]): string[] {
    const { outputs, signals } = this.variants.base.model.results;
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
      throw inputError(['of'], `There is no result "${name}".`, suggest(name, this.results));
    });
  }

  evaluate(options: EvaluationRequest = {}): Evaluation {
    const prepared = this.prepare(options);
    const { variant, request } = prepared;
    const { onStep, samples } = options;
    checkSamples(variant.model, samples);
    const onSpan =
      onStep && ((span: Span) => onStep({ time: span.to, instant: () => variant.inspect()(span, span.to) }));
    let simulation = this.exclusively(() => variant.simulator().run({ ...request, onSpan }));
    let use = this.uses;
    const current = (): Simulation => {
      if (use !== this.uses) simulation = this.exclusively(() => variant.simulator().run(request));
      use = this.uses;
      return simulation;
    };
    const plain = { parameters: request.parameters, settings: request.settings };
    return new RunEvaluation({
      variant,
      request,
      slopes: prepared.slopes,
      simulation,
      current,
      warnings: [...this.warningsOf(variant), ...simulation.run.warnings],
      series: () => this.exclusively(() => variant.series()(plain, samples)),
    });
  }

  evaluateParameters(options: EvaluationRequest = {}): Values {
    const { variant, request, slopes } = this.prepare(options);
    const { results, adjoint } = this.exclusively(() =>
      variant.simulator().results.ofParameters(request.parameters),
    );
    return {
      value: (label) => results[variant.resultIndex.get(label) as number],
      gradient: (weights) => {
        const byFree = this.exclusively(() => adjoint(weightsOf(variant, weights)));
        return select(byFree, slopes);
      },
    };
  }

  assemble(options: RunOptions = {}): void {
    const { variant, free } = this.variants.choose(options);
    this.exclusively(() => variant.simulator().start(free));
  }

  constant(expression: string, overrides?: ParameterValues): number | Vector3 | undefined {
    const { variant, free } = this.variants.choose({ parameters: overrides });
    const reading = new Reader(variant.model.names).any([], expression, PARAMETERS);
    if (!reading) return undefined;
    const numbers = components(reading.value).map(variant.evaluatorAt(free));
    return isVector(reading.value) ? (numbers as Vector3) : numbers[0];
  }

  prepare(options: EvaluationRequest): Prepared {
    const { method, replay, by } = options;
    const { variant, free } = this.variants.choose(options, by);
    const settings = variant.settingsAt(free, options);
    const slopes = slopesBy(variant, free, by ?? this.designVariables);
    return {
      variant,
      slopes,
      request: { parameters: free, settings, method, replay, directions: directionsFor(method, slopes) },
    };
  }

  /** The warnings on the problem as written, and those from its last assembly. */
  warningsOf(variant: Variant): string[] {
    return [...this.variants.warnings, ...this.variants.worded(variant.simulator().assembly().warnings)];
  }

  /** Runs something that uses a simulator. */
  exclusively<T>(action: () => T): T {
    if (this.isBusy)
      throw new Error('A problem cannot run from inside its own run. Compile a second one for that.');
    this.isBusy = true;
    this.uses++;
    try {
      return this.variants.located(action);
    } finally {
      this.isBusy = false;
    }
  }

  /** Where the assembly that failed with `error`, in a call with these options, came nearest to closing. */
  nearestPose(error: Error, options: RunOptions = {}): NearestPose | undefined {
    return this.exclusively(() => this.diagnosis.nearestPose(error, options));
  }

  /**
   * For values that the user gave, a broken rule is a mistake, and a failure deserves a closer look.
   * In a search, either is only a design that fails.
   */
  refusingInvalid<T>(options: RunOptions, action: () => T): T {
    try {
      return action();
    } catch (error) {
      if (this.isBusy) throw error;
      if (!(error instanceof RunError) || error.kind !== 'invalid-design') {
        const explained = this.exclusively(() => this.diagnosis.explain(error, options));
        if (explained === error) throw error;
        return this.variants.located(() => {
          throw explained;
        });
      }
      const { variant, free } = this.variants.choose(options);
      return this.exclusively(() => {
        const broken = variant.simulator().brokenRules(free);
        throw broken.length > 0 ? new InputError(broken) : error;
      });
    }
  }
}

/** Throws an `InputError` that lists every mistake in the definition. */
export function compileEvaluator(definition: ProblemDefinition): CompiledEvaluator {
  return new CompiledEvaluator(definition);
}
