/** The instant of an event, while its transitions are being worked out. It sees values only, and no derivatives. */
import type { Address, Heap } from '../../kernel/heap.js';
import type { Regimes } from '../system.js';
import type { Events, Exit, LocatedExit, Occurrence, Regime, Reset } from './types.js';

/** A guard with its time derivative, and how large each can be and still be rounding. */
export interface Reading {
  value: number;
  rate: number;
  noise: number;
  rateNoise: number;
}

/** A part of a system that has a discrete state of its own: a switch, a contact, a latch. */
export interface Device {
  readonly guards: readonly number[];
  /** Among exits at one instant, those of lower rank come first. Devices also settle in this order. */
  readonly rank: number;
  /** Whether it only watches for a condition, and so must see no state that is still being settled. */
  readonly isWatcher?: boolean;
  /** Sets its controls at the start of a run, from the guards' values with all branches live. */
  start?(branches: Float64Array, values: ArrayLike<number>): void;
  /** Sets the ranges of its guards, which are unbounded otherwise. */
  bound?(branches: Float64Array, lower: Float64Array, upper: Float64Array): void;
  /** Responds to one of its guards leaving its range. */
  exit?(instant: Instant, exit: Exit): void;
  /** Makes one change if its state does not fit the rest, and tells whether it did. */
  settle(instant: Instant): boolean;
}

/** What an instant needs of its system. */
export interface Host extends Pick<Events, 'guards' | 'lower' | 'upper'> {
  readonly heap: Heap;
  readonly regimes: Regimes;
  readonly duration: number;
  /** A regime like the one in use, with these branches. */
  regimeWith(branches: Float64Array, t: number, y: Address): Regime;
  /** A rate of the guard below this is rounding, whatever a small change of the state does to it. */
  leastRate?(guard: number, duration: number): number;
  /** Lets the watchers see the present state. */
  watch(instant: Instant): boolean;
}

export class Instant {
  /** What the transition in the making has done so far. */
  resets: Reset[] = [];
  occurrences: Occurrence[] = [];
  endsRun = false;
  /** The guards that were at rest on an edge before the event, and stay on the side that they were given. */
  readonly leaving = new Set<number>();
  readonly arrival: Regime;
  /** How many resets all transitions of the instant have made. */
  jumps = 0;
  private readings?: { values: Float64Array; noise: Float64Array };

  constructor(
    readonly host: Host,
    readonly t: number,
    readonly y: Address,
    /** The exit that ended the step. There is none at the start of a run. */
    private readonly located?: LocatedExit,
  ) {
    this.arrival = host.regimes.current;
  }

  get isStart(): boolean {
    return this.located === undefined;
  }

  /** Whether the guard counts as at its edge because its root was located here, whatever rounding left of it. */
  isLocated(guard: number): boolean {
    return guard === this.located?.guard && this.jumps === 0;
  }

  get branches(): Float64Array {
    return this.host.regimes.current.branches;
  }

  /** Changes some controls, given as pairs of an index and a value. */
  set(...changes: (readonly [number, number])[]): void {
    if (changes.every(([index, value]) => this.branches[index] === value)) return;
    const branches = this.branches.slice();
    for (const [index, value] of changes) branches[index] = value;
    this.host.regimes.use(this.host.regimeWith(branches, this.t, this.y));
    this.readings = undefined;
  }

  reset(reset: Reset): void {
    reset.apply(this.t, this.y, 0, []);
    this.resets.push(reset);
    this.jumps++;
    this.host.regimes.use(this.host.regimes.current);
    this.readings = undefined;
  }

  read(guard: number): Reading {
    const { guards, heap, duration } = this.host;
    const { values, noise } = (this.readings ??= {
      noise: guards.noise(this.t, this.y, duration, true),
      values: heap.read(guards.rates(this.t, this.y), 2 * guards.count),
    });
    const leastRate = this.host.leastRate?.(guard, duration) ?? 0;
    // The time of a turning point is only as good as the dense output, and what rate is left there means nothing.
    const isTurning =
      this.isLocated(guard) && this.located?.turnsRound && this.host.regimes.current === this.arrival;
    return {
      value: values[guard],
      rate: isTurning ? 0 : values[guards.count + guard],
      noise: noise[guard],
      rateNoise: Math.max(noise[guards.count + guard], noise[guard] / duration, leastRate),
    };
  }

  /** The edge of its range that a guard is at or beyond, or NaN. With one at each side, `side` chooses. */
  edgeOf(guard: number, side: number): number {
    const edge = (side < 0 ? this.host.lower : this.host.upper)[guard];
    if (!Number.isFinite(edge)) return NaN;
    const { value, noise } = this.read(guard);
    return side * (edge - value) <= noise ? edge : NaN;
  }

  /** Whether the guard moves toward this side by more than rounding. */
  isMoving({ guard, side }: Exit): boolean {
    const { rate, rateNoise } = this.read(guard);
    return side * rate > rateNoise;
  }

  isAtRest(guard: number): boolean {
    const { rate, rateNoise } = this.read(guard);
    return Math.abs(rate) <= rateNoise;
  }

  isBeyond(guard: number): boolean {
    const { value, noise } = this.read(guard);
    return value < this.host.lower[guard] - noise || value > this.host.upper[guard] + noise;
  }
}
