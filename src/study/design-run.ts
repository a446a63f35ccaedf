/** One row of a sweep or a scatter study: a design's results, after a search if the study optimizes. */
import { asMachineError, InputError, RunError } from '../errors.js';
import { type Task, yielding } from '../optimize/task.js';
import type { CompiledEvaluator } from '../problem/compile-evaluator.js';
import type { ConstraintInfo } from '../problem/evaluator.js';
import { optimizeSteps } from '../problem/search/optimize.js';
import type { ParameterValues, RunOptions } from '../problem/types.js';
import { type Points, variedNames } from './points.js';
import type { StudyRow, SweepSearch } from './types.js';

export interface DesignPlan {
  kind: 'designs';
  points: Points;
  options: RunOptions;
  results: string[];
  gradient?: { of: string[]; by: string[] };
  search?: SweepSearch & { seed: number; fixed: string[]; variables: string[] };
}

type Findings = Omit<StudyRow, 'run'>;
type Measures = Pick<StudyRow, 'gradients' | 'broken' | 'warnings'> & { results: Record<string, number> };

/** By how much a constraint may be off and still hold, relative to the size of its sides. */
const SLACK = 1e-9;

function isBroken({ relation, left, right }: ConstraintInfo, value: (label: string) => number): boolean {
  const [a, b] = [value(left), value(right)];
  const excess = { '<=': a - b, '>=': b - a, '==': Math.abs(a - b) }[relation];
  return !(excess <= SLACK * Math.max(Math.abs(a), Math.abs(b)));
}

/** JSON would turn a number that is not finite into null. */
function finiteByName(names: readonly string[], values: ArrayLike<number>, what: string): ParameterValues {
  const entries = names.map((name, k): [string, number] => {
    if (Number.isFinite(values[k])) return [name, values[k]];
    throw new RunError('not-finite', `${what} "${name}" is ${values[k]}.`);
  });
  return Object.fromEntries(entries);
}

function unlessEmpty(list: string[]): string[] | undefined {
  return list.length > 0 ? list : undefined;
}

/** Leaves out the warnings on the problem itself. A study gives those once, with their lines in the file. */
export function warningsOfRun(evaluator: CompiledEvaluator, warnings: readonly string[]): string[] {
  return warnings.filter((warning) => !evaluator.warnings.includes(warning));
}

/** One run of the mechanism. Throws if it fails. */
export function measure(
  evaluator: CompiledEvaluator,
  { points, options, results, gradient }: DesignPlan,
): Measures {
  // With the varied parameters among `by`, all points share one compiled form, even where a value is the problem's own.
  const by = [...new Set([...(gradient?.by ?? []), ...variedNames(points)])];
  const method = gradient && (gradient.of.length < by.length ? 'adjoint' : 'tangent');
  const run = evaluator.evaluate({ ...options, method, by });
  const values = results.map((label) => run.value(label));
  const derivatives = gradient?.of.map((label): [string, ParameterValues] => [
    label,
    finiteByName(gradient.by, run.gradient({ [label]: 1 }), `The derivative of "${label}" by`),
  ]);
  // A margin of sigma(…) allows for the scatter that a sample already has.
  const judged = (points.kind === 'scatter' ? (run.valueOfSample ?? run.value) : run.value).bind(run);
  const broken = evaluator.constraints.filter((constraint) => isBroken(constraint, judged));
  return {
    results: finiteByName(results, values, 'The result'),
    gradients: derivatives && Object.fromEntries(derivatives),
    broken: unlessEmpty(broken.map(({ name }) => name)),
    warnings: unlessEmpty(warningsOfRun(evaluator, run.result.warnings)),
  };
}

export function withValues(options: RunOptions, values: ParameterValues): RunOptions {
  return { ...options, parameters: { ...options.parameters, ...values } };
}

function* examine(evaluator: CompiledEvaluator, plan: DesignPlan, point: ParameterValues): Task<Findings> {
  const options = withValues(plan.options, point);
  if (!plan.search) return { status: 'ok', parameters: point, ...measure(evaluator, { ...plan, options }) };

  const { variables, ...search } = plan.search;
  const found = yield* yielding(optimizeSteps(evaluator, { ...options, ...search }), () => undefined);
  const optimum = Object.fromEntries(variables.map((name) => [name, found.parameters[name]]));
  const atOptimum = { ...withValues(options, optimum), tolerance: found.tolerance };
  return {
    status: found.status,
    reason: found.status === 'converged' ? undefined : found.message,
    parameters: { ...point, ...optimum },
    ...measure(evaluator, { ...plan, options: atOptimum }),
    // The search knows how closely it holds an active constraint.
    broken: unlessEmpty(Object.keys(found.constraints).filter((name) => !found.constraints[name].satisfied)),
  };
}

function failure(error: unknown): Pick<StudyRow, 'status' | 'reason'> {
  if (error instanceof RunError) return { status: error.kind, reason: error.message };
  if (error instanceof InputError) return { status: 'invalid-design', reason: error.message };
  return { status: 'error', reason: String(error) };
}

/** A run that fails is a row with its reason. Only a failure of the machine is thrown, since it is no result. */
export function* designRow(
  evaluator: CompiledEvaluator,
  plan: DesignPlan,
  run: number,
  point: ParameterValues,
): Task<StudyRow> {
  try {
    return { run, ...(yield* examine(evaluator, plan, point)) };
  } catch (error) {
    if (asMachineError(error)) throw error;
    return { run, ...failure(error), parameters: point };
  }
}
