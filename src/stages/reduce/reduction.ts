/** Fills in the reducers as one run goes by, and gives their adjoint seeds afterward. */
import type { Address } from '../../kernel/heap.js';
import { END } from '../../model/objective/reducers.js';
import type { Engine } from '../../mechanics/engine.js';
import { notFinite } from '../../mechanics/failures.js';
import type { CostSeeds, Span } from '../span.js';
import type { Observer } from '../../mechanics/observer.js';
import { PeakFinder, type Summit } from './peak.js';
import type { Reading } from './schedule.js';

/** The rows of one misfit: the signal less the data, and its derivatives along the directions. */
export interface MisfitRows {
  values: Float64Array;
  tangents?: Float64Array[];
}

export interface ReductionSetup {
  engine: Engine;
  observer: Observer;
  /** Gives the state, to explain a failure. */
  states: () => Observer;
  schedule: readonly Reading[];
  /** The bundle of the model's times, and whether the duration depends on parameters. */
  times: { values: Address; stride: number; durationVaries: boolean };
  /** The reducers' bundle, which this fills. */
  values: Address;
  directions: number;
  keepsTangents: boolean;
}

export class Reduction {
  readonly misfits = new Map<number, MisfitRows>();
  private readonly peaks: { index: number; signal: number; finder: PeakFinder; summit?: Summit }[] = [];
  readonly duration: number;
  private readonly count: number;
  private next = 0;

  constructor(private readonly setup: ReductionSetup) {
    const { engine, values, directions, keepsTangents } = setup;
    const { list } = engine.model.reducers;
    this.count = list.length;
    this.duration = engine.heap.values[setup.times.values + END];
    engine.heap.clear(values, (directions + 1) * this.count);
    list.forEach((reducer, index) => {
      if (reducer.kind === 'peak')
        this.peaks.push({ index, signal: reducer.signal, finder: new PeakFinder() });
      if (reducer.kind === 'duration') engine.heap.values[values + index] = this.duration;
      if (reducer.kind !== 'misfit') return;
      const rows = new Float64Array(reducer.column.times.length);
      this.misfits.set(index, { values: rows, tangents: keepsTangents ? [] : undefined });
    });
  }

  follow(span: Span): void {
    const { schedule } = this.setup;
    while (this.next < schedule.length && schedule[this.next].time <= span.to)
      this.read(span, schedule[this.next++]);
    for (const peak of this.peaks) this.followPeak(span, peak);
  }

  finish(integrals: ArrayLike<number> = []): void {
    const { engine, values, directions } = this.setup;
    const { list, integrands } = engine.model.reducers;
    list.forEach((reducer, index) => {
      if (reducer.kind !== 'integral') return;
      for (let k = 0; k <= directions; k++) {
        engine.heap.values[values + k * this.count + index] =
          integrals[k * integrands.items.length + reducer.integrand];
      }
    });
  }

  /** Sweeps back through the run, given a cost's derivative by each reducer. It adds to the times' adjoints. */
  adjoint(sweep: (seeds: CostSeeds) => void, bars: Float64Array, timesBar: Address): void {
    const { engine, observer } = this.setup;
    const { heap } = engine;
    const { list, integrands } = engine.model.reducers;
    const integrals = new Float64Array(integrands.items.length);
    list.forEach(
      (reducer, index) => reducer.kind === 'integral' && (integrals[reducer.integrand] += bars[index]),
    );

    const weighted = this.weightedReadings().filter(({ uses }) =>
      uses.some(({ reducer }) => bars[reducer] !== 0),
    );
    const seeds: CostSeeds = {
      integrals,
      observer,
      samples: weighted,
      timeBars: new Float64Array(weighted.length),
      seed: (index) => {
        const { uses, weight = 1 } = weighted[index];
        heap.clear(observer.seeds, observer.count);
        for (const { reducer, signal, row } of uses) {
          const misfit = this.misfits.get(reducer);
          heap.values[observer.seeds + signal] +=
            weight * bars[reducer] * (misfit ? 2 * misfit.values[row] : 1);
        }
      },
    };
    sweep(seeds);
    weighted.forEach(({ source }, i) => source >= 0 && (heap.values[timesBar + source] += seeds.timeBars[i]));
  }

  private weightedReadings(): (Reading & { weight?: number })[] {
    const summits = this.peaks.flatMap(({ index, signal, summit }) =>
      (summit?.parts ?? []).map(({ time, weight }) => {
        const source = this.sourceOfSummit(time);
        return { time, weight, source, byTime: source >= 0, uses: [{ reducer: index, signal, row: 0 }] };
      }),
    );
    return [...this.setup.schedule, ...summits].sort((a, b) => a.time - b.time);
  }

  private sourceOfSummit(time: number): number {
    return time === this.duration && this.setup.times.durationVaries ? END : -1;
  }

  private observe(span: Span, time: number, source: number): Address {
    const { engine, observer, times, directions } = this.setup;
    if (source < 0 || directions === 0) return span.observe(observer, time);
    const rates = Array.from(
      { length: directions },
      (_, k) => engine.heap.values[times.values + (k + 1) * times.stride + source],
    );
    return span.observe(observer, time, rates);
  }

  private requireFinite(span: Span, time: number, value: number): void {
    if (Number.isFinite(value)) return;
    const { engine, states } = this.setup;
    throw notFinite(engine, time, engine.heap.read(span.observe(states(), time), 2 * engine.n));
  }

  private read(span: Span, { time, source, uses }: Reading): void {
    const { engine, observer, values, directions } = this.setup;
    const out = this.observe(span, time, source);
    const memory = engine.heap.values;
    for (const { reducer: index, signal, row } of uses) {
      const reducer = engine.model.reducers.list[index];
      const at = (k: number): number => memory[out + k * observer.count + signal];
      this.requireFinite(span, time, at(0));
      if (reducer.kind !== 'misfit') {
        for (let k = 0; k <= directions; k++) memory[values + k * this.count + index] = at(k);
        continue;
      }
      const rows = this.misfits.get(index) as MisfitRows;
      const residual = (rows.values[row] = at(0) - reducer.column.values[row]);
      memory[values + index] += residual ** 2;
      for (let k = 1; k <= directions; k++) memory[values + k * this.count + index] += 2 * residual * at(k);
      rows.tangents?.push(Float64Array.from({ length: directions }, (_, k) => at(k + 1)));
    }
  }

  private followPeak(span: Span, peak: Reduction['peaks'][number]): void {
    const { engine, observer, values, directions } = this.setup;
    const { heap } = engine;
    const signalAt = (out: Address, k = 0): number => heap.values[out + k * observer.count + peak.signal];
    const summit = peak.finder.look((t) => signalAt(span.sketch(observer, t)), span, this.duration);
    if (!summit) return;
    peak.summit = summit;
    const bundle = new Float64Array(directions + 1);
    bundle[0] = signalAt(span.observe(observer, summit.time));
    this.requireFinite(span, summit.time, bundle[0] + summit.height);
    for (const { time, weight } of directions > 0 ? summit.parts : []) {
      const out = this.observe(span, time, this.sourceOfSummit(time));
      for (let k = 1; k <= directions; k++) bundle[k] += weight * signalAt(out, k);
    }
    bundle.forEach((value, k) => (heap.values[values + k * this.count + peak.index] = value));
  }
}
