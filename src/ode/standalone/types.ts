/** The types of `linkgrad/ode`: y′ = f(t, y, p), with the cost ∫ running dt + terminal. */
import type { Integrator } from '../system.js';

/** It happens each time that `when` comes to hold, though not for holding at the start. */
export interface OdeEvent<When, Reset> {
  when: When;
  /** The states afterward, from those before. */
  reset?: Reset;
  /** Whether it ends the run. */
  stop?: boolean;
}

/** Expressions over `t` and the names of the states and parameters. Their derivatives are exact. */
export interface ExpressionOde {
  /** Each state with its initial value. Results list the states, and the parameters, in the order given. */
  initial: Record<string, number>;
  parameters?: Record<string, number>;
  /** One for each state. */
  rates: Record<string, string | number>;
  runningCost?: string;
  terminalCost?: string;
  /** By name. `when` is a condition, and `reset` gives an expression for each state that jumps. */
  events?: Record<string, OdeEvent<string, Record<string, string | number>>>;
}

export type OdeFunction<Result> = (t: number, y: number[], p: number[]) => Result;

/** Plain functions. A derivative that is not supplied comes from central differences of fourth order. */
export interface FunctionOde {
  initial: readonly number[];
  parameters?: readonly number[];
  rates: OdeFunction<ArrayLike<number>>;
  runningCost?: OdeFunction<number>;
  terminalCost?: OdeFunction<number>;
  /** By name. `when` holds where its value is zero or less, and `reset` gives all states. */
  events?: Record<string, OdeEvent<OdeFunction<number>, OdeFunction<ArrayLike<number>>>>;
  derivatives?: {
    /** One row for each rate. */
    ratesByStates?: OdeFunction<ArrayLike<number>[]>;
    ratesByParameters?: OdeFunction<ArrayLike<number>[]>;
    runningCostByStates?: OdeFunction<ArrayLike<number>>;
    runningCostByParameters?: OdeFunction<ArrayLike<number>>;
    terminalCostByStates?: OdeFunction<ArrayLike<number>>;
    terminalCostByParameters?: OdeFunction<ArrayLike<number>>;
  };
}

/** All values in order, or some of them by name. */
export type Values = readonly number[] | Record<string, number>;

/** A step that has just been accepted. */
export interface OdeStep {
  from: number;
  to: number;
  state: number[];
  /** The states at any time within the step. Call it during the callback only. */
  at(t: number): number[];
}

export interface OdeOptions {
  /** Default 0. */
  from?: number;
  to: number;
  /** Replace those of the definition for this run. */
  parameters?: Values;
  initial?: Values;
  /** Default `auto`. */
  integrator?: Integrator;
  /** Relative; one number, or one for each state. Default 1e-8. */
  tolerance?: number | Values;
  /** Default: the tolerance, times the largest initial value if that is below 1 and not 0. */
  absoluteTolerance?: number | Values;
  /** The step size of `rk2` and `rk4`. */
  step?: number;
  /** Default: a tenth of the run. */
  maxStep?: number;
  /** Default 1,000,000. */
  maxSteps?: number;
  /** Rising times where the rates jump or have a kink. */
  breakpoints?: readonly number[];
  onStep?(step: OdeStep): void;
}

export interface SolveOptions extends OdeOptions {
  /** Rising times at which to report. Default: the start, the end of each step, and both sides of each reset. */
  times?: readonly number[];
  /** Also differentiate the states by these. */
  sensitivities?: 'parameters' | 'initial' | 'both';
}

export interface GradientOptions extends OdeOptions {
  /** Default `adjoint`. */
  method?: 'adjoint' | 'tangent';
  /** The adjoint's memory budget. Default 256 MB. */
  adjointBytes?: number;
}

export interface OdeResult {
  /** The states at the end. */
  final: number[];
  cost: number;
  /** The time of the end: `to`, or that of an event that stops the run. */
  end: number;
  events: { time: number; name: string }[];
  warnings: string[];
  stats: { steps: number; rejected: number; evaluations: number };
}

export interface OdeSolution extends OdeResult {
  times: number[];
  /** Indexed by time and state. */
  states: number[][];
  /** Indexed by time, state, and parameter or initial value. Present if asked for. */
  byParameters?: number[][][];
  byInitial?: number[][][];
}

export interface OdeGradient extends OdeResult {
  /** The derivatives of the cost. */
  byParameters: number[];
  byInitial: number[];
}

export interface Ode {
  solve(options: SolveOptions): OdeSolution;
  gradient(options: GradientOptions): OdeGradient;
}
