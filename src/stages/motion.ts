/** What dynamics, kinematics and statics each give to the reducers. */
import { dependsOn } from '../expr/graph.js';
import type { Address } from '../kernel/heap.js';
import type { Model } from '../model/model.js';
import { TIME } from '../model/tags.js';
import type { Integrator, StepPlan } from '../ode/system.js';
import type { Start } from './assembly/assembly.js';
import type { Observer } from '../mechanics/observer.js';

export interface RunSettings {
  tolerance: number;
  integrator: Integrator;
  step?: number;
  maxStep?: number;
  maxSteps?: number;
  /** In megabytes. */
  memory: number;
}

/** One step of a run. It is valid during the callback only, and an address only until the next call. */
export interface Span {
  readonly from: number;
  readonly to: number;
  /** The signals at t, cheaply and without directions. */
  sketch(observer: Observer, t: number): Address;
  /** The signals' bundle at t, as `MotionRun.adjoint` differentiates it. See `Observer.observe`. */
  observe(observer: Observer, t: number, timeRates?: ArrayLike<number>): Address;
}

export interface MotionRequest {
  start: Start;
  duration: number;
  directions: number;
  settings: RunSettings;
  forAdjoint: boolean;
  replay?: StepPlan;
  onSpan(span: Span): void;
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
  /** Zero on entry. Receives the derivative by the starting state. */
  startBar: Address;
}

export interface MotionRun {
  /** The integrals, then their derivatives along each direction. */
  integrals: Float64Array;
  plan: StepPlan;
  stats: { steps: number; evaluations: number; maxConstraintError: number; integrators: string[] };
  warnings: string[];
  /** Adds to the constants' adjoints. */
  adjoint(seeds: CostSeeds): void;
}

export interface Motion {
  run(request: MotionRequest): MotionRun;
}

/** The times of the data's rows, where its curves are not smooth. */
export function breakpointsOf({ curves }: Model): Float64Array {
  return Float64Array.from(new Set(curves.flatMap(({ times }) => times))).sort();
}

/**
 * The fewest steps of a run. A step sees a load only at its own stages, so one that depends on time needs many:
 * else a mechanism at rest could step right over a bump.
 */
export function fewestSteps({ mechanism, reducers }: Model): number {
  const { coordinates } = mechanism;
  const efforts = mechanism.allForces().flatMap(({ loads }) => loads.map(({ effort }) => effort));
  const timed = coordinates.constraints.flat().filter(({ value }) => dependsOn(value, TIME));
  const driven = timed.map(({ value }) => coordinates.der(value));
  return [...efforts, ...driven, ...reducers.integrands.items].some((x) => dependsOn(x, TIME)) ? 100 : 4;
}
