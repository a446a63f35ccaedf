/** Evaluates a list of signals at a state of the run. */
import type { Scalar } from '../expr/graph.js';
import type { Address } from '../kernel/heap.js';
import type { DifferentiableMap } from '../kernel/map-definition.js';
import type { Engine } from './engine.js';
import type { Bundle } from './workspace.js';

export class Observer {
  readonly count: number;
  /** The seeds that `adjoint` reads. */
  readonly seeds: Address;
  private readonly map: DifferentiableMap;
  private readonly input: Bundle;
  private readonly output: Bundle;
  private readonly inputBar: Address;
  private readonly rates: Address;
  private readonly stateCount: number;

  constructor(
    private readonly engine: Engine,
    signals: readonly (Scalar | readonly Scalar[])[],
  ) {
    this.map = engine.compileSignals(signals);
    this.count = this.map.outputCount;
    this.stateCount = 2 * engine.n;
    this.input = engine.bundle(this.stateCount + 1);
    this.output = engine.bundle(this.count);
    this.seeds = engine.heap.allocate(this.count);
    this.inputBar = engine.heap.allocate(this.stateCount + 1);
    this.rates = engine.vector();
  }

  /**
   * The signals' bundle, with stride `count`. It is valid until the next call.
   * `timeRates` says how fast the instant itself moves along each direction.
   */
  observe(t: number, y: Address, directions = 0, timeRates?: ArrayLike<number>): Address {
    const { stride } = this.input;
    const x = this.load(t, y, directions);
    if (timeRates) this.shift(t, y, x, directions, timeRates);
    const out = this.output.for(directions);
    this.map.tangent(0, x, stride, out, this.count, directions);
    return out;
  }

  /** Adds the states' adjoints to `yBar`. With `byTime`, it returns the derivative by the instant, along the motion. */
  adjoint(t: number, y: Address, yBar: Address, byTime = false): number {
    const { engine, stateCount, inputBar } = this;
    this.map.adjoint(0, this.load(t, y, 0), this.seeds, inputBar);
    if (byTime) engine.rates().value(t, y, this.rates);
    const { values } = engine.heap;
    let timeBar = values[inputBar + stateCount];
    for (let i = 0; i < stateCount; i++) {
      values[yBar + i] += values[inputBar + i];
      timeBar += values[inputBar + i] * values[this.rates + i];
    }
    return byTime ? timeBar : 0;
  }

  private load(t: number, y: Address, directions: number): Address {
    const { heap, size } = this.engine;
    const { stride } = this.input;
    const x = this.input.for(directions);
    for (let k = 0; k <= directions; k++) {
      heap.copy(y + k * size, x + k * stride, this.stateCount);
      heap.values[x + k * stride + this.stateCount] = k === 0 ? t : 0;
    }
    return x;
  }

  private shift(t: number, y: Address, x: Address, directions: number, timeRates: ArrayLike<number>): void {
    this.engine.rates().value(t, y, this.rates);
    const { values } = this.engine.heap;
    for (let k = 0; k < directions; k++) {
      const direction = x + (k + 1) * this.input.stride;
      for (let i = 0; i < this.stateCount; i++)
        values[direction + i] += timeRates[k] * values[this.rates + i];
      values[direction + this.stateCount] = timeRates[k];
    }
  }
}
