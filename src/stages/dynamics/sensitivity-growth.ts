/**
 * Notices chaos. Whatever amplifies a change of the parameters amplifies the errors of the steps as well, so a motion
 * whose sensitivities grow exponentially loses as many digits.
 */
import type { Engine } from '../../mechanics/engine.js';
import { atTime } from '../../mechanics/messages.js';
import type { Step } from '../../ode/system.js';

/** A position that changes this many times as much as a parameter, each for its size, is in doubt. */
const AMPLIFICATION = 1e5;
/** Over the second half of a run, growth by a low power of time stays below this factor. */
const EXPONENTIAL = 30;

export class SensitivityGrowth {
  private largest = 0;
  private byHalfTime = 0;
  private halfTime = NaN;
  private passedAt = NaN;

  constructor(private readonly engine: Engine) {}

  reset(from: number, to: number): void {
    this.largest = this.byHalfTime = 0;
    this.halfTime = (from + to) / 2;
    this.passedAt = NaN;
  }

  note({ to, y }: Step, directions: number): void {
    const { heap, n, size, scales } = this.engine;
    const { values } = heap;
    for (let i = 0; i < n; i++) {
      const magnitude = Math.max(scales[i], Math.abs(values[y + i]));
      for (let k = 1; k <= directions; k++) {
        const change = Math.abs(values[y + k * size + i]);
        if (change > this.largest * magnitude) this.largest = change / magnitude;
      }
    }
    if (to <= this.halfTime) this.byHalfTime = this.largest;
    if (this.largest > AMPLIFICATION && Number.isNaN(this.passedAt)) this.passedAt = to;
  }

  warnings(): string[] {
    const isChaotic =
      this.largest > AMPLIFICATION * EXPONENTIAL ** 2 ||
      this.largest > Math.max(AMPLIFICATION, EXPONENTIAL * this.byHalfTime);
    if (!isChaotic) return [];
    const cause = `The motion looks chaotic: it magnifies a change of the parameters, and every error too, by ${this.largest.toPrecision(1)}.`;
    return [
      `${cause} Do not trust results or gradients that read it after ${atTime(this.passedAt)}; shorten the run.`,
    ];
  }
}
