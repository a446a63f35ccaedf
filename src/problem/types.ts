/** The options and results of a compiled problem's runs. */
import type { EulerParameters, Pose, Vector3 } from '../linalg/geometry.js';
import type { Integrator } from '../ode/system.js';
import type { MotionEvent } from '../stages/stage.js';

export type { EulerParameters, MotionEvent, Pose, Vector3 };
export type ParameterValues = Record<string, number>;

/** All that a run needs to start from. Whether contacts are closed and frictions are stuck follows from it. */
export interface RunState {
  time: number;
  /** The names of the coordinates. Without them, `q` and `rates` are in the order that `check` gives. */
  coordinates?: string[];
  q: number[];
  rates: number[];
  /** The problem's own `states`, if it has any. */
  states?: Record<string, number>;
  /** The joints and drivers whose `until` has come. */
  released?: string[];
}

/** The derivatives of a result by the state under `from`. */
export interface StateGradient {
  q: number[];
  rates: number[];
  states: Record<string, number>;
}

/** Each setting overrides the problem's `analysis` key of the same name. */
export interface RunOptions {
  /** Values for any parameters, fixed ones too, and `case.name` for one that a load case sets. The others keep the problem's values. */
  parameters?: ParameterValues;
  tolerance?: number;
  integrator?: Integrator;
  formulation?: 'lagrange' | 'penalty';
  /** `spatial` forces a position and Euler parameters for every body. */
  coordinates?: 'auto' | 'spatial';
  /** The step size of `rk2` and `rk4`. */
  step?: number;
  maxStep?: number;
  maxSteps?: number;
  /** What the adjoint may store, in megabytes. */
  memory?: number;
  /** The time and state that the run starts from, in place of t = 0 and `initial`. */
  from?: RunState;
  /** The time at which the run ends, in place of `duration`. */
  to?: number;
}

export interface SimulateOptions extends RunOptions {
  /** The number of evenly spaced instants in `series`. */
  samples?: number;
  /** Called after each step, also in the run of each load case. `instant` is valid during the call. */
  onStep?: (step: { time: number; instant: () => Instant; case?: string }) => void;
}

export type GradientMethod = 'adjoint' | 'tangent' | 'fd';

export interface GradientOptions extends SimulateOptions {
  /** Results to differentiate; `objective` by default. A vector result gives `name.x`, `.y` and `.z`. */
  of?: string[];
  /** Parameters to differentiate by; the design variables by default. */
  by?: string[];
  method?: GradientMethod;
  /** Whether to differentiate by the state under `from` too. */
  byState?: boolean;
}

export interface Parameter {
  name: string;
  value: number;
  /** Whether it is a design variable. */
  design: boolean;
  /** −Infinity and Infinity where there is no bound. */
  min: number;
  max: number;
  sigma?: number;
  plusMinus?: number;
}

export interface Stats {
  steps: number;
  /** Evaluations of the accelerations. */
  evaluations: number;
  maxConstraintError: number;
  /** The methods that took steps, in order of use. */
  integrators: string[];
}

/** A run over time. A vector signal appears as `name.x`, `name.y` and `name.z`. Statics has one instant. */
export interface Series {
  t: number[];
  /** The outputs that are signals. */
  signals: Record<string, number[]>;
  /** The other signals that reducers read, by their text. */
  reduced: Record<string, number[]>;
  /** For each `misfit`: its signal's key in `signals` or `reduced`, and its data. */
  measured: { signal: string; column: string; t: number[]; values: number[] }[];
  poses: Record<string, Pose[]>;
  /** The instants of impacts and of other jumps in a signal, each twice: just before, and just after. */
  jumps: Pick<Series, 't' | 'signals' | 'reduced' | 'poses'>;
}

/** The steady cycle of a periodic analysis. */
export interface Cycle {
  period: number;
  /** The Floquet multipliers, the largest first. The cycle is stable if every magnitude is below 1. */
  multipliers: { re: number; im: number; magnitude: number }[];
}

