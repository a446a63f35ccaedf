/**
 * A hybrid system is smooth within each *regime*. It keeps a regime while each of its *guards* stays within that
 * regime's range for it. Where one leaves, there is an *event*: one or more *transitions* to other regimes, all at the
 * same instant, each of which may *reset* the state.
 */
import type { Address } from '../../kernel/heap.js';
import type { Probe } from '../probe.js';

/** Everything discrete that an evaluation of f depends on. It never changes once it is made. */
export interface Regime {
  /** The same for regimes that are only different ways to evaluate the same f. */
  readonly phase: string;
  /** The value of each control: the branch of each switch, and the state of everything else that events change. */
  readonly branches: Float64Array;
}

/** A guard at the edge of its range: the lower edge for side −1, and the upper one for 1. */
export interface Exit {
  guard: number;
  side: number;
}

/** An exit as a step found it. */
export interface LocatedExit extends Exit {
  /** Whether the guard only reaches the edge, and was not seen beyond it. */
  isTouch: boolean;
  /** Whether such a touch is at a turning point. */
  turnsRound: boolean;
  /** Whether it leaves right at the start of the step. */
  isImmediate: boolean;
  /** Whether even the least step then takes it well beyond the edge. */
  overshoots: boolean;
}

/** A jump of the state, y⁺ = J(t, y⁻; p). */
export interface Reset {
  /** Moves the bundle in place. The time changes at `timeRates` along the directions. */
  apply(t: number, y: Address, directions: number, timeRates: ArrayLike<number>): void;
  /** Turns `yBar` from the adjoint after into the one before, and returns that of the time. `y` is the vector before. */
  adjoint(t: number, y: Address, yBar: Address): number;
}

/** Something that happens at an event, in the terms of the user's problem. */
export interface Occurrence {
  element: string;
  kind: string;
  impulse?: number;
}

export interface Transition {
  readonly before: Regime;
  readonly after: Regime;
  /** The guard whose root is its time. Without one, it moves with the transition that it follows, if any. */
  readonly guard?: number;
  follows?: Transition;
  readonly resets: readonly Reset[];
  readonly endsRun: boolean;
  readonly occurrences: Occurrence[];
  /** The derivatives of its time along the run's directions. The solver fills them in as it makes the transition. */
  timeRates?: Float64Array;
}

export interface Events {
  /** The guards, and their ranges in the regime in use. One that is not finite counts as within its range. */
  readonly guards: Probe;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** Whether any guard reads the state. If none does, a step needs no dense output. */
  readonly readsState: boolean;
  /**
   * Works out the transitions at an exit, or at the start of a run without one. It may change the vector y, which
   * is a copy, and the regime in use.
   */
  decide(t: number, y: Address, exit?: LocatedExit): Transition[];
  /** Notes a guard that turns round within the tolerance of an edge, just past it or just short of it. */
  graze(t: number, guard: number, isPast: boolean): void;
}
