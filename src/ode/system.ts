/** What an integrator needs of a differential equation y′ = f(t, y; p), and what it gives back. */
import type { Address, Heap } from '../kernel/heap.js';

/**
 * A vector holds `size` numbers: `stateCount` states, then running integrals, which f never reads.
 * A *bundle* is a vector followed by `directions` more: its derivatives along as many parameter directions.
 * The system keeps the parameters, their directions and their adjoints; integrators never see them.
 * Any call may grow the heap. A failed evaluation gives NaN.
 */
export interface OdeSystem {
  readonly heap: Heap;
  readonly stateCount: number;
  readonly size: number;
  /** How many numbers an evaluation leaves at `memo` to speed up its adjoint. */
  readonly memoSize: number;
  /** Writes the bundle of f to `out`. */
  rates(t: number, y: Address, out: Address, directions: number, memo: Address): void;
  /** Sets the states of `yBar` to (∂f/∂y)ᵀ outBar, and adds (∂f/∂p)ᵀ outBar to the parameter adjoints. */
  ratesAdjoint(t: number, y: Address, outBar: Address, yBar: Address, memo: Address): void;
  /** ∂f/∂y by rows: `size` rows of `stateCount` columns. */
  jacobian(t: number, y: Address, out: Float64Array): void;
  readonly projection?: Projection;
  readonly regimes?: Regimes;
}

/** Puts the states back on their manifold after each step. */
export interface Projection {
  /** Moves the bundle in place. False means that it could not, and the step is then too long. */
  apply(t: number, y: Address, directions: number): boolean;
  /** Turns `yBar` from the adjoint after the projection into the one before. `y` is the vector before. */
  adjoint(t: number, y: Address, yBar: Address): void;
}

/** Equivalent ways to evaluate f, each good for part of the motion. One step keeps to one regime. */
export interface Regimes {
  /** The regime for the step that starts here. Called once per accepted point of an adaptive or fixed run. */
  choose(t: number, y: Address): number;
  use(regime: number): void;
  /** The regime in use. */
  readonly current: number;
  /** Called after each trial step. True if its evaluations called for another regime, which is now in use. */
  reconsider(): boolean;
  /**
   * The relative rounding error of the worst evaluation since `clearNoise`; 0 when it is ordinary.
   * It is large beside a singular point.
   */
  noise(directions: number): number;
  clearNoise(): void;
  /** When the motion passes a singular point, as far as the latest evaluations tell; NaN if it passes none. */
  singularTime(): number;
}

export const INTEGRATORS = ['auto', 'dopri5', 'dop853', 'radau', 'odex', 'rk2', 'rk4'] as const;
export type Integrator = (typeof INTEGRATORS)[number];

/**
 * The error allowed in state i is `absolute[i] + relative[i] · magnitude`. The magnitude is the state's own,
 * or, with `groups`, `units[i]` times the largest |y| / unit that its group has reached.
 * Each direction is judged in the same way, by its own magnitudes and by `directionAbsolute`.
 * A running integral is judged by `integralRelative` times its own size.
 */
export interface Tolerances {
  absolute: Float64Array;
  relative: Float64Array;
  directionAbsolute: Float64Array;
  directionRelative: number;
  /** A direction's magnitude counts as at least this share of the state's own. */
  directionFloor?: number;
  integralRelative: number;
  groups?: { index: Int32Array; units: Float64Array };
}

/** The steps of a run: enough to take exactly the same ones again, for other parameters or directions. */
export interface StepPlan {
  /** The start, then the end of each step. */
  times: number[];
  methods: Exclude<Integrator, 'auto'>[];
  regimes: number[];
}

/** The step just accepted. It is valid during the callback only. */
export interface Step {
  readonly from: number;
  readonly to: number;
  /** The bundle at `to`, projected. */
  readonly y: Address;
  /** Dense output: the vector at t, without directions. Cheap. Valid until the next call. */
  interpolate(t: number): Address;
  /** The bundle at t by a projected side step from `from`. `Run.adjoint` differentiates just this. */
  sample(t: number): Address;
}

export interface RunRequest {
  integrator: Integrator;
  from: number;
  to: number;
  /** The bundle at `from`. */
  start: Address;
  directions: number;
  tolerances: Tolerances;
  /** The step size of `rk2` and `rk4`. */
  step?: number;
  maxStep?: number;
  maxSteps: number;
  /** Rising times where f is not smooth. Steps end on them. */
  breakpoints?: ArrayLike<number>;
  /** Take these steps, with no error control. They are stretched evenly if `to` has changed. */
  replay?: StepPlan;
  /** Keep what `Run.adjoint` needs, within this many bytes. */
  adjointBytes?: number;
  onStep?(step: Step): void;
}

/** Where a cost depends on the states. */
export interface AdjointRequest {
  /** On entry the cost's derivative by the final vector, integrals included; on return, by the first. */
  yBar: Address;
  /** Rising times in (from, to] at which the cost reads `Step.sample`. */
  times: ArrayLike<number>;
  /** Sets the states of `sampleBar` to the cost's derivative by the sample `y`. Called from last to first. */
  onSample(index: number, y: Address, sampleBar: Address): void;
}

/** A finished run. It is valid until its solver runs again. */
export interface Run {
  /** The bundle at the end. */
  readonly y: Address;
  readonly plan: StepPlan;
  /** The first step whose error was left well above the tolerance, because rounding might explain it. */
  readonly doubtfulAt?: number;
  readonly stats: { steps: number; rejected: number; evaluations: number };
  /** The discrete adjoint of the steps taken. It can be called once for each of several costs. */
  adjoint(request: AdjointRequest): void;
}

/** A run that cannot go on. */
export class IntegrationError extends Error {
  override readonly name = 'IntegrationError';

  constructor(
    readonly kind: 'not-finite' | 'step-limit' | 'step-size',
    message: string,
    /** The last accepted time, and the vector there. */
    readonly time: number,
    readonly state: Float64Array,
    /** For `not-finite`: the time and the vector of the first evaluation that failed in the last attempt. */
    readonly failedAt?: { time: number; state: Float64Array },
  ) {
    super(message);
  }
}
