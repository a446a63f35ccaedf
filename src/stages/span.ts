/** How a stage shows its motion to the reducers, and how their derivatives come back to it. */
import type { Address } from '../kernel/heap.js';
import type { Observer } from '../mechanics/observer.js';
import type { Transition } from '../ode/events/types.js';
import type { Sample } from '../ode/system.js';

/**
 * One step of a run, within which all is smooth. It is valid during the callback only, and an address only until the
 * next call. Its start lies after any event there, and its end before.
 */
export interface Span {
  readonly from: number;
  readonly to: number;
  readonly isLast: boolean;
  /** The transitions of the events at its start and at its end. */
  readonly before: readonly Transition[];
  readonly after: readonly Transition[];
  /** The signals' bundle at t, as the stage's adjoint differentiates it. */
  observe(observer: Observer, t: number): Address;
  /** The signals at t, cheaply and without directions. */
  sketch(observer: Observer, t: number): Address;
  /** The signals and then their time derivatives, on the state of `sketch` or else that of `observe`. */
  rates(observer: Observer, t: number, isSketch: boolean): Address;
  /** How large each signal can be and still be rounding. */
  noise(observer: Observer): Float64Array;
  /** One integral from the start of the run to t, and then its derivatives. */
  integral(index: number, t: number): Float64Array;
  integrand(index: number, t: number): number;
}

export interface CostSeeds {
  observer: Observer;
  /** In order of time. */
  samples: readonly Sample[];
  /** Fills the observer's seeds for one sample and adds to the integrals' adjoints. False if it reads no signal. */
  seed(index: number, integralsBar: Address): boolean;
  /** The cost's derivatives by the times of transitions. */
  timeBars: ReadonlyMap<Transition, number>;
}

/** The only span of a stage that has no time: the bundle y. */
export function restingSpan(y: Address, directions: number): Span {
  return {
    from: 0,
    to: 0,
    isLast: true,
    before: [],
    after: [],
    observe: (observer) => observer.observe(0, y, directions),
    sketch: (observer) => observer.observe(0, y),
    rates: (observer) => observer.rates(0, y),
    noise: (observer) => observer.noise(0, y, 1),
    integral: () => new Float64Array(directions + 1),
    integrand: () => 0,
  };
}

/** Adds to `yBar` the cost's derivative by the state y of a resting span. */
export function pullRestingSpan(seeds: CostSeeds, y: Address, yBar: Address): void {
  seeds.samples.forEach((_, i) => seeds.seed(i, 0) && seeds.observer.adjoint(0, y, yBar));
}
