import type { Address } from '../../kernel/heap.js';
import type { Engine } from '../../mechanics/engine.js';
import type { Observer } from '../../mechanics/observer.js';
import type { Probe } from '../../ode/probe.js';
import type { Sampler } from './sampler.js';

/** An observer on the path. The vector y that it is given holds only what is integrated: the problem's own states. */
export class PathProbe implements Probe {
  readonly count: number;
  readonly seeds: Address;
  private readonly stateBar: Address;

  constructor(
    private readonly engine: Engine,
    private readonly sampler: Sampler,
    private readonly observer: Observer,
  ) {
    ({ count: this.count, seeds: this.seeds } = observer);
    this.stateBar = engine.vector();
  }

  observe(t: number, y: Address, directions = 0): Address {
    const length = (directions + 1) * this.count;
    return this.bridged(t, length, (time) =>
      this.observer.observe(time, this.stateAt(time, y, directions), directions),
    );
  }

  rates(t: number, y: Address): Address {
    return this.bridged(t, 2 * this.count, (time) => this.observer.rates(time, this.stateAt(time, y, 0)));
  }

  noise(t: number, y: Address, duration: number, ofRates?: boolean): Float64Array {
    const time = this.sampler.sharesBesideCrossing(t)?.[0].time ?? t;
    return this.observer.noise(time, this.stateAt(time, y, 0), duration, ofRates);
  }

  /** `solved` may hold the positions and velocities at t, from an earlier evaluation. */
  adjoint(t: number, y: Address, yBar: Address, solved?: Address): void {
    const { heap } = this.engine;
    const shares = this.sampler.sharesBesideCrossing(t);
    if (!shares) return this.pull(t, this.stateAt(t, y, 0, solved), yBar);
    const seeds = heap.read(this.seeds, this.count);
    for (const { time, weight } of shares) {
      seeds.forEach((seed, i) => (heap.values[this.seeds + i] = weight * seed));
      this.pull(time, this.stateAt(time, y, 0), yBar);
    }
  }

  /** The mechanism's whole state. */
  stateAt(t: number, y: Address, directions: number, solved?: Address): Address {
    const { heap, n, size, stateCount } = this.engine;
    if (solved !== undefined) this.sampler.useRowsAt(t);
    const state = solved ?? this.sampler.stateAt(t, directions);
    for (let k = 0; k <= directions && stateCount > 2 * n; k++)
      heap.copy(y + k * (size - 2 * n), state + k * size + 2 * n, stateCount - 2 * n);
    return state;
  }

  private pull(t: number, state: Address, yBar: Address): void {
    const { heap, n, stateCount } = this.engine;
    heap.clear(this.stateBar, stateCount);
    this.observer.adjoint(t, state, this.stateBar);
    for (let i = 2 * n; i < stateCount; i++) heap.values[yBar + i - 2 * n] += heap.values[this.stateBar + i];
    this.sampler.adjoint(t, state, this.stateBar);
  }

  private bridged(t: number, length: number, at: (time: number) => Address): Address {
    const shares = this.sampler.sharesBesideCrossing(t);
    if (!shares) return at(t);
    const { heap } = this.engine;
    const total = new Float64Array(length);
    let out = 0;
    for (const { time, weight } of shares) {
      out = at(time);
      total.forEach((sum, i) => (total[i] = sum + weight * heap.values[out + i]));
    }
    heap.values.set(total, out);
    return out;
  }
}