export interface SimulateResult {
  /** Absent if the problem has no `minimize` or `maximize`. */
  objective?: number;
  outputs: Record<string, number | Vector3>;
  /** The values of all parameters. */
  parameters: ParameterValues;
  /** In order of time, case by case. */
  events: MotionEvent[];
  stats: Stats;
  /** Present in a periodic analysis. */
  cycle?: Cycle;
  warnings: string[];
  /** The state to continue from. It is absent in statics and where results combine several runs, and stays out of JSON. */
  readonly end?: Required<RunState>;
  /** Built when first read. It is not enumerable, so it stays out of JSON. */
  readonly series: Series;
}

export interface GradientResult extends SimulateResult {
  method: GradientMethod;
  /** Result name → parameter name → derivative. */
  gradients: Record<string, ParameterValues>;
  /** With `byState`: result name → its derivatives. */
  stateGradients?: Record<string, StateGradient>;
}

export interface SensitivityOptions extends RunOptions {
  /** Outputs that are signals; all of them by default. */
  of?: string[];
  by?: string[];
  samples?: number;
}

export interface SensitivityResult {
  t: number[];
  signals: Record<string, number[]>;
  /** Signal name → parameter name → derivative at each time. */
  sensitivities: Record<string, Record<string, number[]>>;
}

export interface BodyState extends Pose {
  mass: number;
  /** Rotation about global z with its whole turns, where the body turns about z alone. */
  angle?: number;
  omega: Vector3;
  /** Global positions and velocities of the body's points, `center` among them. */
  points: Record<string, Vector3>;
  velocities: Record<string, Vector3>;
}

/** The mechanism as assembled at t = 0. */
export interface CheckResult {
  /** Freedoms that the joints leave, and how many of them are driven. */
  freedoms: number;
  driven: number;
  /** Joint equations that repeat others, counted in three dimensions. */
  redundantConstraints: number;
  /** The axis that all motion is about or across, if the joints keep the mechanism in a plane. */
  planeNormal?: 'x' | 'y' | 'z';
  /** The names of the coordinates in use. */
  coordinates: string[];
  constraintError: number;
  parameters: ParameterValues;
  ground: Record<string, Vector3>;
  bodies: Record<string, BodyState>;
  /** `axis` is global. */
  joints: Record<string, { type: string; axis?: Vector3; angle?: number; travel?: number }>;
  warnings: string[];
}

/** The equations M q̈ + Φqᵀ λ = Q and Φ = 0 at one instant, with everything in them. Matrices are by rows. */
export interface Instant extends Required<RunState> {
  /** For each row of Φ, the element that it belongs to. */
  equations: string[];
  accelerations: number[];
  multipliers: number[];
  bodies: Record<string, BodyState>;
  M: number[][];
  Phi: number[];
  PhiQ: number[][];
  Q: number[];
  /** ∂(M q̈ + Φqᵀ λ − Q) / ∂q and the same by q̇, with q̈ and λ held. */
  stiffness: number[][];
  damping: number[][];
}

export interface Mode {
  /** Undamped natural frequency in radians per unit of time, and in cycles. */
  omega: number;
  frequency: number;
  dampingRatio: number;
  /** Each body's movement of its centre and its rotation, scaled so that the largest is 1. */
  shape: Record<string, { translation: Vector3; rotation: Vector3 }>;
}

/** How one signal responds to an oscillation of one input, of amplitude 1. */
export interface FrequencyResponse {
  signal: string;
  input: string;
  /** Rising, in cycles per unit of time. They lie closer together at resonances. */
  frequency: number[];
  amplitude: number[];
  /** By how much the signal leads the input, from −π to π. */
  phase: number[];
  /** Where each result reads the curve: its text, its point, and the band of a `peakResponse`. */
  marks: { result: string; frequency: number; amplitude: number; band?: [number, number] }[];
}

export interface FrequencyResponsesResult {
  responses: FrequencyResponse[];
  parameters: ParameterValues;
  warnings: string[];
}

export interface ModesResult {
  modes: Mode[];
  equilibrium: Record<string, Pose>;
  parameters: ParameterValues;
  warnings: string[];
}
