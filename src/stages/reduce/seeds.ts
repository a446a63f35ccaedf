import type { Heap } from '../../kernel/heap.js';
import type { Observer } from '../../mechanics/observer.js';
import type { Sample } from '../../ode/system.js';
import type { CostSeeds } from '../span.js';
import type { Source } from './readings.js';

/** Gathers a cost's derivatives by what it read, so that readings at one instant share a sample of the backward sweep. */
export class SeedList {
  private readonly entries: { source: Source; weight: number }[] = [];

  constructor(
    private readonly heap: Heap,
    private readonly observer: Observer,
  ) {}

  add(source: Source, weight: number): void {
    this.entries.push({ source, weight });
  }

  finish(timeBars: CostSeeds['timeBars']): CostSeeds {
    const { entries, heap, observer } = this;
    const order = (a: Sample, b: Sample): number =>
      a.time - b.time || Number(a.isAfter ?? false) - Number(b.isAfter ?? false);
    entries.sort((a, b) => order(a.source, b.source));
    const firsts = [...entries.keys()].filter(
      (i) => i === 0 || order(entries[i - 1].source, entries[i].source) !== 0,
    );
    const samples = firsts.map((first, index): Sample => {
      const { time, isAfter } = entries[first].source;
      const readsIntegrals = entries
        .slice(first, firsts[index + 1])
        .some(({ source }) => source.signal === undefined);
      return { time, isAfter, readsIntegrals };
    });
    const seed: CostSeeds['seed'] = (index, integralsBar) => {
      let readsSignals = false;
      heap.clear(observer.seeds, observer.count);
      for (let i = firsts[index]; i < (firsts[index + 1] ?? entries.length); i++) {
        const { signal, integrand = 0 } = entries[i].source;
        heap.values[signal === undefined ? integralsBar + integrand : observer.seeds + signal] +=
          entries[i].weight;
        readsSignals ||= signal !== undefined;
      }
      return readsSignals;
    };
    return { observer, samples, seed, timeBars };
  }
}
