/** Signals that are functions of the time and the state, with their derivatives along directions and along the motion. */
import { Bundle } from '../kernel/bundle.js';
import type { Constants } from '../kernel/constants.js';
import type { Address } from '../kernel/heap.js';
import type { DifferentiableMap } from '../kernel/map-definition.js';
import { irregular } from '../linalg/row-space.js';

/** An address that a call returns is valid until the next call. */
export interface Probe {
  readonly count: number;
  /** The weights that `adjoint` reads. */
  readonly seeds: Address;
  /** The signals' bundle, with stride `count`. */
  observe(t: number, y: Address, directions?: number): Address;
  /** The signals, and then their time derivatives along the motion. */
  rates(t: number, y: Address): Address;
  /** How large a signal can be and still be rounding, in a run of this duration; then, if asked, the same of its rate. */
  noise(t: number, y: Address, duration: number, ofRates?: boolean): Float64Array;
  /** Adds to the states of `yBar`, and to the constants' adjoints. */
  adjoint(t: number, y: Address, yBar: Address): void;
}

/** What a `MapProbe` needs to know of the system. */
export interface Flow {
  constants: Constants;
  stateCount: number;
  /** The distance from one direction of a bundle to the next. */
  size: number;
  rates(t: number, y: Address, out: Address): void;
  /** For each state, the size that its rounding error is a share of. */
  magnitudes(y: Address, duration: number): ArrayLike<number>;
}

/** Noise is what a change of the state by this share does: a thousand units in the last place. */
export const ROUNDING = 2 ** -42;

/** A probe on a map whose inputs are the states and then the time. */
export class MapProbe implements Probe {
  readonly count: number;
  readonly seeds: Address;
  private readonly input: Bundle;
  private readonly output: Bundle;
  /** Two vectors, each with room for a time. */
  private readonly scratch: Bundle;

  constructor(
    private readonly flow: Flow,
    private readonly map: Pick<DifferentiableMap, 'outputCount' | 'tangent' | 'adjoint'>,
  ) {
    const { heap } = flow.constants;
    this.count = map.outputCount;
    this.seeds = heap.allocate(this.count);
    this.input = new Bundle(heap, flow.stateCount + 1);
    this.output = new Bundle(heap, this.count);
    this.scratch = new Bundle(heap, flow.size + 1);
  }

  observe(t: number, y: Address, directions = 0): Address {
    const x = this.load(t, y, directions);
    const out = this.output.for(directions);
    this.map.tangent(0, x, this.input.stride, out, this.count, directions);
    return out;
  }

  rates(t: number, y: Address): Address {
    const { flow, input } = this;
    const { heap } = flow.constants;
    const [rates, x, out] = [this.scratch.for(1), this.load(t, y, 0), this.output.for(1)];
    flow.rates(t, y, rates);
    heap.copy(rates, x + input.stride, flow.stateCount);
    heap.values[x + input.stride + flow.stateCount] = 1;
    flow.constants.withFixedValues(() => this.map.tangent(0, x, input.stride, out, this.count, 1));
    return out;
  }

  noise(t: number, y: Address, duration: number, ofRates = false): Float64Array {
    const { constants, stateCount } = this.flow;
    const { heap } = constants;
    const length = (ofRates ? 2 : 1) * this.count;
    const evaluate = (time: number, at: Address): Address =>
      ofRates ? this.rates(time, at) : this.observe(time, at);
    const base = heap.read(evaluate(t, y), length);
    const magnitudes = this.flow.magnitudes(y, duration);
    const moved = this.scratch.for(1) + this.scratch.stride;
    const noise = new Float64Array(length);
    // One change could leave a signal as it is by chance, so two are tried.
    for (const first of [0, stateCount + 1]) {
      for (let i = 0; i < stateCount; i++)
        heap.values[moved + i] = heap.values[y + i] + ROUNDING * irregular(first + i) * magnitudes[i];
      const delay = (first === 0 ? 1 : 0.5) * ROUNDING * Math.max(Math.abs(t), 1e-3 * duration);
      const out = evaluate(t + delay, moved);
      for (let i = 0; i < length; i++)
        noise[i] = Math.max(noise[i], Math.abs(heap.values[out + i] - base[i]) || 0);
    }
    return noise;
  }

  adjoint(t: number, y: Address, yBar: Address): void {
    const { constants, stateCount } = this.flow;
    const inputBar = this.scratch.for(1);
    this.map.adjoint(0, this.load(t, y, 0), this.seeds, inputBar);
    const { values } = constants.heap;
    for (let i = 0; i < stateCount; i++) values[yBar + i] += values[inputBar + i];
  }

  private load(t: number, y: Address, directions: number): Address {
    const { constants, size, stateCount } = this.flow;
    const { heap } = constants;
    const { stride } = this.input;
    const x = this.input.for(directions);
    for (let k = 0; k <= directions; k++) {
      heap.copy(y + k * size, x + k * stride, stateCount);
      heap.values[x + k * stride + stateCount] = k === 0 ? t : 0;
    }
    return x;
  }
}
