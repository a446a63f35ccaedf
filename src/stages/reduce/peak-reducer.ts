/** One `peak` over its window: the readings of its summits. */
import type { ReducerOf } from '../../model/objective/reducers.js';
import { BEGINNING } from '../../model/objective/times.js';
import { PeakFinder, type SpanSamples, type Summit, type SummitSink } from './peak.js';
import type { Clock, Reading, SpanReader } from './readings.js';

/** A long vibration has thousands of summits, and a search needs only the highest. */
const MOST_SUMMITS = 64;

export interface PeakRequest {
  /** Whether to keep the local maxima too, and not only the highest. */
  localPeaks?: boolean;
  /** Also read the signal at this many even intervals of the window. */
  peakSamples?: number;
}

export class PeakReducer implements SummitSink {
  /** In order of time. Without local peaks, only the highest is kept. */
  readonly summits: Reading[] = [];
  readonly samples: Reading[] = [];
  floor = -Infinity;
  private readonly finder: PeakFinder;
  private part!: { samples: SpanSamples; start?: Clock; end?: Clock };
  private hasBegun = false;
  private latest?: Reading;

  constructor(
    private readonly reader: SpanReader,
    readonly reducer: ReducerOf<'peak'>,
    private readonly request: PeakRequest,
    tolerance: number,
  ) {
    this.finder = new PeakFinder(reducer.signal, tolerance, this);
  }

  get highest(): Reading {
    return this.summits.reduce((best, summit) => (summit.bundle[0] > best.bundle[0] ? summit : best));
  }

  /**
   * Looks at the span's part of the window, whose ends are NaN while they are not known. A window that opens at an
   * event begins after it, and one that closes at an event ends before it.
   */
  follow(
    samples: SpanSamples,
    from: number,
    to: number,
    slack: number,
    clockOf: (time: number) => Clock | undefined,
  ): void {
    const { span } = samples;
    if (!(from <= span.to + slack)) return;
    const closes = to <= span.to + slack;
    const first = from > span.from + slack ? Math.min(from, span.to) : span.from;
    const last = to < span.to - slack ? to : span.to;
    const start = this.hasBegun ? span.before.at(-1) : (clockOf(this.reducer.from) ?? span.before.at(-1));
    this.part = { samples, start, end: closes ? clockOf(this.reducer.to) : span.after[0] };
    if (last - first > slack) {
      this.finder.look(samples, first, last, {
        start: !this.hasBegun || span.before.length > 0,
        end: closes || span.after.length > 0,
      });
      this.hasBegun = true;
      this.sample(from, to, first, last + slack);
    } else if (!this.hasBegun && this.reducer.from === BEGINNING && span.after.length > 0)
      // The state before an impact at the very start belongs to the run.
      this.add({ time: span.from, place: 'start' });
    // An empty window has its peak at its only instant.
    if (closes && this.summits.length === 0) this.add({ time: Math.max(last, span.from), place: 'end' });
  }

  add({ time, place }: Summit): void {
    const { summits, part } = this;
    const clock = place === 'inside' ? undefined : part[place];
    const [reading] = this.reader.signals(part.samples.span, time, [this.reducer.signal], clock);
    this.latest = reading;
    if (!this.request.localPeaks) {
      if (reading.bundle[0] > this.floor) [summits[0], this.floor] = [reading, reading.bundle[0]];
    } else if (summits.push(reading) > MOST_SUMMITS) {
      this.floor = Math.min(...summits.map(({ bundle }) => bundle[0]));
      summits.splice(
        summits.findIndex(({ bundle }) => bundle[0] === this.floor),
        1,
      );
    }
  }

  retract(): void {
    if (this.request.localPeaks && this.summits.at(-1) === this.latest) this.summits.pop();
  }

  private sample(from: number, to: number, first: number, last: number): void {
    const { peakSamples: count = 0 } = this.request;
    const { span } = this.part.samples;
    for (let i = this.samples.length; count > 0 && i <= count; i++) {
      const time = from + (i / count) * (to - from);
      if (!(time <= last)) return;
      this.samples.push(
        ...this.reader.signals(span, Math.min(Math.max(time, first), span.to), [this.reducer.signal]),
      );
    }
  }
}
