/** The collocation polynomial of the last solved step. It gives dense output, and guesses for the next step. */
import { atLeast } from '../arrays.js';
import { NODES } from './coefficients.js';

/** A guess reaches at most this many step lengths from the start of the solved step. */
const MAX_REACH = 12;

/** u(θ) − u(0) = θ (r₁ + (1 − θ) (r₂ + θ r₃)), for each number of the bundle. */
export class CollocationPolynomial {
  /** r₁, r₂ and r₃ of the first number, then of the second, and so on. */
  terms: Float64Array = new Float64Array(0);
  private from = NaN;
  private to = NaN;

  reset(): void {
    this.from = this.to = NaN;
  }

  /** `z` holds three bundles of `length` numbers: the stages less the start. */
  fit(from: number, to: number, z: Float64Array, length: number): void {
    const terms = (this.terms = atLeast(this.terms, 3 * length));
    const [c1, c2] = NODES;
    this.from = from;
    this.to = to;
    for (let i = 0; i < length; i++) {
      const whole = z[2 * length + i];
      const first = (z[i] / c1 - whole) / (1 - c1);
      const second = (z[length + i] / c2 - whole) / (1 - c2);
      const slope = (second - first) / (c2 - c1);
      terms[3 * i] = whole;
      terms[3 * i + 1] = first - c1 * slope;
      terms[3 * i + 2] = slope;
    }
  }

  /** Guesses `z` for a step that starts at either end of the solved one, and gives zeros for any other. */
  guess(from: number, to: number, z: Float64Array, length: number): void {
    const { terms } = this;
    const h = this.to - this.from;
    const follows = from === this.to;
    z.fill(0);
    if (!(follows || from === this.from) || to - this.from > MAX_REACH * h) return;
    for (let stage = 0; stage < 3; stage++) {
      const theta = (from - this.from + NODES[stage] * (to - from)) / h;
      for (let i = 0; i < length; i++) {
        const whole = terms[3 * i];
        const value = theta * (whole + (1 - theta) * (terms[3 * i + 1] + theta * terms[3 * i + 2]));
        z[stage * length + i] = follows ? value - whole : value;
      }
    }
  }
}
