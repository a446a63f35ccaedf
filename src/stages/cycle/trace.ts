/** What is kept of the motion during one cycle: how large each state gets, and some places that it passes. */
import type { Engine } from '../../mechanics/engine.js';

const MOST_PLACES = 64;
/** A motion counts as at least this large, as a share of the coordinates' scales, so that one at rest has units too. */
const LEAST_AMPLITUDE = 1e-4;

/** The middle of a step, which lies clear of every switch. */
export interface Place {
  time: number;
  state: Float64Array;
  stepSize: number;
}

export class Trace {
  places: Place[] = [];
  private readonly largest: Float64Array;
  private time = 0;
  private steps = 0;
  private stride = 1;

  constructor(
    private readonly engine: Engine,
    private state: Float64Array,
  ) {
    this.largest = state.map(Math.abs);
  }

  /** Takes in the end of a step. */
  add(time: number, state: Float64Array): void {
    state.forEach((value, i) => (this.largest[i] = Math.max(this.largest[i], Math.abs(value))));
    if (this.steps++ % this.stride === 0) {
      const middle = state.map((value, i) => (value + this.state[i]) / 2);
      this.places.push({ time: (time + this.time) / 2, state: middle, stepSize: time - this.time });
    }
    if (this.places.length > MOST_PLACES) {
      this.places = this.places.filter((_, i) => i % 2 === 0);
      this.stride *= 2;
    }
    [this.time, this.state] = [time, state];
  }

  /**
   * The typical change of each state. Positions and velocities share one amplitude, as in a harmonic motion at the
   * cycle's frequency. One of the problem's own states has no scale but its values, and those of the cycle before.
   */
  units(before?: Float64Array): Float64Array {
    const { n, scales } = this.engine;
    const frequency = (2 * Math.PI) / this.time;
    const amplitude = scales.reduce(
      (most, scale, i) => Math.max(most, this.largest[n + i] / (scale * frequency)),
      LEAST_AMPLITUDE,
    );
    return this.largest.map((largest, i) =>
      i < 2 * n
        ? amplitude * scales[i % n] * (i < n ? 1 : frequency)
        : Math.max(largest, (before?.[i] ?? 0) / 2) || 1,
    );
  }
}
