/** How a stage shows its motion to the reducers, and how their derivatives come back to it. */
import type { Address } from '../kernel/heap.js';
import type { Observer } from '../mechanics/observer.js';

/** One step of a run. It is valid during the callback only, and an address only until the next call. */
export interface Span {
  readonly from: number;
  readonly to: number;
  /** The signals at t, cheaply and without directions. */
  sketch(observer: Observer, t: number): Address;
  /** The signals' bundle at t, as the stage's adjoint differentiates it. See `Observer.observe`. */
  observe(observer: Observer, t: number, timeRates?: ArrayLike<number>): Address;
}

/** An instant at which a cost reads signals. */
export interface Sample {
  time: number;
  /** Whether the derivative by the instant itself is wanted. */
  byTime: boolean;
}

export interface CostSeeds {
  /** The cost's derivative by each integral. */
  integrals: Float64Array;
  observer: Observer;
  /** In order of time. */
  samples: readonly Sample[];
  /** Fills the observer's seeds for one sample. */
  seed(index: number): void;
  /** Receives the derivative by each sample's time. */
  timeBars: Float64Array;
}

/** The only span of a stage that has no time: the bundle y. */
export function restingSpan(y: Address, directions: number): Span {
  return {
    from: 0,
    to: 0,
    sketch: (observer) => observer.observe(0, y),
    observe: (observer) => observer.observe(0, y, directions),
  };
}

/** Adds to `yBar` the cost's derivative by the state y of a resting span. */
export function pullRestingSpan(seeds: CostSeeds, y: Address, yBar: Address): void {
  seeds.samples.forEach((_, i) => {
    seeds.seed(i);
    seeds.observer.adjoint(0, y, yBar);
  });
}
