/** What reducers read from a run. A reading is taken at a fixed time, and its rate adds what the time's own change does. */
import type { Address } from '../../kernel/heap.js';
import type { Engine } from '../../mechanics/engine.js';
import { notFinite } from '../../mechanics/failures.js';
import type { Observer } from '../../mechanics/observer.js';
import type { Transition } from '../../ode/events/types.js';
import type { Sample } from '../../ode/system.js';
import type { Span } from '../span.js';

/** What an instant moves with: one of the model's times, by its position, or an event. */
export type Clock = number | Transition;

/** A signal, or else a running integral, at an instant. */
export interface Source extends Sample {
  signal?: number;
  integrand?: number;
}

export interface Reading extends Source {
  /** The value, then its derivative along each direction at a fixed time. */
  bundle: Float64Array;
  clock?: Clock;
  /** The time derivative, where there is a clock and a gradient is wanted. */
  rate: number;
}

export class SpanReader {
  constructor(
    readonly engine: Engine,
    readonly observer: Observer,
    /** Gives the state, to explain a failure. */
    private readonly states: () => Observer,
    readonly directions: number,
  ) {}

  /** Several signals at one instant. */
  signals(span: Span, time: number, signals: readonly number[], clock?: Clock): Reading[] {
    const { observer, directions } = this;
    const { heap } = this.engine;
    const needsRates = clock !== undefined && directions > 0;
    const rates = needsRates
      ? heap.read(span.rates(observer, time, false) + observer.count, observer.count)
      : undefined;
    const out = span.observe(observer, time);
    const isAfter = time === span.from;
    return signals.map((signal) => ({
      time,
      isAfter,
      signal,
      bundle: this.bundleOf(span, time, out + signal),
      clock,
      rate: rates?.[signal] ?? 0,
    }));
  }

  integral(span: Span, time: number, integrand: number, clock?: Clock): Reading {
    const rate = clock !== undefined && this.directions > 0 ? span.integrand(integrand, time) : 0;
    return {
      time,
      isAfter: time === span.from,
      integrand,
      bundle: span.integral(integrand, time),
      clock,
      rate,
    };
  }

  private bundleOf(span: Span, time: number, first: Address): Float64Array {
    const { engine, observer } = this;
    const bundle = new Float64Array(this.directions + 1);
    for (let k = 0; k < bundle.length; k++) bundle[k] = engine.heap.values[first + k * observer.count];
    if (Number.isFinite(bundle[0])) return bundle;
    throw notFinite(engine, time, engine.heap.read(span.observe(this.states(), time), engine.stateCount));
  }
}
