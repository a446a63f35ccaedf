import { Bundle } from '../../kernel/bundle.js';
import type { Address, Heap } from '../../kernel/heap.js';
import type { DifferentiableMap } from '../../kernel/map-definition.js';
import type { Reset } from './types.js';

/**
 * A reset by a map from the first `count` entries of the state, and then the time, to those entries. Further outputs
 * of the map only say what happened.
 */
export class MapReset implements Reset {
  private readonly input: Bundle;
  private readonly output: Bundle;
  private readonly bars: [input: Address, output: Address];

  /** `size` is the distance from one direction of a bundle to the next. */
  constructor(
    private readonly heap: Heap,
    private readonly size: number,
    readonly count: number,
    private readonly map: Pick<DifferentiableMap, 'outputCount' | 'tangent' | 'adjoint'>,
  ) {
    this.input = new Bundle(heap, count + 1);
    this.output = new Bundle(heap, map.outputCount);
    this.bars = [heap.allocate(count + 1), heap.allocate(map.outputCount)];
  }

  /** The bundle of the map's outputs, without changing y. */
  evaluate(t: number, y: Address, directions = 0, timeRates: ArrayLike<number> = []): Address {
    const [x, out] = [this.load(t, y, directions, timeRates), this.output.for(directions)];
    this.map.tangent(0, x, this.input.stride, out, this.output.stride, directions);
    return out;
  }

  apply(t: number, y: Address, directions: number, timeRates: ArrayLike<number>): void {
    const out = this.evaluate(t, y, directions, timeRates);
    for (let k = 0; k <= directions; k++)
      this.heap.copy(out + k * this.output.stride, y + k * this.size, this.count);
  }

  adjoint(t: number, y: Address, yBar: Address): number {
    const { heap, count } = this;
    const [inputBar, outputBar] = this.bars;
    heap.copy(yBar, outputBar, count);
    this.map.adjoint(0, this.load(t, y, 0, []), outputBar, inputBar);
    heap.copy(inputBar, yBar, count);
    return heap.values[inputBar + count];
  }

  private load(t: number, y: Address, directions: number, timeRates: ArrayLike<number>): Address {
    const { heap, size, count, input } = this;
    const x = input.for(directions);
    for (let k = 0; k <= directions; k++) {
      heap.copy(y + k * size, x + k * input.stride, count);
      heap.values[x + k * input.stride + count] = k === 0 ? t : timeRates[k - 1];
    }
    return x;
  }
}
