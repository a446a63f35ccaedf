/** Fills in the reducers as one run goes by, and gives their adjoint seeds afterward. */
import { RunError } from '../../errors.js';
import type { Address } from '../../kernel/heap.js';
import { atTime } from '../../mechanics/messages.js';
import type { Reducer } from '../../model/objective/reducers.js';
import { END } from '../../model/objective/times.js';
import type { Transition } from '../../ode/events/types.js';
import type { CostSeeds, Span } from '../span.js';
import { Clocks, SAME_IN_CYCLE, SAME_INSTANT, type TimeMap } from './clocks.js';
import { Misfits, type DataInstant } from './misfits.js';
import { PeakReducer, type PeakRequest } from './peak-reducer.js';
import { SpanSamples } from './peak.js';
import type { Clock, Reading, SpanReader } from './readings.js';
import { SeedList } from './seeds.js';

/** What does not change from run to run. */
export interface ReductionPlan {
  times: TimeMap;
  data: readonly DataInstant[];
  /** For each of the model's times, the positions of the reducers that read a signal or an integral then. */
  readers: number[][];
}

export interface ReductionRequest extends PeakRequest {
  from: number;
  duration: number;
  tolerance: number;
  keepsTangents: boolean;
  /** The latches of an earlier pass over the same motion. */
  latches?: Float64Array;
}

/** A local maximum of a peak's signal, or one of its samples. */
export interface LocalPeak {
  time: number;
  value: number;
  /** Its derivative along each direction. */
  tangents: Float64Array;
  isSummit: boolean;
  /** For a piece of `frequency(n)`: the number of its mode less n. Those above 0 bound the result from above. */
  offset?: number;
}

export class Reduction {
  readonly clocks: Clocks;
  readonly misfits: Misfits;
  /** Whether some time became known only after it had passed, so that the motion must be gone over once more. */
  isLate = false;
  private readonly reducers: readonly Reducer[];
  private readonly readings = new Map<number, Reading>();
  private readonly peaks = new Map<number, PeakReducer>();
  private readonly from: number;
  private readonly duration: number;
  /** The known times that have yet to come, the latest first, and those that are not known. */
  private waiting: number[] = [];
  private unknown: number[];
  private end = NaN;

  constructor(
    private readonly plan: ReductionPlan,
    private readonly reader: SpanReader,
    request: ReductionRequest,
  ) {
    this.reducers = reader.engine.model.reducers.list;
    this.clocks = new Clocks(plan.times, request.from, request.latches);
    this.misfits = new Misfits(reader, plan.data, request.keepsTangents);
    ({ from: this.from, duration: this.duration } = request);
    this.unknown = [...plan.readers.keys()];
    this.schedule(this.from);
    this.reducers.forEach((reducer, index) => {
      if (reducer.kind === 'peak')
        this.peaks.set(index, new PeakReducer(reader, reducer, request, request.tolerance));
    });
  }

  /** A run that only an event ends has no duration, and its times are judged by how far it has come. */
  private get slack(): number {
    return (
      (this.reader.engine.analysis.repeats ? SAME_IN_CYCLE : SAME_INSTANT) *
      Math.max(Math.abs(this.from), Math.abs(this.duration < Infinity ? this.duration : this.end))
    );
  }

  follow(span: Span): void {
    this.end = span.to;
    const { clocks, slack } = this;
    if (this.plan.times.latches.length > 0 && clocks.follow(span)) this.schedule(span.from);
    // A reading at the instant of an event takes the value just before it, however the two times are rounded.
    const last = span.to + (span.isLast || span.after.length > 0 ? slack : 0);
    const { waiting } = this;
    while (waiting.length > 0 && clocks.values[waiting[waiting.length - 1]] <= last)
      this.read(span, waiting.pop() as number);
    this.misfits.follow(span, last);
    if (this.peaks.size === 0) return;
    const samples = new SpanSamples(this.reader.engine.heap, span, this.reader.observer);
    for (const peak of this.peaks.values()) {
      const { from, to } = peak.reducer;
      peak.follow(samples, clocks.values[from], clocks.values[to], slack, (time) => this.clockOf(time));
    }
  }

  /** Writes the bundle of the reducers. Those of other stages stay zero. */
  finish(out: Address): void {
    const { reader, reducers } = this;
    const { heap } = reader.engine;
    this.requireWithinRun();
    heap.clear(out, (reader.directions + 1) * reducers.length);
    reducers.forEach((reducer, index) => {
      const bundle = this.bundleOf(reducer, index) ?? [];
      for (let k = 0; k < bundle.length; k++) heap.values[out + k * reducers.length + index] = bundle[k];
    });
  }

  /** For each `peak`, by its position: its local maxima in order of time, and then its samples. */
  localPeaks(): Map<number, LocalPeak[]> {
    const describe = (isSummit: boolean) => (reading: Reading) => {
      const bundle = this.total(reading);
      return { time: reading.time, value: bundle[0], tangents: bundle.subarray(1), isSummit };
    };
    return new Map(
      [...this.peaks].map(([index, { summits, samples }]) => [
        index,
        [...summits.map(describe(true)), ...samples.map(describe(false))],
      ]),
    );
  }

