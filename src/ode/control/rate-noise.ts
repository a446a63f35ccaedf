/** Measures the rounding noise of the rates: how far they move when their arguments move by a few ulps. */
import { atLeast, Block } from '../block.js';
import type { Frame } from '../frame.js';
import { scatter } from './scales.js';

const PROBES = 4;
const STATE_ULPS = 8;
/** A measurement can miss noise that comes in whole ulps, so this share of the one before still counts. */
const MEMORY = 0.5;

export class RateNoise {
  /** The noise of each rate of the bundle. */
  level: Float64Array = new Float64Array(0);
  private readonly block: Block;

  constructor(private readonly frame: Frame) {
    this.block = new Block(frame.heap);
  }

  /** Measures at the end of the frame's step, whose scales must be known. */
  measure(remember: boolean): void {
    const { frame } = this;
    const { length, width, directions, heap } = frame;
    const moved = this.block.reserve(3 * width);
    const reference = moved + width;
    const rates = reference + width;
    const level = (this.level = atLeast(this.level, length));
    for (let i = 0; i < length; i++) level[i] = remember ? MEMORY * level[i] : 0;

    const t = frame.time(1);
    frame.probe(t, frame.end, reference, directions);
    for (let probe = 1; probe <= PROBES; probe++) {
      this.move(moved, probe);
      frame.probe(t - probe * Number.EPSILON * Math.abs(t), moved, rates, directions);
      const values = heap.values;
      for (let i = 0; i < length; i++) {
        const change = Math.abs(values[rates + i] - values[reference + i]);
        if (change > level[i] && change < Infinity) level[i] = change;
      }
    }
  }

  private move(out: number, probe: number): void {
    const { heap, end, length, scales, system } = this.frame;
    heap.copy(end, out, length);
    for (let first = 0; first < length; first += system.size) {
      for (let i = first; i < first + system.stateCount; i++) {
        const ulps = STATE_ULPS * scatter(probe * length + i);
        heap.values[out + i] += ulps * Number.EPSILON * scales.magnitude[i];
      }
    }
  }
}
