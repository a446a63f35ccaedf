/** What gradient checks, searches and studies need of a compiled problem. */
import type { Relation } from '../expr/syntax.js';
import type { Selection } from '../model/objective/results.js';
import type { StepPlan } from '../ode/system.js';
import type { Piecewise } from '../optimize/piecewise.js';
import type { PeakRequest } from '../stages/reduce/peak-reducer.js';
import type { Structure } from './pieces/structure.js';
import type {
  Parameter,
  ParameterValues,
  RunOptions,
  SimulateOptions,
  SimulateResult,
  Vector3,
} from './types.js';

/** `left` and `right` are labels of results. */
export interface ConstraintInfo {
  name: string;
  relation: Relation;
  left: string;
  right: string;
  /** Whether both sides depend on parameters alone. */
  onParameters: boolean;
}

/** The steps of a run, or those of each case's run by the case's name. */
export type Plan = StepPlan | Map<string, Plan>;

export interface EvaluationRequest extends SimulateOptions, PeakRequest {
  /** How `Evaluation.gradient` will work. Without a method there is no gradient. */
  method?: 'adjoint' | 'tangent';
  /** The parameters that gradients are by; the design variables by default. */
  by?: string[];
  /** Whether the entries of the state under `from` follow them in each gradient. */
  byState?: boolean;
  /** Take the steps of an earlier evaluation, which makes the results smooth in the parameters. */
  replay?: Plan;
  /** The results to compute; all by default. Others may be missing, and cost nothing. */
  only?: Selection;
}

export interface Values {
  /** The result with this label. */
  value(label: string): number;
  /** The gradient of Σ weight · result, in the order of `by`. One backward sweep, whatever the weights. */
  gradient(weights: Record<string, number>): Float64Array;
}

/** The rows of one `misfit`. */
export interface Residuals {
  column: string;
  /** Signal minus data, for each row. */
  values: Float64Array;
  /** For each row, the derivatives in the order of `by`. Only the tangent method gives them. */
  jacobian?: Float64Array[];
  /** The derivative of the weighted results by this misfit's value. */
  objectiveWeight: number;
}

/** One run of each case that is read. `gradient` and `residuals` are valid until the evaluator runs again. */
export interface Evaluation extends Values {
  result: SimulateResult;
  plan: Plan;
  /** A result with each `sigma(…)` in it taken as 0, as for one sample of the scatter. Absent if there is none. */
  valueOfSample?(label: string): number;
  /** The local model of Σ weight · result, with a gradient for each of its smooth pieces. */
  pieces(weights: Record<string, number>): Piecewise;
  /** If weight · result is a sum of squares, the rows of J in its Gauss-Newton Hessian JᵀJ. It takes the tangent method. */
  gaussNewton(label: string, weight: number): Float64Array[];
  /** The misfits, with their share in Σ weight · result. */
  residuals(weights: Record<string, number>): Residuals[];
}

/** Every call throws a `RunError` if the design fails, and an `InputError` for a wrong option. */
export interface Evaluator {
  /** Labels of the scalar results that users can name: `objective`, outputs, and `output.x` for vectors. */
  readonly results: readonly string[];
  readonly constraints: readonly ConstraintInfo[];
  /** 1 to minimize the objective, and −1 to maximize it. Results have the objective's own sign. */
  readonly sense: 1 | -1;
  /** Whether the objective contains a `misfit`. */
  readonly isFit: boolean;
  /** What kind of function sign · result is. */
  structure(label: string, sign: number): Structure;
  /** The tolerance that these options lead to. */
  tolerance(options?: RunOptions): number;
  /** Every parameter with its value and bounds, once `overrides` are applied. Bounds are not enforced. */
  parameters(overrides?: ParameterValues): Parameter[];
  /** The labels behind result names; `objective` by default. Refuses unknown names and signals. */
  labels(names?: readonly string[]): string[];
  evaluate(request?: EvaluationRequest): Evaluation;
  /** The results that depend on parameters alone, without assembly or a run. The others are NaN. */
  evaluateParameters(request?: EvaluationRequest): Values;
  /** Assembly alone. */
  assemble(options?: EvaluationRequest): void;
  /** The value of an expression of parameters, or undefined if it is not one. */
  constant(expression: string, overrides?: ParameterValues): number | Vector3 | undefined;
}