  /**
   * The seeds for a backward sweep, given a cost's derivative by each reducer, and perhaps by local peaks in the order
   * of `localPeaks`. It adds to the constants' adjoints what comes through the model's times.
   */
  seeds(bars: Float64Array, peakBars?: ReadonlyMap<number, ArrayLike<number>>): CostSeeds {
    const { times } = this.plan;
    const list = new SeedList(this.reader.engine.heap, this.reader.observer);
    const [timeBars, latchBars] = [
      new Float64Array(times.varies.length),
      new Float64Array(times.latches.length),
    ];
    const transitionBars = new Map<Transition, number>();
    const pull = (reading: Reading, weight: number): void => {
      const { clock, rate } = reading;
      if (!weight) return;
      list.add(reading, weight);
      if (typeof clock === 'number') timeBars[clock] += weight * rate;
      else if (clock) transitionBars.set(clock, (transitionBars.get(clock) ?? 0) + weight * rate);
    };
    for (const [index, reading] of this.readings) pull(reading, bars[index]);
    for (const [index, peak] of this.peaks) {
      pull(peak.highest, bars[index]);
      const weights = peakBars?.get(index);
      if (weights) [...peak.summits, ...peak.samples].forEach((reading, i) => pull(reading, weights[i]));
    }
    this.misfits.pull(bars, (source, weight) => weight !== 0 && list.add(source, weight));
    this.reducers.forEach(
      (reducer, index) => reducer.kind === 'when' && (latchBars[reducer.latch] += bars[index]),
    );
    this.clocks.adjoint(timeBars, latchBars, transitionBars);
    return list.finish(transitionBars);
  }

  private clockOf(time: number): Clock | undefined {
    return this.plan.times.varies[time] ? time : undefined;
  }

  /** Queues the times that have become known. The run has reached `now`. */
  private schedule(now: number): void {
    const { values } = this.clocks;
    const known = this.unknown.filter((time) => !Number.isNaN(values[time]));
    this.unknown = this.unknown.filter((time) => Number.isNaN(values[time]));
    this.isLate ||= now > this.from && known.some((time) => values[time] <= now);
    this.waiting = [...this.waiting, ...known].sort((a, b) => values[b] - values[a]);
  }

  private read(span: Span, time: number): void {
    const at = Math.min(Math.max(this.clocks.values[time], span.from), span.to);
    const clock = this.clockOf(time);
    const [indices, signals]: number[][] = [[], []];
    for (const index of this.plan.readers[time]) {
      const reducer = this.reducers[index];
      if (reducer.kind === 'integral')
        this.readings.set(index, this.reader.integral(span, at, reducer.integrand, clock));
      else if (reducer.kind === 'at') signals[indices.push(index) - 1] = reducer.signal;
    }
    if (signals.length === 0) return;
    this.reader
      .signals(span, at, signals, clock)
      .forEach((reading, i) => this.readings.set(indices[i], reading));
  }

  private bundleOf(reducer: Reducer, index: number): ArrayLike<number> | undefined {
    const { clocks, reader } = this;
    if (reducer.kind === 'isSet') return [clocks.latches[2 * reducer.latch + 1]];
    if (reducer.kind === 'when') {
      const rates = Array.from({ length: reader.directions }, (_, k) => clocks.latchRate(reducer.latch, k));
      return [clocks.latches[2 * reducer.latch], ...rates];
    }
    const reading = this.readings.get(index) ?? this.peaks.get(index)?.highest;
    return reading ? this.total(reading) : this.misfits.sums.get(index);
  }

  /** The bundle of a reading whose time moves with its clock. */
  private total({ bundle, clock, rate }: Reading): Float64Array {
    if (clock === undefined) return bundle;
    const timeRate = (k: number): number =>
      typeof clock === 'number'
        ? this.clocks.rate(clock, k, this.reader.directions)
        : (clock.timeRates?.[k] ?? 0);
    return bundle.map((value, k) =>
      k === 0 || timeRate(k - 1) === 0 ? value : value + rate * timeRate(k - 1),
    );
  }

  /** A time that depends on an event, or a run that an event ends, can be checked only now. */
  private requireWithinRun(): void {
    const { end, slack, clocks } = this;
    const { sources, windows } = this.reader.engine.model.reducers.times;
    const { values } = clocks;
    clocks.requireSet(end);
    const fail = (time: number, cause: string, remedy: string): never => {
      const path = sources.get(time) ?? ['data'];
      throw new RunError('condition', `${path.join('.')}: ${cause} ${remedy}`, end, [
        String(path[1] ?? path[0]),
      ]);
    };
    const remedy = 'Choose a time within it, such as min(time, final(t)), or lengthen the run.';
    const outside = values.findIndex(
      (value, time) => time !== END && !(value >= this.from - slack && value <= end + slack),
    );
    if (outside >= 0)
      fail(
        outside,
        `The time ${Number(values[outside].toPrecision(6))} is outside the run, which ends at ${atTime(end)}.`,
        remedy,
      );
    if (this.misfits.nextTime < Infinity)
      fail(
        -1,
        `The data go on after the run, which ends at ${atTime(end)}.`,
        'Remove those rows, or analysis.until.',
      );
    for (const [from, to] of windows) {
      if (values[from] > values[to] + slack)
        fail(
          from,
          `The window starts at ${atTime(values[from])}, after its end at ${atTime(values[to])}.`,
          'Put the earlier time first.',
        );
    }
  }
}
