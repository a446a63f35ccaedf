/** The library's front door. */
import type { ProblemDefinition } from '../format/index.js';
import { compileEvaluator, type CompiledEvaluator } from './compile-evaluator.js';
import { checkGradient } from './gradient-check/check-gradient.js';
import type { CheckGradientOptions, CheckGradientResult } from './gradient-check/types.js';
import { gradient, sensitivity } from './gradient.js';
import { inspectRun } from './inspect.js';
import { amended } from './records.js';
import { optimize } from './search/optimize.js';
import type { OptimizeOptions, OptimizeResult } from './search/types.js';
import type {
  CheckResult,
  FrequencyResponsesResult,
  GradientOptions,
  GradientResult,
  Instant,
  ModesResult,
  Parameter,
  RunOptions,
  RunState,
  SensitivityOptions,
  SensitivityResult,
  SimulateOptions,
  SimulateResult,
} from './types.js';
import { printUnknownOptions, unknownOptions, withWarnings } from '../unknown-options.js';
import { CALL_OPTIONS } from './option-names.js';

/**
 * A compiled problem, for any parameter values. Every call is synchronous. It throws an `InputError` for a mistake in
 * the problem or the options, and a `RunError` if the run fails.
 */
export interface Problem {
  readonly name?: string;
  /** The parameters that are numbers, with the problem's own values. */
  readonly parameters: readonly Parameter[];
  /** The names of the load cases. */
  readonly cases: readonly string[];
  /** One load case as a problem of its own, with the outputs that have a meaning in it. Parameters keep their names. */
  case(name: string): Problem;
  /** Assembles, and counts freedoms and redundant constraints. */
  check(options?: RunOptions): CheckResult;
  simulate(options?: SimulateOptions): SimulateResult;
  gradient(options?: GradientOptions): GradientResult;
  /** Compares the adjoint, the tangent and finite differences. */
  checkGradient(options?: CheckGradientOptions): CheckGradientResult;
  optimize(options?: OptimizeOptions): OptimizeResult;
  /** Natural frequencies, damping ratios and shapes about the equilibrium. */
  modes(options?: RunOptions): ModesResult;
  /** The whole curve of each signal and input that a `response` or `peakResponse` names. */
  frequencyResponses(options?: RunOptions): FrequencyResponsesResult;
  /** The derivatives of signals over time. */
  sensitivity(options?: SensitivityOptions): SensitivityResult;
  /** The state and the matrices of the equations of motion, at one time of the run or at a given state. */
  inspect(at: number | RunState, options?: RunOptions): Instant;
}

function inspect(evaluator: CompiledEvaluator, at: number | RunState, options: RunOptions): Instant {
  const { variant, request } = evaluator.prepare(options);
  return evaluator.exclusively(() =>
    typeof at === 'object'
      ? variant.inspectState()(request, at)
      : inspectRun(variant.simulator(), variant.inspect(), request, at),
  );
}

interface Assembled {
  check: CheckResult;
  modes: ModesResult;
  frequencyResponses: FrequencyResponsesResult;
}

/** Adds the parameters and the warnings to what an analysis of the assembled mechanism gives. */
function assembled<Name extends keyof Assembled>(
  evaluator: CompiledEvaluator,
  name: Name,
  options: RunOptions,
): Assembled[Name];
function assembled(
  evaluator: CompiledEvaluator,
  name: keyof Assembled,
  options: RunOptions,
): Assembled[keyof Assembled] {
  const { variant, free } = evaluator.choose(options);
  const fields = evaluator.exclusively(() => variant[name]()(free));
  const warnings = [...evaluator.warningsOf(variant), ...('warnings' in fields ? fields.warnings : [])];
  const values = evaluator.parameters(options.parameters).map(({ name, value }) => [name, value]);
  return { ...fields, parameters: Object.fromEntries(values), warnings };
}

export function createProblem(evaluator: CompiledEvaluator): Problem {
  const guarded =
    <Options extends RunOptions, Result extends { warnings: string[] }>(call: (options: Options) => Result) =>
    (options = {} as Options): Result =>
      withWarnings(
        evaluator.refusingInvalid(options, () => call(options)),
        unknownOptions(options, CALL_OPTIONS),
      );
  /** The same for a result that has no warnings. */
  const guardedAloud = <Result>(options: RunOptions, call: () => Result): Result => {
    printUnknownOptions(options, CALL_OPTIONS);
    return evaluator.refusingInvalid(options, call);
  };
  return {
    name: evaluator.spec.name,
    cases: [...evaluator.spec.cases.keys()],
    case: (name) => createProblem(evaluator.inCase(name)),
    parameters: evaluator.parameters(),
    check: guarded((options) => assembled(evaluator, 'check', options)),
    simulate: guarded(
      (options: SimulateOptions) => evaluator.evaluate(amended(options, { method: undefined })).result,
    ),
    gradient: guarded((options: GradientOptions) => gradient(evaluator, options)),
    checkGradient: guarded((options: CheckGradientOptions) => checkGradient(evaluator, options)),
    optimize: guarded((options: OptimizeOptions) => optimize(evaluator, options)),
    modes: guarded((options) => assembled(evaluator, 'modes', options)),
    frequencyResponses: guarded((options) => assembled(evaluator, 'frequencyResponses', options)),
    sensitivity: (options = {}) => guardedAloud(options, () => sensitivity(evaluator, options)),
    inspect: (at, options = {}) => guardedAloud(options, () => inspect(evaluator, at, options)),
  };
}

/** Checks a problem and prepares it to run. Throws an `InputError` that lists every mistake. */
export function compile(definition: ProblemDefinition): Problem {
  return createProblem(compileEvaluator(definition));
}
