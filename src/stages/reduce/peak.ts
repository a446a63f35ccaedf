/**
 * Finds the local maxima of a signal. Within a span it is smooth, so a polynomial fit shows where its slope falls
 * through zero, and Newton's method on the true slope gives the time. Kinks and jumps lie on the ends of spans.
 */
import type { Heap } from '../../kernel/heap.js';
import type { Observer } from '../../mechanics/observer.js';
import { DEGREE, nodeTime, Polynomial } from '../../ode/chebyshev.js';
import type { Span } from '../span.js';

/** A fit must be good to this many times the tolerance, for the size of the signal. */
const FIT_ERROR = 100;
/** A coarser fit would round off a sharp summit, and with it the derivative there. */
const COARSEST_FIT = 1e-5;
/** A signal with a kink that no switch marks is never resolved, so the number of fits in one span is bounded. */
const MOST_FITS = 400;
const NEWTON_STEPS = 8;

/** The signals at the nodes of parts of one span. All peaks share them. */
export class SpanSamples {
  private readonly parts = new Map<string, Float64Array>();
  private noises?: Float64Array;

  constructor(
    private readonly heap: Heap,
    readonly span: Span,
    private readonly observer: Observer,
  ) {}

  get isExhausted(): boolean {
    return this.parts.size >= MOST_FITS;
  }

  noise(signal: number): number {
    return (this.noises ??= this.span.noise(this.observer))[signal];
  }

  /** The signal at each node. */
  values(from: number, to: number, signal: number): Float64Array {
    const { count } = this.observer;
    const key = from === this.span.from && to === this.span.to ? '' : `${from} ${to}`;
    let all = this.parts.get(key);
    if (!all) {
      this.parts.set(key, (all = new Float64Array((DEGREE + 1) * count)));
      for (let node = 0; node <= DEGREE; node++) {
        const out = this.span.sketch(this.observer, nodeTime(from, to, node));
        for (let i = 0; i < count; i++) all[i * (DEGREE + 1) + node] = this.heap.values[out + i];
      }
    }
    return all.subarray(signal * (DEGREE + 1), (signal + 1) * (DEGREE + 1));
  }

  slope(t: number, signal: number): number {
    const out = this.span.rates(this.observer, t, true);
    return this.heap.values[out + this.observer.count + signal];
  }
}

/** A local maximum. One at the start or the end of the examined part moves with that; one inside has slope zero. */
export interface Summit {
  time: number;
  place: 'start' | 'inside' | 'end';
}

export interface SummitSink {
  /** Summits below this are of no interest. */
  readonly floor: number;
  add(summit: Summit): void;
  /** Takes back the summit at the last end, which turned out to lie on a slope. */
  retract(): void;
}

export class PeakFinder {
  private size = 0;
  /** How the examined part before ended. Undefined at the start, and after a part that was too low to look at. */
  private previous?: { value: number; isRising: boolean; isSummit: boolean };

  constructor(
    private readonly signal: number,
    private readonly tolerance: number,
    private readonly sink: SummitSink,
  ) {}

  /** Looks at the span from `from` to `to`. At an end that is `cut`, by an event or the window, the signal may turn sharply. */
  look(samples: SpanSamples, from: number, to: number, cut: { start: boolean; end: boolean }): void {
    const values = samples.values(from, to, this.signal);
    const broken = values.findIndex((value) => !Number.isFinite(value));
    if (broken >= 0) return this.sink.add({ time: nodeTime(from, to, broken), place: 'inside' });
    for (const value of values) this.size = Math.max(this.size, Math.abs(value));
    const fit = Polynomial.through(values);
    if (fit.middle + fit.radius + fit.error < this.sink.floor) {
      this.previous = undefined;
      return;
    }
    const isResolved = (): boolean =>
      fit.error <= Math.min(FIT_ERROR * this.tolerance, COARSEST_FIT) * this.size ||
      fit.error <= samples.noise(this.signal);
    const middle = (from + to) / 2;
    if (isResolved() || samples.isExhausted || to - from < 1e-13 * to)
      return this.follow(samples, from, to, fit, cut);
    this.look(samples, from, middle, { ...cut, end: false });
    this.look(samples, middle, to, { ...cut, start: false });
  }

  private follow(
    samples: SpanSamples,
    from: number,
    to: number,
    fit: Polynomial,
    cut: { start: boolean; end: boolean },
  ): void {
    const level = Math.max(
      1e-13 * this.size,
      fit.radius < 1e-6 * this.size || this.size < 1e-6 ? samples.noise(this.signal) : 0,
    );
    const isFlat = fit.radius <= level;
    const shares = isFlat ? [0, 1] : [0, ...fit.turningPoints(), 1];
    const heights = shares.map((share) => fit.at(share));
    const rises = heights.slice(1).map((height, i) => !isFlat && height > heights[i]);
    const climb = (share: number): number => (isFlat ? from : this.climb(samples, from, to, fit, share));
    this.enter(heights[0], rises[0], level + 2 * fit.error, () =>
      cut.start ? { time: from, place: 'start' } : { time: climb(0), place: 'inside' },
    );
    for (let i = 1; i < rises.length; i++) {
      if (rises[i - 1] && !rises[i] && heights[i] + fit.error >= this.sink.floor)
        this.sink.add({ time: climb(shares[i]), place: 'inside' });
    }
    const [value, isRising] = [heights[heights.length - 1], rises[rises.length - 1]];
    const isSummit = isRising && cut.end && value + fit.error >= this.sink.floor;
    if (isSummit) this.sink.add({ time: to, place: 'end' });
    this.previous = { value, isRising, isSummit };
  }

  /** The start is a summit if the signal falls from it, unless it was falling already or has just had its summit there. */
  private enter(value: number, isRising: boolean, level: number, summit: () => Summit): void {
    const { previous, sink } = this;
    const jump = previous ? value - previous.value : Infinity;
    if (previous?.isSummit && (jump > level || (jump >= -level && isRising))) sink.retract();
    const isNew = jump > level || (jump >= -level && previous?.isRising && !previous.isSummit);
    if (!isRising && isNew && value + level >= sink.floor) sink.add(summit());
  }

  /** The fit gives the curvature, and the true slope the step. */
  private climb(samples: SpanSamples, from: number, to: number, fit: Polynomial, share: number): number {
    const h = to - from;
    const curvature = fit.derivative().derivative().at(share) / h ** 2;
    let time = from + share * h;
    for (let i = 0, last = 0.05 * h; i < NEWTON_STEPS && curvature < 0; i++) {
      const step = -samples.slope(time, this.signal) / curvature;
      if (!(Math.abs(step) < last)) break;
      time = Math.min(Math.max(time + step, samples.span.from), samples.span.to);
      last = Math.abs(step);
      if (last < 1e-6 * h) break;
    }
    return time;
  }
}
