/** What an integrator needs of a differential equation y′ = f(t, y; p), and what it gives back. */
import type { Address, Heap } from '../kernel/heap.js';
import type { MapRoutines } from '../kernel/map-definition.js';
import type { Events, Regime, Transition } from './events/types.js';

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
  /** The same two as routines, where the regime in use has them. Steps can then run without leaving WebAssembly. */
  routines?(): MapRoutines | undefined;
  /** Called for each evaluation that such a routine has made. */
  noteRates?(t: number, memo: Address): void;
  /** ∂f/∂y by rows: `size` rows of `stateCount` columns. */
  jacobian(t: number, y: Address, out: Float64Array): void;
  readonly projection?: Projection;
  readonly regimes?: Regimes;
  /** A system with events must have regimes. */
  readonly events?: Events;
  readonly supervisor?: StepSupervisor;
  /** The longest adaptive step from t. */
  longestStep?(t: number): number;
}

/** Puts the states back on their manifold after each step. */
export interface Projection {
  /** Moves the bundle in place. False means that it could not, and the step is then too long. */
  apply(t: number, y: Address, directions: number): boolean;
  /** Turns `yBar` from the adjoint after the projection into the one before. `y` is the vector before. */
  adjoint(t: number, y: Address, yBar: Address): void;
}

/** One step keeps to one regime. Events change its phase; within a phase, the system chooses how to evaluate f. */
export interface Regimes {
  /** The regime for the step that starts here. Called once per accepted point of an adaptive or fixed run. */
  choose(t: number, y: Address): Regime;
  use(regime: Regime): void;
  /** The regime in use. */
  readonly current: Regime;
  /** Called after each trial step. True if its evaluations called for another regime, which is now in use. */
  reconsider(): boolean;
  /** The regime that stands for one of an earlier run's plan, where that one cannot serve itself. */
  replay?(planned: Regime): Regime;
}

/** The trial step of an adaptive run. */
export interface Trial {
  readonly from: number;
  /** The end of the last attempt. */
  readonly to: number;
  /** The length that error control would try next. */
  size: number;
  readonly tolerance: number;
  /** The share of a step that lies furthest from all its evaluations. */
  readonly widestGap: number;
  /** A length within the run's limits. */
  bounded(size: number): number;
}

/** Lets a system whose f is hard to evaluate in places have a say in error control. */
export interface StepSupervisor {
  /** Called before the first trial of a step, once f has been evaluated at its start. */
  begin(trial: Trial): void;
  /** The length to try. */
  aim(trial: Trial): number;
  /** Whether the last trial should be made again with another aim, whatever its error. */
  objects(trial: Trial): boolean;
  /** The relative error that the last trial is allowed, whatever the tolerance. */
  toleranceFloor(trial: Trial): number;
  /** True if a failed trial should be made again without shrinking. The error is a multiple of what was allowed. */
  excuses(trial: Trial, error: number): boolean;
  accept(trial: Trial, error: number): void;
  /** A bound on the relative rounding error of the trial's evaluations so far, or 0 if that is ordinary. */
  noise(): number;
}

export const INTEGRATORS = ['auto', 'dopri5', 'dop853', 'radau', 'odex', 'rk2', 'rk4'] as const;
export type Integrator = (typeof INTEGRATORS)[number];
/** `quadrature` serves a system without states. */
export type Method = Exclude<Integrator, 'auto'> | 'quadrature';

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
  /** The states from this one on have no scale but their own size, so they may start at zero or be mere rounding. */
  unscaledFrom?: number;
  /** With `ownSize`, a member is still resolved to that multiple of the tolerance for the largest that it has been itself. */
  groups?: { index: Int32Array; units: Float64Array; ownSize?: number };
}

/** The steps of a run: enough to take exactly the same ones again, for other parameters or directions. */
export interface StepPlan {
  /** The start, then the end of each step. */
  times: number[];
  methods: Method[];
  regimes: (Regime | undefined)[];
  /** The transitions at each of these times, by its position. */
  events?: Map<number, readonly Transition[]>;
}

/** The step just accepted. It is valid during the callback only. */
export interface Step {
  readonly from: number;
  readonly to: number;
  /** The bundle at `to`, projected, and before any event there. */
  readonly y: Address;
  /** The transitions that were made at `from`, and those at `to`, which have yet to be. */
  readonly preceding: readonly Transition[];
  readonly transitions: readonly Transition[];
  readonly isLast: boolean;
  /** Dense output: the vector at t, without directions. Cheap. Valid until the next call. */
  interpolate(t: number): Address;
  /** The bundle at t by a projected side step from `from`. `Run.adjoint` differentiates just this. */
  sample(t: number, readsIntegrals?: boolean): Address;
}

export interface RunRequest {
  integrator: Method | 'auto';
  from: number;
  to: number;
  /** The bundle at `from`. */
  start: Address;
  directions: number;
  /** Whether the directions serve only to steer the steps, so that they need not be exact. */
  isProbe?: boolean;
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

/** An instant of a run. One between two steps belongs to the earlier, and so comes before any event there. */
export interface Sample {
  time: number;
  /** Whether it belongs to the later step instead. */
  isAfter?: boolean;
  /** In a system without states, only such a sample needs a side step. */
  readsIntegrals?: boolean;
}

/** Where a cost depends on the states. */
export interface AdjointRequest {
  /** On entry the cost's derivative by the final vector, integrals included; on return, by the first. */
  yBar: Address;
  /** Where the cost reads `Step.sample`, in order. */
  samples: readonly Sample[];
  /** Adds the cost's derivative by the sample `y` to `sampleBar`, which is zero. Called from last to first. */
  onSample(index: number, y: Address, sampleBar: Address): void;
  /** The cost's derivatives by the times of transitions. */
  timeBars?: ReadonlyMap<Transition, number>;
}

/** A finished run. It is valid until its solver runs again. */
export interface Run {
  /** The bundle at the end. */
  readonly y: Address;
  readonly plan: StepPlan;
  /** Whether a replay met other events than its plan's, and went on under error control. */
  readonly hasLeftPlan: boolean;
  readonly stats: { steps: number; rejected: number; evaluations: number };
  /** The discrete adjoint of the steps taken. It can be called once for each of several costs. */
  adjoint(request: AdjointRequest): void;
}

/** A run that cannot go on. */
export class IntegrationError extends Error {
  override readonly name = 'IntegrationError';

  constructor(
    readonly kind: 'not-finite' | 'step-limit' | 'step-size' | 'chatter',
    message: string,
    /** The last accepted time, and the vector there. */
    readonly time: number,
    readonly state: Float64Array,
    /** For `not-finite`: the time and the vector of the first evaluation that failed in the last attempt. */
    readonly failedAt?: { time: number; state: Float64Array },
    /** For `chatter`: the guard that keeps firing. */
    readonly guard?: number,
  ) {
    super(message);
  }
}
